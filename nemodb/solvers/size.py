"""The limit on the size of a model, judged from the data before anything is built."""

from collections import Counter
from functools import cache

import psutil

from nemodb.model.base.years import Horizon
from nemodb.problems import NemodbError
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario

MAX_ACTIVITY_VARIABLES = 50_000_000
# Less than any model needs, with its constraints and the solver's copy, so that none that would fit is refused.
_BYTES_EACH = 1_000


def count_activity_variables(scenario: Scenario, horizon: Horizon) -> int:
    """One for each region, technology, mode, time step and year. All else grows in step with them, or more slowly."""
    resolution, slices = Resolution(scenario), scenario.tree("l")
    steps = cache(lambda level: len(slices.cut(level)) if level else 1)
    modes: Counter[tuple[str, str]] = Counter()
    for (r, t), pairs in scenario.couplings.items():
        level = max(resolution.slice_level(f) for _, f in pairs)
        modes[resolution.run_in(r, t), t] = len({mode for mode, _ in pairs}) * steps(level)
    return modes.total() * len(horizon.years)


def require_room(scenario: Scenario, horizon: Horizon) -> None:
    count = count_activity_variables(scenario, horizon)
    memory = psutil.virtual_memory().total + psutil.swap_memory().total
    if count > MAX_ACTIVITY_VARIABLES:
        reason = f"the limit is {MAX_ACTIVITY_VARIABLES:,}"
    elif count * _BYTES_EACH > memory:
        reason = f"they need over {count * _BYTES_EACH / 1e9:.0f} GB, where this computer has {memory / 1e9:.0f}"
    else:
        return
    raise NemodbError(
        f"The model would have {count:,} activity variables (regions x technologies x modes x slices x years), and "
        f"{reason}. Solve fewer years at a time with --years, use fewer slices, or balance some fuels once a year "
        "with FuelResolution."
    )
