"""Reserve margins, renewable targets and emissions. OSeMOSYS pools fuels, where a scenario's tables take one."""

from collections import defaultdict

from nemodb.formats.osemosys.data import Key, Values
from nemodb.formats.osemosys.target import Target, listing
from nemodb.formats.osemosys.vocabulary import NO_LIMIT

Tags = dict[Key, dict[str, float]]


def convert_policy(target: Target, negative_penalties: bool) -> None:
    _reserve_margins(target)
    _renewable_targets(target)
    _period_emissions(target)
    if not negative_penalties:
        _forbid_negative_penalties(target)


def _tags(values: Values) -> Tags:
    """(r, y) -> the tagged fuels or technologies."""
    tags: Tags = defaultdict(dict)
    for (r, member, y), val in values.other_than():
        tags[r, y][member] = val
    return tags


def _only_fuel(target: Target, fuels: dict[str, float], r: str, y: int) -> str | None:
    (f, tag), *others = fuels.items()
    return None if others or tag != 1 or (r, f, y) in target.free_fuels else f


def _production(target: Target, fuels: dict[str, float], r: str, y: int, factor: float) -> dict[Key, float]:
    return {(r, t, f, y): factor * tag for f, tag in fuels.items() for t in target.producers[r, f, y]}


def _write(target: Target, names: tuple[str, ...], native: dict[str, dict[Key, float]], pooled: list[str]) -> None:
    """Write the `native` tables, and say where the parameters `names` went."""
    for table, entries in native.items():
        target.write(table, entries.items())
    places = [table for table, entries in native.items() if entries]
    if pooled:
        places.append(f"the user constraint {listing(map(repr, pooled))}")
    if given := ", ".join(name for name in names if target.data[name].is_given):
        if places:
            target.draft.mapped(given, f"are in {' and '.join(places)}.")
        elif any(target.data[name].entries for name in names):
            target.draft.not_used(given, "no year has both a value and a tagged fuel, so OSeMOSYS ignores them too.")
        else:
            target.draft.mapped(given, "ask for nothing.")


def _reserve_margins(target: Target) -> None:
    """margin * production rate of the tagged fuels <= tagged capacity, in every slice."""
    data, margin = target.data, target.data["ReserveMargin"]
    fuels, technologies = _tags(data["ReserveMarginTagFuel"]), _tags(data["ReserveMarginTagTechnology"])
    margins: dict[Key, float] = {}
    tags: dict[Key, float] = {}
    pooled = []
    for r in data.sets["REGION"]:
        bounds: dict[int, float] = {}
        terms: dict[str, dict[Key, float]] = defaultdict(dict)
        for y in (y for y in target.years if margin(r, y) > 0 and fuels[r, y]):
            if margin(r, y) > 1 and (f := _only_fuel(target, fuels[r, y], r, y)):
                margins[r, f, y] = margin(r, y)
                tags.update({(r, t, f, y): tag for t, tag in technologies[r, y].items()})
            else:
                bounds[y] = 0
                terms["Production"].update(_production(target, fuels[r, y], r, y, margin(r, y)))
                for t, tag in technologies[r, y].items():
                    terms["Capacity"][r, t, y] = -tag * data["CapacityToActivityUnit"](r, t)
        if bounds:
            pooled.append(name := f"reserve margin {r}")
            target.constrain(name, f"the ReserveMargin of {r}", "<=", bounds, terms, "slice")
    names = ("ReserveMargin", "ReserveMarginTagFuel", "ReserveMarginTagTechnology")
    _write(target, names, {"ReserveMargin": margins, "ReserveMarginTagTechnology": tags}, pooled)


def _renewable_targets(target: Target) -> None:
    """target * production of the tagged fuels <= all production of the tagged technologies, in every year."""
    data, share = target.data, target.data["REMinProductionTarget"]
    fuels, technologies = _tags(data["RETagFuel"]), _tags(data["RETagTechnology"])
    discharging = {(r, t) for (r, t, _, _), _ in data["TechnologyFromStorage"].other_than()}
    shares: dict[Key, float] = {}
    tags: dict[Key, float] = {}
    pooled = []
    for r in data.sets["REGION"]:
        bounds: dict[int, float] = {}
        production: dict[Key, float] = defaultdict(float)
        for y in (y for y in target.years if share(r, y) > 0 and fuels[r, y]):
            tagged = technologies[r, y]
            renewable = [(t, f) for f in data.sets["FUEL"] for t in target.producers[r, f, y] if t in tagged]
            f = _only_fuel(target, fuels[r, y], r, y)
            has_storage = any((r, t) in discharging for t in target.producers[r, f, y])
            if f and not has_storage and all(output == f for _, output in renewable):
                shares[r, f, y] = share(r, y)
                tags.update({(r, t, y): tagged[t] for t, _ in renewable})
            else:
                bounds[y] = 0
                production.update(_production(target, fuels[r, y], r, y, -share(r, y)))
                for t, output in renewable:
                    production[r, t, output, y] += tagged[t]
        if bounds:
            pooled.append(name := f"renewable target {r}")
            target.constrain(name, f"the REMinProductionTarget of {r}", ">=", bounds, {"Production": production})
    names = ("REMinProductionTarget", "RETagFuel", "RETagTechnology")
    _write(target, names, {"REMinProductionTarget": shares, "RETagTechnology": tags}, pooled)


def _period_emissions(target: Target) -> None:
    """A scenario counts yearly exogenous emissions against the limit over all years, and OSeMOSYS does not."""
    data, overall = target.data, target.data["ModelPeriodExogenousEmission"]
    for r, e in data.each("r", "e"):
        yearly = sum(data["AnnualExogenousEmission"](r, e, y) for y in data.sets["YEAR"])
        if yearly and data["ModelPeriodEmissionLimit"](r, e) != NO_LIMIT:
            overall.entries[r, e] = overall(r, e) - yearly
            message = "does not count against ModelPeriodEmissionLimit, so ModelPeriodExogenousEmission offsets it."
            target.draft.mapped("AnnualExogenousEmission", message)


def _forbid_negative_penalties(target: Target) -> None:
    """OSeMOSYS keeps a technology's yearly emission penalty at or above zero."""
    data, penalty = target.data, target.data["EmissionsPenalty"]
    if not penalty:
        return
    per_activity: dict[Key, float] = defaultdict(float)
    prices: dict[Key, dict[Key, float]] = defaultdict(dict)
    for (r, t, e, m, y), ratio in data["EmissionActivityRatio"].other_than():
        per_activity[r, t, m, y] += ratio * penalty(r, e, y)
        prices[r, t][r, t, e, y] = penalty(r, e, y)
    earning: dict[Key, dict[int, float]] = defaultdict(dict)
    for (r, t, _, y), val in per_activity.items():
        if val < 0:
            earning[r, t][y] = 0
    for (r, t), bounds in earning.items():
        terms = {"Emission": {key: val for key, val in prices[r, t].items() if key[-1] in bounds}}
        meaning = f"OSeMOSYS's rule that the emission penalty of {t} in {r} is not negative"
        target.constrain(f"penalty {r} {t}", meaning, ">=", bounds, terms)
    if earning:
        target.draft.approximated(
            f"Negative emission penalties of {listing(t for _, t in earning)}",
            "are forbidden by user constraints, as in standard OSeMOSYS, which may keep these from running. "
            "If your equations allow them (MUIO 5, OSeMOSYS Global, OSeMBE), give --option negative_penalties=true.",
        )
