"""A hash of a scenario's inputs, by which results are known to be stale."""

import hashlib
import marshal

from sqlalchemy import Connection

from nemodb.database import catalog
from nemodb.database.connect import driver_of, fetch_in_batches
from nemodb.database.results import run_of_results
from nemodb.database.schema import STORED_INPUTS
from nemodb.tables.declare import ROW_ID

# The newest format in which equal values give equal bytes: later ones mark objects that are shared in memory.
_MARSHAL_FORMAT = 2


def input_hash(connection: Connection) -> str:
    """Covers the declared columns of the input tables. Row ids, empty tables and all else play no part."""
    driver, digest = driver_of(connection), hashlib.sha256()
    for name, table in sorted(STORED_INPUTS.items()):
        present = catalog.columns(driver, name)
        cells = [catalog.quote(column.name) for column in table.columns if column != ROW_ID and column.name in present]
        if cells:
            for rows in fetch_in_batches(driver, f"SELECT {', '.join(cells)} FROM {catalog.quote(name)} NOT INDEXED"):
                digest.update(marshal.dumps((name, rows), _MARSHAL_FORMAT))
    return digest.hexdigest()


def results_are_stale(connection: Connection) -> bool | None:
    """Whether the inputs differ from those that gave the results. None without results, or with NEMO's."""
    run = run_of_results(driver_of(connection))
    return None if run is None or run["input_hash"] is None else run["input_hash"] != input_hash(connection)
