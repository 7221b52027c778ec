import copy
import shutil

import pytest

from tests.support import power_system

A = "all"


def copied(original, path):
    """Copying a file is much quicker than making one."""
    case = copy.copy(original)
    case.path = shutil.copyfile(original.path, path)
    return case


@pytest.fixture
def case(bare, path):
    return copied(bare, path)


@pytest.fixture
def town(sound, path):
    return copied(sound, path)


@pytest.fixture(scope="session")
def bare(tmp_path_factory):
    """A bare scenario for rows that make no sense together, so what judges the system as a whole is silenced."""
    silenced = (
        "partial-rows, missing-life, free-capacity, one-way-storage, idle-limit, missing-tag, missing-emission, "
        "demand-above-capacity, target-above-capacity, minimum-out-of-reach, shares-conflict, missing-availability"
    )
    return power_system(
        tmp_path_factory.mktemp("checks") / "bare.sqlite",
        years=(2020, 2021, 2022),
        slices=(("day", 0.5, 0.6), ("night", 0.5, 0.4)),
        plants=(("coal", 2), ("solar", 0)),
    ).add(Setting=[("silence", silenced)])


@pytest.fixture(scope="session")
def sound(tmp_path_factory):
    """A complete scenario without any problem. Demand runs at 120 MW by day and 80 MW by night."""
    return (
        power_system(
            tmp_path_factory.mktemp("checks") / "sound.sqlite",
            years=(2030, 2031, 2032),
            slices=(("day", 0.5, 0.6), ("night", 0.5, 0.4)),
            plants=(("turbine", 0), ("solar", 0)),
            demand=876,
        )
        .add(FUEL=[("gas", "", 0)], TECHNOLOGY=["pipeline"], MODE_OF_OPERATION=["fill"], EMISSION=["co2"])
        .add(
            Setting=[("energy_unit", "GWh"), ("power_unit", "MW"), ("slice_order", "chronological")],
            DefaultParams=[("CapacityToActivityUnit", 8.76)],
            OutputActivityRatio=[(A, "pipeline", "gas", "run", A, 1)],
            InputActivityRatio=[(A, "turbine", "gas", "run", A, 2)],
            VariableCost=[(A, "pipeline", "run", A, 30)],
            AvailabilityFactor=[(A, "solar", "day", A, 0.5), (A, "solar", "night", A, 0)],
            CapitalCost=[(A, "solar", A, 600), (A, "turbine", A, 900)],
            OperationalLife=[(A, "solar", 20), (A, "turbine", 30)],
            EmissionActivityRatio=[(A, "turbine", "co2", "run", A, 0.4)],
        )
    )


@pytest.fixture
def battery(town):
    return town.add(
        TECHNOLOGY=["battery"],
        STORAGE=["cells"],
        InputActivityRatio=[(A, "battery", "power", "fill", A, 1.1)],
        OutputActivityRatio=[(A, "battery", "power", "run", A, 1)],
        TechnologyToStorage=[(A, "battery", "cells", "fill", 1)],
        TechnologyFromStorage=[(A, "battery", "cells", "run", 1)],
        CapitalCost=[(A, "battery", A, 100)],
        CapitalCostStorage=[(A, "cells", A, 200)],
        OperationalLife=[(A, "battery", 15)],
        OperationalLifeStorage=[(A, "cells", 15)],
    )
