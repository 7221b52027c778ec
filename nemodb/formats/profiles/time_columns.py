"""Finds the columns that say when each row holds, and reads them as minutes on one clock."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.notes import Notes, listed
from nemodb.formats.profiles.dates import (
    CLOCK_CHANGE_MONTHS,
    MINUTES_IN_A_DAY,
    NO_YEAR,
    SEASON,
    DateError,
    Stamp,
    days_of,
    number_as_stamp,
    split_stamp,
)
from nemodb.formats.sheet import Sheet, as_text, fold

_WORDS = {
    "date": "time timestamp datetime date utc timeutc snapshot timestep step zeit datum fecha data temps tijd t",
    "year": "year yr jahr ano año année anno",
    "month": "month mo monat mes mois mês mese",
    "day": "day dy tag dia día jour giorno",
    "hour": "hour hours hr h he hourending period settlementperiod interval stunde hora heure ora uur time",
    "minute": "minute min",
}
TIME_HEADINGS = [word for words in _WORDS.values() for word in words.split()]


@dataclass
class Times:
    """The rows of the sheet that hold data, and when each begins: in minutes, with days as `date.toordinal` counts."""

    rows: list[int]
    minutes: NDArray[np.int64] | None  # None if the rows have no dates, and so only their order says when
    steps: list[int] | None = None  # without dates: each row's step from 0, if a column numbers them and skips some

    def where(self, is_kept: NDArray[np.bool_]) -> Times:
        """Only the rows of the sheet that are kept. Without dates all must stay, as each marks a step."""
        if self.minutes is None:
            return self
        kept = is_kept[self.rows]
        return Times(np.array(self.rows)[kept].tolist(), self.minutes[kept])


def read_times(sheet: Sheet, chosen: int | None, data_columns: Sequence[int], notes: Notes) -> Times:
    return _Reader(sheet, data_columns, notes).read(chosen)


class _Reader:
    def __init__(self, sheet: Sheet, data_columns: Sequence[int], notes: Notes) -> None:
        self._sheet, self._notes = sheet, notes
        self._columns = [at for at in range(len(sheet.header)) if at not in data_columns]
        self._rows = list(range(len(sheet.rows)))

    def read(self, chosen: int | None) -> Times:
        column = chosen if chosen is not None else next((at for at in self._columns if self._holds(at, "date")), None)
        if column is not None and self._holds(column, "date"):
            self._drop_labels(column)
            stamps = self._stamps(column)
        elif (column := self._headed("day")) is not None and self._headed("month") is not None:
            self._drop_labels(column)
            stamps = self._stamps_from_parts()
        else:
            return self._in_counted_order(chosen)
        try:
            days = np.array(days_of(stamps), dtype=np.int64)
        except DateError as error:
            raise self._error(self._rows[error.row], column, str(error)) from None
        if not any(stamp.minute for stamp in stamps) and len(set(days.tolist())) <= len(days) / 2:
            minutes = self._minutes_of_day(days, column)
        else:
            minutes = np.array([stamp.minute or 0 for stamp in stamps])
        times = days * MINUTES_IN_A_DAY + np.rint(minutes).astype(np.int64)
        offsets = np.array([stamp.offset for stamp in stamps])
        if len(set(offsets.tolist())) <= 2:  # more are the ends of intervals, as in 00:00-01:00
            times -= offsets - offsets.min()
        return Times(self._rows, times - self._ends_by(times, bool((minutes == MINUTES_IN_A_DAY).any()), column))

    def _headed(self, part: str) -> int | None:
        names = {fold(word) for word in _WORDS[part].split()}
        return next((at for at in self._columns if fold(self._sheet.header[at]) in names), None)

    def _stamp(self, row: int, column: int) -> Stamp | None:
        cell = self._sheet.rows[row][column]
        if stamp := split_stamp(as_text(cell)):
            return stamp
        try:
            return number_as_stamp(float(str(cell).replace(",", ".")))
        except ValueError:
            return None

    def _holds(self, column: int, what: str) -> bool:
        """Whether most of a sample of its cells are a "date", or a "clock" time alone. Numbers need a heading."""
        sample = self._rows[:: max(1, len(self._rows) // 9)]
        is_headed = any(word in fold(self._sheet.header[column]) for word in ("time", "dat", "zeit", "fecha", "utc"))
        cells = ((row, as_text(self._sheet.rows[row][column])) for row in sample)
        stamps = (self._stamp(row, column) if is_headed else split_stamp(cell) for row, cell in cells)
        return sum(stamp is not None and bool(stamp.parts) == (what == "date") for stamp in stamps) > len(sample) / 2

    def _drop_labels(self, column: int) -> None:
        """Lines before and after the data that have no digit in the time column, such as units and totals."""
        dated = [row for row in self._rows if any(map(str.isdigit, as_text(self._sheet.rows[row][column])))]
        kept = range(dated[0], dated[-1] + 1) if dated else range(0)
        if dropped := [row for row in self._rows if row not in kept]:
            self._sheet.mark_read(rows=dropped)
            self._notes.not_used(
                self._sheet.where_all(dropped), "there is no time in it, as in a line of units or totals."
            )
        self._rows = list(kept)

    def _error(self, row: int, column: int, message: str) -> Exception:
        found = f"has {self._sheet.text(row, column)!r} in column {self._sheet.heading(column)}"
        return self._sheet.error(row, f"{found}, {message}")

    def _stamps(self, column: int, what: str = "date") -> list[Stamp]:
        self._sheet.mark_read(columns=[column])
        self._sheet.text_columns = [*self._sheet.text_columns, column]
        stamps = []
        for row in self._rows:
            if (stamp := self._stamp(row, column)) is None or bool(stamp.parts) != (what == "date"):
                example = "date. Write one such as 2019-01-31 18:00." if what == "date" else "time, such as 18:00."
                raise self._error(row, column, f"which is no {example}")
            stamps.append(stamp)
        return stamps

    def _whole_numbers(self, column: int) -> list[int]:
        numbers = [self._sheet.number(row, column) for row in self._rows]
        for row, number in zip(self._rows, numbers, strict=True):
            if number is None or not number.is_integer():
                raise self._error(row, column, "which is no whole number. Correct it.")
        return [int(number or 0) for number in numbers]

    def _stamps_from_parts(self) -> list[Stamp]:
        columns = map(self._headed, ("year", "month", "day"))
        parts = [[NO_YEAR] * len(self._rows) if at is None else self._whole_numbers(at) for at in columns]
        return [Stamp(day, ("ymd",)) for day in zip(*parts, strict=True)]

    def _minutes_of_day(self, days: NDArray[np.int64], date_column: int) -> NDArray[np.float64]:
        """From a column of clock times, or one that numbers the steps of a day, or else from the order of the rows."""
        self._columns = [at for at in self._columns if at != date_column]
        if (clock := next((at for at in self._columns if self._holds(at, "clock")), None)) is not None:
            return np.array([stamp.minute for stamp in self._stamps(clock, "clock")])
        if (hour := self._headed("hour")) is not None:
            numbers = np.array(self._whole_numbers(hour))
            if (minute := self._headed("minute")) is not None:
                return 60.0 * (numbers - numbers.min()) + self._whole_numbers(minute)
            if numbers.max() <= 25 and np.gcd.reduce(numbers - numbers.min()) > 1:
                return 60.0 * (numbers - numbers.min())
            if 1200 <= numbers.max() <= 2400 and (numbers % 100 < 60).all():  # as in 1830
                return 60.0 * (numbers // 100) + numbers % 100
        else:
            seen: Counter[int] = Counter()
            numbers = np.array([seen.update([day]) or seen[day] for day in days.tolist()])
        ((per_day, _),) = Counter(Counter(days.tolist()).values()).most_common(1)
        if numbers.max() > 2 * per_day:  # they count through the year
            numbers = (numbers - numbers.min()) % per_day
        return _on_the_clock(days, (numbers - numbers.min()) * MINUTES_IN_A_DAY / per_day, MINUTES_IN_A_DAY / per_day)

    def _in_counted_order(self, chosen: int | None) -> Times:
        """A column that numbers the rows, such as the hour of the year, gives their order."""
        column = next((at for at in (chosen, self._headed("hour"), self._headed("date")) if at is not None), None)
        if column is None:
            return Times(self._rows, None)
        self._drop_labels(column)
        texts = [self._sheet.text(row, column) for row in self._rows]
        if chosen is not None and not all(text.isdecimal() for text in texts):
            self._stamps(column)
        if all(text.isdecimal() for text in texts) and len(set(texts)) == len(texts):
            by_number = dict(sorted(zip(map(int, texts), self._rows, strict=True)))
            steps = [number - first for first in list(by_number)[:1] for number in by_number]
            has_gaps = len(steps) <= max(steps, default=-1) < 1.1 * len(steps)
            return Times(list(by_number.values()), None, steps if has_gaps else None)
        message = f"has no dates that can be read ({listed(texts[:2])}, ...), so the rows are taken in their order."
        self._notes.approximated(f"{self._sheet.label} column {self._sheet.heading(column)}", message)
        return Times(self._rows, None)

    def _ends_by(self, times: NDArray[np.int64], has_hour_24: bool, column: int) -> int:
        """The length of a step if the times are those at which the steps end, and else 0."""
        distinct = np.unique(times)
        step = int(np.median(np.diff(distinct))) if len(distinct) > 1 else 0
        from_first_step = distinct[0] % MINUTES_IN_A_DAY == step and distinct[-1] % MINUTES_IN_A_DAY == 0
        # The local time of a year of UTC data starts after midnight too, but there each time is a step's start.
        if not (has_hour_24 or (from_first_step and "local" not in fold(self._sheet.header[column]))):
            return 0
        message = "ends at midnight, so each time is taken as the end of its step."
        self._notes.mapped(f"{self._sheet.label} column {self._sheet.heading(column)}", message)
        return step


def _on_the_clock(days: NDArray[np.int64], minutes: NDArray[np.float64], step: float) -> NDArray[np.float64]:
    """Markets number a day's hours up to 23 or 25 when the clocks change. Such a day gets the times on the clock."""
    dates = {day: date.fromordinal(day) for day in np.unique(days).tolist()}
    hours = {day: (minutes[days == day].max() + step) / 60 for day in dates if dates[day].month in CLOCK_CHANGE_MONTHS}
    changes = {}
    for long in (day for day in hours if hours[day] == 25):
        changes[long] = -60
        for sign in (-1, 1):
            # A day that merely lacks its last hour is seldom the same day of the week.
            short = [day for day in hours if hours[day] == 23 and sign * (day - long) in SEASON]
            changes |= dict.fromkeys(sorted(short, key=lambda day: bool((day - long) % 7))[:1], 60)
    return minutes + np.array([changes.get(day, 0) for day in days.tolist()]) * (minutes >= 120)
