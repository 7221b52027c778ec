"""Ways to write a system differently that must not change its answer. Each changes the system in place."""

from collections import defaultdict
from itertools import product

from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL, DIMENSIONS, Kind
from tests.properties.system import YEARS, is_floor, slice_tree

UNITS = (
    {"energy": 1e9, "power": 1e6, "cost": 1e9, "emission": 1e6},
    {"energy": 1e6, "power": 1e9, "cost": 1e3, "emission": 1e9},
    {"energy": 1e-6, "power": 1e-3, "cost": 1e-3, "emission": 1e-3},
)
TERMS = [name for name, table in PARAMETERS.items() if table.unit == "coefficient"]


def leaves(system, column):
    records = system.records[DIMENSIONS[column].table]
    return [record[0] if isinstance(record, tuple) else record for record in records]


def change_units(system):
    system.units = system.random.choice(UNITS)


def switch_off_shortcuts(system):
    system.options["reduce"] = False


def pool_regions(system):
    """Pools dispatch, and mostly investment too. A network needs the finest regions, so its fuel stays apart."""
    system.tree("REGION", land=system.records["REGION"])
    apart = {*system.parents("FUEL").values(), *(f for _, f, _ in system.rows["TransmissionModelingEnabled"])}
    # With these it can pay to build in one region for both, or a choice between equals binds later years.
    favours_one = system.rows["TL_SC0"] or system.rows["MaxCapacityGrowth"] or len(system.options.get("years", ())) > 1
    if favours_one and "heat" in apart:
        apart.add("local heat")  # or the parent of both would let the boilers of one region serve the other
    level = 1 if favours_one or system.random.random() < 0.5 else 2
    system.resolve([f for f in system.records["FUEL"] if f not in apart], region_dispatch=1, region_invest=level)
    if "burner" in system.records["TECHNOLOGY"] and "heat" not in apart:
        system.add(TechnologyType=[("burner", "mature", 0, level)])


def join_slices(system):
    slice_tree(system)
    system.resolve(timestep_dispatch=3 if system.parents("YEAR") else 2)


def _add_anywhere(system, table, val):
    """One row, on `all` or on parents, if the system has members for all its columns."""

    def cell(column):
        parents = set(system.parents(DIMENSIONS[column].table).values()) if column in ("r", "t") else ()
        return "slack" if column == "uc" else system.random.choice([ALL, *sorted(parents)])

    if all(leaves(system, column) for column in table.index):
        system.rows[table.name][tuple(map(cell, table.index))] = val


def add_slack_limits(system):
    """Every limit that has no rows yet. A share of 1 can bind, as a store's discharge is no generation."""
    for name, table in PARAMETERS.items():
        if table.kind is Kind.LIMIT and not system.rows[name] and (is_floor(table) or table.unit != "share"):
            _add_anywhere(system, table, 0 if is_floor(table) else 1e4)


def add_slack_constraint(system):
    """With every kind of term. The docs refuse one on a level under the calendar."""
    system.add(UserConstraint=[("slack", "", "<=", 1e5, system.random.choice(["year", "slice", "horizon"]))])
    for name in TERMS:
        if not (system.records["SliceCalendar"] and name.endswith("Level")):
            _add_anywhere(system, PARAMETERS[name], 1)


def negate_constraints(system):
    turned = {"<=": ">=", ">=": "<=", "=": "="}
    records = system.records["UserConstraint"]
    records[:] = [(uc, text, turned[sense], -rhs, scope) for uc, text, sense, rhs, scope in records]
    for name in (name for name, table in PARAMETERS.items() if "uc" in table.index):
        system.rows[name] = {key: -val for key, val in system.rows[name].items()}


def _cover(system, table, general):
    """Gives the first row's value to all that `general` covers, and rows to the exceptions. Returns that value."""
    rows = system.rows[table.name]
    keys = list(product(*general))
    unwritten = table.absent if table.initial is None else table.initial
    if unwritten is None and not all(key in rows for key in keys):
        return None  # no value says that a rule does not apply
    spelled = {key: rows.get(key, unwritten) for key in keys}
    val = next(rows[key] for key in keys if key in rows)
    rows |= spelled
    for key in keys:
        if spelled[key] == val:
            del rows[key]
    return val


def _generalize(system, table, stand_ins):
    """`stand_ins` gives each of some columns a way to find a member's stand-in and all that this covers."""
    groups = defaultdict(list)
    for key in system.rows[table.name]:
        found = [stand_ins.get(c, lambda m: (m, [m]))(m) for c, m in zip(table.index, key, strict=True)]
        if all(member in covered for member, (_, covered) in zip(key, found, strict=True)):
            groups[tuple(name for name, _ in found)] = [covered for _, covered in found]
    for key, general in groups.items():
        if (val := _cover(system, table, general)) is not None:
            system.rows[table.name][key] = val


def _is_on_leaves(system, table):
    members = [leaves(system, column) for column in table.index]
    return all(all(map(list.__contains__, members, key)) for key in system.rows[table.name])


def with_all(system, table):
    if table.kind is not Kind.AMOUNT and not _is_on_leaves(system, table):
        return  # a row on a parent would win over it
    columns = system.random.sample(table.index, min(2, len(table.index)))
    _generalize(system, table, {column: lambda _, column=column: (ALL, leaves(system, column)) for column in columns})


def with_parents(system, table):
    def parent_in(parents):
        def find(member):
            below = [node for node in parents if parents[node] == parents.get(member)]
            return (parents[member], below) if below else (member, [member])

        return find

    passing_down = set(table.index) - {*table.exact, *table.adds_over}
    trees = {column: system.parents(DIMENSIONS[column].table) for column in passing_down}
    if table.kind in (Kind.RATE, Kind.FACT) and _is_on_leaves(system, table):
        _generalize(system, table, {column: parent_in(parents) for column, parents in trees.items()})


def with_default(system, table):
    if table.exact and system.parents("FUEL"):
        return  # it would hold for the parent fuel as well
    general = [leaves(system, column) for column in table.index]
    if _is_on_leaves(system, table) and (val := _cover(system, table, general)) is not None:
        system.add(DefaultParams=[(table.name, val)])


def with_interpolation(system, table):
    rows = system.rows[table.name]
    if "y" in table.index and {key[table.index.index("y")] for key in rows} == set(YEARS):
        system.rows[table.name] = {key: val for key, val in rows.items() if key[table.index.index("y")] != YEARS[1]}
        system.add(Interpolation=[(table.name, "linear")])


def abbreviate(system):
    """Each table gets one kind of shorthand."""
    for name in [name for name, rows in system.rows.items() if rows]:
        system.random.choice([with_all, with_parents, with_default, with_interpolation])(system, PARAMETERS[name])
