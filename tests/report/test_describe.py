import pytest
from click.testing import CliRunner

import nemodb
from nemodb.cli import main
from nemodb.database.views import EVERYDAY_VIEWS
from nemodb.tables import BOOKKEEPING, INPUTS, RESULTS
from nemodb.tables.glossary import GLOSSARY

TABLES = {**INPUTS, **BOOKKEEPING, **RESULTS}

POOLED = "If several regions are modelled as one: "


def test_every_table_and_view_is_listed_and_described_with_its_columns():
    listed = {name for rows in nemodb.describe().details.values() for name in rows}
    assert listed == {*TABLES, *EVERYDAY_VIEWS}
    for name in listed:
        found = nemodb.describe(name.swapcase())
        columns = TABLES[name].column_names if name in TABLES else EVERYDAY_VIEWS[name].columns
        assert (found.name, list(found.details["Columns"])) == (name, list(columns))
        assert all(column in str(found) for column in columns)


@pytest.mark.parametrize(
    ("table", "fact", "start"),
    [
        ("CapitalCost", "Unit", "cost/power"),
        ("DiscountRate", "Default", "0.05, by a row"),
        ("FixedCost", "Default", "0, unless"),
        ("AnnualEmissionLimit", "Default", "None"),
        ("AvailabilityFactorByVintage", "Default", "The value of AvailabilityFactor."),
        ("TL_PRAT", "Values", "Above 0, at most 1"),
        ("ResidualCapacity", "In trees", "An amount"),
        ("ResidualCapacity", "Pooled regions", f"{POOLED}their values are added up."),
        ("StorageInflow", "Pooled regions", f"{POOLED}their values are added up."),
        ("TL_CCAP0", "Pooled regions", f"{POOLED}their values are added up."),
        ("AnnualEmissionLimit", "Pooled regions", f"{POOLED}their limits are added up."),
        ("ReserveMargin", "Pooled regions", f"{POOLED}they must all have the same value."),
        ("CapitalCostExponent", "Pooled regions", f"{POOLED}they must all have the same value."),
        ("CapitalCost", "Pooled regions", f"{POOLED}their values are averaged."),
        ("AgentShare", "Pooled regions", f"{POOLED}their values are averaged, weighted by ResidualCapacity."),
        ("MaxCapacityGrowth", "Pooled regions", f"{POOLED}their values are averaged. All or none"),
        ("vfuelprice", "Saved", "With `--save vfuelprice`"),
    ],
)
def test_facts(table, fact, start):
    assert nemodb.describe(table).details["Facts"][fact].startswith(start)


@pytest.mark.parametrize(
    ("name", "hint"),
    [("CapitolCost", "Did you mean 'CapitalCost'"), ("maxsubsid", "MaxSubsidyPerRegion"), ("zzzz", "lists the tables")],
)
def test_an_unknown_table_gets_a_hint(name, hint):
    result = CliRunner().invoke(main, ["describe", name])
    assert result.exit_code == 1
    assert hint in result.stderr


@pytest.mark.parametrize(
    ("words", "table"),
    [
        ("efficiency", "InputActivityRatio"),
        ("CapacityFactor", "AvailabilityFactor"),
        ("solar capacity factors", "AvailabilityFactor"),
        ("Life time", "OperationalLife"),
        ("carbon tax", "EmissionsPenalty"),
        ("CO₂ cap", "AnnualEmissionLimit"),
        ("discount", "DiscountRate"),
        ("results", "CapacityByYear"),
        ("batteries", "STORAGE"),
        ("eficiency", "InputActivityRatio"),
    ],
)
def test_a_planners_word_leads_to_its_table(words, table):
    assert next(iter(nemodb.describe(words).details["Tables"])) == table
    assert table in CliRunner().invoke(main, ["describe", *words.split()]).stdout


def test_every_word_of_the_glossary_leads_to_its_own_tables():
    for term in GLOSSARY:
        for word in term.words:
            found = nemodb.describe(word)
            assert tuple(found.details.get("Tables", ())) == term.tables or found.name in term.tables, word


def test_the_command_prints_what_the_function_returns():
    assert CliRunner().invoke(main, ["describe", "storage"]).stdout == f"{nemodb.describe('STORAGE')}\n"
    assert "vnewcapacity" in CliRunner().invoke(main, ["describe"]).stdout


def test_a_notebook_gets_escaped_html():
    assert "One of: &lt;=, &gt;=, =." in nemodb.describe("UserConstraint")._repr_html_()
