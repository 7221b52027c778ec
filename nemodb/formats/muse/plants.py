"""Reads a sector's files into plants: one for each technology and region, with a value for every modelled year."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from nemodb.formats.muse.inputs import FILLED_IN, REGION, TECHNOLOGY, YEAR, Inputs, amount, match, put_once
from nemodb.formats.muse.series import Series, fill
from nemodb.formats.muse.settings import Section
from nemodb.formats.notes import listed
from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import nearest
from nemodb.tables.declare import ANY, FRACTION, NOT_NEGATIVE, POSITIVE, Range

NO_LIMIT = math.inf
# Each numeric column of the technodata, with its value where no year gives one, and the values that make sense.
COLUMNS: dict[str, tuple[float | None, Range]] = {
    "cap_par": (0, ANY),
    "cap_exp": (1, POSITIVE),
    "fix_par": (0, ANY),
    "fix_exp": (1, POSITIVE),
    "var_par": (0, ANY),
    "var_exp": (1, POSITIVE),
    "max_capacity_addition": (NO_LIMIT, NOT_NEGATIVE),
    "max_capacity_growth": (NO_LIMIT, Range(-1)),
    "total_capacity_limit": (NO_LIMIT, NOT_NEGATIVE),
    "growth_seed": (1, NOT_NEGATIVE),
    "technical_life": (None, POSITIVE),
    "utilization_factor": (1, FRACTION),
    "minimum_service_factor": (0, FRACTION),
    "interest_rate": (0, Range(-1, above_low=True)),
    "efficiency": (None, NOT_NEGATIVE),
    "comfort": (None, NOT_NEGATIVE),
}
FACTORS = ("utilization_factor", "minimum_service_factor")


@dataclass(eq=False)
class Plant:
    technology: str
    region: str
    destination: str  # where its output goes
    sector: str
    rows: dict[int, int] = field(default_factory=dict)  # its rows in the technodata, by year
    kind: str = ""
    data: dict[str, Series] = field(default_factory=dict)  # by technodata column
    by_slice: dict[str, dict[str, Series]] = field(default_factory=dict)  # the factors that differ by slice
    inputs: dict[str, Series] = field(default_factory=dict)
    flexible_inputs: dict[str, Series] = field(default_factory=dict)
    outputs: dict[str, Series] = field(default_factory=dict)
    stock: Series = field(default_factory=dict)
    given: set[str] = field(default_factory=set)  # the columns in which it has a value
    home: Plant | None = None  # for capacity that serves another region, the plant that it is a part of
    by_destination: set[str] = field(default_factory=set)  # the columns that the trade file gives
    joint: dict[str, Series] = field(default_factory=dict)  # technodata that it gives for only some destinations


@dataclass
class Subsector:
    settings: Section
    plants: list[Plant]  # those that its file of existing capacity lists


@dataclass
class Sector:
    name: str
    technodata: Sheet
    plants: list[Plant] = field(default_factory=list)
    subsectors: list[Subsector] = field(default_factory=list)


def read_sectors(inputs: Inputs) -> list[Sector]:
    sectors = [_SectorReader(inputs, settings).read() for settings in inputs.settings.sectors("default")]
    _tell_apart(inputs, sectors)
    if inputs.version is not None and inputs.version < (1, 2):
        _scale_floors(inputs, [plant for sector in sectors for plant in sector.plants])
    return sectors


def _scale_floors(inputs: Inputs, plants: list[Plant]) -> None:
    """Before MUSE 1.2, the minimum service is a share of what the utilization factor allows."""
    ceiling, floor = FACTORS
    for plant in plants:
        plant.data[floor] = {y: share * plant.data[ceiling][y] for y, share in plant.data[floor].items()}
        scaled = {
            name: {y: share * plant.by_slice[ceiling][name][y] for y, share in shares.items()}
            for name, shares in plant.by_slice.get(floor, {}).items()
        }
        plant.by_slice = plant.by_slice | {floor: scaled}
        if floor in plant.given or any(any(shares.values()) for shares in scaled.values()):
            inputs.draft.mapped(floor, f"is multiplied by {ceiling}, as before MUSE 1.2.")


def _tell_apart(inputs: Inputs, sectors: list[Sector]) -> None:
    """Two sectors may each have a technology of one name."""
    homes: dict[str, str] = {}
    for plant in (plant for sector in sectors for plant in sector.plants):
        if homes.setdefault(plant.technology, plant.sector) != plant.sector:
            name = f"{plant.technology} ({plant.sector})"
            inputs.draft.mapped(f"{plant.technology} of {plant.sector}", f"{name!r}, as another sector has the name.")
            plant.technology = name


def _find(sheet: Sheet, column: str) -> int | None:
    return sheet.find(column, column.replace("utiliz", "utilis"))


def _value(sheet: Sheet, row: int, at: int, column: str) -> float | None:
    """None for an empty cell."""
    default, sensible = COLUMNS[column]
    number = sheet.number(row, at)
    if number is not None and number != default and not (math.isfinite(number) and number in sensible):
        wanted = "finite" if number in sensible else sensible
        raise sheet.error(row, f"has {number:g} in {column}, which must be {wanted}. Correct the value.")
    return number


def read_technodata(inputs: Inputs, sheet: Sheet, sector: str) -> list[Plant]:
    technology, year, kind = sheet.column(*TECHNOLOGY), sheet.column(*YEAR), sheet.find("type")
    places = {column: at for column in COLUMNS if (at := _find(sheet, column)) is not None}
    sheet.empty_means = FILLED_IN
    plants: dict[tuple[str, str], Plant] = {}
    kinds: dict[str, str] = {}
    for row, region in inputs.rows(sheet):
        if not (name := sheet.text(row, technology)):
            raise sheet.error(row, "names no technology. Fill it in.")
        plant = plants.setdefault((region, name), Plant(name, region, region, sector))
        if (first := plant.rows.setdefault(sheet.year(row, year), row)) != row:
            raise sheet.error(row, f"is for the same technology and year as line {sheet.lines[first]}. Delete one.")
        if kind is not None and (written := sheet.text(row, kind)) and kinds.setdefault(name, written) != written:
            message = f"a technology has one type in all regions and years, and its first row says {kinds[name]}."
            inputs.draft.not_used(f"The type {written} of {name} in {sheet.label}", message)
    for plant in plants.values():
        plant.kind = kinds.get(plant.technology, "")
        for column, (default, _) in COLUMNS.items():
            rows = plant.rows if column in places else {}
            if column.endswith("_exp") and column.replace("_exp", "_par") in plant.given:
                # Where there is no cost, people often put 0 in its exponent too.
                cost = places[column.replace("_exp", "_par")]
                idle = [
                    row for row in rows.values() if sheet.number(row, cost) == sheet.number(row, places[column]) == 0
                ]
                rows = {y: row for y, row in rows.items() if row not in idle}
            cells = {y: _value(sheet, row, places[column], column) for y, row in rows.items()}
            if given := {y: value for y, value in cells.items() if value is not None}:
                plant.data[column] = fill(given, inputs.years, inputs.mode)
                plant.given.add(column)
            elif default is not None:
                plant.data[column] = dict.fromkeys(inputs.years, default)
    return sorted(plants.values(), key=lambda plant: inputs.regions.index(plant.region))


class _SectorReader:
    def __init__(self, inputs: Inputs, settings: Section) -> None:
        self._inputs, self._settings = inputs, settings
        is_nested = isinstance(settings.values.get("technodata"), dict)
        self._paths = settings.section("technodata") if is_nested else settings
        self._sector = Sector(settings.name, inputs.table(self._paths.file("technodata")))
        self._plants: dict[str, dict[str, Plant]] = {region: {} for region in inputs.regions}
        self._exporters: dict[tuple[str, str, str], Plant] = {}

    def read(self) -> Sector:
        inputs, settings, paths = self._inputs, self._settings, self._paths
        self._read_technodata(self._sector.technodata)
        self._read_flows(inputs.table(paths.file("commodities_in")), are_inputs=True)
        self._read_flows(inputs.table(paths.file("commodities_out")), are_inputs=False)
        if "technodata_timeslices" in paths:
            self._read_slices(inputs.table(paths.file("technodata_timeslices")))
        if "trade" in paths:
            self._read_trade(inputs.table(paths.file("trade")))
        subsectors = settings.section("subsectors")
        for subsector in [subsectors.section(name) for name in subsectors.values] or [settings]:
            plants = self._read_stock(inputs.table(subsector.file("existing_capacity")))
            self._sector.subsectors.append(Subsector(subsector, plants))
        if level := settings.get("timeslice_level", str, ""):
            message = f"its commodities are balanced in every slice, and not only by {level}."
            inputs.draft.approximated(f"timeslice_level of {settings.name}", message)
        return self._sector

    def _fill(self, given: Series) -> Series:
        return fill(given, self._inputs.years, self._inputs.mode)

    def _rows(self, sheet: Sheet) -> Iterator[tuple[int, Plant]]:
        """Rows for a technology without technodata are left over, unless they misspell one that has no rows."""
        names, technodata = sheet.texts(sheet.column(*TECHNOLOGY)), self._sector.technodata.label
        regions = dict(self._inputs.rows(sheet))
        found = {row: (region, match(names[row], self._plants[region])) for row, region in regions.items()}
        covered = set(found.values())
        for row, (region, name) in found.items():
            if name is not None:
                yield row, self._plants[region][name]
                continue
            if not names[row]:
                raise sheet.error(row, "names no technology. Fill it in.")
            if near := nearest(names[row], (other for other in self._plants[region] if (region, other) not in covered)):
                remedy = f"Did you mean {near!r}? If not, delete its rows."
                raise sheet.error(row, f"names {names[row]!r}, which is not in {technodata} for {region}. {remedy}")
            sheet.mark_read(rows=[row])
            message = f"{technodata} does not have that technology in {region}."
            self._inputs.draft.not_used(f"{sheet.label} rows for {names[row]}", message)

    def _read_technodata(self, sheet: Sheet) -> None:
        sheet.column("technical_life")
        self._sector.plants = read_technodata(self._inputs, sheet, self._sector.name)
        for plant in self._sector.plants:
            self._plants[plant.region][plant.technology] = plant
            if "technical_life" not in plant.data:
                raise sheet.error(min(plant.rows.values()), "has nothing in technical_life. Fill it in.")
        if bare := [region for region, plants in self._plants.items() if not plants]:
            raise sheet.error(None, f"is followed by no row for {listed(bare)}. Add them, or take it out of regions.")

    def _read_flows(self, sheet: Sheet, are_inputs: bool) -> None:
        year, level = sheet.column(*YEAR), sheet.find("level")
        columns = self._inputs.commodity_columns(sheet, sheet.column(*TECHNOLOGY), year, level)
        given: dict[tuple[str, str, bool, str], Series] = defaultdict(dict)
        for row, plant in self._rows(sheet):
            written = "fixed" if level is None else sheet.text(row, level).lower() or "fixed"
            if written not in ("fixed", "flexible"):
                raise sheet.error(row, f"has the level {written!r}. Write fixed or flexible.")
            for at, commodity in columns.items():
                ratio, key = amount(sheet, row, at), (plant.region, plant.technology, written == "flexible", commodity)
                if ratio and written == "flexible" and not are_inputs:
                    raise sheet.error(row, "has a flexible output, which MUSE does not allow either. Make it fixed.")
                put_once(given[key], sheet.year(row, year), ratio, sheet, row)
        for (region, technology, is_flexible, commodity), ratios in given.items():
            plant = self._plants[region][technology]
            if any((filled := self._fill(ratios)).values()):
                flows = plant.flexible_inputs if is_flexible else plant.inputs if are_inputs else plant.outputs
                flows[commodity] = filled
        seen = {(plant.region, plant.technology) for _, plant in self._rows(sheet)}
        if missing := [plant for plant in self._sector.plants if (plant.region, plant.technology) not in seen]:
            names = listed(f"{plant.technology} in {plant.region}" for plant in missing)
            raise sheet.error(None, f"is followed by no row for {names}. Add one, if need be with zeros.")

    def _read_slices(self, sheet: Sheet) -> None:
        settings, year = self._inputs.settings, sheet.column(*YEAR)
        depth = max(map(len, settings.slices))
        levels = [sheet.column(str(level)) for level in settings.levels[:depth]]
        slices = {".".join(names): None for names in settings.slices}
        places = {column: _find(sheet, column) for column in FACTORS}
        given: dict[tuple[str, str, str, str], Series] = defaultdict(dict)
        for row, plant in self._rows(sheet):
            written = ".".join(sheet.text(row, at) for at in levels)
            if (name := match(written, slices)) is None:
                raise sheet.error(row, f"is for the slice {written}. The settings have: {listed(slices)}.")
            # As in MUSE, a factor that this file lacks is its default, and not that of the technodata.
            for column, at in places.items():
                value = COLUMNS[column][0] if at is None else _value(sheet, row, at, column)
                key = (plant.region, plant.technology, column, name)
                values = given[key]
                if value is not None:
                    put_once(values, sheet.year(row, year), value, sheet, row)
        sheet.empty_means = FILLED_IN
        for (region, technology, column, name), values in given.items():
            filled = self._fill(values or {self._inputs.years[0]: COLUMNS[column][0] or 0.0})
            self._plants[region][technology].by_slice.setdefault(column, {})[name] = filled
        self._inputs.draft.mapped(sheet.label, "both factors by slice, in place of those of the technodata.")

    def _destinations(self, sheet: Sheet, *keys: int) -> dict[int, str]:
        keys = (*keys, sheet.column(*REGION), sheet.column(*TECHNOLOGY))
        found = {at: match(name, self._inputs.regions) for at, name in enumerate(sheet.header) if at not in keys}
        sheet.why_unused = "it is none of the settings' regions."
        return {at: region for at, region in found.items() if region}

    def _delivering(self, plant: Plant, destination: str) -> Plant:
        """Capacity that serves another region is a technology of its own."""
        key = (plant.technology, plant.region, destination)
        if destination != plant.region and key not in self._exporters:
            name = f"{plant.technology} to {destination}"
            self._exporters[key] = replace(
                plant, technology=name, destination=destination, data={**plant.data}, stock={}, home=plant
            )
            self._sector.plants.append(self._exporters[key])
        return self._exporters.get(key, plant)

    def _read_trade(self, sheet: Sheet) -> None:
        at, year = sheet.column("parameter"), sheet.find(*YEAR)
        destinations, columns = self._destinations(sheet, at), {fold(column): column for column in COLUMNS}
        sheet.empty_means = "The technodata's value applies."
        rows = list(self._rows(sheet))
        # All destinations start from the technodata, before the home region's own values change that.
        served = {row: {at: self._delivering(plant, to) for at, to in destinations.items()} for row, plant in rows}
        given: dict[tuple[Plant, str], Series] = defaultdict(dict)
        for row, plant in rows:
            if (column := columns.get(fold(sheet.text(row, at)))) is None:
                self._inputs.draft.not_used(sheet.where(row), f"{sheet.text(row, at)} is no technodata column.")
                continue
            plant.by_destination.add(column)
            y = self._inputs.years[0] if year is None else sheet.year(row, year)
            for place, exporter in served[row].items():
                if (value := _value(sheet, row, place, column)) is not None:
                    put_once(given[exporter, column], y, value, sheet, row)
        for row, plant in rows:
            for column in plant.by_destination & {"max_capacity_addition", "total_capacity_limit"}:
                if not all((exporter, column) in given for exporter in served[row].values()):
                    plant.joint[column] = plant.data[column]
        for (exporter, column), values in given.items():
            exporter.data[column] = self._fill(values)
        self._inputs.draft.mapped(sheet.label, "a technology for each destination, with a row in TechnologyLink.")
        if replaced := [
            column for _, plant in rows for column in sorted(plant.by_destination & plant.given - plant.joint.keys())
        ]:
            self._inputs.draft.mapped(
                f"{listed(replaced)} in {sheet.label}", "by destination, in place of the technodata's."
            )

    def _read_stock(self, sheet: Sheet) -> list[Plant]:
        """Existing capacity has a column per year, or for trade a column per destination."""
        year = sheet.find(*YEAR)
        years = sheet.year_columns()
        destinations = {} if year is None else self._destinations(sheet, year)
        if year is None and not years:
            raise sheet.error(None, "has no column for any year. Give each year a column, such as 2020.")
        stocks: dict[tuple[str, str], tuple[Plant, Series]] = {}
        for row, home in self._rows(sheet):
            for at in destinations or years:
                if (capacity := amount(sheet, row, at)) < 0:
                    raise sheet.error(row, f"has the capacity {capacity:g}, which must be at least 0.")
                destination = destinations.get(at, home.region)
                if capacity or destination == home.region:
                    self._delivering(home, destination)
                plant = self._exporters.get((home.technology, home.region, destination), home)
                if plant.destination == destination:
                    given = stocks.setdefault((plant.technology, plant.region), (plant, {}))[1]
                    put_once(given, years[at] if year is None else sheet.year(row, year), capacity, sheet, row)
        for plant, given in stocks.values():
            if any(given.values()) and not any(min(given) <= y <= max(given) for y in self._inputs.years):
                message = f"it is given for {listed(given)}, and is 0 in the years of time_framework."
                self._inputs.draft.not_used(f"The stock of {plant.technology} in {sheet.label}", message)
            for y, capacity in fill(given, self._inputs.years).items():
                plant.stock[y] = plant.stock.get(y, 0.0) + (capacity if min(given) <= y <= max(given) else 0.0)
        return [plant for plant, _ in stocks.values()]
