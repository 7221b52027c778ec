"""Reads the earlier results that a warm start begins from."""

from dataclasses import replace

from nemodb.database.access import as_it_is
from nemodb.database.connect import driver_of
from nemodb.database.identify import is_current
from nemodb.database.results import saved_tables
from nemodb.options import SolveOptions
from nemodb.problems import NemodbError, Problems
from nemodb.query.tree import Key
from nemodb.tables import RESULTS


def usable_start(options: SolveOptions, problems: Problems, *, is_hint: bool) -> SolveOptions:
    """The options with only those tables to start from that can be used, or without a start if there are none.

    A start from a configuration file is a hint, as in NEMO: if it is of no use, the run goes on with a warning.
    """
    from nemodb.model.warm_start import STARTS  # with Pyomo, which is slow to load

    path, asked = options.warm_start, options.warm_start_tables
    assert path is not None
    if others := [name for name in asked if name not in STARTS]:
        message = f"A warm start passes over {', '.join(others)}. It can use {', '.join(STARTS)}."
        problems.warn("option-without-effect", "", message)
    wanted = [name for name in STARTS if name in asked] or list(STARTS)
    try:
        if not path.is_file():
            raise NemodbError("That file does not exist.")
        with as_it_is(path) as connection:
            is_current(driver_of(connection), path)  # raises if it is no scenario
            if set(wanted).isdisjoint(saved_tables(driver_of(connection))):
                raise NemodbError(f"It has none of the results {', '.join(wanted)}.")
    except NemodbError as error:
        message = f"There is nothing to start from in {path}. {error}"
        if is_hint:
            problems.warn("option-without-effect", "", f"{message} The scenario is solved without a warm start.")
        else:
            problems.error("missing-file", "", f"{message} Name a solved scenario.")
        return replace(options, warm_start=None, warm_start_tables=())
    return replace(options, warm_start_tables=tuple(name for name in asked if name in STARTS))


def earlier_results(options: SolveOptions) -> dict[str, dict[Key, float]]:
    """The values to start from, by result table and index."""
    if options.warm_start is None:
        return {}
    from nemodb.database.read import read  # with pandas, which is slow to load
    from nemodb.model.warm_start import STARTS

    with as_it_is(options.warm_start) as connection:
        saved = saved_tables(driver_of(connection))
    found = {}
    for name in (name for name in options.warm_start_tables or STARTS if name in saved):
        table = read(options.warm_start, name)
        keys = table[list(RESULTS[name].key)].itertuples(index=False, name=None)
        found[name] = dict(zip(keys, table["val"], strict=True))
    return found
