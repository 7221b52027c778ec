"""The SQL that makes an empty scenario. `python -m nemodb.database.schema > schema/scenario.sql` publishes it."""

import sys
from collections.abc import Iterator

from nemodb.database import former
from nemodb.database.catalog import literal
from nemodb.tables import BOOKKEEPING, INPUTS, PARAMETERS, TOPICS
from nemodb.tables.declare import Table
from nemodb.tables.metadata import create_statement
from nemodb.tables.runs import NEMO_VERSION

# The last revision in migrations/. Named here so that a current file is known without loading Alembic.
REVISION = "nemodb_02"
# The input tables of a file, with those that it keeps under a former name.
STORED_INPUTS: dict[str, Table] = {**INPUTS, **former.TABLES}


def _lines() -> Iterator[str]:
    yield "-- An empty nemodb scenario: sqlite3 scenario.sqlite < scenario.sql"
    yield "-- Generated from nemodb/tables by `python -m nemodb.database.schema > schema/scenario.sql`."
    yield "BEGIN;"
    others = {"Former names": tuple(former.TABLES.values()), "Bookkeeping": tuple(BOOKKEEPING.values())}
    for topic, tables in {**TOPICS, **others}.items():
        yield f"\n-- {topic.upper()}"
        for table in tables:
            yield f"\n-- {table.description}\n{create_statement(table)};"
    yield "\nCREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL PRIMARY KEY);"
    yield f"INSERT INTO alembic_version VALUES ({literal(REVISION)});"
    yield f"INSERT INTO Version VALUES ({NEMO_VERSION});"
    yield "\n-- Defaults to start from. A plain INSERT for the same table replaces one."
    for name, table in PARAMETERS.items():
        if table.initial is not None:
            yield f"INSERT INTO DefaultParams (tablename, val) VALUES ({literal(name)}, {literal(table.initial)});"
    yield "COMMIT;"


def schema_sql() -> str:
    return "\n".join(_lines()) + "\n"


if __name__ == "__main__":
    sys.stdout.write(schema_sql())
