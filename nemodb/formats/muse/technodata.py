"""Turns plants into rows of our tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from nemodb.formats.draft import Row
from nemodb.formats.muse.inputs import Inputs
from nemodb.formats.muse.plants import COLUMNS, FACTORS, NO_LIMIT, Plant
from nemodb.formats.muse.series import Series, add_series, varies
from nemodb.formats.notes import listed
from nemodb.problems import NemodbError
from nemodb.tables.declare import ALL

MODE = "default"

# Columns that need no more than a table of ours with the index (r, t, y).
_DIRECT = {
    "cap_par": "CapitalCost",
    "cap_exp": "CapitalCostExponent",
    "fix_par": "FixedCost",
    "fix_exp": "FixedCostExponent",
}
_SCORES = {"efficiency": "TechnologyEfficiency", "comfort": "TechnologyComfort"}
MAPPED = {
    "cap_par": "CapitalCost",
    "fix_par": "FixedCost",
    "var_par": "VariableCost",
    "technical_life": "OperationalLife",
    "interest_rate": "InterestRateTechnology",
    "utilization_factor": "AvailabilityFactor",
    "minimum_service_factor": "MinimumUtilization",
    "max_capacity_addition": "TotalAnnualMaxCapacityInvestment",
    "total_capacity_limit": "TotalAnnualMaxCapacity",
    "max_capacity_growth": "MaxCapacityGrowth",
}
_NOTES = {
    "exponent": "the exponents apply to what is built, owned and run. In MUSE they only rank the options.",
    "by year": "fix_par, fix_exp, var_exp and minimum_service_factor follow the calendar year, not the build year.",
    "curved": "var_exp applies to all activity together, so var_par follows the calendar year, not the build year.",
    "curved modes": "var_exp applies to the activity with each flexible input apart, and not to their sum.",
    "traded curve": "the exponents apply to each destination's capacity and activity, and not to their sum.",
    "no vintages": "ratios, var_par and utilization_factor follow the calendar year, not the build year.",
    "falling limit": "total_capacity_limit falls, and also bounds what was built before. MUSE lets that stay.",
}


@dataclass(frozen=True)
class Choices:
    base_year_investment: bool
    growth_limits: bool
    vintages: bool
    is_alone: bool = False  # only the technodata is imported, so the modes and ratios are the scenario's


def add_plants(inputs: Inputs, plants: Sequence[Plant], choices: Choices) -> None:
    draft = inputs.draft
    columns = [column for column in MAPPED if column != "max_capacity_growth"]  # it has a note of its own
    if given := [column for column in columns if any(column in plant.given for plant in plants)]:
        draft.mapped(", ".join(given), f"{', '.join(MAPPED[column] for column in given)}.")
    if not choices.is_alone:
        draft.add("MODE_OF_OPERATION", MODE)
        draft.mapped("CommIn, CommOut", "InputActivityRatio, OutputActivityRatio and EmissionActivityRatio.")
        draft.mapped("ExistingCapacity", "ResidualCapacity.")
    by_technology = defaultdict(list)
    for plant in plants:
        by_technology[plant.technology].append(plant)
    remarks: dict[str, list[str]] = defaultdict(list)
    emerging = []
    for technology, sites in by_technology.items():
        if kind := sites[0].kind:
            draft.add("TechnologyKind", (technology, kind))
            draft.mapped("type", "TechnologyKind.")
        changes = any(map(_performance_changes, sites))
        if changes and choices.vintages:
            emerging.append(technology)
        elif changes:
            remarks["no vintages"].append(technology)
        for plant in sites:
            _PlantWriter(inputs, plant, choices, by_vintage=changes and choices.vintages).write()
            for remark in _remarks(plant):
                remarks[remark].append((plant.home or plant).technology)
    if emerging:
        draft.extend("TechnologyType", [(technology, "emerging") for technology in emerging])
        draft.mapped(listed(emerging), "emerging, so that an asset keeps the ratios and costs of its build year.")
    for remark, technologies in remarks.items():
        draft.approximated(listed(technologies), _NOTES[remark])
    for column in _SCORES:
        _add_scores(inputs, plants, column)


def _factor(plant: Plant, column: str) -> list[Series]:
    return [plant.data[column], *plant.by_slice.get(column, {}).values()]


def _is_curved(plant: Plant) -> bool:
    return any(exponent != 1 for exponent in plant.data["var_exp"].values())


def _performance_changes(plant: Plant) -> bool:
    ratios = (*plant.inputs.values(), *plant.flexible_inputs.values(), *plant.outputs.values())
    costs = () if _is_curved(plant) else (plant.data["var_par"],)
    return any(map(varies, (*ratios, *costs, *_factor(plant, "utilization_factor"))))


def _remarks(plant: Plant) -> list[str]:
    data, limits = plant.data, list(plant.data["total_capacity_limit"].values())
    by_year = (data["fix_par"], data["fix_exp"], data["var_exp"], *_factor(plant, "minimum_service_factor"))
    has_exponent = any(value != 1 for name in ("cap_exp", "fix_exp", "var_exp") for value in data[name].values())
    found = {
        "exponent": has_exponent,
        "traded curve": has_exponent and plant.home is not None,
        "by year": any(map(varies, by_year)),
        "curved": _is_curved(plant) and varies(data["var_par"]),
        "curved modes": _is_curved(plant) and len(plant.flexible_inputs) > 1,
        "falling limit": limits[1:] != sorted(limits[1:]),
    }
    return [remark for remark, applies in found.items() if applies]


def _add_scores(inputs: Inputs, plants: Sequence[Plant], column: str) -> None:
    scored = [plant for plant in plants if column in plant.data]
    if not scored:
        return
    highest = max(max(plant.data[column].values()) for plant in scored)
    scale = 1 if highest <= 1 else max(100, highest)
    for plant in scored:
        scores = {year: score / scale for year, score in plant.data[column].items()}
        add_series(inputs.draft, _SCORES[column], (plant.region, plant.technology), scores, omit=None)
    divided = f", divided by {scale:g}" if scale != 1 else ""
    inputs.draft.mapped(column, f"{_SCORES[column]}{divided}. As in MUSE, it is a score and changes no flow.")


class _PlantWriter:
    def __init__(self, inputs: Inputs, plant: Plant, choices: Choices, by_vintage: bool) -> None:
        self._inputs, self._plant, self._choices, self._by_vintage = inputs, plant, choices, by_vintage
        self._draft, self._years = inputs.draft, inputs.years
        self._site = (plant.region, plant.technology)
        self._build_years = self._years if choices.base_year_investment else self._years[1:]

    def _omitted(self, *columns: str) -> float | None:
        """The value that needs no row. A table alone writes all that it gives, as the scenario may say otherwise."""
        return None if self._choices.is_alone and self._plant.given & {*columns} else COLUMNS[columns[0]][0]

    def write(self) -> None:
        draft, site, data = self._draft, self._site, self._plant.data
        for column, table in _DIRECT.items():
            add_series(draft, table, site, data[column], self._omitted(column))
        no_rate = self._omitted("interest_rate") if self._choices.is_alone else None
        add_series(draft, "InterestRateTechnology", site, data["interest_rate"], no_rate)
        if self._plant.stock:
            add_series(draft, "ResidualCapacity", site, self._plant.stock)
        if life := data.get("technical_life"):
            draft.add("OperationalLife", (*site, life[self._years[0]]))
            changed = [year for year in self._build_years if life[year] != life[self._years[0]]]
            draft.extend("OperationalLifeByVintage", [(*site, year, life[year]) for year in changed])
        self._add_limits()
        self._add_factors()
        self._add_modes()

    def _add_performance(self, table: str, key: Row, series: Series, omit: float | None = 0.0) -> None:
        """Existing stock has the first year's value, and new capacity that of its build year."""
        first = series[self._years[0]]
        add_series(self._draft, table, key, dict.fromkeys(series, first) if self._by_vintage else series, omit)
        if self._by_vintage:
            changed = [year for year in self._build_years if series[year] != first]
            self._draft.extend(f"{table}ByVintage", [(*key, year, ALL, series[year]) for year in changed])

    def _add_limits(self) -> None:
        draft, site, data = self._draft, self._site, self._plant.data
        additions = {y: limit if y in self._build_years else 0.0 for y, limit in data["max_capacity_addition"].items()}
        add_series(draft, "TotalAnnualMaxCapacityInvestment", site, additions, omit=None)
        # MUSE lets the existing stock exceed the limit.
        totals = {y: max(limit, self._plant.stock.get(y, 0.0)) for y, limit in data["total_capacity_limit"].items()}
        add_series(draft, "TotalAnnualMaxCapacity", site, totals, omit=None)
        if min(data["max_capacity_growth"].values()) == NO_LIMIT:
            if "growth_seed" not in self._plant.given or "max_capacity_growth" in self._plant.given:
                return
            if not self._choices.is_alone:  # else the scenario may have the limit
                draft.not_used("growth_seed", "it means nothing for a technology without a max_capacity_growth.")
                return
        if self._choices.growth_limits:
            add_series(draft, "MaxCapacityGrowth", site, data["max_capacity_growth"], omit=None)
            add_series(draft, "GrowthSeed", site, data["growth_seed"], self._omitted("growth_seed"))
            message = "MaxCapacityGrowth and GrowthSeed. They also bind a technology without stock, as since MUSE 1.4."
            draft.mapped("max_capacity_growth, growth_seed", message)
        else:
            draft.not_used("max_capacity_growth, growth_seed", "left out by the option growth_limits.")

    def _add_factors(self) -> None:
        plant = self._plant
        factors = {
            name: [plant.by_slice.get(column, {}).get(name, plant.data[column]) for column in FACTORS]
            for name in self._inputs.slices
        }
        first = next(iter(factors.values()))
        # A factor that differs by slice has a row for each slice, or the others would look forgotten.
        omitted = [
            self._omitted(FACTORS[at]) if all(f[at] == first[at] for f in factors.values()) else None for at in (0, 1)
        ]
        for name, (ceiling, floor) in ({ALL: first} if all(f == first for f in factors.values()) else factors).items():
            if too_high := [year for year in self._years if floor[year] > ceiling[year] + 1e-12]:
                found = (
                    f"{plant.technology} in {plant.region} has a minimum_service_factor above its utilization_factor"
                )
                raise NemodbError(
                    f"{found} in {too_high[0]}. Correct it, or for an older MUSE give --option version=1.1."
                )
            self._add_performance("AvailabilityFactor", (*self._site, name), ceiling, omitted[0])
            self._add_floor((*self._site, name), floor, ceiling, omitted[1])

    def _add_floor(self, key: Row, floor: Series, ceiling: Series, omit: float | None) -> None:
        """Our floor is a share of the capacity that is available, and MUSE's of all capacity."""

        def share(built: int, year: int) -> float:
            return min(1.0, floor[year] / ceiling[built]) if ceiling[built] else 0.0

        first = self._years[0]
        shares = {year: share(first if self._by_vintage else year, year) for year in self._years}
        add_series(self._draft, "MinimumUtilization", key, shares, omit)
        for built in self._build_years if self._by_vintage and any(floor.values()) else ():
            if ceiling[built] != ceiling[first]:
                shares = {year: share(built, year) for year in self._years if year >= built}
                add_series(self._draft, "MinimumUtilizationByVintage", (*key, built), shares, omit=None)

    def _add_modes(self) -> None:
        """Of its flexible inputs a plant uses one at a time, so each gets a mode."""
        plant, emissions = self._plant, self._inputs.emissions
        for commodity in (*plant.inputs, *plant.flexible_inputs):
            if commodity in emissions:
                self._draft.not_used(
                    f"{commodity} as an input", "is environmental. Write capture as a negative output."
                )
        flexible = {fuel: ratios for fuel, ratios in plant.flexible_inputs.items() if fuel not in emissions}
        fixed = {fuel: ratios for fuel, ratios in plant.inputs.items() if fuel not in emissions}
        if not flexible:
            self._add_mode(ALL if self._choices.is_alone else MODE, fixed, closed=[])
        for fuel, ratios in flexible.items():
            total = {year: ratio + fixed.get(fuel, {}).get(year, 0.0) for year, ratio in ratios.items()}
            closed = [y for y in self._years if not ratios[y] and any(other[y] for other in flexible.values())]
            self._draft.add("MODE_OF_OPERATION", f"using {fuel}")
            self._draft.mapped("flexible inputs", "a mode for each, among which the model chooses in every slice.")
            self._add_mode(f"using {fuel}", {**fixed, fuel: total}, closed)

    def _add_mode(self, mode: str, inputs: dict[str, Series], closed: list[int]) -> None:
        """In the `closed` years the mode's flexible input is not an option, so it gives nothing."""
        plant, site = self._plant, self._site
        for fuel, ratios in inputs.items():
            self._add_performance("InputActivityRatio", (*site, fuel, mode), ratios)
        for commodity, ratios in plant.outputs.items():
            table = "EmissionActivityRatio" if commodity in self._inputs.emissions else "OutputActivityRatio"
            self._add_performance(table, (*site, commodity, mode), {**ratios, **dict.fromkeys(closed, 0.0)})
        if _is_curved(plant):
            add_series(self._draft, "VariableCost", (*site, mode), plant.data["var_par"], self._omitted("var_par"))
        else:
            self._add_performance("VariableCost", (*site, mode), plant.data["var_par"], self._omitted("var_par"))
        add_series(self._draft, "VariableCostExponent", (*site, mode), plant.data["var_exp"], self._omitted("var_exp"))
        if plant.destination != plant.region:
            self._draft.add("TechnologyLink", (*site, mode, plant.region, plant.destination))
