import pytest

from nemodb.solvers.decompose import start


@pytest.fixture(params=["cold", "interior"])
def either_start(request, monkeypatch):
    """Only a large problem gets an interior point to start from, so the small ones here are made to."""
    if request.param == "interior":
        monkeypatch.setattr(start, "LEAST_NONZEROS", 0)
