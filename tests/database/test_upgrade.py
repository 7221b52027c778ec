import random
from itertools import product

import pytest

import nemodb
from nemodb.database import catalog
from nemodb.database.schema import STORED_INPUTS
from nemodb.tables import BOOKKEEPING, INPUTS
from tests.database.files import column_names, dump, migrated, names, nemo_file, rows, script
from tests.support import copy_reference, sql

DECLARED = {**STORED_INPUTS, **BOOKKEEPING}
# As NEMO writes them, for a table with a default and for one without.
NEMO_VIEWS = """
    CREATE VIEW DiscountRate_def as select r, ifnull(val,0.05) as val from (select r_tab.val as r, t.val as val from REGION as r_tab left join DiscountRate t on t.r = r_tab.val );
    CREATE VIEW ReserveMargin_def as select * from ReserveMargin;
    CREATE VIEW CapacityFactor_def as select * from CapacityFactor;
    CREATE VIEW AvailabilityFactor_def as select * from AvailabilityFactor;
    CREATE VIEW RETagFuel_def as select * from RETagFuel;
    CREATE UNIQUE INDEX ReserveMargin_fks_unique on ReserveMargin (r,y);
    CREATE UNIQUE INDEX REMinProductionTarget_fks_unique on REMinProductionTarget (r,y);
"""  # noqa: E501


def upgrade(path):
    return "\n".join(nemodb.upgrade(path))


def defaults(path, table="DefaultParams"):
    return dict(rows(path, table, "tablename, val"))


@pytest.mark.parametrize("version", range(2, 13))
def test_every_version_reaches_the_declared_tables(version, path):
    assert nemodb.upgrade(nemo_file(path, version))
    assert names(path) == {*DECLARED, "alembic_version"}
    assert all(tuple(column_names(path, name)) == table.column_names for name, table in DECLARED.items())
    assert rows(path, "Version") == [(12,)]
    assert rows(path, "FUEL") == [("heat", None, 1), ("power", None, 1)]
    before = path.read_bytes()
    assert nemodb.upgrade(path) == []
    assert path.read_bytes() == before


@pytest.mark.parametrize("version", [2, *(pytest.param(each, marks=pytest.mark.slow) for each in (6, 9, 11))])
def test_nemos_old_files_become_its_new_one(version, tmp_path):
    old = copy_reference(f"nemo/legacy/storage_transmission_test_v{version}.sqlite", tmp_path)
    new = copy_reference("nemo/storage_transmission_test.sqlite", tmp_path)
    nemodb.upgrade(old)
    for name in ("AvailabilityFactor", "ReserveMargin", "ReserveMarginTagTechnology", "OutputActivityRatio"):
        columns = ", ".join(INPUTS[name].column_names[1:])
        assert rows(old, name, columns) == rows(new, name, columns)
    for view in names(old, "view"):
        sql(old, f"SELECT count(*) FROM {view}")


def test_lines_get_full_efficiency_and_their_unit_in_every_region(path):
    nemo_file(
        path,
        2,
        """INSERT INTO TransmissionLine (id, maxflow) VALUES ('a', 5);
        INSERT INTO TransmissionCapacityToActivityUnit VALUES (7, 'power', 0.03), (9, 'heat', 2);""",
    )
    nemodb.upgrade(path)
    assert rows(path, "TransmissionLine", "id, maxflow, efficiency, interestrate") == [("a", 5, 1, None)]
    assert rows(path, "TransmissionCapacityToActivityUnit", "r, f, val") == [
        ("N", "heat", 2), ("N", "power", 0.03), ("S", "heat", 2), ("S", "power", 0.03)
    ]  # fmt: skip
    assert {(7, "power"), (9, "heat")} < set(rows(path, "TransmissionCapacityToActivityUnit", "id, f"))


def test_the_discount_rates_of_version_6_are_kept_aside(path):
    nemo_file(
        path,
        6,
        """ALTER TABLE TransmissionLine ADD discountrate REAL;
        INSERT INTO TransmissionLine (id, discountrate) VALUES ('a', 0.07), ('b', NULL);
        INSERT INTO DiscountRateTechnology VALUES (1, 'N', 'coal', 0.1);
        INSERT INTO DefaultParams VALUES (1, 'DiscountRateStorage', 0.2);""",
    )
    said = upgrade(path)
    assert rows(path, "DiscountRateTechnology_v6") == [(1, "N", "coal", 0.1)]
    assert rows(path, "TransmissionLine_v6") == [("a", 0.07)]
    assert defaults(path, "DefaultParams_v6") == {"DiscountRateStorage": 0.2}
    assert all(side in said for side in ("DiscountRateTechnology_v6", "TransmissionLine_v6", "DefaultParams_v6"))
    assert rows(path, "InterestRateTechnology") == []
    assert rows(path, "TransmissionLine", "interestrate") == [(None,), (None,)]
    assert tuple(column_names(path, "TransmissionLine")) == INPUTS["TransmissionLine"].column_names


def test_renewable_targets_go_to_each_tagged_fuel(path):
    nemo_file(
        path,
        7,
        """INSERT INTO REMinProductionTarget (r, y, val) VALUES ('N', 2020, 0.3), ('N', 2021, 0.4), ('S', 2020, 0);
        INSERT INTO RETagFuel (r, f, y, val) VALUES
            ('N', 'power', 2020, 1), ('N', 'heat', 2020, 1), ('N', 'heat', 2021, 0),
            ('S', 'power', 2020, 1), ('S', 'power', 2021, 1);
        INSERT INTO DefaultParams (tablename, val) VALUES ('REMinProductionTarget', 0.1);""",
    )
    targets, tags = rows(path, "REMinProductionTarget"), rows(path, "RETagFuel")
    said = upgrade(path)
    assert rows(path, "REMinProductionTarget", "r, f, y, val") == [
        ("N", "heat", "2020", 0.3), ("N", "power", "2020", 0.3), ("S", "power", "2021", 0.1)
    ]  # fmt: skip
    assert "2 rows of REMinProductionTarget did not carry over" in said
    assert (rows(path, "REMinProductionTarget_v7"), rows(path, "RETagFuel_v7")) == (targets, tags)
    assert "REMinProductionTarget" not in defaults(path)
    assert defaults(path, "DefaultParams_v7") == {"REMinProductionTarget": 0.1}


def test_a_reserve_margin_on_several_fuels_is_reported(path):
    nemo_file(
        path,
        9,
        """INSERT INTO ReserveMargin (r, y, val) VALUES ('N', 2020, 1.2), ('S', 2020, 1.3);
        INSERT INTO ReserveMarginTagFuel (r, f, y, val) VALUES
            ('N', 'power', 2020, 1), ('S', 'power', 2020, 1), ('S', 'heat', 2020, 1);""",
    )
    said = upgrade(path)
    assert rows(path, "ReserveMargin") == [(1, "N", "power", "2020", 1.2)]
    assert rows(path, "ReserveMargin_v9") == [(1, "N", "2020", 1.2), (2, "S", "2020", 1.3)]
    assert "No reserve margin applies any longer to 'S' in 2020:" in said


@pytest.mark.parametrize("seed", range(8))
def test_random_reserve_margins_follow_nemos_rule(seed, path):
    chance = random.Random(seed)
    regions, years, fuels, plants = ("N", "S"), ("2020", "2021"), ("heat", "power"), ("coal", "wind")
    nemo_file(path, 9)

    def fill(table, sets, values):
        default = chance.choice([None, *values])
        given = {key: chance.choice(values) for key in product(*sets) if chance.random() < 0.6}
        for key, val in given.items():
            sql(path, f"INSERT INTO {table} VALUES (NULL, {'?, ' * len(key)}?)", *key, val)
        if default is not None:
            sql(path, "INSERT INTO DefaultParams VALUES (NULL, ?, ?)", table, default)
        return {key: val for key in product(*sets) if (val := given.get(key, default)) is not None}

    margins = fill("ReserveMargin", (regions, years), [0.0, 1.1, 1.2])
    tags = fill("ReserveMarginTagTechnology", (regions, plants, years), [0.0, 0.5, 1.0])
    fuel_tags = fill("ReserveMarginTagFuel", (regions, fuels, years), [0.0, 1.0])
    tagged = {(r, y): [f for f in fuels if fuel_tags.get((r, f, y)) == 1] for r, y in product(regions, years)}
    fuel = {place: found[0] for place, found in tagged.items() if len(found) == 1}
    nemodb.upgrade(path)
    assert set(rows(path, "ReserveMargin", "r, f, y, val")) == {
        (r, fuel[r, y], y, val) for (r, y), val in margins.items() if (r, y) in fuel
    }
    assert set(rows(path, "ReserveMarginTagTechnology", "r, t, f, y, val")) == {
        (r, t, fuel[r, y], y, val) for (r, t, y), val in tags.items() if (r, y) in fuel and val > 0
    }
    assert defaults(path) == {"TransmissionAvailabilityFactor": 1}


@pytest.mark.parametrize("claimed", [9, 10, 12])
def test_capacity_factor_becomes_availability_whatever_the_version_says(claimed, path):
    nemo_file(
        path,
        9,
        f"""INSERT INTO CapacityFactor VALUES (4, 'N', 'wind', 'day', 2020, 0.3);
        INSERT INTO AvailabilityFactor VALUES (1, 'N', 'coal', 2020, 0.8);
        INSERT INTO DefaultParams (tablename, val) VALUES ('CapacityFactor', 0.9), ('AvailabilityFactor', 0.7);
        UPDATE Version SET version = {claimed};""",
    )
    said = upgrade(path)
    assert rows(path, "AvailabilityFactor") == [(4, "N", "wind", "day", "2020", 0.3)]
    assert rows(path, "AvailabilityFactor_v9") == [(1, "N", "coal", "2020", 0.8)]
    assert defaults(path) == {"AvailabilityFactor": 0.9, "TransmissionAvailabilityFactor": 1}
    assert defaults(path, "DefaultParams_v9") == {"AvailabilityFactor": 0.7}
    assert "AvailabilityFactor_v9" in said and "AnnualAvailabilityFactor" in said


@pytest.mark.parametrize("claimed", [2, 9])
def test_a_new_structure_under_an_old_number_keeps_its_data(claimed, path):
    nemodb.create(path, sample="national")
    before = dump(path)
    sql(path, "UPDATE Version SET version = ?", claimed)
    nemodb.upgrade(path)
    assert dump(path) == before


def test_a_file_of_an_earlier_revision_goes_on_from_there(path):
    path.write_bytes(migrated("nemo_12"))
    assert nemodb.info(path).needs_upgrade
    assert "was missing" not in upgrade(path)
    assert names(path) == {*DECLARED, "alembic_version"}


def test_missing_tables_are_added_and_take_nothing_with_them(path):
    nemo_file(
        path,
        12,
        """DROP TABLE AvailabilityFactor; DROP TABLE TradeRoute; DROP TABLE ReserveMargin;
        DELETE FROM DefaultParams; INSERT INTO DefaultParams VALUES (1, 'AvailabilityFactor', 0.5);""",
    )
    nemodb.upgrade(path)
    assert names(path) == {*DECLARED, "alembic_version"}
    assert defaults(path) == {"AvailabilityFactor": 0.5}
    sql(path, "DROP TABLE TL_SEG")
    assert "TL_SEG was missing" in upgrade(path)


def test_the_users_own_objects_survive(path):
    nemo_file(
        path,
        3,
        NEMO_VIEWS
        + """CREATE TABLE vendors (name); INSERT INTO vendors VALUES ('a');
        CREATE TABLE log (what);
        ALTER TABLE TransmissionLine ADD owner TEXT;
        ALTER TABLE REMinProductionTarget ADD "the ""law"": why?" TEXT DEFAULT 'none';
        INSERT INTO TransmissionLine (id, owner) VALUES ('a', 'grid');
        INSERT INTO REMinProductionTarget VALUES (5, 'N', 2020, 0.3, 'Act 7');
        INSERT INTO RETagFuel (r, f, y, val) VALUES ('N', 'heat', 2020, 1), ('N', 'power', 2020, 1);
        INSERT INTO CapacityFactor VALUES (1, 'N', 'wind', 'day', 2020, 0.3);
        CREATE INDEX by_year ON REMinProductionTarget (y);
        CREATE UNIQUE INDEX one_a_year ON REMinProductionTarget (r, y);
        CREATE TRIGGER audit AFTER INSERT ON REMinProductionTarget BEGIN INSERT INTO log VALUES (new.val); END;
        CREATE VIEW targets AS SELECT DISTINCT r, val FROM REMinProductionTarget;
        CREATE VIEW wind AS SELECT val FROM CapacityFactor;
        CREATE VIEW wind_def AS SELECT val FROM CapacityFactor_def;
        CREATE VIEW tags AS SELECT f FROM RETagFuel;
        CREATE VIEW margins AS SELECT * FROM ReserveMarginTagFuel;
        CREATE VIEW FixedCost_def AS SELECT 'mine';
        CREATE VIEW waiting AS SELECT * FROM vnewcapacity;""",
    )
    said = upgrade(path)
    assert rows(path, "vendors") == [("a",)]
    assert rows(path, "TransmissionLine", "owner") == [("grid",)]
    assert rows(path, "REMinProductionTarget", 'f, "the ""law"": why?"') == [("heat", "Act 7"), ("power", "Act 7")]
    assert {"by_year", "one_a_year"} <= names(path, "index") and "one_a_year is no longer unique" in said
    assert rows(path, "log") == []
    sql(path, "INSERT INTO REMinProductionTarget (r, f, y, val) VALUES ('S', 'heat', 2020, 0.5)")
    assert rows(path, "log") == [(0.5,)]
    assert sql(path, "SELECT * FROM REMinProductionTarget WHERE r = 'S'")[0][-1] == "none"
    assert rows(path, "targets") == [("N", 0.3), ("S", 0.5)]
    assert rows(path, "wind") == rows(path, "wind_def") == [(0.3,)]
    assert (rows(path, "tags"), rows(path, "margins")) == ([("heat",), ("power",)], [])
    assert rows(path, "FixedCost_def") == [("mine",)]
    assert "waiting" in names(path, "view") and "Your view" not in said


def test_nemos_views_are_renewed_or_dropped(path):
    nemodb.upgrade(nemo_file(path, 5, NEMO_VIEWS + "INSERT INTO DefaultParams VALUES (1, 'DiscountRate', 0.08)"))
    assert names(path, "view") == {"DiscountRate_def", "ReserveMargin_def", "AvailabilityFactor_def"}
    assert rows(path, "DiscountRate_def") == [("N", 0.08), ("S", 0.08)]
    assert column_names(path, "AvailabilityFactor_def") == ["id", "r", "t", "l", "y", "val"]
    assert not any(map(catalog.is_side_table, names(path)))
    sql(path, "ALTER TABLE CapitalCost RENAME COLUMN val TO price")  # which any broken view would stop


def test_a_view_that_the_new_columns_break_is_named(path):
    nemo_file(path, 9, "CREATE VIEW both_ AS SELECT f FROM ReserveMargin JOIN AccumulatedAnnualDemand USING (r, y)")
    assert "Your view both_ is kept, but no longer fits" in upgrade(path)


def test_a_users_table_with_one_of_our_names_is_moved_and_named(path):
    nemo_file(
        path,
        12,
        """CREATE TABLE setting (name, value); INSERT INTO setting VALUES ('colour', 'red');
        CREATE TABLE setting_own (x);
        CREATE VIEW colours AS SELECT value FROM setting;""",
    )
    assert "Your table setting is now setting_own_2" in upgrade(path)
    assert rows(path, "setting_own_2") == [("colour", "red")]
    assert rows(path, "colours") == [("red",)]
    assert column_names(path, "Setting") == ["id", "name", "val"]


def test_one_of_our_tables_made_by_hand_is_read(path):
    nemo_file(path, 12, "CREATE TABLE TechnologyType (t, type); INSERT INTO TechnologyType VALUES ('coal', 'stock')")
    assert "is read as such" in upgrade(path)
    assert rows(path, "TechnologyType", "t, type, region_disaggregate") == [("coal", "stock", 0)]


@pytest.mark.parametrize(
    ("obstacle", "message"),
    [
        ("CREATE VIEW AGENT AS SELECT 1 AS x", "needs the name of your view AGENT"),
        ("CREATE TRIGGER no BEFORE UPDATE ON Version WHEN new.version = 11 BEGIN SELECT RAISE(FAIL, 'no'); END", "no"),
    ],
)
def test_a_failed_upgrade_changes_nothing(obstacle, message, path):
    before = script(nemo_file(path, 2), obstacle).read_bytes()
    with pytest.raises(nemodb.NemodbError, match=message):
        nemodb.upgrade(path)
    assert path.read_bytes() == before


def test_reading_an_old_file_shows_the_upgrade_and_changes_nothing(path):
    before = nemo_file(path, 9, "INSERT INTO CapacityFactor VALUES (4, 'N', 'wind', 'day', 2020, 0.3)").read_bytes()
    assert nemodb.read(path, "AvailabilityFactor")["val"].tolist() == [0.3]
    found = nemodb.info(path)
    assert (found.version, found.needs_upgrade, found.inputs["AvailabilityFactor"]) == (9, True, 1)
    assert path.read_bytes() == before
