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
_MAPPED = {
    "cap_par, fix_par, var_par": "CapitalCost, FixedCost and VariableCost.",
    "technical_life, interest_rate": "OperationalLife and InterestRateTechnology. Investments are paid as annuities.",
    "utilization_factor, minimum_service_factor": "AvailabilityFactor and MinimumUtilization, in every slice.",
    "max_capacity_addition, total_capacity_limit": "TotalAnnualMaxCapacityInvestment and TotalAnnualMaxCapacity.",
    "CommIn, CommOut": "InputActivityRatio, OutputActivityRatio and EmissionActivityRatio.",
    "ExistingCapacity": "ResidualCapacity.",
}
_NOTES = {
    "exponent": "the exponents apply to what is built, owned and run. In MUSE they only rank the options.",
    "by year": "fix_par, fix_exp, var_exp and minimum_service_factor follow the calendar year, not the build year.",
    "no vintages": "ratios, var_par and utilization_factor follow the calendar year, not the build year.",
    "falling limit": "total_capacity_limit falls, and also bounds what was built before. MUSE lets that stay.",
}


@dataclass(frozen=True)
class Choices:
    base_year_investment: bool
    growth_limits: bool
    vintages: bool


def add_plants(inputs: Inputs, plants: Sequence[Plant], choices: Choices) -> None:
    draft = inputs.draft
    draft.add("MODE_OF_OPERATION", MODE)
    for subject, message in _MAPPED.items():
        draft.mapped(subject, message)
    by_technology = defaultdict(list)
    for plant in plants:
        by_technology[plant.technology].append(plant)
    remarks: dict[str, list[str]] = defaultdict(list)
    emerging = []
    for technology, sites in by_technology.items():
        draft.add("TECHNOLOGY", (technology, sites[0].sector))
        if kind := next((plant.kind for plant in sites if plant.kind), ""):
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
                remarks[remark].append(technology)
    if emerging:
        draft.extend("TechnologyType", [(technology, "emerging") for technology in emerging])
        draft.mapped(listed(emerging), "emerging, so that an asset keeps the ratios and costs of its build year.")
    for remark, technologies in remarks.items():
        draft.approximated(listed(technologies), _NOTES[remark])
    for column in _SCORES:
        _add_scores(inputs, plants, column)


def _factor(plant: Plant, column: str) -> list[Series]:
    return [plant.data[column], *plant.by_slice.get(column, {}).values()]


def _performance_changes(plant: Plant) -> bool:
    ratios = (*plant.inputs.values(), *plant.flexible_inputs.values(), *plant.outputs.values())
    return any(map(varies, (*ratios, plant.data["var_par"], *_factor(plant, "utilization_factor"))))


def _remarks(plant: Plant) -> list[str]:
    data, limits = plant.data, list(plant.data["total_capacity_limit"].values())
    by_year = (data["fix_par"], data["fix_exp"], data["var_exp"], *_factor(plant, "minimum_service_factor"))
    found = {
        "exponent": any(value != 1 for name in ("cap_exp", "fix_exp", "var_exp") for value in data[name].values()),
        "by year": any(map(varies, by_year)),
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

    def write(self) -> None:
        draft, site, data = self._draft, self._site, self._plant.data
        for column, table in _DIRECT.items():
            add_series(draft, table, site, data[column], omit=COLUMNS[column][0])
        add_series(draft, "InterestRateTechnology", site, data["interest_rate"], omit=None)
        if self._plant.stock:
            add_series(draft, "ResidualCapacity", site, self._plant.stock)
        life = data["technical_life"]
        draft.add("OperationalLife", (*site, life[self._years[0]]))
        changed = [year for year in self._build_years if life[year] != life[self._years[0]]]
        draft.extend("OperationalLifeByVintage", [(*site, year, life[year]) for year in changed])
        self._add_limits()
        self._add_factors()
        self._add_modes()

    def _add_performance(self, table: str, key: Row, series: Series, omit: float = 0.0) -> None:
        """Existing stock has the first year's value, and new capacity that of its build year."""
        first = series[self._years[0]]
        add_series(self._draft, table, key, dict.fromkeys(series, first) if self._by_vintage else series, omit)
        if self._by_vintage:
            changed = [year for year in self._build_years if series[year] != first]
            self._draft.extend(f"{table}ByVintage", [(*key, year, ALL, series[year]) for year in changed])

    def _add_limits(self) -> None:
        draft, site, data = self._draft, self._site, self._plant.data
        additions = {y: limit if y in self._build_years else 0.0 for y, limit in data["max_capacity_addition"].items()}
        add_series(draft, "TotalAnnualMaxCapacityInvestment", site, additions, omit=NO_LIMIT)
        # MUSE lets the existing stock exceed the limit.
        totals = {y: max(limit, self._plant.stock.get(y, 0.0)) for y, limit in data["total_capacity_limit"].items()}
        add_series(draft, "TotalAnnualMaxCapacity", site, totals, omit=NO_LIMIT)
        if min(data["max_capacity_growth"].values()) == NO_LIMIT:
            return
        if self._choices.growth_limits:
            add_series(draft, "MaxCapacityGrowth", site, data["max_capacity_growth"], omit=NO_LIMIT)
            add_series(draft, "GrowthSeed", site, data["growth_seed"], omit=1)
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
        for name, (ceiling, floor) in ({ALL: first} if all(f == first for f in factors.values()) else factors).items():
            if too_high := [year for year in self._years if floor[year] > ceiling[year] + 1e-12]:
                found = (
                    f"{plant.technology} in {plant.region} has a minimum_service_factor above its utilization_factor"
                )
                raise NemodbError(f"{found} in {too_high[0]}. Correct the technodata of the sector {plant.sector}.")
            self._add_performance("AvailabilityFactor", (*self._site, name), ceiling, omit=1)
            # Ours is a share of the available capacity; MUSE's, of all capacity.
            shares = {year: min(1.0, floor[year] / ceiling[year]) if floor[year] > 0 else 0.0 for year in self._years}
            add_series(self._draft, "MinimumUtilization", (*self._site, name), shares)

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
            self._add_mode(MODE, fixed, closed=[])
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
        self._add_performance("VariableCost", (*site, mode), plant.data["var_par"])
        add_series(self._draft, "VariableCostExponent", (*site, mode), plant.data["var_exp"], omit=1)
        if plant.destination != plant.region:
            self._draft.add("TechnologyLink", (*site, mode, plant.region, plant.destination))
