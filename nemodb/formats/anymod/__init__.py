"""Imports a model of AnyMOD.jl: its `set_*.csv` and `par_*.csv` files, and the options of its run script.

Start at `read` below, which takes these steps:

1. Read the source, in `options`, `system` and `parameter_files`. `hierarchy` and `timeline` hold the sets' trees,
   `definitions` lists AnyMOD's parameters, and `inheritance` finds a value where there is no row.
2. Add each topic to a `builder`: `conversion`, `storage`, `exchange`, `balance` and `emissions`; `capacity` with
   `variants`, `asset` and `investment`; and `limits` with `capacity_limits` and `flow_limits`.
3. Write the builder's content as rows of our tables, in `rows`.
"""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nemodb.formats.anymod import rows
from nemodb.formats.anymod.asset import Asset
from nemodb.formats.anymod.balance import add_balances
from nemodb.formats.anymod.builder import Builder
from nemodb.formats.anymod.capacity import Assets
from nemodb.formats.anymod.capacity_limits import add_capacity_limits
from nemodb.formats.anymod.conversion import Conversion, Flow
from nemodb.formats.anymod.emissions import add_emissions
from nemodb.formats.anymod.exchange import add_exchange
from nemodb.formats.anymod.flow_limits import add_flow_limits
from nemodb.formats.anymod.options import read_options
from nemodb.formats.anymod.storage import Storage
from nemodb.formats.anymod.system import System
from nemodb.formats.anymod.timeline import HOURS
from nemodb.formats.anymod.variants import Variant, own_unit, variants
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files

_log = logging.getLogger(__name__)


def read(
    source: Path,
    *,
    folders: str | Sequence[str | Path] | None = None,
    year_level: int | None = None,
    years_apart: int | None = None,
    decommissioning: str | None = None,
    spread_expansion: str | None = None,
    time_reduction: float | None = None,
    losses_emit: bool | None = None,
    least_availability: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Draft:
    """Read a model's folder or its run script. An option that is given here overrides the script's."""
    given = {
        "folders": folders if folders is None or isinstance(folders, str) else list(map(str, folders)),
        "year_level": year_level,
        "years_apart": years_apart,
        "decommissioning": decommissioning and decommissioning.lstrip(":"),
        "spread_expansion": spread_expansion and spread_expansion.lstrip(":"),
        "time_reduction": time_reduction,
        "losses_emit": losses_emit,
        "least_availability": least_availability,
    }
    draft = Draft()
    files = Files(draft, encoding, decimal)
    system = System(source, read_options(source, given, files, draft), files, draft)
    _report_assumptions(system)
    builder = Builder(system)
    assets = Assets(builder)
    for technology in system.technologies:
        for variant in variants(builder, technology):
            _log.info("Converting %s", variant.name)
            _add_technology(builder, assets, variant)
    _log.info("Converting exchange, demand and limits")
    add_exchange(builder, assets)
    add_balances(builder)
    assets.keep_idle_capacity()
    assets.build_by_period()
    add_capacity_limits(builder, assets)
    add_flow_limits(builder)
    add_emissions(builder)
    rows.write(builder)
    system.parameters.report()
    return draft


def _add_technology(builder: Builder, assets: Assets, variant: Variant) -> None:
    technology = variant.technology
    conversion = Conversion(builder, variant) if technology.uses or technology.makes else None
    capacity: list[Asset] = conversion.assets if conversion else []
    internal: list[Flow] = []
    stored = list(dict.fromkeys([*technology.discharges, *technology.charges]))
    for carrier in stored:
        storage = Storage(builder, variant, carrier, capacity)
        storage.add(assets, stands_for_technology=conversion is None and carrier == stored[0])
        internal += storage.internal_flows.values()
    if conversion:
        conversion.add(assets, internal)
    elif not stored:
        own_unit(builder, variant).type = "stock"
        builder.draft.not_used(variant.name, "has no carriers, so it does nothing.")


def _report_assumptions(system: System) -> None:
    draft, time = system.draft, system.time
    draft.mapped(
        "model options",
        f"are year_level={time.year_level}, years_apart={time.years_apart} and "
        f"decommissioning={system.decommissioning}. If AnyMOD is run with others (supTsLvl, shortExp and decomm), "
        "give them with --option.",
    )
    if system.of_2019:
        draft.mapped("timestep_invest", "is the spelling of 2019, so the rules of that version apply.")
    if not time.named_by_year:
        pairs = ", ".join(f"{label} is {year}" for label, year in zip(time.labels, time.years, strict=True))
        draft.mapped("periods", f"are not named by rising years, so they are numbered: {pairs}.")
    if time.finest < time.tree.height:
        message = "are finer than any carrier is balanced, so they become no slices. Their data count in longer steps."
        draft.mapped(f"time steps below level {time.finest}", message)
    for level in sorted({carrier.dispatch.time for carrier in system.carriers.values()}):
        if not np.allclose(time.shares(level) * HOURS, time.hours(level)):
            message = (
                "AnyMOD gives them one length, and here capacity runs for as long as their finest steps add up to."
            )
            draft.approximated(f"time steps of level {level}", message)
