"""What building the model shows about the data: rows that reach nothing, and demand that nothing can supply."""

from collections import defaultdict
from collections.abc import Iterator

from nemodb.checks.wording import by_subject, likewise
from nemodb.model.base.flows import DEMANDS, PRODUCTION, Flow, Flows, Kind
from nemodb.model.base.model import Model
from nemodb.query.param import Param, Row
from nemodb.query.resolution import Resolution
from nemodb.query.tree import Key, Member
from nemodb.tables.declare import ALL
from nemodb.tables.declare import Kind as TableKind

_HINTS = {
    "MinimumUtilization": "It applies only to a technology that runs by slice and has an AvailabilityFactor",
    "RampRate": "It applies only to a technology that runs by slice and has an AvailabilityFactor",
    "EconomicLife": "It needs cost_convention 'annuity' in Setting",
    "EconomicLifeStorage": "It needs cost_convention 'annuity' in Setting",
    "EmissionsPenalty": "It needs a technology with an EmissionActivityRatio there",
    "SpecifiedDemandProfile": "It needs a SpecifiedAnnualDemand",
    "UnmetDemandCost": "It needs a demand for that fuel",
    "ReserveMarginTagTechnology": "It needs a ReserveMargin above 1",
    "RETagTechnology": "It needs a renewable target for a fuel that the technology generates",
    "TechnologyEfficiency": "It needs an agent that weighs efficiency in AgentObjective",
    "TechnologyComfort": "It needs an agent that weighs comfort in AgentObjective",
    "YearWeight": "It needs cost_convention 'annuity' in Setting, and a cost in that region",
    "StorageInitialLevel": "It needs a storage there whose StorageCyclic is 0",
    "StorageLevelStart": "It needs a storage there whose StorageCyclic is 0",
    "TradeRoute": "It applies only between two regions that each have their own balance of the fuel",
}
_OTHER_HINT = "Check that what it names is used there, and that no other row overrides this one"
_GENERAL_HINT = (
    "Check that the technology or storage runs in that region and mode, that it can be built if the row is about "
    "new capacity, and that no other row overrides this one"
)


def report_idle_rows(m: Model) -> None:
    """Warns once for each technology or storage that never runs, and once for each table with other idle rows."""
    technologies, running = m.scenario.tree("t"), {t for _, t in m.scenario.couplings}
    running.update(t for table in ("TL_SC0", "ResidualCapacity") for (t,) in m.scenario[table].support("t"))
    in_use = {
        "t": {node for t in running for node in technologies.lineage(t)},
        "s": {s for _, s in m.scenario.storage_sites},
    }

    def cause(row: Row) -> tuple[str, Member]:
        for column, members in in_use.items():
            if column in row.key and row.key[column] != ALL and row.key[column] not in members:
                return column, row.key[column]
        return "table", row.table

    idle = (row for param in m.scenario.params.values() for row in _idle_rows(m, param))
    for (column, member), rows in by_subject((cause(row), row) for row in idle).items():
        table = rows[0].table
        if column == "table":
            others = likewise((f"row {row.id}" for row in rows), quoted=False)
            hint = _HINTS.get(table, _GENERAL_HINT if in_use.keys() & rows[0].key.keys() else _OTHER_HINT)
            message = f"{rows[0]} reaches no constraint or cost. {hint}.{others}"
        else:
            lack = (
                "has no InputActivityRatio or OutputActivityRatio"
                if column == "t"
                else "has no row in TechnologyToStorage or TechnologyFromStorage"
            )
            tables = ", ".join(dict.fromkeys(row.table for row in rows))
            message = (
                f"{member!r} {lack}, so it never runs, and what it has in {tables} reaches no constraint or cost. "
                "Add the missing rows, or delete these."
            )
        m.problems.warn("no-effect", table, message, [row.id for row in rows if row.table == table])


def _idle_rows(m: Model, param: Param) -> Iterator[Row]:
    """A row is idle if the model asked neither for it nor for the same thing in another year."""
    if len(param.used) == len(param.values):
        return
    kept = [i for i, column in enumerate(param.table.index) if column not in ("y", "v")]
    asked = {tuple([key[i] for i in kept]) for key in param.used}
    plain = param if param.base is None else param.base
    neutral = param.default.val if param.default else param.table.absent
    for key, val in param.stored():
        if key in param.used or val == neutral or not _is_due(m, param, key):
            continue
        series, parent = tuple([key[i] for i in kept]), _parent_with_amount(param, key)
        if parent and (series not in asked or parent not in series):
            _refuse_amount(m, param, key, parent)
        elif (val or plain.table.absent is None) and series not in asked:
            asked.add(series)
            if not m.problems.has_no_effect((row := param.row(key)).table, row.id):
                yield row


def _is_due(m: Model, param: Param, key: Key) -> bool:
    years = (member for column, member in zip(param.table.index, key, strict=True) if column in ("y", "v"))
    return all(not isinstance(year, int) or year in m.horizon.modelled for year in years)


def _parent_with_amount(param: Param, key: Key) -> str | None:
    table = param.table
    for column, tree, member in zip(table.index, param.trees, key, strict=True):
        if (table.kind is TableKind.AMOUNT or column in table.adds_over) and not tree.is_leaf(member):
            return member
    return None


def _refuse_amount(m: Model, param: Param, key: Key, parent: str) -> None:
    row = param.row(key)
    message = (
        f"{row} gives an amount for the group {parent!r}, but the model cannot tell how to divide it among the "
        "members of the group. Give each member its own part."
    )
    m.problems.error("amount-on-parent", param.name, message, [row.id])


def report_unsupplied_demand(m: Model, flows: Flows, resolution: Resolution) -> None:
    """A demand needs a producer whose inputs are supplied too. A loop of producers is taken to supply itself."""
    by_year: dict[int, list[Flow]] = defaultdict(list)
    for flow in flows:
        by_year[flow.rates.steps.y].append(flow)
    reported = set()
    for y, of_year in by_year.items():
        suppliers, lacking = _suppliers(m, of_year, resolution)
        for flow in of_year:
            place = (resolution.balance_region(flow.r, flow.f), flow.f)
            if flow.kind not in DEMANDS or suppliers.get(place) or place in reported or flow.rates.total <= 0:
                continue
            reported.add(place)
            table = "SpecifiedAnnualDemand" if flow.kind is Kind.DEMAND else "AccumulatedAnnualDemand"
            row = m.scenario[table].source(flow.r, flow.f, y).rows[0]
            cause = lacking.get(place, "no technology there produces it")
            remedy = "Add an OutputActivityRatio or a TradeRoute that supplies it"
            message = f"{row} asks for {flow.f!r} in {flow.r!r} in {y}, but {cause}. {remedy}."
            m.problems.error("no-supply", table, message, [row.id])


def _suppliers(m: Model, flows: list[Flow], resolution: Resolution) -> tuple[dict[Key, set[int]], dict[Key, str]]:
    """By (region, fuel): the processes that can supply it; and why those that cannot, cannot."""
    fuels = m.scenario.tree("f")
    suppliers: dict[Key, set[int]] = defaultdict(set)
    outputs: dict[int, list[Key]] = defaultdict(list)
    users: dict[Key, list[Flow]] = defaultdict(list)
    for flow in flows:
        process, gives = id(flow.rates), max(flow.ratios, default=0) > 0
        if flow.kind in DEMANDS:
            gives = min(flow.rates.items, default=0) < 0
        if gives or flow.kind is Kind.LINE:
            for f in fuels.lineage(flow.f):
                outputs[process].append(place := (resolution.balance_region(flow.r, f), f))
                suppliers[place].add(process)
        elif flow.kind in (Kind.USE, Kind.TRADE, *PRODUCTION) and max(flow.ratios, default=0) < 0:
            users[resolution.balance_region(flow.r, flow.f), flow.f].append(flow)
    lacking = {}
    unsupplied = [place for place in users if not suppliers[place]]
    while unsupplied:
        r, f = unsupplied.pop()
        for user in users.pop((r, f), ()):
            for place in outputs.pop(id(user.rates), ()):
                suppliers[place].discard(id(user.rates))
                if not suppliers[place]:
                    lacking[place] = (
                        f"{repr(user.t) if user.t else 'trade'} needs {f!r} in {r!r}, which nothing supplies"
                    )
                    unsupplied.append(place)
    return suppliers, lacking
