"""The declarations as SQLAlchemy metadata. Result tables are apart, because a file has them only once solved."""

import sqlalchemy as sa
from sqlalchemy.dialects import sqlite
from sqlalchemy.schema import CreateTable

from nemodb.tables.declare import DIMENSIONS, Column, Table

_TYPES = {"TEXT": sa.TEXT, "REAL": sa.REAL, "INTEGER": sa.INTEGER}
# A new file has rows in these already. A plain INSERT replaces such a row, where it would otherwise fail.
_REPLACED_BY_KEY = ("DefaultParams", "Setting")


def _primary(table: Table) -> str | None:
    """Every set has a primary key, because NEMO finds its members by it."""
    is_set = any(dimension.table == table.name for dimension in DIMENSIONS.values())
    return table.key[0] if is_set else table.primary


def _column(column: Column, table: Table) -> sa.Column:
    default = column.default
    return sa.Column(
        column.name,
        _TYPES[column.type],
        server_default=default if default is None or isinstance(default, str) else sa.text(repr(default)),
        nullable=column.name != _primary(table),
        quote=True,
    )


def sql_table(table: Table, metadata: sa.MetaData) -> sa.Table:
    """Keys and members are left to `check`, which reports every bad row at once and knows `all` and trees."""
    parts: list[sa.schema.SchemaItem] = [_column(column, table) for column in table.columns]
    if primary := _primary(table):
        on_conflict = "REPLACE" if table.name == "Version" else None
        parts.append(sa.PrimaryKeyConstraint(primary, sqlite_on_conflict=on_conflict))
    if table.name in _REPLACED_BY_KEY:
        parts.append(sa.UniqueConstraint(*table.key, sqlite_on_conflict="REPLACE"))
    return sa.Table(table.name, metadata, *parts, quote=True)


def create_statement(table: Table) -> str:
    """CREATE TABLE, on one line."""
    statement = str(CreateTable(sql_table(table, sa.MetaData())).compile(dialect=sqlite.dialect()))
    return " ".join(statement.split()).replace("( ", "(").replace(" )", ")")
