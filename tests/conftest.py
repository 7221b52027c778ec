import pytest

from tests.support import SOLVERS, need_solver


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scenario.sqlite"


@pytest.fixture(params=SOLVERS)
def solver(request):
    need_solver(request.param)
    return request.param


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    """So that no test picks up a nemo.toml, or leaves a file in the checkout."""
    monkeypatch.chdir(tmp_path)
