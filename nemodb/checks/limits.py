"""Limits that contradict each other or what exists. Each is an error only where no plan can meet it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

from nemodb.checks.emissions import EMISSION_RATIOS
from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.network import line_type
from nemodb.checks.wording import by_subject, cite, in_years
from nemodb.query.param import Param, Source, describe_key
from nemodb.query.tree import Key, Member
from nemodb.tables import PARAMETERS

_SCOPES = ("", "RG", "TG", "Storage")
_GROUPED = {"rg": "RRGroup", "tg": "TTGroup"}


class _Clash(NamedTuple):
    """At `key`, the rows in `floors` ask for `least`, and the row in `ceiling` allows less."""

    key: Key
    least: float
    floors: tuple[Source, ...]
    ceiling: Source
    certain: bool


def _always(data: Inspection, key: Key, least: float, most: float) -> bool:
    return True


def _must_generate(data: Inspection, key: Key, least: float, most: float) -> bool:
    """Whether the fuel must be generated. If not, generating none meets any shares."""
    r, _, f, y = key
    other_supply = ("TradeRoute", "UnmetDemandCost", "TransmissionModelingEnabled")
    scenario = data.scenario
    flat = scenario.tree("r").depth == scenario.tree("f").depth == 1 and not scenario.records["TechnologyLink"]
    alone = not data.scenario.storage_sites and not any(data[table].support("r") for table in other_supply)
    return flat and alone and data.demand(r, f, y) > 0


def _must_run(data: Inspection, key: Key, least: float, most: float) -> bool:
    """Whether there must be capacity. If not, building none meets any utilization."""
    r, t, y = key
    stays = data["ResidualCapacity"](r, t, y) > 0 and not data["EarlyRetirement"](r, t)
    available = any(data["AvailabilityFactor"](r, t, l, y) for l in data.scenario.tree("l").leaves)
    return stays and available and (r, t) in data.scenario.couplings and data["CapacityToActivityUnit"](r, t) > 0


def _has_line(data: Inspection, key: Key, least: float, most: float) -> bool:
    n1, n2, f, y = key
    lines = data.scenario.records["TransmissionLine"]
    return any({line["n1"], line["n2"]} == {n1, n2} and line["f"] == f and line_type(data, line, y) for line in lines)


def _must_build_line(data: Inspection, key: Key, least: float, most: float) -> bool:
    """A line's maximum counts once for each year that y stands for, and its minimum only once."""
    tr, y = key
    line = data.scenario.record("TransmissionLine", tr)
    span = y - max((year for year in data.years if year < y), default=data.scenario.years[0] - 1)
    buildable = line is not None and line["yconstruction"] is None and line_type(data, line, y) is not None
    return buildable and exceeds(least, most * span)


def _has_storage(data: Inspection, key: Key, least: float, most: float) -> bool:
    return key in data.scenario.storage_sites


_Certain = Callable[[Inspection, Key, float, float], bool]

# Minimum, maximum, and when no plan can escape the two.
PAIRS: tuple[tuple[str, str, _Certain], ...] = (
    *(
        (f"TotalAnnualMin{quantity}{scope}", f"TotalAnnualMax{quantity}{scope}", _always)
        for quantity, scope in product(("Capacity", "CapacityInvestment"), _SCOPES)
    ),
    *(
        (f"TotalTechnology{span}ActivityLowerLimit", f"TotalTechnology{span}ActivityUpperLimit", _always)
        for span in ("Annual", "ModelPeriod")
    ),
    ("MinShareProduction", "MaxShareProduction", _must_generate),
    ("MinimumAnnualUtilization", "MaximumAnnualUtilization", _must_run),
    ("MinAnnualTransmissionNodes", "MaxAnnualTransmissionNodes", _has_line),
    ("TransmissionAnnualMinCapacityInvestment", "TransmissionAnnualMaxCapacityInvestment", _must_build_line),
)
_CEILINGS = (
    *((maximum, certain) for _, maximum, certain in PAIRS if maximum != "MaxShareProduction"),
    ("StorageMaxChargeRate", _has_storage),
    ("StorageMaxDischargeRate", _has_storage),
)


def _year(param: Param, key: Key) -> Member | None:
    return key[-1] if param.table.index[-1] == "y" else None


def _is_modelled(data: Inspection, param: Param, key: Key) -> bool:
    return _year(param, key) in (None, *data.years)


def _report(data: Inspection, code: str, maximum: Param, clashes: Iterable[_Clash], remedy: str) -> None:
    yearly = "y" in maximum.table.index
    groups = by_subject(((clash.certain, clash.key[:-1] if yearly else clash.key), clash) for clash in clashes)
    for (certain, _), group in groups.items():
        key, least, floors, ceiling, _ = group[0]
        place = describe_key({column: m for column, m in zip(maximum.table.index, key, strict=True) if column != "y"})
        when = f" {in_years([clash.key[-1] for clash in group])}" if yearly else ""
        verdict = (
            "No plan can meet both." if certain else "The two contradict each other, though this run may not need both."
        )
        message = (
            f"For {place}{when}, {least:.10g} from {cite(*floors)} is above the limit of {ceiling.val:.10g} in "
            f"{cite(ceiling)}. {verdict} {remedy}"
        )
        data.report("error" if certain else "warning", code, maximum.name, message, ceiling)


def _keys_over(maximum: Param, key: Key) -> Iterator[Key]:
    """The key and its parents, whose limits bound the sum below them."""
    adds_up = [column in ("r", "t") and maximum.table.unit != "share" for column in maximum.table.index]
    return product(*(tree.lineage(m) if up else (m,) for tree, m, up in zip(maximum.trees, key, adds_up, strict=True)))


def minimum_above_maximum(data: Inspection) -> None:
    for low, high, certain in PAIRS:
        minimum, maximum = data[low], data[high]
        clashes = []
        for key in minimum.support(*minimum.table.index) if maximum else ():
            least = minimum(*key)
            for above in _keys_over(maximum, key):
                most = maximum.get(*above)
                contradicts = most is not None and most >= 0 and exceeds(least, most)
                if contradicts and (ceiling := maximum.source(*above)).val is not None:
                    binds = _is_modelled(data, minimum, key) and certain(data, key, least, ceiling.val)
                    clashes.append(_Clash(key, least, (minimum.source(*key),), ceiling, binds))
        _report(data, "minimum-above-maximum", maximum, clashes, "Lower the minimum or raise the maximum.")


def _covered(data: Inspection, param: Param, key: Key) -> list[Key]:
    """The keys of the amounts that a limit bounds, with groups spelled out and nothing counted twice."""
    choices = []
    for column, member in zip(param.table.index, key, strict=True):
        members = [member]
        if column in _GROUPED:
            tree, named = data.scenario.tree(column[0]), dict.fromkeys(data.scenario.group_members(column, member))
            members = [node for node in named if not any(parent in named for parent in tree.lineage(node)[1:])]
        choices.append(members)
    return list(product(*choices))


def residual_above_maximum(data: Inspection) -> None:
    may_close = bool(data["EarlyRetirement"].support("r"))
    for scope in _SCOPES:
        maximum = data[f"TotalAnnualMaxCapacity{scope}"]
        residual = data["ResidualStorageCapacity" if scope == "Storage" else "ResidualCapacity"]
        clashes = []
        for key, most in maximum.limits(data.scenario.years) if residual else ():
            sites = [site for site in _covered(data, maximum, key) if residual(*site)]
            if may_close and scope != "Storage":
                sites = [site for site in sites if not _may_close(data, *site[:2])]
            if most >= 0 and exceeds(least := sum(residual(*site) for site in sites), most):
                floors = tuple(residual.source(*site) for site in sites)
                clashes.append(_Clash(key, least, floors, maximum.source(*key), _is_modelled(data, maximum, key)))
        _report(data, "residual-above-maximum", maximum, clashes, "The limit includes residual capacity: raise it.")


def _may_close(data: Inspection, r: Member, t: Member) -> bool:
    leaves = product(data.scenario.tree("r").leaves_below(r), data.scenario.tree("t").leaves_below(t))
    return any(data["EarlyRetirement"](*site) for site in leaves)


def _negative_limits(data: Inspection, maximum: Param) -> Iterator[tuple[Key, float]]:
    written = (*maximum.values.values(), maximum.default.val if maximum.default else 0.0)
    if min(written) < 0:
        yield from ((key, most) for key, most in maximum.limits(data.years) if exceeds(0, most))


def _report_negative(data: Inspection, maximum: Param, key: Key, certain: bool) -> None:
    source = maximum.source(*key)
    verdict = "which no plan can meet" if certain else "which can be met only by negative emissions"
    message = (
        f"{cite(source)} sets an upper limit of {source.val:g}, {verdict}. "
        "Unlike in OSeMOSYS, -1 does not mean 'no limit': for that, delete the row."
    )
    data.report("error" if certain else "warning", "negative-limit", maximum.name, message, source)


def negative_maximum(data: Inspection) -> None:
    for name, certain in _CEILINGS:
        for key, most in _negative_limits(data, data[name]):
            if certain(data, key, 0, most):
                _report_negative(data, data[name], key, certain=True)


def _removable(data: Inspection) -> set[Member]:
    """The emissions that can be negative."""
    found = set()
    for name in (*EMISSION_RATIOS, "AnnualExogenousEmission"):
        param = data[name]
        at = param.table.index.index("e")
        for e in {key[at] for key, val in param.values.items() if val < 0}:
            found.update(data.scenario.named("e", e))
        if param.default is not None and param.default.val < 0:
            found.update(data.scenario.tree("e").leaves)
    return found


def emission_limits(data: Inspection) -> None:
    """Without removals, emissions are at least the exogenous ones."""
    tables = [(data[f"{span}EmissionLimit"], data[f"{span}ExogenousEmission"]) for span in ("Annual", "ModelPeriod")]
    removable = _removable(data) if any(maximum for maximum, _ in tables) else set()
    for maximum, exogenous in tables:
        clashes = []
        for key, most in maximum.limits(data.years):
            least = exogenous(*key)
            if key[1] in removable or not exceeds(least, most):
                if most == -1:
                    _report_negative(data, maximum, key, certain=False)
            elif most < 0:
                _report_negative(data, maximum, key, certain=True)
            else:
                clashes.append(_Clash(key, least, (exogenous.source(*key),), maximum.source(*key), certain=True))
        _report(data, "exogenous-above-limit", maximum, clashes, "The limit includes exogenous emissions: raise it.")


def empty_groups(data: Inspection) -> None:
    for name, table in PARAMETERS.items():
        for column in _GROUPED.keys() & table.index:
            at, members = table.index.index(column), _GROUPED[column]
            for group, keys in by_subject((key[at], key) for key, _ in data[name].stored()).items():
                known = group in data.scenario.tree(column)
                if known and data.intact(members) and not data.scenario.group_members(column, group):
                    row = data[name].row(keys[0])
                    message = f"{row} is for the group {group!r}, which has no members. Add them to {members}."
                    data.problems.warn("empty-group", name, message, [row.id])


CHECKS = (minimum_above_maximum, residual_above_maximum, negative_maximum, emission_limits, empty_groups)
