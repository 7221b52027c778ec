"""Which modes can run. In a scenario a mode needs a fuel ratio in the year; in OSeMOSYS any link in any year does."""

from collections import defaultdict

from nemodb.formats.osemosys.data import Data, Key
from nemodb.formats.osemosys.target import Target, listing

_STORAGE_LINKS = ("TechnologyToStorage", "TechnologyFromStorage")
_RATIOS = ("InputActivityRatio", "OutputActivityRatio")


def find_modes(target: Target) -> None:
    """Fill `target.modes`. A mode without flows that may be worth running gets an output that nobody uses."""
    data = target.data
    running = dict.fromkeys((r, t, m, y) for name in _RATIOS for (r, t, _, m, y), _ in data[name].other_than())
    idle = [key for key in _worth_running(target, _linked_modes(data)) if key not in running]
    for r, t, m, y in (*running, *idle):
        target.modes.setdefault((r, t, y), []).append(m)
    if idle:
        fuel = data.new_name("FUEL", "NO_FUEL")
        data.add_member("FUEL", fuel)
        target.draft.auxiliary("FUEL", fuel, "the activity of modes without fuel ratios")
        target.write("OutputActivityRatio", (((r, t, fuel, m, y), 1) for r, t, m, y in idle))
        subject = f"Modes without fuel ratios of {listing(t for _, t, _, _ in idle)}"
        target.draft.mapped(subject, f"can run, as in OSeMOSYS. To that end they produce {fuel}, which nothing uses.")
    for name in ("VariableCost", "EmissionActivityRatio", "CapacityFactor"):
        _drop_unreached(target, name)


def _drop_unreached(target: Target, name: str) -> None:
    """Tools write values for every mode and year. Those that reach nothing would each earn a warning."""
    values = target.data[name]
    if by_mode := "MODE_OF_OPERATION" in values.declared.sets:
        keys = [key for key in values.entries if not target.runs(*key[:2], *key[-2:])]
    else:
        keys = [key for key in values.entries if (*key[:2], key[-1]) not in target.modes]
    if lost := [key for key in keys if values.entries.pop(key) != values.declared.neutral]:
        subject = listing(f"{key[1]} mode {key[-2]}" if by_mode else key[1] for key in lost)
        message = f"{len(lost):,} values are for years without a fuel ratio, in which they have no effect."
        target.draft.not_used(f"{name} of {subject}", message)


def _linked_modes(data: Data) -> dict[str, list[str]]:
    """Each technology's modes that have a fuel, an emission or a storage in some region and year."""
    pairs = {(key[1], key[3]) for name in (*_RATIOS, "EmissionActivityRatio") for key, _ in data[name].other_than()}
    pairs |= {(t, m) for name in _STORAGE_LINKS for (_, t, _, m), val in data[name].other_than() if val > 0}
    linked: dict[str, list[str]] = defaultdict(list)
    for t, m in data.each("t", "m"):
        if (t, m) in pairs:
            linked[t].append(m)
    return linked


def _worth_running(target: Target, linked: dict[str, list[str]]) -> dict[Key, None]:
    """The (r, t, m, y) whose activity could pay, serve a storage or help to meet a constraint."""
    data, years = target.data, target.years
    keys: list[Key] = [key for key, val in data["VariableCost"].other_than() if val < 0]
    ratios, penalty = dict(data["EmissionActivityRatio"].other_than()), data["EmissionsPenalty"]
    gaining = {(r, t, y) for (r, t, e, _, y), val in ratios.items() if val < 0 or penalty(r, e, y) < 0}
    keys += [(r, t, m, y) for r, t, _, m, y in ratios if (r, t, y) in gaining]
    for name in _STORAGE_LINKS:
        keys += [(r, t, m, y) for (r, t, _, m), val in data[name].other_than() if val > 0 for y in years]
    keys += [key for key, val in data["TechnologyActivityByModeLowerLimit"].other_than() if val > 0]
    keys += [key for key, _ in data["TechnologyActivityIncreaseByModeLimit"].other_than()]
    keys += [(r, t, m, y + 1) for (r, t, m, y), _ in data["TechnologyActivityDecreaseByModeLimit"].other_than()]
    keys += [(r, t, m, y) for (r, t, _, y), _ in data["UDCMultiplierActivity"].other_than() for m in linked[t]]
    worth = dict.fromkeys(key for key in keys if key[2] in linked[key[1]] and key[3] in years)

    forced = [key for key, val in data["TotalTechnologyAnnualActivityLowerLimit"].other_than() if val > 0]
    overall = data["TotalTechnologyModelPeriodActivityLowerLimit"].other_than()
    forced += [(r, t, y) for (r, t), val in overall if val > 0 for y in years]
    # Without any link, only the long formulation has a solution, and it allows every mode.
    every = data.sets["MODE_OF_OPERATION"]
    return worth | dict.fromkeys((r, t, m, y) for r, t, y in forced for m in linked[t] or every)
