"""Puts the rows of a sheet on a year of equal steps, through clock changes, leap days and small gaps."""

from calendar import isleap
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from nemodb.formats.notes import Notes, counted, listed
from nemodb.formats.profiles.dates import CLOCK_CHANGE_MONTHS, MINUTES_IN_A_DAY, NO_YEAR, SEASON
from nemodb.formats.profiles.time_columns import Times
from nemodb.formats.sheet import Sheet
from nemodb.problems import NemodbError

Array = NDArray[np.float64]
Whole = NDArray[np.int64]

LEAP_DAY = 59  # the days before 29 February
_DAY, _HOUR = MINUTES_IN_A_DAY, 60
_LONGEST_LINE = 3 * _HOUR  # a gap up to this is bridged by a straight line, and a longer one from the days around it


@dataclass
class Timeline:
    """`rows[i]` of the sheet holds for the step `places[i]`. A step may have several rows, or none."""

    sheet: Sheet
    rows: Whole
    places: Whole
    days: int
    per_day: int

    @property
    def size(self) -> int:
        return self.days * self.per_day

    def name(self, place: int) -> str:
        """Such as 01-31T18:00. Spreadsheets leave that as text, and it sorts in order of time."""
        new_year = datetime(NO_YEAR + (self.days == 365), 1, 1)
        return f"{new_year + timedelta(minutes=place * _DAY // self.per_day):%m-%dT%H:%M}"

    def series(self, column: int, cells: Array, notes: Notes) -> Array:
        """A value for each step, from those of the sheet's rows. NaN is a gap."""
        subject = f"{self.sheet.label} column {self.sheet.heading(column)}"
        given = ~np.isnan(cells[self.rows])
        rows, places = self.rows[given], self.places[given]
        counts = np.bincount(places, minlength=self.size)
        values = np.bincount(places, cells[rows], self.size) / np.where(counts, counts, np.nan)
        for place in np.flatnonzero(counts > 1).tolist():
            twins = rows[places == place]
            if np.ptp(cells[twins]) > 0:
                where = self.sheet.where_all(twins.tolist())
                if not self._clocks_may_change(place):
                    raise NemodbError(
                        f"{where} are for the same time, {self.name(place)}, but differ in column "
                        f"{self.sheet.heading(column)}. Keep one. Each region or plant needs a column of its own."
                    )
                notes.approximated(where, "this hour comes twice as the clocks go back, and their mean is used.")
        return self._without_gaps(values, subject, notes)

    def _clocks_may_change(self, place: int) -> bool:
        return _at_clock_change(datetime.fromisoformat(f"{NO_YEAR}-{self.name(place)}"))

    def _without_gaps(self, values: Array, subject: str, notes: Notes) -> Array:
        missing = np.isnan(values)
        if missing.all():
            raise NemodbError(f"{subject} has no numbers. Fill it, or name another column.")
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
        gaps = [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]
        step = _DAY // self.per_day
        if (longest := max(gaps, key=len, default=range(0))) and len(longest) > self.per_day:
            raise NemodbError(
                f"{subject} has no values from {self.name(longest[0])} to {self.name(longest[-1])}. "
                "Gaps of up to a day are filled. Fill this one yourself, as from another year."
            )
        if missing.mean() > 0.1:
            raise NemodbError(
                f"{subject} lacks {missing.sum():,} of its {self.size:,} values, the first at {self.name(gaps[0][0])}. "
                "That is too many to fill. If an empty cell means 0, as for the sun at night, write 0."
            )
        filled, known = values.copy(), np.flatnonzero(~missing)
        filled[missing] = np.interp(np.flatnonzero(missing), known, values[known], period=self.size)
        around = (np.roll(filled, self.per_day) + np.roll(filled, -self.per_day)) / 2
        for gap in (gap for gap in gaps if len(gap) * step > _LONGEST_LINE):
            filled[gap] = around[gap]
        if gaps:
            message = f"{counted(int(missing.sum()), 'missing value')} filled from those around, starting at"
            notes.approximated(subject, f"{message} {listed((self.name(gap[0]) for gap in gaps), 5)}.")
        return filled


def timeline_of(sheet: Sheet, times: Times, year: int | None, notes: Notes) -> Timeline:
    rows = np.array(times.rows, dtype=np.int64)
    if times.minutes is None and year is not None:
        raise NemodbError(f"The option year picks rows by their dates, but {sheet.label} has none. Leave it out.")
    if (minutes := times.minutes) is None:
        steps = times.steps or range(len(rows))
        minutes = _assumed_times(sheet, max(steps, default=-1) + 1, notes)[steps]
    if len(np.unique(minutes)) < 2:
        raise NemodbError(f"{sheet.label} has data for one time only. Time slices need a whole year of it.")
    if minutes[0] > minutes[-1]:
        rows, minutes = rows[::-1], minutes[::-1]
    order = np.argsort(minutes, kind="stable")
    rows, minutes = rows[order], minutes[order]
    ((step, _),) = Counter(np.diff(np.unique(minutes)).tolist()).most_common(1)
    if step > _DAY + _HOUR:
        rows, minutes = _day_by_day(sheet, rows, minutes, step, notes)
        step = _DAY
    elif _DAY % step:
        raise NemodbError(f"{sheet.label} has steps of {step} minutes, which do not divide a day. Resample it.")
    minutes = _on_grid(sheet, rows, _without_clock_changes(sheet, rows, minutes, step, notes), step)
    rows, minutes = _one_year(sheet, rows, minutes, step, year, notes)
    places, days = _places(minutes, step)

    # Where a year and a little more is given, the end that overlaps the start is left out.
    years = np.array([_moment(minute).year for minute in minutes.tolist()])
    main = years == Counter(years.tolist()).most_common(1)[0][0]
    spare = ~main & np.isin(places, places[main])
    if spare.any():
        notes.not_used(sheet.where_all(rows[spare].tolist()), "the year is complete without it.")
    return Timeline(sheet, rows[~spare], places[~spare], days, _DAY // step)


def _moment(minute: int) -> datetime:
    return datetime.fromordinal(minute // _DAY) + timedelta(minutes=minute % _DAY)


def _assumed_times(sheet: Sheet, count: int, notes: Notes) -> Whole:
    """Rows without dates are a year in equal steps: months, weeks, or parts of 365, 366 or 364 days."""
    days = next((days for days in (365, 366, 364) if count % days == 0 and count and _DAY % (count // days) == 0), None)
    year = NO_YEAR + (days != 366)
    if count == 12:
        minutes = np.array([date(year, month, 1).toordinal() for month in range(1, 13)]) * _DAY
    elif days or count == 52:
        minutes = date(year, 1, 1).toordinal() * _DAY + np.arange(count) * (days or 364) * _DAY // count
    else:
        raise NemodbError(
            f"{sheet.label} has no dates, and its {count:,} rows are no year in equal steps, as 8,760 hours are. "
            "Add or delete rows, or add a column of times such as 2019-01-31 18:00."
        )
    notes.mapped(sheet.label, f"has no dates, so its {count:,} rows are taken as one year from 1 January.")
    return minutes


def _day_by_day(sheet: Sheet, rows: Whole, minutes: Whole, step: int, notes: Notes) -> tuple[Whole, Whole]:
    """A week's or a month's value holds on each of its days."""
    days, lengths = minutes // _DAY, np.full(len(rows), round(step / _DAY))
    if 28 <= lengths[0] <= 31:
        firsts = [date.fromordinal(day).replace(day=1) for day in days.tolist()]
        days = np.array([first.toordinal() for first in firsts])
        lengths = np.array([(first + timedelta(31)).replace(day=1).toordinal() for first in firsts]) - days
    notes.approximated(
        sheet.label, "has steps of more than a day. Each value is taken as a rate that holds on each day."
    )
    within = np.concatenate([np.arange(length) for length in lengths])
    return np.repeat(rows, lengths), (np.repeat(days, lengths) + within) * _DAY


def _at_clock_change(moment: datetime) -> bool:
    return moment.month in CLOCK_CHANGE_MONTHS and (moment.hour <= 3 or moment.hour == 23)


def _without_clock_changes(sheet: Sheet, rows: Whole, minutes: Whole, step: int, notes: Notes) -> Whole:
    """Summer time runs from a night with an hour too few to one with an hour twice. It is put on standard time."""
    gaps, places = np.diff(minutes, prepend=minutes[0] - step), np.arange(len(minutes))
    skips = [at for at in places[gaps == step + _HOUR] if _at_clock_change(_moment(int(minutes[at]) - _HOUR))]
    skips.sort(key=lambda at: _moment(int(minutes[at])).weekday() != 6)  # mostly on a Sunday
    repeated = places[gaps == 0]
    is_summer = np.zeros(len(minutes), dtype=bool)
    for twice in np.split(repeated, np.flatnonzero(np.diff(minutes[repeated]) >= _HOUR) + 1):
        if len(twice) * step != _HOUR or not _at_clock_change(_moment(int(minutes[twice[0]]))):
            continue
        days = (minutes - minutes[twice[0]]) // _DAY
        began, begins = (next((at for at in skips if sign * days[at] in SEASON), None) for sign in (-1, 1))
        # The data may start or end in summer time, as a year from July does, or one in the south.
        if began is None and (begins is None or -days[0] >= SEASON.stop):
            continue
        is_summer[began or 0 : twice[-1]] = True
        is_summer[twice] = is_summer[twice[-1] :] = False
        if begins is not None and days[-1] - days[begins] < SEASON.stop:
            is_summer[begins:] = True  # up to the next hour that comes twice, if there is one
        where = sheet.where_all(rows[sorted(filter(None, [began or begins, twice[0]]))].tolist())
        notes.mapped(where, "the clocks change here. Summer time is moved to standard time, so that no hour is lost.")
    return minutes - _HOUR * is_summer


def _on_grid(sheet: Sheet, rows: Whole, minutes: Whole, step: int) -> Whole:
    """Each time as the start of its step. Steps of several hours may be an hour off in summer."""
    steps = np.rint((minutes - minutes[0]) / step).astype(np.int64)
    off = np.abs(minutes - minutes[0] - steps * step) > (_HOUR if step > 2 * _HOUR else min(1, step // 4))
    if off.any():
        message = (
            f"is at {_moment(int(minutes[off.argmax()])):%H:%M}, between the steps of {step} minutes of most lines."
        )
        raise sheet.error(int(rows[off.argmax()]), f"{message} Give all lines the same step.")
    return (minutes[0] // step + steps) * step


def _one_year(
    sheet: Sheet, rows: Whole, minutes: Whole, step: int, year: int | None, notes: Notes
) -> tuple[Whole, Whole]:
    first, last = _moment(int(minutes.min())), _moment(int(minutes.max()))
    span = f"{sheet.label} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    if year is not None:
        wanted = np.array([_moment(minute).year == year for minute in minutes.tolist()])
        if not wanted.any():
            raise NemodbError(f"{span}, so it has no year {year}. Correct the option year.")
        if not wanted.all():
            notes.not_used(sheet.where_all(rows[~wanted].tolist()), f"only the year {year} was asked for.")
        rows, minutes = rows[wanted], minutes[wanted]
    days = (np.ptp(minutes) + step) / _DAY
    if days > 373:  # 53 weeks and a little
        raise NemodbError(f"{span}, which is more than a year. Choose one, as with --option year={last.year - 1}.")
    if days < 363:
        raise NemodbError(
            f"{span}, and has {days:.0f} days{f' of {year}' * bool(year)}. Time slices need a whole year."
        )
    return rows, minutes


def _places(minutes: Whole, step: int) -> tuple[Whole, int]:
    """Each time's step in a year that starts on 1 January, and its days. It has 29 February if the data has."""
    moments = [_moment(minute) for minute in minutes.tolist()]
    days = np.array(
        [moment.timetuple().tm_yday - 1 + (moment.month > 2 and not isleap(moment.year)) for moment in moments]
    )
    is_leap = bool((days == LEAP_DAY).any())
    days -= (days > LEAP_DAY) * (not is_leap)
    return (days * _DAY + minutes % _DAY) // step, 365 + is_leap
