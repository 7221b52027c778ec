"""What must hold for every declared table, beside every feature.

A scenario is written in another way that means the same, and both must give the same objective and results. To save
solves, several rewrites are made at once. If that fails, each is tried alone, to name the one at fault.
"""

import zlib

import pytest

import nemodb
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import Kind
from tests.properties import outcome, rewrites
from tests.properties.scenarios import ROUNDS, features_of, needed, scenario
from tests.support import one_in

# These tell the first of two like slices from the second.
FOLLOW_THE_ORDER = ("RampRate", "RampingReset", "StorageSelfDischarge", "UserConstraintStorageLevel")
ALIKE = {"south": "north", "noon": "morning"}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    """Remembers the latest outcomes, as the tests of one scenario follow one another."""
    folder, known = tmp_path_factory.mktemp("properties"), {}
    template = nemodb.create(folder / "template.sqlite")

    def solve(system, spelled_out=None):
        key = system.contents()
        known[key] = known.pop(key, None) or outcome.solve(system, spelled_out or system, template)
        if len(known) > 20:
            del known[next(iter(known))]
        return known[key]

    return solve


def assert_unchanged(solve, name, number, features, changes, alike=None):
    print("Features:", *sorted(features))
    given = scenario(name, features, f"{name} {number}", alike)
    expected = solve(given)

    def check(changes):
        system = scenario(name, features, f"{name} {number}", alike)
        for change in changes:
            change(system)
        label = " and ".join(change.__name__ for change in changes)
        outcome.assert_same(expected, solve(system, system if alike else given), label)

    try:
        check(changes)
    except AssertionError, nemodb.NemodbError:
        for change in changes:
            check([change])
        raise


def cases(salt):
    """A few cases are quick, and each test takes other ones."""
    for name in PARAMETERS:
        for number in range(ROUNDS):
            is_quick = zlib.crc32(f"{salt} {name} {number}".encode()) % 40 == 0
            yield pytest.param(name, number, marks=() if is_quick else pytest.mark.slow)


@pytest.mark.parametrize(("name", "number"), list(cases("spelling")))
def test_signs_shorthand_slack_limits_units_and_shortcuts_change_nothing(solve, name, number):
    with_shortcuts = [rewrites.negate_constraints, rewrites.abbreviate, rewrites.add_slack_limits]
    without = [rewrites.add_slack_constraint, rewrites.switch_off_shortcuts]
    # convert-units refuses an exponent in shorthand.
    (without if PARAMETERS[name].unit == "exponent" else with_shortcuts).append(rewrites.change_units)
    for changes in (with_shortcuts, without):
        assert_unchanged(solve, name, number, features_of(name, number), changes)


def features_of_like_regions(name, number):
    """Like regions that share a limit or trade may divide the work unevenly, and are then alike no more. That can pay
    under learning or a growth limit, and under limited foresight it changes what the later years start from.
    """
    features, table = features_of(name, number), PARAMETERS[name]
    is_shared = {"rg", "rr", "uc"} & set(table.index) or (table.kind is Kind.LIMIT and "region_tree" in features)
    if is_shared:
        return features - {"foresight", "learning"}
    if features & {"foresight", "learning"} or "Growth" in name:
        return features - {"user_constraints"}
    return features


@pytest.mark.parametrize(("name", "number"), list(cases("coarser")))
def test_pooling_like_regions_and_joining_like_slices_change_nothing(solve, name, number):
    changes = [] if name in FOLLOW_THE_ORDER else [rewrites.join_slices]
    if name != "CapacityOfOneTechnologyUnit":  # two regions can share one unit
        changes.append(rewrites.pool_regions)
    assert_unchanged(solve, name, number, features_of_like_regions(name, number), changes, ALIKE)


@pytest.mark.parametrize("name", one_in(5, PARAMETERS))
def test_the_rows_reach_the_model(solve, name):
    """If this fails for a new table, give it a recipe in scenarios.py."""

    def objective(number, with_rows):
        return solve(scenario(name, needed(name), number, with_rows=with_rows)).objective

    assert any(objective(number, True) != pytest.approx(objective(number, False)) for number in range(ROUNDS))
