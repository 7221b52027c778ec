"""All tables of a scenario file as SQLAlchemy metadata, for users' own queries."""

import sqlalchemy as sa

from nemodb.database.schema import STORED_INPUTS
from nemodb.tables import BOOKKEEPING, RESULTS
from nemodb.tables.metadata import sql_table

metadata: sa.MetaData = sa.MetaData()
for _table in (*STORED_INPUTS.values(), *BOOKKEEPING.values(), *RESULTS.values()):
    sql_table(_table, metadata).comment = _table.description
