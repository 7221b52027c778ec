from functools import partial

import pandas as pd
import pytest

import nemodb
from tests.formats.support import told
from tests.support import power_system


@pytest.fixture
def case(path):
    """Coal may give 6 of the 10 in 2020, and all in 2021."""
    return power_system(path, years=(2020, 2021), plants=(("coal", 1), ("gas|new", 2))).add(
        EMISSION=["CO2"],
        EmissionActivityRatio=[("R", "coal", "CO2", "run", "all", 3)],
        TotalTechnologyAnnualActivityUpperLimit=[("R", "coal", 2020, 6)],
        Setting=[("energy_unit", "PJ"), ("emission_unit", "Mt"), ("cost_unit", "MUSD")],
    )


@pytest.mark.parametrize(
    ("name", "read"), [("out.csv", pd.read_csv), ("out.xlsx", partial(pd.read_excel, engine="openpyxl"))]
)
def test_results_have_a_row_per_variable_and_a_column_per_year(name, read, case):
    case.solve()
    report = nemodb.export_scenario("iamc", case.path, name)
    frame = read(name).rename(columns=str)
    assert list(frame) == ["Model", "Scenario", "Region", "Variable", "Unit", "2020", "2021"]
    assert frame.iloc[0, :3].tolist() == ["nemodb", "scenario", "R"]
    assert frame["Variable"].is_unique
    found = frame.set_index("Variable").iloc[:, 3:]
    assert found.loc["Production|power"].tolist() == ["PJ/yr", 10, 10]
    assert found.loc["Production|power|gas¦new"].tolist() == ["PJ/yr", 4, 0]
    assert found.loc["Emissions|CO2"].tolist() == ["Mt/yr", 18, 30]
    assert found.loc["Discounted Cost"].tolist() == ["MUSD", 14, 10]
    assert "power_unit" in told(report.approximated)


def test_model_and_scenario_can_be_named(case):
    case.solve()
    nemodb.export_scenario("iamc", case.path, "out.csv", model="National", scenario="Net zero")
    assert pd.read_csv("out.csv").iloc[0, :2].tolist() == ["National", "Net zero"]


def test_settings_are_read_as_every_other_command_reads_them(case):
    case.sql("UPDATE Setting SET name = 'Energy_Unit ' WHERE name = 'energy_unit'")
    case.solve()
    nemodb.export_scenario("iamc", case.path, "out.csv")
    assert pd.read_csv("out.csv").set_index("Variable").loc["Production|power", "Unit"] == "PJ/yr"


def test_there_is_nothing_to_export_before_a_run(case, tmp_path):
    with pytest.raises(nemodb.NemodbError, match="nemodb solve"):
        nemodb.export_scenario("iamc", case.path, "out.csv")
    assert not (tmp_path / "out.csv").exists()
