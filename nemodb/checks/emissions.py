"""Plants that burn fossil fuel but have no emission factor, and so escape a cap or a price on emissions."""

from nemodb.checks.inspection import Inspection
from nemodb.checks.modes import Mode, with_overrides
from nemodb.checks.vocabulary import CLEAN, FOSSIL, words
from nemodb.checks.wording import likewise, listing
from nemodb.query.tree import Member

EMISSION_RATIOS = with_overrides("EmissionActivityRatio")
_POLICIES = ("AnnualEmissionLimit", "ModelPeriodEmissionLimit", "EmissionsPenalty")


def downstream_fuels(data: Inspection, modes: list[Mode], sources: list[Mode]) -> set[Member]:
    """The fuels that the sources give, and all that `modes` make from those."""
    counted: set[Member] = set()
    upstream, fuels = sources, data.scenario.tree("f")
    while found := {above for mode in upstream for f in mode.outputs for above in fuels.lineage(f)} - counted:
        counted |= found
        upstream = [mode for mode in modes if not found.isdisjoint(mode.inputs)]
    return counted


def is_fossil(data: Inspection, table: str, member: Member) -> bool:
    text = words(data.scenario, table, member)
    return bool(FOSSIL.search(text)) and not CLEAN.search(text)


def missing_factors(data: Inspection) -> None:
    policies = [name for name in _POLICIES if data[name].values]
    with_factor = {key for table in EMISSION_RATIOS for key in data[table].support("t", "m", zeros=True)}
    # Without any factor at all, the cap itself gets a warning.
    if not policies or not with_factor or not data.knows_processes or not data.intact(*EMISSION_RATIOS):
        return
    y = data.years[-1]
    modes = data.modes.in_year(y)
    emitting = [mode for mode in modes if (mode.t, mode.m) in with_factor]
    counted = downstream_fuels(data, modes, emitting)
    burnt = {f for mode in emitting for f in mode.inputs} - counted

    def escapes(mode: Mode) -> bool:
        if (mode.t, mode.m) in with_factor or not mode.outputs or mode.discharges or counted.intersection(mode.inputs):
            return False
        if any(f in burnt or is_fossil(data, "FUEL", f) for f in mode.outputs):  # it only passes a fuel on
            return False
        if mode.inputs:
            return any(is_fossil(data, "FUEL", f) for f in mode.inputs)
        return is_fossil(data, "TECHNOLOGY", mode.t)

    if found := [mode for mode in modes if escapes(mode) and data.bounds.can_run(mode.r, mode.t, y)]:
        mode = found[0]
        what = f"uses {listing(list(mode.inputs))}" if mode.inputs else "seems to burn fossil fuel"
        message = (
            f"{mode.t!r} in {mode.r!r} {what}, but has no EmissionActivityRatio in mode {mode.m!r}, so it escapes "
            f"{listing(policies, quoted=False)}. Add its emission per unit of activity, or 0 if it has none."
            f"{likewise(mode.t for mode in found)}"
        )
        data.report("warning", "missing-emission", "EmissionActivityRatio", message)


CHECKS = (missing_factors,)
