"""Least-cost energy scenarios from a SQLite file."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nemodb.database.create import create
    from nemodb.database.info import info
    from nemodb.database.read import read
    from nemodb.database.units import convert_units
    from nemodb.database.upgrade import upgrade
    from nemodb.formats.exports import export_scenario
    from nemodb.formats.imports import import_scenario
    from nemodb.formats.write import write
    from nemodb.problems import NemodbError, Problem, ScenarioError
    from nemodb.progress import Progress
    from nemodb.query.parameter import parameter
    from nemodb.query.value import value
    from nemodb.report.describe import describe
    from nemodb.report.diff import diff
    from nemodb.report.page import write_report
    from nemodb.report.tree import tree
    from nemodb.run.aggregate import aggregate
    from nemodb.run.build import build
    from nemodb.run.check import check
    from nemodb.run.outcome import Run
    from nemodb.run.solve import solve
    from nemodb.run.why import why
    from nemodb.sql_metadata import metadata
    from nemodb.sweep import sweep

__version__ = "0.1.0"

__all__ = [
    "NemodbError",
    "Problem",
    "Progress",
    "Run",
    "ScenarioError",
    "aggregate",
    "build",
    "check",
    "convert_units",
    "create",
    "describe",
    "diff",
    "export_scenario",
    "import_scenario",
    "info",
    "metadata",
    "parameter",
    "read",
    "solve",
    "sweep",
    "tree",
    "upgrade",
    "value",
    "why",
    "write",
    "write_report",
]

# Imported on first use, so that `nemodb --help` loads neither pandas nor Pyomo.
_HOMES = {
    "create": "nemodb.database.create",
    "upgrade": "nemodb.database.upgrade",
    "info": "nemodb.database.info",
    "read": "nemodb.database.read",
    "write": "nemodb.formats.write",
    "metadata": "nemodb.sql_metadata",
    "convert_units": "nemodb.database.units",
    "check": "nemodb.run.check",
    "build": "nemodb.run.build",
    "solve": "nemodb.run.solve",
    "aggregate": "nemodb.run.aggregate",
    "sweep": "nemodb.sweep",
    "import_scenario": "nemodb.formats.imports",
    "export_scenario": "nemodb.formats.exports",
    "why": "nemodb.run.why",
    "diff": "nemodb.report.diff",
    "write_report": "nemodb.report.page",
    "tree": "nemodb.report.tree",
    "describe": "nemodb.report.describe",
    "value": "nemodb.query.value",
    "parameter": "nemodb.query.parameter",
    "Run": "nemodb.run.outcome",
    "Progress": "nemodb.progress",
    "NemodbError": "nemodb.problems",
    "Problem": "nemodb.problems",
    "ScenarioError": "nemodb.problems",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nemodb' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the package nemodb.sweep would otherwise put it in the place of the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
