"""Reads the earlier result that a warm start begins from."""

from nemodb.model.warm_start import STARTS
from nemodb.options import SolveOptions
from nemodb.problems import NemodbError
from nemodb.query.tree import Key
from nemodb.tables import RESULTS


def earlier_results(options: SolveOptions) -> dict[str, dict[Key, float]]:
    if options.warm_start is None:
        return {}
    from nemodb.database.read import read  # with pandas, which is slow to load

    if others := [name for name in options.warm_start_tables if name not in STARTS]:
        raise NemodbError(f"A warm start cannot use {', '.join(others)}. Choose among {', '.join(STARTS)}.")
    found, reason = {}, ""
    for name in options.warm_start_tables or STARTS:
        try:
            table = read(options.warm_start, name)
        except NemodbError as error:
            reason = reason or str(error)
        else:
            keys = table[list(RESULTS[name].key)].itertuples(index=False, name=None)
            found[name] = dict(zip(keys, table["val"], strict=True))
    if not found:
        raise NemodbError(f"There is nothing to start from in {options.warm_start}. {reason}")
    return found
