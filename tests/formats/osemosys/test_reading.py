"""Every way to write the same OSeMOSYS data gives the same scenario, and faults are named."""

import gzip
import random
from itertools import product

import openpyxl
import pytest

import nemodb
from nemodb.formats import osemosys
from tests.support import sql

SETS = """
set REGION := R; set YEAR := 2020 2021; set TIMESLICE := day night; set FUEL := power;
set TECHNOLOGY := coal gas; set MODE_OF_OPERATION := 1;
param YearSplit default 0.5 := ;
"""
COSTS = {("R", "coal", 2020, 1), ("R", "coal", 2021, 2), ("R", "gas", 2020, 3.5)}


def read_text(folder, text, name="model.txt"):
    (folder / name).write_text(text, encoding="utf-8")
    return osemosys.read(folder / name)


def rows(draft, table):
    return set(draft.tables.get(table, ()))


def notes(draft, kind):
    return "\n".join(str(note) for note in draft.notes if note.kind == kind)


@pytest.mark.parametrize(
    "statement",
    [
        "param CapitalCost := R coal 2020 1 R coal 2021 2 R gas 2020 3.5;",
        "param CapitalCost, R, coal, 2020, 1, R, coal, 2021, 2., R, gas, 2020, .35E+1;",
        "param CapitalCost := [R,coal,2020] 1 [R,coal,2021] 2 [R,gas,2020] 3.5;",
        "param CapitalCost := [R,coal,*] 2020 1 2021 2 [*,gas,*] R 2020 3.5;",
        "param CapitalCost default 0 := [R,*,*]: 2020 2021 := coal 1 2 gas 3.5 0;",
        "param CapitalCost:=[R,*,*]:2020 2021:=coal 1 2 gas 3.5 .;",
        "param CapitalCost := [R,*,*] : 2020 := coal 1 gas 3.5 : 2021 := coal 2;",
        "param CapitalCost := [R,*,*] (tr) : coal gas := 2020 1 3.5 2021 2 .;",
        "param CapitalCost := [R,*,*] (tr) coal := 2020 1 2021 2 : gas := 2020 3.5;",
        "param CapitalCost := [*,coal,*] (tr): R := 2020 1 2021 2 [*,gas,*]: 2020 := R 3.5;",
        "param CapitalCost := [R,*,*]: 2020 2021 := [R,*,*]: 2020 2021 := coal 1 2 [R,gas,*] 2020 3.5;",
        "param default 0 : CapitalCost := R coal 2020 1 R coal 2021 2 R gas 2020 3.5;",
        "param : FixedCost CapitalCost := R coal 2020 . 1 R coal 2021 7 2 R gas 2020 7 3.5 R gas 2021 7 .;",
        "param CapitalCost := 'R' \"coal\" 2020.0 1 # it's; a comment\n R coal 2021 /* ;\n */ 2 R gas 2020 3.5;",
        "param CapitalCost := 2020 coal R 1 2021 coal R 2 2020 gas R 3.5;",
        "param CapitalCost := R coal 2020 1 R coal 2020 1 R coal 2021 2 R gas 2020 3.5; end; anything",
    ],
)
def test_mathprog_forms(tmp_path, statement):
    assert rows(read_text(tmp_path, SETS + statement), "CapitalCost") - {("R", "gas", 2021, 0)} == COSTS


def test_a_set_that_is_not_given_keeps_the_order_of_the_data(tmp_path):
    slices = [f"part{letter}" for letter in "qwertyuiop"]
    for name, member in {"REGION": "R", "YEAR": 2020, "TECHNOLOGY": "coal", "MODE_OF_OPERATION": 1}.items():
        (tmp_path / f"{name}.csv").write_text(f"VALUE\n{member}\n")
    (tmp_path / "YearSplit.csv").write_text("TIMESLICE,YEAR,VALUE\n" + "".join(f"{l},2020,0.1\n" for l in slices))
    assert [row[0] for row in osemosys.read(tmp_path).tables["TIMESLICE"]] == slices


@pytest.mark.parametrize("seed", range(20))
def test_random_slices_give_back_their_entries(tmp_path, seed):
    chance = random.Random(seed)
    sets = [["R"], ["coal", "gas"], ["day", "night"], [2020, 2021]]
    entries = {key: chance.randint(1, 999) / 1000 for key in product(*sets) if chance.random() < 0.7}
    free = sorted(chance.sample(range(4), 2))
    text = "param OutputActivityRatio default 1 := ; param CapacityFactor default 1 :=\n"
    for fixed in product(*(["*"] if at in free else members for at, members in enumerate(sets))):
        text += f"[{','.join(map(str, fixed))}]"
        down, across = free[::-1] if (transposed := chance.random() < 0.5) else free
        text += f"{' (tr)' * transposed} : {' '.join(map(str, sets[across]))} :=\n"
        for row in sets[down]:
            keys = [tuple({down: row, across: end}.get(at, fixed[at]) for at in range(4)) for end in sets[across]]
            text += f"{row} {' '.join(str(entries.get(key, '.')) for key in keys)}\n"
    found = rows(read_text(tmp_path, SETS + text + ";"), "AvailabilityFactor")
    spelled = {(*row[:3], y): row[4] for row in found for y in (sets[3] if row[3] == "all" else row[3:4])}
    assert spelled == entries


def test_data_after_a_model_packed_and_with_windows_line_ends(tmp_path):
    text = "set YEAR;\nvar x >= 0;\ndata;\nparam CapitalCost := [R,*,*] coal 2020 1 coal 2021 2 gas 2020 3.5;" + SETS
    (tmp_path / "land.dat.gz").write_bytes(gzip.compress(text.replace("\n", "\r\n").encode("utf-8-sig")))
    draft = osemosys.read(tmp_path / "land.dat.gz")
    assert rows(draft, "CapitalCost") == COSTS
    assert ("title", "land") in rows(draft, "Setting")


def test_quoted_names_stay_whole(tmp_path):
    text = SETS.replace("coal gas", "'it''s; #1' all") + "param FixedCost := R 'it''s; #1' 2020 4 R all 2020 5;"
    assert rows(read_text(tmp_path, text), "FixedCost") == {("R", "it's; #1", 2020, 4), ("R", "all", 2020, 5)}


def test_what_is_not_used_is_named(tmp_path):
    text = SETS.replace("FUEL", "COMMODITY") + (
        "param Subsidy := R coal 3; param Nothing default 0 := ; param CapitalCots := R coal 2020 1;"
        "set MODEperTECHNOLOGY[coal] := 1; set MODExTECHNOLOGYperFUELout[power] := (1, coal);"
        "param CapitalCost := R coal 2050 1; param VariableCost := R coal 1 2020 1;"
    )
    draft = read_text(tmp_path, text)
    for subject in ("Subsidy: is not part", "Nothing: empty", "CapitalCots", "for 2050", "VariableCost of coal mode 1"):
        assert subject in notes(draft, "not used")
    assert "MODEperTECHNOLOGY" in notes(draft, "mapped")
    assert [row[0] for row in rows(draft, "FUEL")] == ["power"]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("param CapitalCost := R cole 2020 1;", r"line 5 \(CapitalCost\) names 'cole'.*Did you mean 'coal'"),
        ("param CapitalCost := R coal 2020 1 R coal 2020 2;", "the value 1, and a later entry 2"),
        ("param CapitalCost := R coal 2020 1,5;", "line 5.*decimal comma"),
        ("param CapitalCost := R coal 2020 nan;", "'nan' where a number"),
        ("param CapitalCost := R coal 2020 1e999;", "infinite"),
        ("param CapitalCost := [R,*,*]: 2020 2021 := coal 1 gas 1 2;", "too long or too short"),
        ("param CapitalCost := [R,*]: 2020 := coal 1;", "needs two"),
        ("param CapitalCost : 2020 := coal 1;", "index of 2 members, but it has 3"),
        ("param CapitalCost := [R,*,* coal 2020 1;", "cannot be read"),
        ("param CapitalCost := R coal 2020 1\nparam FixedCost := ;", "line 5 .* no ';' before line 6"),
        ("param CapitalCost := R coal 2020 1", "never ends"),
        ("param CapitalCost := R 'coal 2020 1;", "quote"),
        ("param CapitalCost := ; param CapitalCost := ;", "given twice"),
        ("set YEAR := 2030;", "second time"),
        ("parm CapitalCost := ;", "'parm'"),
        ("var x >= 0;", "model's equations"),
    ],
)
def test_faults_in_mathprog_leave_no_file(tmp_path, statement, message):
    (tmp_path / "model.txt").write_text(SETS + statement)
    with pytest.raises(nemodb.NemodbError, match=message):
        nemodb.import_scenario("osemosys", tmp_path / "model.txt", tmp_path / "new.sqlite")
    assert [path.name for path in tmp_path.iterdir()] == ["model.txt"]


@pytest.mark.parametrize("seed", range(10))
def test_damaged_files_never_give_a_traceback(tmp_path, seed):
    chance = random.Random(seed)
    whole = (
        SETS + "param CapitalCost default 0 := [ R , * , * ] ( tr ) : coal := 2020 1 ; param default 0 : FixedCost := ;"
    )
    refused = 0
    for _ in range(40):
        words = whole.split(" ")
        words[chance.randrange(len(words))] = chance.choice(["", *words])
        try:
            read_text(tmp_path, " ".join(words[: chance.randrange(len(words) * 4)]))
        except nemodb.NemodbError:
            refused += 1
    assert refused


TABLES = {
    "REGION": [["VALUE"], ["R"]],
    "YEAR": [["VALUE"], [2020], [2021]],
    "TIMESLICE": [["VALUE"], ["day"]],
    "FUEL": [["VALUE"]],
    "TECHNOLOGY": [["VALUE"], ["coal"], ["gas"]],
    "MODE_OF_OPERATION": [["VALUE"], [1]],
    "YearSplit": [["TIMESLICE", "YEAR", "VALUE"], ["day", 2020, 1], ["day", 2021, 1]],
    "CapitalCost": [["REGION", "TECHNOLOGY", "YEAR", "VALUE"], *map(list, sorted(COSTS))],
}
WIDE_COSTS = [["REGION", "TECHNOLOGY", 2020, 2021], ["R", "coal", 1, 2], ["R", "gas", 3.5, ""]]
CONFIG = """
YearSplit: {indices: [TIMESLICE, YEAR], type: param, default: 0}
FixedCost: {indices: [REGION, TECHNOLOGY, YEAR], type: param, default: 1e-3, short_name: Fixed}
"""


def write_folder(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in {**TABLES, **tables}.items():
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return folder


def write_workbook(path, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in {**TABLES, **tables}.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "costs",
    [
        TABLES["CapitalCost"],
        WIDE_COSTS,
        [["Regions", "TECHNOLOGIES", 2020, 2021], *WIDE_COSTS[1:]],
        [line[1:] for line in WIDE_COSTS],
        [["value", "Year", "technology", "FUEL", "region"], *([v, f"{y}.0", t, "", r] for r, t, y, v in COSTS)],
    ],
)
def test_folders_and_workbooks_in_long_and_wide_form(tmp_path, costs):
    for source in (
        write_folder(tmp_path / "data", CapitalCost=costs),
        write_workbook(tmp_path / "m.xlsx", CapitalCost=costs),
    ):
        draft = osemosys.read(source)
        assert rows(draft, "CapitalCost") == COSTS
        assert "config.yaml: was not found" in notes(draft, "approximated")


def test_short_sheet_names_and_sets_without_a_header(tmp_path):
    (tmp_path / "config.yaml").write_text(CONFIG)
    book = write_workbook(
        tmp_path / "model.xlsx",
        TECHNOLOGY=[["coal"], ["gas"]],
        Fixed=[["REGION", "TECHNOLOGY", 2020], ["R", "gas", 4]],
        TotalTechnologyAnnualActivityUp=[["REGION", "TECHNOLOGY", 2020], ["R", "gas", 5]],
        TotalTechnologyModelPeriodActUp=[["REGION", "TECHNOLOGY", "VALUE"], ["R", "gas", 6]],
    )
    draft = osemosys.read(book)
    assert rows(draft, "FixedCost") == {("R", "gas", 2020, 4)}
    assert rows(draft, "TotalTechnologyAnnualActivityUpperLimit") == {("R", "gas", 2020, 5)}
    assert rows(draft, "TotalTechnologyModelPeriodActivityUpperLimit") == {("R", "gas", 6)}


def test_defaults_come_from_the_config_nearby_or_the_one_named(tmp_path):
    write_folder(tmp_path / "model" / "data")
    (tmp_path / "model" / "config.yaml").write_text(CONFIG)
    nemodb.import_scenario("osemosys", tmp_path / "model", tmp_path / "new.sqlite")
    assert sql(tmp_path / "new.sqlite", "SELECT val FROM DefaultParams WHERE tablename = 'FixedCost'") == [(0.001,)]

    (tmp_path / "other.yaml").write_text(CONFIG.replace("1e-3", "7"))
    draft = osemosys.read(tmp_path / "model" / "data", config=tmp_path / "other.yaml")
    assert ("FixedCost", 7) in rows(draft, "DefaultParams")


def test_configs_that_disagree_must_be_chosen_from(tmp_path):
    for name in ("1", "2"):
        (tmp_path / f"otoole{name}.yaml").write_text(CONFIG.replace("1e-3", name))
    with pytest.raises(nemodb.NemodbError, match="--option config"):
        osemosys.read(write_folder(tmp_path / "data"))


def test_old_layout_with_its_own_defaults_and_rates_by_technology(tmp_path):
    folder = write_folder(
        tmp_path,
        default_values=[["name", "default_value"], ["FixedCost", 2], ["Novelty", 3]],
        DiscountRate=[["REGION", "TECHNOLOGY", "VALUE"], ["R", "coal", 0.08], ["R", "gas", 0.08]],
        TradeRoute=[["REGION", "FUEL", "YEAR", "VALUE"]],
    )
    draft = osemosys.read(folder)
    assert ("FixedCost", 2) in rows(draft, "DefaultParams")
    assert rows(draft, "DiscountRate") == {("R", 0.08)}
    assert rows(draft, "CapitalCost") == COSTS
    assert "Novelty" in notes(draft, "not used")


@pytest.mark.parametrize("second", ["_REGION", "REGION", "REGION2", "REGION.1"])
def test_the_second_region_of_a_route(tmp_path, second):
    routes = [["REGION", second, "FUEL", 2020], ["R", "S", "power", 1], ["S", "R", "power", 1]]
    folder = write_folder(tmp_path, REGION=[["VALUE"], ["R"], ["S"]], FUEL=[["VALUE"], ["power"]], TradeRoute=routes)
    assert rows(osemosys.read(folder), "TradeRoute") == {("R", "S", "power", 2020, 1), ("S", "R", "power", 2020, 1)}


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([*WIDE_COSTS, ["R", "oil", 1, 1]], "CapitalCost.csv line 4 .* 'oil', which is not in TECHNOLOGY"),
        ([*WIDE_COSTS, ["R", "gas", "", "dear"]], "line 4 has 'dear'"),
        ([["REGION", "YEAR", "VALUE"], ["R", 2020, 1]], "no column TECHNOLOGY"),
        ([["REGION", "TECHNOLOGY", "YEAR", "COST"], ["R", "gas", 2020, 1]], "no column 'VALUE'"),
        ([["REGION", "TECHNOLOGY", "TIMESLICE", 2020], ["R", "gas", "day", 1]], "has a column TIMESLICE"),
    ],
)
def test_faults_in_tables(tmp_path, costs, message):
    with pytest.raises(nemodb.NemodbError, match=message):
        osemosys.read(write_folder(tmp_path, CapitalCost=costs))


def test_the_second_set_of_regions_only_repeats_the_first(tmp_path):
    draft = read_text(tmp_path, "set _REGION := R Far;\n" + SETS + "end;\nparam FixedCost default 1 := ;")
    assert [row[0] for row in draft.tables["REGION"]] == ["R"]
    assert "Far in _REGION" in notes(draft, "not used")
    assert "follows `end;`" in notes(draft, "not used")
    book = write_workbook(tmp_path / "m.xlsx", _REGION=[["VALUE"], ["R"], ["Far"]])
    assert [row[0] for row in osemosys.read(book).tables["REGION"]] == ["R"]


def test_a_member_in_another_letter_case_takes_its_sets_spelling_if_only_one_fits(tmp_path):
    costs = [WIDE_COSTS[0], ["r", "COAL", 1, 2], ["R", "Gas", 3.5, ""]]
    assert rows(osemosys.read(write_folder(tmp_path / "a", CapitalCost=costs)), "CapitalCost") == COSTS
    twins = [["VALUE"], ["coal"], ["Coal"], ["gas"]]
    with pytest.raises(nemodb.NemodbError, match="'COAL', which is not in TECHNOLOGY"):
        osemosys.read(write_folder(tmp_path / "b", CapitalCost=costs, TECHNOLOGY=twins))


def test_units_notes_and_empty_cells_of_a_wide_table_are_named(tmp_path, path):
    costs = [["UNITS", *WIDE_COSTS[0], "NOTES"], *(["M$/GW", *line, 7] for line in WIDE_COSTS[1:])]
    split = [["YEAR", "DAY", "NOTES"], [2020, 1, "all of 2020"], [2021, 1, ""]]
    book = write_workbook(tmp_path / "m.xlsx", CapitalCost=costs, YearSplit=split)
    report = nemodb.import_scenario("osemosys", book, path)
    assert sql(path, "SELECT total(val) FROM CapitalCost") == [(6.5,)]
    assert sql(path, "SELECT l, y, val FROM YearSplit") == [("day", "all", 1)]
    for words in ("sheet CapitalCost columns UNITS, NOTES", "YearSplit column NOTES", "row 3: there is an empty cell"):
        assert words in str(report)


def test_an_option_chooses_among_scenarios(tmp_path):
    header = ["SCENARIO", "REGION", "TECHNOLOGY", 2020]
    costs = [header, ["Base", "R", "coal", 1], ["Green", "R", "coal", 9], ["", "R", "gas", 3]]
    folder = write_folder(tmp_path, CapitalCost=costs, FixedCost=[header, ["Base", "R", "coal", 2]])
    with pytest.raises(nemodb.NemodbError, match=r"SCENARIO columns: Base, Green.*--option scenario="):
        osemosys.read(folder)
    with pytest.raises(nemodb.NemodbError, match="Did you mean 'Green'"):
        osemosys.read(folder, scenario="Gren")
    draft = osemosys.read(folder, scenario="green")
    assert rows(draft, "CapitalCost") == {("R", "coal", 2020, 9), ("R", "gas", 2020, 3)}
    assert "FixedCost.csv rows for Base" in notes(draft, "not used")
    assert not draft.tables.get("FixedCost")


def test_a_value_that_equals_the_default_keeps_its_row_among_years_that_differ(tmp_path):
    costs = [WIDE_COSTS[0], ["R", "coal", 0, 2], ["R", "gas", 0, 0]]
    draft = osemosys.read(write_folder(tmp_path, CapitalCost=costs))
    assert rows(draft, "CapitalCost") == {("R", "coal", 2020, 0), ("R", "coal", 2021, 2)}


def test_what_the_import_invents_is_listed_as_auxiliary(tmp_path):
    folder = write_folder(
        tmp_path,
        REGION=[["VALUE"], ["R"], ["S"]],
        FUEL=[["VALUE"], ["power"]],
        TradeRoute=[["REGION", "_REGION", "FUEL", 2020], ["R", "S", "power", 1]],
        TotalTechnologyAnnualActivityLowerLimit=[["REGION", "TECHNOLOGY", 2020], ["R", "gas", 1]],
        ReserveMargin=[["REGION", 2020], ["R", 1]],
        ReserveMarginTagFuel=[["REGION", "FUEL", 2020], ["R", "power", 1]],
    )
    invented = {("TECHNOLOGY", "FREE_IMPORT"), ("FUEL", "NO_FUEL"), ("UserConstraint", "reserve margin R")}
    assert {row[:2] for row in osemosys.read(folder).tables["Auxiliary"]} == invented


def test_an_availability_of_1_keeps_its_row_beside_lower_ones(tmp_path):
    draft = read_text(tmp_path, SETS + "param AvailabilityFactor default 1 := [R,*,*]: 2020 2021 := coal .9 1 gas 1 1;")
    assert rows(draft, "MaximumAnnualUtilization") == {("R", "coal", 2020, 0.9), ("R", "coal", 2021, 1)}


def test_a_scenarios_own_value_overrides_that_for_all_scenarios(tmp_path):
    header = ["SCENARIO", "REGION", "TECHNOLOGY", 2020, 2021]
    costs = [header, ["", "R", "coal", 1, 2], ["Green", "R", "COAL", "", 9], ["All", "R", "gas", 3, 4]]
    draft = osemosys.read(write_folder(tmp_path, CapitalCost=costs), scenario="Green")
    assert {row[1:] for row in rows(draft, "CapitalCost")} == {
        *(("coal", 2020, 1), ("coal", 2021, 9), ("gas", 2020, 3), ("gas", 2021, 4))
    }
    assert "CapitalCost.csv line 2: the chosen SCENARIO" in notes(draft, "not used")


@pytest.mark.parametrize("second", ["_REGION", "REGION2", "rr"])
def test_the_second_region_is_known_by_its_heading_and_not_its_place(second, tmp_path):
    route = [[second, "REGION", "FUEL", 2020], ["S", "R", "power", 1]]
    folder = write_folder(tmp_path, REGION=[["VALUE"], ["R"], ["S"]], FUEL=[["VALUE"], ["power"]], TradeRoute=route)
    assert "TradeRoute [R, S, power]" in "".join(map(str, osemosys.read(folder).notes))


@pytest.mark.parametrize("header", [[], [["Name"]]])
def test_a_set_keeps_exactly_its_members_whatever_they_are_called(header, tmp_path):
    draft = osemosys.read(write_folder(tmp_path, TECHNOLOGY=[*header, ["coal"], ["STORAGE"], ["gas"]]))
    assert [row[0] for row in draft.tables["TECHNOLOGY"]] == ["coal", "STORAGE", "gas"]
