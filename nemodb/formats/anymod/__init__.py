"""AnyMOD's set and parameter files.

`system` reads the folder, and `parameter` finds values by AnyMOD's rules. A module per topic then adds its part to a
`plan`, in the scenario's terms, and `rows` writes that into the draft.
"""

from pathlib import Path

import numpy as np

from nemodb.formats.anymod import rows
from nemodb.formats.anymod.assets import Asset, Assets, Variant, own_unit, variants
from nemodb.formats.anymod.balance import add_balances
from nemodb.formats.anymod.capacity_limits import add_capacity_limits
from nemodb.formats.anymod.conversion import Conversion
from nemodb.formats.anymod.emissions import add_emissions
from nemodb.formats.anymod.exchange import add_exchange
from nemodb.formats.anymod.flow_limits import add_flow_limits
from nemodb.formats.anymod.plan import Plan
from nemodb.formats.anymod.storage import Storage
from nemodb.formats.anymod.system import System
from nemodb.formats.anymod.timeline import HOURS
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files
from nemodb.problems import NemodbError


def read(
    source: Path, *, years_apart: int | None = None, encoding: str | None = None, decimal: str | None = None
) -> Draft:
    """Read an AnyMOD folder. `years_apart` is AnyMOD's option shortExp, which its files do not hold."""
    if years_apart is not None and years_apart < 1:
        raise NemodbError(f"The option years_apart is {years_apart}. Write the years between periods, such as 10.")
    draft = Draft()
    system = System(source, Files(draft, encoding, decimal), draft, years_apart)
    _report_assumptions(system)
    plan = Plan(system)
    assets = Assets(plan)
    for technology in system.technologies:
        for variant in variants(plan, technology):
            _add_technology(plan, assets, variant)
    add_exchange(plan, assets)
    add_balances(plan)
    assets.build_by_period()
    add_capacity_limits(plan, assets)
    add_flow_limits(plan)
    add_emissions(plan)
    rows.write(plan)
    system.parameters.report()
    return draft


def _add_technology(plan: Plan, assets: Assets, variant: Variant) -> None:
    technology = variant.technology
    conversion = Conversion(plan, variant) if technology.uses or technology.makes else None
    capacity: list[Asset] = conversion.assets if conversion else []
    internal: dict[tuple[str, int], str] = {}
    stored = list(dict.fromkeys([*technology.discharges, *technology.charges]))
    for carrier in stored:
        storage = Storage(plan, variant, carrier, capacity)
        storage.add(assets, stands_for_technology=conversion is None and carrier == stored[0])
        internal.update(storage.internal_fuels)
    if conversion:
        conversion.add(assets, internal)
    elif not stored:
        own_unit(plan, variant).type = "stock"
        plan.draft.not_used(variant.name, "has no carriers, so it does nothing.")


def _report_assumptions(system: System) -> None:
    draft, time = system.draft, system.time
    draft.mapped(
        "model options",
        f"are not in the files. Periods are taken to be {time.years_apart} years apart (AnyMOD's shortExp; change it "
        "with --option years_apart=N), and the other options to have AnyMOD's defaults.",
    )
    if system.of_2019:
        draft.mapped("timestep_invest", "is the spelling of 2019, so the rules of that version apply.")
    if not time.named_by_year:
        pairs = ", ".join(f"{label} is {year}" for label, year in zip(time.labels, time.years, strict=True))
        draft.mapped("periods", f"are not named by rising years, so they are numbered: {pairs}.")
    for level in sorted({carrier.dispatch.time for carrier in system.carriers.values()}):
        if not np.allclose(time.shares(level) * HOURS, time.hours(level)):
            message = (
                "AnyMOD gives them one length, and here capacity runs for as long as their finest steps add up to."
            )
            draft.approximated(f"time steps of level {level}", message)
