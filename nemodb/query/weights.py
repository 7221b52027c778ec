"""The weight of each child in the mean that a parent has when it has no row of its own."""

from collections.abc import Iterator, Mapping, Sequence

from nemodb.query.param import Param
from nemodb.query.processes import RATIO_TABLES, Processes
from nemodb.query.tree import ROOT, Member
from nemodb.tables.declare import Kind

Members = Mapping[str, Member]


def weigh_children(
    params: Mapping[str, Param], processes: Processes, param: Param, column: str, children: Sequence[Members]
) -> list[float]:
    """A slice weighs its duration. A region counts only if the table's subject exists there. A share is also weighed
    by what it is a share of, unless that is 0 for all children.
    """
    if column == "l":
        shares = params["YearSplit"].along("l", [child["l"] for child in children], children[0]["y"])
        weights = [share or 0.0 for share in shares]
    else:
        tests = _presence(processes, param, column, children)
        weights = [float(present) for present in next(filter(any, tests), [True] * len(children))]
    if param.table.weighted_by:
        wholes = [params[name] for name in param.table.weighted_by]
        weighted = [weight * _size(wholes, child) for weight, child in zip(weights, children, strict=True)]
        return weighted if any(weighted) else weights
    return weights


def _presence(processes: Processes, param: Param, column: str, children: Sequence[Members]) -> Iterator[list[bool]]:
    """Which children have the table's subject: by the strictest test first, then by looser ones."""
    index = param.table.index
    if "l" in param.table.adds_over:  # a profile
        yield [bool(param.peek(*(ROOT if name == "l" else child[name] for name in index))) for child in children]
    elif column == "reg":
        yield [processes.runs(child["reg"], child["t"]) for child in children]
    elif column == "r" and "t" in index and "reg" not in index:
        # Only what describes a mode's activity is about one year; an amount must add up alike in all years.
        if "m" in index or "l" in index:
            # A plain ratio is not averaged with the 0 of a region that has its ratios only by vintage.
            v = children[0].get("v", ROOT if param.name in RATIO_TABLES else None)
            yield [processes.runs(child["r"], child["t"], child.get("m"), child.get("y"), v) for child in children]
        yield [processes.runs(child["r"], child["t"]) for child in children]
        if param.table.kind is not Kind.AMOUNT:  # the key of a learning cluster may have no process anywhere
            yield [not processes.is_empty(child["r"]) for child in children]
    elif column == "r" and "s" in index:
        yield [processes.exists(child["r"], "s", child["s"]) for child in children]
    elif column == "r" and param.table.kind is not Kind.AMOUNT and "reg" not in index:
        yield [not processes.is_empty(child["r"]) for child in children]


def _size(wholes: list[Param], child: Members) -> float:
    sizes = []
    for whole in wholes:
        # A table without years is weighed by the first year, unless its reader names another.
        key = [child.get(name, tree.leaves[0]) for name, tree in zip(whole.table.index, whole.trees, strict=True)]
        sizes.append(1.0 if (size := whole.peek(*key)) is None else abs(size))
    return sum(sizes)
