"""`aggregate` keeps energy, peaks, means and the order of time, and `refine` reaches the plan of the full year."""

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

import nemodb
from nemodb.cli import main
from nemodb.tables import INPUTS
from nemodb.tables.declare import Kind
from nemodb.timeseries.order import TIME_TABLES
from nemodb.timeseries.series import SLICED
from tests.report import browser
from tests.support import sql
from tests.timeseries.support import by_slice, in_order, island, names, values


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.sqlite"


def test_every_table_with_slices_has_a_rule():
    others = {table.name for table in INPUTS.values() if "l" in table.column_names} - {table.name for table in SLICED}
    assert others <= set(TIME_TABLES)
    # A fact or a limit by slice would need a rule of its own.
    assert {table.kind for table in SLICED} <= {Kind.RATE, Kind.AMOUNT}


@pytest.mark.parametrize("form", ["sequence", "nemo"])
@pytest.mark.parametrize("seed, slices", [(0, 5), (1, 40), (2, 300)])
def test_energy_peaks_and_means_are_kept_in_every_year(path, out, seed, slices, form):
    random = np.random.default_rng(seed)
    case = in_order(path, random.uniform(1, 2, 730), years=(2020, 2021), regions=("A", "B"), plants=(("wind", 1),))
    own = random.uniform(1, 1.5, 730)
    case.add(
        SpecifiedDemandProfile=by_slice(own / own.sum(), "B", "power", after=(2021,)),
        AvailabilityFactor=[
            *by_slice(random.random(730) ** 3, "all", "wind"),
            *by_slice(random.random(730), "A", "wind"),
        ],
    )
    done = nemodb.aggregate(path, out, slices=slices, form=form)
    widths = values(out, "YearSplit", y=2020)
    assert (len(widths), widths.sum()) == (done.slices, approx(1))
    assert done.slices <= slices
    for r, y in (("A", 2020), ("B", 2020), ("B", 2021)):
        before, after = (values(file, "SpecifiedDemandProfile", r=r, f="power", y=y) for file in (path, out))
        assert (after.sum(), (after / widths).max()) == approx((1, 730 * before.max()), rel=1e-9)
        before, after = (values(file, "AvailabilityFactor", r=r, t="wind", y=y) for file in (path, out))
        assert after @ widths == approx(before.mean(), rel=1e-9)
        assert before.min() <= after.min() and after.max() <= before.max()
    assert done.series["mean_after"].tolist() == approx(done.series["mean"].tolist())
    assert nemodb.check(out) == []


def with_store(case):
    return case.add(
        CapitalCost=[("R", "sun", "all", 1)],
        OperationalLife=[("R", "sun", 1)],
        OperationalLifeStorage=[("R", "cells", 1)],
        MODE_OF_OPERATION=["charge"],
        STORAGE=["cells"],
        InputActivityRatio=[("R", "battery", "power", "charge", "all", 1)],
        TechnologyToStorage=[("R", "battery", "cells", "charge", 1)],
        TechnologyFromStorage=[("R", "battery", "cells", "run", 1)],
        CapitalCostStorage=[("R", "cells", "all", 1)],
        StorageCyclic=[("R", "cells", 1)],
    )


def test_the_order_of_the_seasons_is_kept(path, out):
    sun = [1] * 3 + [0] * 1 + [1] * 2 + [0] * 4
    case = with_store(in_order(path, [1] * 10, plants=(("sun", 0), ("battery", 0))))
    case.add(AvailabilityFactor=by_slice(sun, "R", "sun"))
    nemodb.aggregate(path, out, slices=4)
    assert sql(out, "SELECT val FROM TIMESLICE ORDER BY rowid") == [("s0000",), ("s0003",), ("s0004",), ("s0006",)]
    # Twice the demand in sun, and a store for the four dark tenths of the year.
    assert (nemodb.solve(out).cost, case.cost()) == approx((200 + 40,) * 2)


def test_typical_days_use_only_nemos_tables_and_keep_day_and_night(path, out):
    case = with_store(in_order(path, [1] * 1460, plants=(("sun", 0), ("battery", 0))))
    case.add(AvailabilityFactor=by_slice([0, 1, 1, 0] * 365, "R", "sun"))
    case.sql("UPDATE STORAGE SET netzerotg2 = 1")
    nemodb.aggregate(path, out, slices=3, form="nemo")
    assert sql(out, "SELECT name, multiplier FROM TSGROUP1") == [("d001-365", 365)]
    assert sql(out, "SELECT name, multiplier FROM TSGROUP2") == [
        ("00:00-06:00", 6),
        ("06:00-18:00", 12),
        ("18:00-24:00", 6),
    ]
    assert sql(out, "SELECT * FROM SetTree") == sql(out, "SELECT * FROM Setting") == []
    run = nemodb.solve(out)
    assert (run.cost, run.problems) == (approx(200 + 100 / 365 / 2), [])


def test_every_table_is_carried_over(path, out):
    """The demand makes the slices (0, 1) and (2, 3), in which the widths are 1 to 3."""
    case = with_store(in_order(path, [1, 3, 10, 30], years=(2020, 2021), plants=(("sun", 1), ("battery", 0))))
    case.sql("UPDATE YearSplit SET val = CASE WHEN l IN ('s0000', 's0002') THEN 0.125 ELSE 0.375 END")
    case.add(
        VariableCostBySlice=by_slice([None, None, 8, 8.4], "R", "sun", "run"),
        StorageInflow=[
            *by_slice([0, 0.4, 8, 8], "R", "cells", after=(2019,)),
            *by_slice([0, 0.4, 4, 4], "R", "cells", after=(2021,)),
        ],
        Interpolation=[("StorageInflow", "linear")],
        AvailabilityFactor=[("R", "battery", "all", "all", 0.9)],
        RampRate=[("R", "sun", "all", "all", 0.2), ("R", "battery", "all", "all", 0.7)],
    )
    case.sql("CREATE TABLE mine AS SELECT 1 AS one")
    case.solve()
    nemodb.aggregate(path, out, slices=2)
    assert values(out, "VariableCostBySlice", r="R", t="sun", m="run", y=2021) == approx([1, 8.3])
    assert values(out, "StorageInflow", r="R", s="cells", y=2020) == approx([0.3, 6])
    assert values(out, "RampRate", r="R", t="sun", y=2020) == approx([0.4, 0.4])
    assert values(out, "RampRate", r="R", t="battery", y=2020) == approx([1, 1])
    assert sql(out, "SELECT l, val FROM AvailabilityFactor") == [("all", 0.9)]
    assert sql(out, "SELECT * FROM mine") == [(1,)]
    assert nemodb.info(out).last_run is None


def capped(path, demand):
    """Coal at 1 is capped at a rate of 100 by a user constraint, and gas at 2 is not."""
    return in_order(path, demand, plants=(("coal", 1), ("gas", 2))).add(
        UserConstraint=[("cap", "", "<=", 100, "slice")], UserConstraintActivity=[("cap", "R", "coal", "run", "all", 1)]
    )


def test_a_bound_for_one_slice_does_not_spread_to_its_neighbours(path, out):
    capped(path, [1, 1, 1, 1]).add(UserConstraintRHSBySlice=by_slice([20], "cap"))
    nemodb.aggregate(path, out, slices=1)
    assert nemodb.solve(out).cost == approx(80 + 2 * 20)


def test_a_bound_on_the_mean_of_a_day_stays_one(path, out):
    """The rate is 150 and 50 on each day. Coal may give a mean of 90 on the first, and gas the other 10."""
    days = [("TIMESLICE", l, "first" if at < 4 else "second") for at, l in enumerate(names(8))]
    capped(path, [3, 3, 1, 1] * 2).add(SetTree=days, UserConstraintRHSBySlice=[("cap", "first", "all", 90)])
    nemodb.aggregate(path, out, slices=4)
    assert nemodb.solve(out).cost == approx(95 + 2 * 5)
    with pytest.raises(nemodb.NemodbError, match=r"UserConstraintRHSBySlice row 1 .* group of slices"):
        nemodb.aggregate(path, out, slices=4, form="nemo", replace=True)


def test_a_share_of_availability_is_weighed_by_it(path, out):
    case = in_order(path, [1, 1], plants=(("river", 1), ("gas", 2)))
    case.add(AvailabilityFactor=by_slice([0.2, 0.6], "R", "river"), MinimumUtilization=by_slice([1, 0], "R", "river"))
    nemodb.aggregate(path, out, slices=1)
    assert values(out, "MinimumUtilization", r="R", t="river", y=2020) == approx([0.25])


def test_widths_that_differ_by_year_weigh_each_years_mean(path, out):
    case = in_order(path, [1, 1], years=(2020, 2021))
    case.add(YearSplit=by_slice([0.25, 0.75], after=(2021,)), AvailabilityFactor=by_slice([0.2, 0.6], "all", "coal"))
    nemodb.aggregate(path, out, slices=1)
    assert [values(out, "AvailabilityFactor", r="R", t="coal", y=y)[0] for y in (2020, 2021)] == approx([0.4, 0.5])


def test_a_tree_of_slices_keeps_its_levels(path, out):
    case = in_order(path, [1, 1, 2, 2, 3, 3, 4, 4], plants=(("coal", 1), ("gas", 3)))
    case.add(
        SetTree=[("TIMESLICE", l, "summer" if i < 4 else "winter") for i, l in enumerate(names(8))],
        FuelResolution=[{"f": "power", "timestep_dispatch": 2}],
        AvailabilityFactor=[("R", "coal", "summer", "all", 0.5), ("R", "coal", "winter", "all", 1)],
        CapitalCost=[("R", "coal", "all", 0.5), ("R", "gas", "all", 0.1)],
    )
    done = nemodb.aggregate(path, out, slices=4, refine=True)
    assert sql(out, "SELECT parent FROM SetTree") == [("summer",)] * 2 + [("winter",)] * 2
    assert (done.full_year.cost, case.cost()) == approx((100 + 0.5 * 140,) * 2)


def test_hours_in_nemos_groups_are_taken_in_their_order(path, out):
    case = in_order(path, [1, 5, 1, 5])
    case.add(
        TSGROUP1=[("year", "", 1, 1)],
        TSGROUP2=[("days", "", 1, 1)],
        LTsGroup=[(l, order, "days", "year") for l, order in zip(names(4), (1, 3, 2, 4), strict=True)],
    )
    nemodb.aggregate(path, out, slices=2)
    assert values(out, "SpecifiedDemandProfile", r="R", f="power", y=2020) == approx([2 / 12, 10 / 12])
    assert sql(out, "SELECT * FROM SetTree") == []


@pytest.mark.parametrize("priced", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_refinement_comes_close_to_the_full_optimum(path, out, priced):
    case = island(path)
    if not priced:
        case.sql("DELETE FROM UnmetDemandCost")
    before = path.read_bytes()
    done = nemodb.aggregate(path, out, slices=73, refine=True)
    assert path.read_bytes() == before
    optimum = case.cost()
    assert optimum * (1 - 1e-6) <= done.full_year.objective <= 1.03 * optimum
    assert case.cost(capacity_from=out) == approx(done.full_year.cost)
    assert nemodb.info(out).stale is False


@pytest.mark.parametrize(
    "tables",
    [
        {"Setting": [("years", "2020;2022")]},
        {
            "SetTree": [("REGION", "A", "land"), ("REGION", "B", "land")],
            "FuelResolution": [{"f": "power", "region_dispatch": 1}],
        },
        {"AGENT": ["rich", "poor"], "AgentQuantity": [("all", "rich", "power", 0.3), ("all", "poor", "power", 0.7)]},
        {
            "TechnologyType": [("wind", "emerging")],
            "AvailabilityFactorByVintage": by_slice([0.9, 0.7, 0.5] * 8, "all", "wind", after=(2021, "all")),
        },
        {
            "NODE": [("a", "", "A")],
            "TransmissionModelingEnabled": [("A", "power", "all", 3)],
            "TransmissionCapacityToActivityUnit": [("A", "power", 1)],
            "NodalDistributionDemand": [("a", "power", "all", 1)],
            "NodalDistributionTechnologyCapacity": [("a", "all", "all", 1)],
        },
    ],
    ids=["limited foresight", "pooled regions", "agents", "vintages", "nodes"],
)
def test_refinement_with_other_features(path, out, tables):
    random = np.random.default_rng(0)
    shape = {"years": (2020, 2021, 2022), "regions": ("A", "B"), "plants": (("wind", 0), ("gas", 3))}
    case = in_order(path, random.uniform(1, 2, 24), **shape).add(
        AvailabilityFactor=by_slice(random.random(24), "all", "wind"),
        CapitalCost=[("all", "all", "all", 1)],
        UnmetDemandCost=[("all", "power", "all", 30)],
        **tables,
    )
    done = nemodb.aggregate(path, out, slices=12, refine=True)
    # Under limited foresight the full year's own plan is no optimum, so another may cost less.
    assert (0.97 if "Setting" in tables else 1 - 1e-6) <= done.full_year.cost / case.cost() <= 1.03


def test_what_cannot_be_done_is_refused_and_writes_nothing(path, out, tmp_path):
    case = in_order(path, [1, 2, 3])
    for arguments, options, message in (
        ((path, path), {"replace": True}, "the scenario itself"),
        ((path, out), {"slices": 0}, "at least 1"),
        ((path, out), {"form": "nemos"}, "Did you mean 'nemo'"),
        ((path, out), {"form": "nemo"}, "whole days"),
        ((nemodb.create(tmp_path / "national.sqlite", "national"), out), {}, "typical days already"),
        ((path, tmp_path / "national.sqlite"), {}, "exists already"),
    ):
        with pytest.raises(nemodb.NemodbError, match=message):
            nemodb.aggregate(*arguments, **{"slices": 2, **options})
    case.add(
        AnnualEmissionLimit=[("R", "CO2", "all", 1)],
        EMISSION=["CO2"],
        EmissionActivityRatio=[("R", "coal", "CO2", "run", "all", 1)],
    )
    with pytest.raises(nemodb.NemodbError, match="infeasible"):
        nemodb.aggregate(path, out, slices=2, refine=True)
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(["national.sqlite", path.name])


def test_the_command_and_the_report_say_how_well_each_series_is_kept(path, out):
    in_order(path, [1, 1.5, 3, 2.5, 4])
    printed = CliRunner().invoke(main, ["aggregate", str(path), str(out), "--slices", "4"])
    assert (printed.exit_code, "Wrote 4 slices" in printed.output, "1.67 -> 1.67" in printed.output) == (0, True, True)
    nemodb.solve(out)
    (view,) = browser.look(nemodb.write_report(out, out.with_suffix(".html")))["views"]
    curves = browser.values(view["SpecifiedDemandProfile: r='all', f='power', y='all'"])
    assert curves["Original slices"][10::20] == approx(np.array([4, 3, 2.5, 1.5, 1]) / 2.4, rel=1e-5)
    assert (curves["Aggregated"][10], np.mean(curves["Aggregated"][10::20])) == approx((4 / 2.4, 1), rel=1e-5)
