"""Limits and targets on something that nothing does, such as a cap on an emission that nothing emits."""

from collections.abc import Iterator
from itertools import product

from nemodb.checks.emissions import EMISSION_RATIOS
from nemodb.checks.inspection import Inspection
from nemodb.checks.learning import cluster_members
from nemodb.checks.wording import likewise
from nemodb.query.param import Param
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL, Kind

# The columns of what can be done in a region, and how to say that it is not.
_LACKS = {
    ("t",): "that technology has no InputActivityRatio or OutputActivityRatio there",
    ("t", "f"): "that technology has no OutputActivityRatio for that fuel there",
    ("f",): "no technology has an OutputActivityRatio for that fuel there",
    ("e",): "no technology that runs there has an EmissionActivityRatio for that emission",
    ("s",): "no technology charges or discharges that storage there",
}
_NO_SUBSIDY = "no technology that it covers has a TechnologySubsidy"


def _possible(data: Inspection, columns: tuple[str, ...]) -> set[Key]:
    """The (region, *columns) of each technology, output, emission or storage that the scenario has in any year."""
    if columns == ("t",):
        return {*data.scenario.couplings, *cluster_members(data), *(site[:2] for site in data.tagged_for_reserve)}
    if columns == ("s",):
        return set(data.scenario.storage_sites)
    if columns == ("e",):
        return set(data.scenario.processes.emitters)
    outputs = {
        (r, mode.t, f)
        for mode in {mode for y in data.years for mode in data.modes.in_year(y)}
        for r in data.scenario.tree("r").below(mode.target)
        for f in mode.outputs
    }
    return outputs if "t" in columns else {(r, f) for r, _, f in outputs}


def _below(data: Inspection, column: str, member: Member) -> list[Member]:
    """All that a cell covers: its members, through `all` and groups, and what lies below them."""
    tops = (top for named in data.scenario.named(column, member) for top in data.covered(column, named))
    return [node for top in tops for node in data.scenario.tree(column[0]).below(top)]


def _is_worth_naming(data: Inspection, param: Param, key: Key) -> bool:
    """An upper limit of 0 on what is never done says just that, but a cap on emissions expects some."""
    if param.table.needs_capacity and key[0] != ALL:  # if that capacity is free, the model says so itself
        column = param.table.index[1]
        priced = {
            member for (member,) in data["CapitalCostStorage" if column == "s" else "CapitalCost"].support(column[0])
        }
        return bool(param.values[key]) and not priced.isdisjoint(_below(data, column, key[1]))
    return bool(param.values[key]) or "e" in param.table.index


def _idle_rows(data: Inspection, param: Param, done: set[Key], columns: tuple[str, ...]) -> Iterator[Key]:
    is_idle: dict[Key, bool] = {}
    index = [column for column in param.table.index if column != "y"]
    for key, _ in param.stored():
        series = key[: len(index)]
        if series not in is_idle:
            covered = {column[0]: _below(data, column, member) for column, member in zip(index, series, strict=True)}
            choices = [covered.get(column, data.scenario.tree(column).nodes) for column in ("r", *columns)]
            # A group without members has a warning of its own.
            is_idle[series] = all(choices) and done.isdisjoint(product(*choices))
        if is_idle[series]:
            yield key


def _empty_regions(data: Inspection) -> set[Member]:
    """The regions without demand that only limits name, as when a country is listed beside its own parts."""
    tree = data.scenario.tree("r")
    empty = {r for r in tree.leaves if r not in tree.parent} - {r for _, r, _ in data.demands}
    if not data.demands or not data.intact(*data.scenario.params, "NODE", "RRGroup"):
        return set()
    for param in data.scenario.params.values():
        places = [at for at, column in enumerate(param.table.index) if column in ("r", "rr", "reg")]
        if empty and param.table.kind is not Kind.LIMIT:
            empty -= {key[at] for key in param.values for at in places}
    empty -= {r for route in data["TradeRoute"].support("r", "rr") for r in route} if empty else set()
    records = data.scenario.records
    empty -= {link[column] for link in records["TechnologyLink"] for column in ("r", "source", "target")}
    return empty - {record["r"] for table in ("NODE", "RRGroup") for record in records[table]}


def _warn_of_empty_regions(data: Inspection, param: Param, empty: set[Member]) -> None:
    rows = [param.row(key) for key, _ in param.stored() if key[0] in empty and _is_worth_naming(data, param, key)]
    if rows:
        r = rows[0].key["r"]
        message = (
            f"{rows[0]} holds only for the region {r!r} itself, which has no demand and no connection to another "
            f"region. To limit the sum of several regions, give each of them the parent {r!r} in SetTree."
            f"{likewise(row.key['r'] for row in rows)}"
        )
        data.problems.warn("idle-limit", param.name, message, [row.id for row in rows])


def idle_limits(data: Inspection) -> None:
    if not data.knows_processes or not data.intact(*EMISSION_RATIOS, "TechnologySubsidy", "RRGroup", "TTGroup"):
        return
    done: dict[tuple[str, ...], set[Key]] = {}
    empty = _empty_regions(data)
    for param in data.scenario.params.values():
        index = param.table.index
        if param.table.kind is not Kind.LIMIT or not param.values or index[0] not in ("r", "rg"):
            continue
        if empty and index[0] == "r":
            _warn_of_empty_regions(data, param, empty)
        columns = tuple(column[0] for column in index[1:] if column != "y")
        if param.table.unit == "cost":
            columns, lack, doers = ("t",), _NO_SUBSIDY, set(data["TechnologySubsidy"].support("r", "t"))
        elif columns in _LACKS:
            if columns not in done:
                done[columns] = _possible(data, columns)
            lack, doers = _LACKS[columns], done[columns]
        else:
            continue
        idle = (key for key in _idle_rows(data, param, doers, columns) if key[0] not in empty)
        rows = [param.row(key) for key in idle if _is_worth_naming(data, param, key)]
        if rows:
            names = (row.key[index[-2 if "y" in index else -1]] for row in rows)
            message = (
                f"{rows[0]} is a limit on something that nothing does: {lack}. Check the names in the row, or add what "
                f"is missing.{likewise(names)}"
            )
            data.problems.warn("idle-limit", param.name, message, [row.id for row in rows])


CHECKS = (idle_limits,)
