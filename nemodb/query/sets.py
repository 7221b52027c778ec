"""Builds each set's tree from its table, SetTree and the slice groups."""

from nemodb.database.cells import Names, as_name
from nemodb.problems import suggest
from nemodb.query.scenario import Record, Scenario
from nemodb.query.tree import Member, Tree
from nemodb.tables import INPUTS

MAX_TREE_DEPTH = 100


def build_tree(scenario: Scenario, name: str) -> Tree:
    (column,) = INPUTS[name].key
    members = [record[column] for record in scenario.records[name]]
    parents = _parents(scenario, name, members)
    _warn_of_similar_names(scenario, name, members, parents)
    if name == "YEAR":
        members = _years(scenario, set(parents.values()))
    if name == "TIMESLICE" and not parents:
        parents = _slice_groups(scenario, set(members))
    return Tree(members, parents)


def _warn_of_similar_names(scenario: Scenario, name: str, members: list[Member], parents: dict[Member, Member]) -> None:
    (column,) = INPUTS[name].key
    for alike in Names([*members, *parents.values()]).alike.values():
        # A parent may well be called as its child is, as 'Wind' above 'wind'.
        if len(names := [node for node in alike if not any(parents.get(other) == node for other in alike)]) > 1:
            rows = [record.row for record in scenario.records[name] if record[column] in names]
            listed = " and ".join(map(repr, names))
            message = (
                f"{name if len(rows) > 1 else f'The tree of {name} in SetTree'} has {listed}, which differ only in "
                "spaces or letter case but count as different members. If they are meant as one, keep one spelling."
            )
            scenario.problems.warn("similar-members", name, message, rows)


def _years(scenario: Scenario, periods: set[Member]) -> list[int]:
    for record in scenario.records["YEAR"]:
        if not isinstance(record["val"], int) and record["val"] not in periods:
            message = f"{record} is {record['val']!r}, which is not a year. Write a whole number such as 2030."
            scenario.problems.error("not-a-year", "YEAR", message, [record.row])
    return sorted(record["val"] for record in scenario.records["YEAR"] if isinstance(record["val"], int))


def _parents(scenario: Scenario, name: str, members: list[Member]) -> dict[Member, Member]:
    """Each node's parent. Rows that would make it anything but a tree are reported and left out."""

    def refuse(code: str, message: str, *records: Record) -> None:
        scenario.problems.error(code, "SetTree", message, [record.row for record in records])

    parents: dict[Member, Member] = {}
    rows: dict[Member, Record] = {}
    for record in scenario.records["SetTree"]:
        if record["dimension"] != name:
            continue
        node, parent = as_name(record["node"], name), as_name(record["parent"], name)
        if node in rows:
            both = f"{rows[node]['parent']!r} (row {rows[node].row}) and {record['parent']!r} (row {record.row})"
            refuse("two-parents", f"SetTree gives {node!r} two parents, {both}. Keep one.", rows[node], record)
        elif name == "YEAR" and isinstance(parent, int):
            refuse(
                "year-as-period",
                f"{record} makes {parent} a parent, but a year cannot contain other years. Name the period, as in "
                f"'{parent}s'.",
                record,
            )
        else:
            rows[node] = record
            if parent != "":
                parents[node] = parent

    known = {*members, *parents.values()}
    for node, record in rows.items():
        if node not in known:
            hint = suggest(node, known, f"Add it to {name}, or delete the row.")
            refuse(
                "unknown-member",
                f"{record} names {node!r}, which is not in {name} and is not the parent of anything.{hint}",
                record,
            )
        path = [node]
        while path[-1] in parents and len(path) <= MAX_TREE_DEPTH:
            path.append(parents[path[-1]])
            if path[-1] in path[:-1]:
                cycle = path[path.index(path[-1]) :]
                shown, records = " -> ".join(map(repr, cycle)), [rows[member] for member in cycle[:-1]]
                numbers = ", ".join(str(record.row) for record in records)
                refuse("tree-cycle", f"SetTree has a cycle in {name}, {shown} (rows {numbers}). Delete one.", *records)
                del parents[path[-1]]
        if len(path) > MAX_TREE_DEPTH:
            refuse("tree-too-deep", f"{record} lies over {MAX_TREE_DEPTH} levels deep. Flatten the tree.", record)
            return {}
    return parents


def _slice_groups(scenario: Scenario, slices: set[Member]) -> dict[Member, Member]:
    """Group 1 above group 2 above the slice. A group 2 recurs in every group 1, so its node is 'group 1/group 2'."""

    def unlike_slices(name: str) -> str:
        return unlike_slices(f"{name} (group)") if name in slices else name

    parents = {}
    for record in scenario.records["LTsGroup"]:
        block = unlike_slices(f"{record['tg1']}/{record['tg2']}")
        parents[record["l"]] = block
        parents[block] = unlike_slices(record["tg1"])
    return parents
