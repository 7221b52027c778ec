"""Parameters of MUIO, CLEWs and OSeMBE, which become user constraints."""

from collections import defaultdict

from nemodb.formats.osemosys.data import Key
from nemodb.formats.osemosys.target import Target, listing
from nemodb.formats.osemosys.vocabulary import NATIONAL_PEAK, NO_LIMIT

Terms = dict[str, dict[Key, float]]

_SENSES = {0.0: "<=", 1.0: "="}  # by UDCTag; any other tag switches the constraint off


def convert_forks(target: Target) -> None:
    _mode_limits(target, "Upper", "<=")
    _mode_limits(target, "Lower", ">=")
    _mode_changes(target, "Increase", "<=", 1)
    _mode_changes(target, "Decrease", ">=", -1)
    _user_defined(target)
    _capacity_inputs(target)
    _national_reserves(target)


def _report(target: Target, names: tuple[str, ...], message: str) -> None:
    if given := [name for name in names if target.data[name].is_given]:
        has_effect = any(target.data[name] for name in given)
        target.draft.mapped(", ".join(given), message if has_effect else "asks for nothing.")


def _mode_limits(target: Target, side: str, sense: str) -> None:
    """Limits on a mode's yearly activity. Zero means none. That of a technology's only mode is the technology's."""
    name = f"TechnologyActivityByMode{side}Limit"
    limits, overall = target.data[name], target.data[f"TotalTechnologyAnnualActivity{side}Limit"]
    bounds: dict[Key, dict[int, float]] = defaultdict(dict)
    for (r, t, y), modes in target.modes.items():
        for m in modes:
            limit, whole = limits(r, t, m, y), overall(r, t, y)
            is_implied = NO_LIMIT != whole <= limit if side == "Upper" else len(modes) == 1 and whole >= limit
            if limit <= 0 or is_implied:
                continue
            if len(modes) == 1:
                overall.entries[r, t, y] = limit
            else:
                bounds[r, t, m][y] = limit
    for (r, t, m), by_year in bounds.items():
        terms = {"Activity": {(r, t, m, y): 1.0 for y in by_year}}
        target.constrain(
            f"{side.lower()} limit {r} {t} mode {m}", f"{name} of {t} in {r}, mode {m}", sense, by_year, terms
        )
    _report(target, (name,), f"is in {overall.declared.name} or, where there are several modes, in user constraints.")


def _mode_changes(target: Target, word: str, sense: str, sign: int) -> None:
    """activity(y + 1) against (1 +- limit(y)) * activity(y). A constraint over the horizon can join two years."""
    name = f"TechnologyActivity{word}ByModeLimit"
    for (r, t, m, y), limit in target.data[name].other_than():
        weights = {y + 1: 1.0, y: -(1 + sign * limit)}
        terms = {(r, t, m, year): val for year, val in weights.items() if target.runs(r, t, m, year)}
        if terms and y + 1 in target.years:
            meaning = f"{name} of {t} in {r}, mode {m}, from {y} to {y + 1}"
            target.constrain(
                f"{word.lower()} {r} {t} mode {m} {y + 1}", meaning, sense, 0, {"Activity": terms}, "horizon"
            )
    _report(target, (name,), "is a user constraint for each mode and year.")


def _user_defined(target: Target) -> None:
    data = target.data
    terms: dict[Key, Terms] = defaultdict(lambda: defaultdict(dict))
    for name, quantity in (("TotalCapacity", "Capacity"), ("NewCapacity", "NewCapacity")):
        for (r, t, u, y), val in data[f"UDCMultiplier{name}"].other_than():
            terms[r, u][quantity][r, t, y] = val
    for (r, t, u, y), val in data["UDCMultiplierActivity"].other_than():
        terms[r, u]["Activity"].update({(r, t, m, y): val for m in target.modes.get((r, t, y), ())})
    for r, u in data.each("r", "u"):
        name = u if len(data.sets["REGION"]) == 1 else f"{u} {r}"
        if sense := _SENSES.get(data["UDCTag"](r, u)):
            bounds = {y: data["UDCConstant"](r, u, y) for y in target.years}
            target.constrain(name, "", sense, bounds, terms[r, u])
        elif terms[r, u]:
            target.draft.not_used(f"UDC {name}", "is switched off: its UDCTag is neither 0 nor 1.")
    names = ("UDCTag", "UDCConstant", "UDCMultiplierTotalCapacity", "UDCMultiplierNewCapacity", "UDCMultiplierActivity")
    _report(target, names, "are in UserConstraint and its tables.")


def _capacity_inputs(target: Target) -> None:
    """Yearly production - use - what capacity takes >= accumulated demand."""
    data = target.data
    names = {"InputToNewCapacityRatio": "NewCapacity", "InputToTotalCapacityRatio": "Capacity"}
    terms: dict[Key, Terms] = defaultdict(lambda: defaultdict(dict))
    for name, quantity in names.items():
        for (r, t, f, y), val in data[name].other_than():
            if (r, f, y) not in target.free_fuels:
                terms[r, f][quantity][r, t, y] = -val
    traded = {(r, f) for (r, rr, f, _), _ in data["TradeRoute"].other_than() if r != rr}
    for (r, f), found in terms.items():
        years = sorted({y for coefficients in found.values() for _, _, y in coefficients})
        found["Production"] = {(r, t, f, y): 1 for y in years for t in target.producers[r, f, y]}
        found["Use"] = {(r, t, f, y): -1 for y in years for t in target.users[r, f, y]}
        bounds = {y: data["AccumulatedAnnualDemand"](r, f, y) for y in years}
        target.constrain(
            f"input to capacity {r} {f}", f"the balance of {f} in {r} with its input to capacity", ">=", bounds, found
        )
    _report(target, tuple(names), "are a user constraint for each fuel.")
    if both := [f for r, f in terms if (r, f) in traded]:
        target.draft.approximated(f"Input of {listing(both)} to capacity", "is balanced without the fuel's trade.")


def _national_reserves(target: Target) -> None:
    """A country's tagged capacity >= its yearly peak * the reserve margin."""
    data, countries = target.data, []
    for name in list(data.parameters):
        if not (found := NATIONAL_PEAK.fullmatch(name)):
            continue
        tags = dict(data[f"{found[1]}ReserveMarginTagTechnology"].other_than())
        for r in data.sets["REGION"]:
            needs = {y: need for y in target.years if (need := data[name](r, y) * data["ReserveMargin"](r, y))}
            terms = {"Capacity": {key: tag for key, tag in tags.items() if key[0] == r and key[-1] in needs}}
            if needs:
                target.constrain(f"peak {r} {found[1]}", f"the reserve margin over {name} in {r}", ">=", needs, terms)
                countries.append(found[1])
    if countries:
        subject = f"YearlyPeak and ReserveMarginTagTechnology of {listing(countries)}"
        target.draft.mapped(subject, "are a user constraint for each country, with ReserveMargin.")
    for name in list(data.parameters):
        if name[2:] == "ReserveMarginTagTechnology" and data[name] and name[:2] not in countries:
            target.draft.not_used(name, f"YearlyPeak{name[:2]} gives no peak for it to cover.")
