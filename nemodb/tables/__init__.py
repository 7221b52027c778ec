"""Every table, declared once. The schema, loading, checks, import, export and the reference pages come from here.

Start at `declare.py`, which says what a declaration holds. The other modules declare the tables of one topic each.
"""

from nemodb.tables import (
    agents,
    costs,
    demand,
    economics,
    learning,
    limits,
    policy,
    results,
    runs,
    sets,
    storage,
    storage_calendar,
    technologies,
    transmission,
    user_constraints,
)
from nemodb.tables.declare import Parameter, Result, Table

TOPICS: dict[str, tuple[Table, ...]] = {
    "Sets and structure": sets.TABLES,
    "Time and demand": demand.TABLES,
    "Technologies": technologies.TABLES,
    "Costs": costs.TABLES,
    "Limits": limits.TABLES,
    "Emissions and policy": policy.TABLES,
    "Storage": storage.TABLES,
    "Storage calendar": storage_calendar.TABLES,
    "Transmission": transmission.TABLES,
    "Learning": learning.TABLES,
    "Agents": agents.TABLES,
    "User constraints": user_constraints.TABLES,
}

INPUTS: dict[str, Table] = {table.name: table for tables in TOPICS.values() for table in tables}
PARAMETERS: dict[str, Parameter] = {name: table for name, table in INPUTS.items() if isinstance(table, Parameter)}
BOOKKEEPING: dict[str, Table] = {table.name: table for table in runs.TABLES}
RESULTS: dict[str, Result] = {table.name: table for table in (*results.TABLES, *economics.TABLES)}
