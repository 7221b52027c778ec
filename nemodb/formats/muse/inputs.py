"""Reads a model's CSV files in either of MUSE's spellings, and knows its regions, slices and commodities."""

import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from nemodb.formats.draft import Draft
from nemodb.formats.files import Files
from nemodb.formats.muse.settings import Settings
from nemodb.formats.notes import listed
from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import NemodbError, suggest

TECHNOLOGY = ("technology", "ProcessName", "process")
REGION = ("region", "RegionName")
YEAR = ("year", "time")
TIMESLICE = ("timeslice", "sn")
_COMMODITY = ("CommodityName", "commodity")
_COMMODITY_TYPE = ("commodity_type", "comm_type")
HEADINGS = (*TECHNOLOGY, *REGION, *YEAR, *TIMESLICE, *_COMMODITY, *_COMMODITY_TYPE, "agent_share", "variable", "coeff")
_NO_AMOUNT = re.compile(r"/|\bper\b|-1$|[$€£]|USD|EUR|GBP", re.IGNORECASE)  # a ratio, or a price
FILLED_IN = "The value is filled in from the other years, or is the default if they have none."


def match(name: str, known: Collection[str]) -> str | None:
    """The known name that is `name`, or else the only one that differs from it in case and punctuation alone."""
    if name in known:
        return name
    alike = [other for other in known if fold(other) == fold(name)]
    return alike[0] if len(alike) == 1 else None


def _has_units_row(sheet: Sheet) -> bool:
    """It says Unit in its first cell or under the technology, wherever that column has been moved."""
    places = [0, *sheet.find_all(*TECHNOLOGY)]
    return any(fold(cells[at]) in ("unit", "units") for cells in sheet.rows[:1] for at in places)


def tidy(sheet: Sheet, draft: Draft) -> Sheet:
    """Takes out the row of units and the unnamed row numbers that older models have."""
    if _has_units_row(sheet):
        sheet.keep_rows(range(1, len(sheet.rows)))
        draft.not_used("The rows of units under the headers", "as in MUSE, no value is converted.")
    if sheet.header and re.fullmatch("(Unnamed.*)?", sheet.header[0]) and all(str(r[0]).isdigit() for r in sheet.rows):
        sheet.drop_column(0)
    sheet.why_unused, sheet.empty_means = "MUSE does not use it either.", "It counts as 0."
    return sheet


class Inputs:
    """`units` has every commodity's unit. `emissions` are the environmental ones among them. `version` is MUSE's."""

    def __init__(self, settings: Settings, files: Files, draft: Draft, version: str | None = None) -> None:
        if version is not None and not re.fullmatch(r"v?\d+(\.\d+){1,2}", str(version)):
            raise NemodbError(f"The option version is {version!r}. Write the version of MUSE, such as 1.0.1.")
        self.version = None if version is None else tuple(map(int, re.findall(r"\d+", str(version))))
        self.settings, self.draft, self._files = settings, draft, files
        self.years, self.regions, self.mode = settings.years, settings.regions, settings.mode()
        self.slices = {".".join(names): share for names, share in settings.slices.items()}
        self.units: dict[str, str] = {}
        self.emissions: list[str] = []
        self._sheets: dict[Path, Sheet] = {}
        self._ratio_units: dict[str, str] = {}

    def add_sets(self) -> None:
        draft, settings = self.draft, self.settings
        draft.extend("REGION", self.regions)
        draft.extend("YEAR", self.years)
        draft.extend("TIMESLICE", self.slices)
        draft.extend("YearSplit", [(name, "all", share) for name, share in self.slices.items()])
        draft.mapped("time_framework, regions, timeslices", "YEAR, REGION, TIMESLICE and YearSplit.")
        draft.mapped("interpolation_mode", f"the data is filled in for the modelled years ({self.mode}).")
        path = settings.section("global_input_files").file("global_commodities", "{path}/GlobalCommodities.csv")
        self._read_commodities(self.table(path))

    def table(self, path: Path) -> Sheet:
        if path not in self._sheets:
            sheet = self._sheets[path] = self._files.table(path, HEADINGS)
            if path.is_relative_to(self.settings.path.parent):
                sheet.label = path.relative_to(self.settings.path.parent).as_posix()
            if _has_units_row(sheet):
                self._ratio_units |= {
                    fold(name): ratio[1]
                    for name, unit in zip(sheet.header, sheet.rows[0], strict=True)
                    if sheet.find_all(*TECHNOLOGY) and (ratio := re.fullmatch(r"(\w+)/\w+", str(unit)))
                }
            tidy(sheet, self.draft)
        return self._sheets[path]

    def unit_of(self, commodity: str) -> str:
        """The unit of its amounts. Older models may have that only in CommIn and CommOut, as the kt of kt/PJ."""
        unit = self.units[commodity]
        if _NO_AMOUNT.search(unit) or (commodity not in self.emissions and "co2" in fold(unit)):
            self.draft.not_used(f"The commodities' unit {unit}", "it is no unit of an amount of that commodity.")
            unit = ""
        return unit or self._ratio_units.get(fold(commodity), "")

    def rows(self, sheet: Sheet) -> Iterator[tuple[int, str]]:
        """The rows for the model's regions, each with its region."""
        written = sheet.texts(sheet.column(*REGION))
        regions = {name: match(name, self.regions) for name in written}
        if "" in regions:
            raise sheet.error(written.index(""), "names no region. Fill it in.")
        if others := [name for name, region in regions.items() if region is None]:
            self.draft.not_used(f"{sheet.label} rows for {listed(others)}", "the settings have no such region.")
            sheet.mark_read(rows=[row for row, name in enumerate(written) if name in others])
        return ((row, region) for row, name in enumerate(written) if (region := regions[name]))

    def commodity_columns(self, sheet: Sheet, *keys: int | None) -> dict[int, str]:
        """The commodity of each column besides `keys`."""
        columns: dict[int, str] = {}
        for at, heading in enumerate(sheet.header):
            if at in keys or at == sheet.column(*REGION):
                continue
            if (commodity := match(heading, self.units)) is None:
                message = f"is not among the global commodities.{suggest(heading, self.units)}"
                self.draft.not_used(f"{sheet.label} column {sheet.heading(at)}", message)
            elif commodity in columns.values():
                raise sheet.error(None, f"has two columns for {commodity}. Delete one.")
            else:
                columns[at] = commodity
        return columns

    def slice_at(self, sheet: Sheet, row: int, column: int) -> str:
        number = amount(sheet, row, column)
        if not number.is_integer() or not 1 <= number <= len(self.slices):
            raise sheet.error(row, f"has the timeslice {number:g}. The settings have 1 to {len(self.slices)}.")
        return list(self.slices)[int(number) - 1]

    def _read_commodities(self, sheet: Sheet) -> None:
        # In the older spelling, which has both, `Commodity` is only a label.
        names = [at for heading in _COMMODITY if (at := sheet.find(heading)) is not None] or [sheet.column("commodity")]
        kind, unit = sheet.column(*_COMMODITY_TYPE), sheet.find("unit")
        label = names[1] if names[1:] else sheet.find("description")
        for row, name in enumerate(sheet.texts(names[0])):
            if not name or name in self.units:
                raise sheet.error(row, f"names {f'{name} again' if name else 'no commodity'}. Correct the row.")
            self.units[name] = "" if unit is None else sheet.text(row, unit)
            if fold(sheet.text(row, kind)) == "environmental":
                self.emissions.append(name)
            elif fold(sheet.text(row, kind)).removesuffix("s") not in ("energy", "service", "material", ""):
                message = f"has the type {sheet.text(row, kind)!r}. It becomes a fuel, as it is not Environmental."
                self.draft.approximated(f"The commodity {name}", message)
            description = None if label is None else sheet.text(row, label)
            self.draft.add("EMISSION" if name in self.emissions else "FUEL", (name, description))
        self.draft.mapped(sheet.label, "EMISSION for environmental commodities, and FUEL for the others.")


def amount(sheet: Sheet, row: int, column: int, empty: float = 0.0) -> float:
    """A cell's finite number."""
    number = sheet.number(row, column)
    if number is not None and not math.isfinite(number):
        raise sheet.error(row, f"has {number} in column {sheet.header[column]}. Write a finite number.")
    return empty if number is None else number


def put_once(values: dict[int, float], year: int, value: float, sheet: Sheet, row: int) -> None:
    if values.setdefault(year, value) != value:
        raise sheet.error(row, f"repeats an earlier row for {year} with other values. Delete one of them.")
