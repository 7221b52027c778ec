import pytest

from tests.support import power_system


@pytest.fixture
def case(path):
    """A scenario without any problem."""
    return power_system(
        path,
        years=(2020, 2021, 2022),
        slices=(("day", 0.5, 0.6), ("night", 0.5, 0.4)),
        plants=(("coal", 2), ("solar", 0)),
    )
