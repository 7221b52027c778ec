"""Runs the revisions inside the transaction of `nemodb.database.migrate`, which commits or undoes them all."""

from alembic import context
from alembic.util import CommandError

attributes = context.config.attributes
if "connection" not in attributes:
    raise CommandError("Run `nemodb upgrade FILE`, which first makes sure that the file is a scenario.")
context.configure(connection=attributes["connection"], transactional_ddl=True, notes=attributes["notes"])
with context.begin_transaction():
    context.run_migrations()
