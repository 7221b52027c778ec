"""Mistakes in learning curves and their clusters."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from nemodb.checks.inspection import Inspection, is_default
from nemodb.checks.wording import by_subject, cite, likewise, listing
from nemodb.query.param import Source
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL
from nemodb.tables.learning import CURVE

# Below this, a doubling would more than halve the cost, which no known technology does.
_LOWEST_LIKELY_RATIO = 0.5
# Each segment is half of the next, so further ones would be shorter than a billionth of the curve.
_MOST_SEGMENTS = 30
_MEANINGS = {
    "TL_SC0": "today's cost per unit",
    "TL_CCAP0": "the capacity built until today",
    "TL_CCAPM": "the most that can ever be built",
    "TL_PRAT": "the share of the cost that is left after a doubling (such as 0.85)",
    "TL_SEG": "the number of straight segments (such as 6)",
}


def _sites(data: Inspection) -> dict[Key, dict[str, Source]]:
    """(region, technology) -> those of the five parameters that it has."""
    sites = dict.fromkeys(site for table in CURVE for site in data[table].support("r", "t"))
    return {site: {table: found for table in CURVE if (found := data[table].source(*site)).rows} for site in sites}


def _is_switched_on(data: Inspection, t: Member) -> bool:
    return not data.scenario.records["TEG"] or data.scenario.inherited_record("TEG", t) is not None


def learners(data: Inspection) -> dict[Key, dict[str, Source]]:
    """The (region, technology) pairs that learn, unless the run switches learning off."""
    sites = _sites(data).items()
    return {site: curve for site, curve in sites if len(curve) == len(CURVE) and _is_switched_on(data, site[1])}


def _is_blanket(source: Source) -> bool:
    """Whether it is a default or a row for all technologies. Such a value does not ask any technology to learn."""
    return is_default(source) or all(row.key["t"] == ALL for row in source.rows)


def incomplete_curves(data: Inspection) -> None:
    for (r, t), curve in _sites(data).items():
        named = {table: source for table, source in curve.items() if not _is_blanket(source)}
        missing = [table for table in CURVE if table not in curve and data.intact(table)]
        if named and missing:
            table, source = next(iter(named.items()))
            message = (
                f"{cite(source)} starts a learning curve for {t!r} in {r!r}, which has no {', '.join(missing)}. "
                f"Add {listing([f'{_MEANINGS[name]} to {name}' for name in missing], quoted=False)}."
            )
            data.report("error", "incomplete-learning", table, message, source)


def curves(data: Inspection) -> None:
    overridden = []
    for (r, t), curve in learners(data).items():
        start, end, ratio, segments = (curve[table] for table in ("TL_CCAP0", "TL_CCAPM", "TL_PRAT", "TL_SEG"))
        if data["TL_CCAPM"](r, t) <= data["TL_CCAP0"](r, t):
            message = (
                f"{cite(end)} ends the curve at {end.val:g}, which is not above its start, {start.val:g} in "
                f"{cite(start)}. TL_CCAPM is cumulative and includes TL_CCAP0, so it must be the larger. Raise it."
            )
            data.report("error", "empty-curve", "TL_CCAPM", message, end)
        if (val := data["TL_PRAT"](r, t)) < _LOWEST_LIKELY_RATIO:
            message = (
                f"{cite(ratio)} is {val:g}, so each doubling cuts the cost by {100 * (1 - val):g} %. "
                f"If you meant a learning rate of {100 * val:g} %, write {1 - val:g}."
            )
            data.report("warning", "learning-rate", "TL_PRAT", message, ratio)
        if data["TL_SEG"](r, t) > _MOST_SEGMENTS:
            message = (
                f"{cite(segments)} asks for {segments.val:g} straight segments on the learning curve, but only about "
                f"{_MOST_SEGMENTS} can be told apart, and no more are used. Write a small number, such as 6."
            )
            data.report("warning", "unlikely-value", "TL_SEG", message, segments)
        costs = (data["CapitalCost"].source(r, t, y) for y in data.years if data.options.learning)
        overridden += [(t, cost) for cost in costs if cost.rows and not is_default(cost)]
    if priced := [(t, cost) for t, cost in overridden if cost.val]:
        message = (
            f"{cite(priced[0][1])} has no effect on {priced[0][0]!r}, because its learning curve sets its cost. The "
            f"row counts only with --no-learning.{likewise(t for t, _ in priced)}"
        )
        data.report("warning", "overridden-cost", "CapitalCost", message, *(cost for _, cost in overridden))


def switches(data: Inspection) -> None:
    if not data.scenario.records["TEG"] or not data.intact("TEG", *CURVE):
        return
    technologies = data.scenario.tree("t")
    with_curve = dict.fromkeys(t for (_, t), curve in _sites(data).items() if not all(map(_is_blanket, curve.values())))
    able = {*with_curve, *(t for _, t in learners(data))}
    for record in data.scenario.records["TEG"]:
        named = {leaf for node in data.scenario.named("t", record["t"]) for leaf in technologies.leaves_below(node)}
        if named.isdisjoint(able):
            message = f"{record} names {record['t']!r}, which has no learning curve. Give it {', '.join(CURVE)}."
            data.problems.warn("no-curve", "TEG", message, [record.row])
    if left_out := [t for t in with_curve if not _is_switched_on(data, t)]:
        message = (
            f"{left_out[0]!r} has a learning curve but does not learn, because TEG lists other technologies and not "
            f"this one. Add it to TEG.{likewise(left_out)}"
        )
        data.problems.warn("learning-switched-off", "TEG", message)


def _couplings(data: Inspection) -> Iterator[tuple[Key, Key, str, Source]]:
    """The key's site, the clustered technology's site, the table and its rows."""
    for table in ("TL_CLUSTER", "TL_MRCLUST"):
        param = data[table]
        for key in param.support(*param.table.index):
            cells, source = dict(zip(param.table.index, key, strict=True)), param.source(*key)
            member = (cells.get("reg", cells["r"]), cells["t"])
            # `all` or a parent may cover the key itself, which is then left out of its own cluster.
            if source.val and (member != key[:2] or any(row.key.get("t") == cells["t"] for row in source.rows)):
                yield key[:2], member, table, source


def cluster_members(data: Inspection) -> dict[Key, list[Key]]:
    """(region, key technology) -> the (region, technology) pairs whose new capacity needs it."""
    return by_subject((key, member) for key, member, _, _ in _couplings(data))


def clusters(data: Inspection) -> None:
    couplings = list(_couplings(data))
    if not couplings:
        return
    learning = learners(data)
    for (r, teg), found in by_subject((key, (table, source)) for key, _, table, source in couplings).items():
        if (r, teg) not in learning and data.intact("TEG", *CURVE):
            table, source = found[0]
            remedy = f"Give it {', '.join(CURVE)} there" if _is_switched_on(data, teg) else "Add it to TEG"
            message = f"{cite(source)} has the key technology {teg!r}, which does not learn in {r!r}. {remedy}."
            data.report("error", "key-does-not-learn", table, message, source)

    edges = by_subject(((key, member), source) for key, member, _, source in couplings)
    try:
        TopologicalSorter(by_subject((member, key) for key, member in edges)).prepare()
    except CycleError as error:
        cycle = error.args[1]
        sources = [edges[edge][0] for edge in pairwise(cycle)]
        shown = " -> ".join(f"{t!r} in {r!r}" for r, t in cycle)
        message = f"Clusters form a cycle, {shown}, through {cite(*sources)}. Delete one of these rows."
        data.report("error", "cluster-cycle", sources[0].rows[0].table, message, *sources)


CHECKS = (incomplete_curves, curves, switches, clusters)
