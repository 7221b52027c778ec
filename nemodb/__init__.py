"""Least-cost energy scenarios from a SQLite file."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `nemodb --help` loads neither pandas nor Pyomo.
_HOMES = {
    "create": "nemodb.database.create",
    "upgrade": "nemodb.database.upgrade",
    "info": "nemodb.database.info",
    "read": "nemodb.database.read",
    "convert_units": "nemodb.database.units",
    "check": "nemodb.run.check",
    "solve": "nemodb.run.solve",
    "sweep": "nemodb.run.sweep",
    "import_scenario": "nemodb.formats.imports",
    "export_scenario": "nemodb.formats.exports",
    "write_report": "nemodb.report.page",
    "tree": "nemodb.report.tree",
    "describe": "nemodb.report.describe",
    "value": "nemodb.query.value",
    "NemodbError": "nemodb.problems",
    "Problem": "nemodb.problems",
    "ScenarioError": "nemodb.problems",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nemodb' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
