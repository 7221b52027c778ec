"""The package as it is installed, away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from tests.support import ROOT

PARTS = ("nemodb", "migrations", "sample_scenarios")


def test_a_wheel_holds_all_that_it_needs(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for part in PARTS:
        shutil.copytree(ROOT / part, source / part, ignore=shutil.ignore_patterns("__pycache__"))
    shipped = {path.relative_to(source) for path in source.rglob("*") if path.is_file()}
    for name in ("setup.cfg", "setup.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert [path for path in shipped if not (site / path).exists() and not (site / "nemodb" / path).exists()] == []

    script = (
        "import nemodb, nemodb.migrations as migrations; nemodb.create('x.sqlite', 'tiny');"
        "print(nemodb.solve('x.sqlite').status, migrations.__file__)"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.run(
        [sys.executable, "-c", script], env=environment, check=True, capture_output=True, text=True
    )
    assert printed.stdout.startswith(f"optimal {site}")


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from nemodb.cli import main; main(['--help'], standalone_mode=False);"
        "print('heavy:', *sorted({'pandas', 'pyomo', 'numpy', 'sqlalchemy', 'dask'} & set(sys.modules)))"
    )
    printed = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True)
    assert printed.stdout.strip().endswith("heavy:")


def test_sweep_is_the_function_whatever_was_imported_first():
    script = "import nemodb.sweep.plan; from nemodb import sweep; print(callable(nemodb.sweep), callable(sweep))"
    printed = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True)
    assert printed.stdout.split() == ["True", "True"]
