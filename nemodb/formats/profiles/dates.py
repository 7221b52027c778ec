"""Reads dates and times of day in their usual spellings. The order of day and month is found from the whole column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from unicodedata import normalize

MINUTES_IN_A_DAY = 1440
_UNIX_EPOCH, _EXCEL_EPOCH = date(1970, 1, 1).toordinal(), date(1899, 12, 30).toordinal()
NO_YEAR = 2000  # a leap year, for dates that name none
CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)
SEASON = range(120, 250)  # the days from one clock change to the next

# How the months' names begin in English, German, French, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTHS = (
    "jan|ene|gen",
    "fe[bv]",
    "mar|mrz|maa|mrt",
    "a[pbv]r",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "se[pt]",
    "o[ckut]t",
    "nov",
    "de[cz]|dic",
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t:_ ]?(\d\d)(\d\d)?(?:\d\d)?)?(z|[+-]\d{4})?")
_CLOCK = re.compile(r"(?<!\d)(\d{1,2})(?:[:h时時](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s?[ap]\.?\s?m\b))")
_DOTTED_CLOCK = re.compile(r"(?<=\d\d\s)(\d{1,2})\.(\d\d)(?:\.(\d\d))?$")  # as in Finland and Denmark
_OFFSET = re.compile(r"\s?(?:utc|gmt)?([+-])(\d\d?):?(\d\d)?$")
_HALF_OF_DAY = re.compile(r"(?<![a-z])a\.?\s?m\b|上午|오전|(?P<after_noon>(?<![a-z])p\.?\s?m\b|下午|오후)")


class DateError(ValueError):
    """Its message ends a sentence about the cell in `row`."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Stamp:
    """A cell, taken apart. `parts` are the numbers of its date as they stand, and `orders` what they may mean."""

    parts: tuple[int, ...]
    orders: tuple[str, ...]
    minute: float | None = None  # of the day
    offset: int = 0  # minutes ahead of UTC


def split_stamp(cell: str) -> Stamp | None:
    """None if the cell is no date and no time. A time of day alone has no `parts`."""
    text = "".join(letter for letter in normalize("NFKD", cell) if not "\u0300" <= letter <= "\u036f")
    text = normalize("NFC", text).casefold()
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minutes, zone = compact.groups()
        minute = None if hour is None else 60 * int(hour) + int(minutes or 0)
        return Stamp((int(year), int(month), int(day)), ("ymd",), minute, _offset(zone or ""))
    clock = _CLOCK.search(text) or _DOTTED_CLOCK.search(text)
    if clock is None:
        return _date(text)
    hour = int(clock[1])
    if half := _HALF_OF_DAY.search(text):
        hour = hour % 12 + (12 if half["after_noon"] else 0)
    time = 60 * hour + int(clock[2] or 0) + float((clock[3] or "0").replace(",", ".")) / 60
    before, after = text[: clock.start()], text[clock.end() :]
    if time > MINUTES_IN_A_DAY or int(clock[2] or 0) > 59:
        return None
    found = _date(before) if re.search(r"\d", before) else _date(_CLOCK.sub("", after)) or Stamp((), ())
    return found and Stamp(found.parts, found.orders, time, _offset(after))


def _offset(text: str) -> int:
    found = _OFFSET.match(text)
    return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0)) if found else 0


def _date(text: str) -> Stamp | None:
    digits = re.findall(r"\d+", text)
    numbers = [int(each) for each in digits]
    words = re.findall("[a-z]{3,}", text)
    # The last, because a weekday stands first and may look like a month, as "mardi" does.
    months = [number for word in words for number, start in enumerate(_MONTHS, 1) if re.match(start, word)][-1:]
    orders: tuple[str, ...]
    if months and len(numbers) in (1, 2):
        orders = ("md",) if len(numbers) == 1 else ("myd",) if len(digits[0]) == 4 else ("mdy",)
        return Stamp((*months, *numbers), orders)
    if len(numbers) == 2 and re.fullmatch(r"\d{4}[-/]\d\d", text.strip()):
        return Stamp((*numbers, 1), ("ymd",))
    if len(numbers) == 2 and re.fullmatch(r"\d\d?(?:[-/]\d\d?|\.\d\d?\.)\s*t?", text.strip()):
        return Stamp(tuple(numbers), ("dm", "md"))
    if [len(each) for each in digits if len(each) > 2] not in ([], [4]) or len(numbers) not in (3, 4):
        return None
    orders = ("ymd",) if len(digits[0]) == 4 else ("dmy", "mdy") if len(digits[2]) == 4 else ("dmy", "mdy", "ymd")
    return Stamp(tuple(numbers[:3]), orders, 60 * numbers[3] if numbers[3:] else None)


def number_as_stamp(number: float) -> Stamp | None:
    """A spreadsheet's count of days, or Unix time in seconds or milliseconds, from about 1955 to 2100."""
    if 20_000 <= number < 73_000:
        days, minute = divmod(number * MINUTES_IN_A_DAY + _EXCEL_EPOCH * MINUTES_IN_A_DAY, MINUTES_IN_A_DAY)
    elif 1e8 <= (seconds := number / 1000 if number >= 1e11 else number) < 4.1e9:
        days, minute = divmod(seconds / 60 + _UNIX_EPOCH * MINUTES_IN_A_DAY, MINUTES_IN_A_DAY)
    else:
        return None
    return Stamp(date.fromordinal(int(days)).timetuple()[:3], ("ymd",), minute)


def days_of(stamps: Sequence[Stamp]) -> list[int]:
    """Each stamp's day, as `date.toordinal` counts. All cells that leave the order open must have the same."""
    first_rows = {(stamp.parts, stamp.orders): row for row, stamp in reversed(list(enumerate(stamps)))}
    readings, failures = [], []
    for preferred in ("dm", "md", "ym"):
        reading = {
            (parts, orders): _day(parts, next((order for order in orders if order.startswith(preferred)), orders[0]))
            for parts, orders in first_rows
        }
        if bad := [first_rows[key] for key, day in reading.items() if not day]:
            failures.append(min(bad))
        elif reading not in readings:
            readings.append(reading)
    if not readings:
        raise DateError(max(failures), "which is no date, if day and month stand as they do in the lines above it.")

    # A wrong guess at which of three short numbers is the year spreads the dates over decades.
    spans = [max(reading.values()) - min(reading.values()) for reading in readings]
    chosen, *others = (reading for reading, span in zip(readings, spans, strict=True) if span <= min(spans) + 366)
    if others:
        key = min((key for key in chosen if chosen[key] != others[0][key]), key=first_rows.__getitem__)
        one, other = (date.fromordinal(reading[key]) for reading in (chosen, others[0]))
        raise DateError(
            first_rows[key],
            f"which may be {one.day} {one:%B} or {other.day} {other:%B}, and no line shows whether the day or the "
            f"month comes first. Write the dates with the year first, as in {one}.",
        )
    days = [chosen[stamp.parts, stamp.orders] for stamp in stamps]
    _refuse_swapped(days)
    return days


def _day(parts: tuple[int, ...], order: str) -> int:
    """0 if there is no such day."""
    named = dict(zip(order, parts, strict=True))
    year = named.get("y", NO_YEAR)
    try:
        return date(year + (2000 if year < 70 else 1900 if year < 100 else 0), named["m"], named["d"]).toordinal()
    except ValueError, OverflowError:
        return 0


def _refuse_swapped(days: list[int]) -> None:
    """A spreadsheet of another country swaps day and month where both are at most 12. Sorting would hide that."""
    if days != sorted(days):
        dates = map(date.fromordinal, days)
        swapped = [each.replace(month=each.day, day=each.month) if each.day <= 12 else each for each in dates]
        if swapped == sorted(swapped):
            raise DateError(
                next(row for row, (earlier, later) in enumerate(pairwise(days), 1) if later - earlier not in (0, 1)),
                "which is out of order, because day and month are swapped in the dates up to the 12th of each month. "
                "A spreadsheet does that to a file from another country. Import the original file.",
            )
