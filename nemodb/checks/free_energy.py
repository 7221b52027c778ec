"""Energy from nothing: loops that give back more than they take, and efficiencies above 100 %."""

from collections.abc import Iterator
from functools import cache
from re import Pattern
from typing import NamedTuple

import numpy as np

from nemodb.checks.inspection import Inspection, exceeds
from nemodb.checks.modes import INPUT, OUTPUT, Mode
from nemodb.checks.vocabulary import ELECTRICITY, FOSSIL, HEAT, HEAT_PUMP, OTHER_ENERGY, words
from nemodb.checks.wording import by_subject, in_years, likewise, listing
from nemodb.query.param import Source
from nemodb.query.tree import Key, Member

_INVERSE = f"{INPUT} is the fuel used per unit of activity, so it is the inverse of an efficiency"
# Beyond this, a ratio is more likely to convert units, as from tonnes to energy, than to be an efficiency.
_HIGHEST_INVERSE = 10
# Heat rates in MMBtu or GJ per MWh stay below this.
_LOWEST_PER_CENT = 20
# Ratios that were rounded to five digits can gain this much round a loop.
_LEAST_GAIN = 5e-5
# Condensing boilers reach 111 % of the lower heating value of gas.
_HIGHEST_BOILER_EFFICIENCY = 1.11
_LOWEST_HEAT_PUMP_EFFICIENCY = 1.2


class _Conversion(NamedTuple):
    """A way to turn energy in some balances into energy in others. A balance is (column, region, member)."""

    takes: tuple[tuple[Key, float], ...]
    gives: tuple[tuple[Key, float], ...]


def _conversions(data: Inspection, y: int) -> dict[_Conversion, Mode | None]:
    """The modes that have an input, and the free moves of a fuel: along a route, and up to its parent."""
    resolution, fuels = data.resolution, data.scenario.tree("f")

    def balance(r: Member, f: Member) -> Key:
        return "f", resolution.balance_region(r, f), f

    def amounts(mode: Mode, r: Member, ratios: dict[Member, float], stored: dict[Member, float]) -> tuple:
        in_store = ((("s", resolution.run_in(mode.r, mode.t), s), val) for s, val in stored.items())
        return *((balance(r, f), val) for f, val in ratios.items()), *in_store

    found: dict[_Conversion, Mode | None] = {}
    for mode in data.modes.in_year(y):
        if (mode.inputs or mode.discharges) and (mode.outputs or mode.charges):
            takes = amounts(mode, mode.source, mode.inputs, mode.discharges)
            found.setdefault(_Conversion(takes, amounts(mode, mode.target, mode.outputs, mode.charges)), mode)
    moves = [
        (balance(r, f), balance(r, parent))
        for f, parent in fuels.parent.items()
        for r in data.scenario.tree("r").leaves
    ]
    moves += [(balance(r, f), balance(rr, f)) for r, rr, f in data.routes(y)]
    found.update({_Conversion(((start, 1.0),), ((end, 1.0),)): None for start, end in moves if start != end})
    return found


def _in_loops(conversions: list[_Conversion]) -> list[_Conversion]:
    """Drops, again and again, those that need something which the rest do not give, or give nothing that they take."""
    while True:
        given = {balance for conversion in conversions for balance, _ in conversion.gives}
        taken = {balance for conversion in conversions for balance, _ in conversion.takes}
        kept = [
            conversion
            for conversion in conversions
            if all(balance in given for balance, _ in conversion.takes)
            and any(balance in taken for balance, _ in conversion.gives)
        ]
        if len(kept) == len(conversions):
            return kept
        conversions = kept


def _gaining_loops(conversions: tuple[_Conversion, ...]) -> list[list[_Conversion]]:
    """Sets of conversions that, run together, lack nothing and have something left over."""
    loops, rest = [], _in_loops(list(conversions))
    while any(exceeds(sum(v for _, v in each.gives), sum(v for _, v in each.takes)) for each in rest):
        if not (loop := _best_loop(rest)):
            break
        loops.append(loop)
        rest = _in_loops([conversion for conversion in rest if conversion not in loop])
    return loops


def _best_loop(conversions: list[_Conversion]) -> list[_Conversion]:
    """Maximises what is left over from one unit of activity in all. A corner of that problem is a single loop."""
    from scipy.optimize import linprog  # slow to load, and seldom needed
    from scipy.sparse import coo_array, vstack

    rows: dict[Key, int] = {}
    entries = [
        (sign * val, rows.setdefault(balance, len(rows)), column)
        for column, conversion in enumerate(conversions)
        for sign, side in ((-1, conversion.takes), (1, conversion.gives))
        for balance, val in side
    ]
    values, at_row, at_column = map(np.array, zip(*entries, strict=True))
    # Each balance and each activity has a unit of its own, which must not decide what counts as a gain.
    for at in (at_row, at_column) * 4:
        values = values / np.exp(np.bincount(at, np.log(abs(values))) / np.bincount(at))[at]
    net = coo_array((values, (at_row, at_column))).tocsr()
    constraints = vstack([-net, np.ones((1, len(conversions)))])
    best = linprog(-net.sum(axis=0), constraints, [0.0] * len(rows) + [1.0])
    if not best.success or -best.fun < _LEAST_GAIN:
        return []
    return [conversion for conversion, level in zip(conversions, best.x, strict=True) if level > 1e-9]


def _ratio_rows(data: Inspection, mode: Mode, y: int) -> Iterator[Source]:
    for table, fuels in ((INPUT, mode.inputs), (OUTPUT, mode.outputs)):
        yield from (data[table].source(mode.r, mode.t, f, mode.m, y) for f in fuels)


def _describe(mode: Mode) -> str:
    def amounts(fuels: dict[Member, float], stored: dict[Member, float]) -> str:
        parts = [f"{val:g} of {f!r}" for f, val in fuels.items()] + [f"{val:g} in {s!r}" for s, val in stored.items()]
        return listing(parts, quoted=False)

    taken, given = amounts(mode.inputs, mode.discharges), amounts(mode.outputs, mode.charges)
    return f"mode {mode.m!r} of {mode.t!r} turns {taken} into {given}" + " in some slice or vintage" * mode.varies


def _report_loops(data: Inspection) -> set[Member]:
    """Returns the technologies that it named."""
    search, found = cache(_gaining_loops), []
    for y in data.years:
        conversions = _conversions(data, y)
        for loop in search(tuple(conversions)):
            modes = [mode for conversion in loop if (mode := conversions[conversion])]
            if all(data.bounds.can_run(mode.r, mode.t, y) for mode in modes):
                found.append((frozenset(mode.t for mode in modes), (y, modes)))
    for cases in by_subject(found).values():
        y, modes = cases[0]
        tables = (table for mode in modes for table in data.modes.tables(mode))
        message = (
            f"Energy comes from nothing in {modes[0].r!r} {in_years([year for year, _ in cases])}, because more comes "
            f"back than went in: {listing([_describe(mode) for mode in modes], quoted=False)}. Check the fuels and "
            f"values in {', '.join(dict.fromkeys(tables))}. {_INVERSE}: for 90 %, write 1.111."
        )
        rows = (source for mode in modes for source in _ratio_rows(data, mode, y))
        data.report("warning", "energy-from-nothing", INPUT, message, *rows)
    return {t for technologies, _ in found for t in technologies}


def _efficiency(mode: Mode) -> float:
    taken = sum(mode.inputs.values()) + sum(mode.discharges.values())
    return (sum(mode.outputs.values()) + sum(mode.charges.values())) / taken if taken else 0.0


def _cannot_gain(data: Inspection, mode: Mode, y: int) -> bool:
    """Whether it turns energy into energy. A heat pump or a car may well give more than it takes."""

    def is_a(f: Member, *kinds: Pattern[str]) -> bool:
        return any(kind.search(words(data.scenario, "FUEL", f)) for kind in kinds)

    fuels = {*mode.inputs, *mode.outputs}
    if len(fuels) == 1:
        return True
    if HEAT_PUMP.search(words(data.scenario, "TECHNOLOGY", mode.t)):
        return False
    if any(is_a(f, HEAT) for f in mode.outputs):
        if any(is_a(f, ELECTRICITY) for f in mode.inputs):
            return _efficiency(mode) < _LOWEST_HEAT_PUMP_EFFICIENCY
        if _efficiency(mode) <= _HIGHEST_BOILER_EFFICIENCY:
            return False
    if all(is_a(f, ELECTRICITY, HEAT, FOSSIL, OTHER_ENERGY) for f in fuels):
        return True
    # Whatever the names, what burns a fuel to make one that others use, or that is called electricity, is a plant.
    factors, used = data["EmissionActivityRatio"], {f for other in data.modes.in_year(y) for f in other.inputs}
    burns = any(factors(mode.r, mode.t, e, mode.m, y) > 0 for e in data.scenario.tree("e").leaves)
    return burns and all(f in used or is_a(f, ELECTRICITY) for f in mode.outputs)


def _report_efficiencies(data: Inspection, named: set[Member]) -> None:
    doubted: dict[Mode, bool] = {}
    found = []
    for y in data.years:
        for mode in data.modes.in_year(y):
            if mode not in doubted:
                gains = exceeds(_efficiency(mode), 1) and _efficiency(mode) <= _HIGHEST_INVERSE
                doubted[mode] = gains and mode.t not in named and _cannot_gain(data, mode, y)
            if doubted[mode] and data.bounds.can_run(mode.r, mode.t, y):
                found.append((mode, y, _efficiency(mode)))
    if found:
        mode, y, efficiency = found[0]
        years = [year for other, year, _ in found if other.t == mode.t]
        message = (
            f"In {mode.r!r}, {_describe(mode)} {in_years(years)}, which is an efficiency of {100 * efficiency:.4g} %. "
            f"{_INVERSE}: for {100 / efficiency:.4g} %, write {efficiency:.4g} there and 1 in {OUTPUT}."
            f"{likewise(other.t for other, _, _ in found)}"
        )
        first_years = {(other.r, other.t, other.m): (other, year) for other, year, _ in reversed(found)}
        rows = (source for other, year in reversed(first_years.values()) for source in _ratio_rows(data, other, year))
        data.report("warning", "efficiency-above-one", INPUT, message, *rows)


def _per_cent_table(data: Inspection, mode: Mode) -> str | None:
    """The table in which a power plant has a ratio such as 40 against a ratio of 1, which no plant reaches."""
    if len(mode.inputs) != 1 or len(mode.outputs) != 1 or mode.varies:
        return None
    ((fuel, taken),), ((product, given),) = mode.inputs.items(), mode.outputs.items()
    if min(taken, given) != 1 or not _LOWEST_PER_CENT <= max(taken, given) <= 100:
        return None
    burnt, made = (words(data.scenario, "FUEL", f) for f in (fuel, product))
    is_plant = ELECTRICITY.search(made) and any(kind.search(burnt) for kind in (ELECTRICITY, FOSSIL, OTHER_ENERGY))
    return None if not is_plant else INPUT if taken > given else OUTPUT


def _report_per_cents(data: Inspection, named: set[Member]) -> None:
    y = data.years[-1]
    found = ((table, mode) for mode in data.modes.in_year(y) if (table := _per_cent_table(data, mode)))
    for table, modes in by_subject(each for each in found if each[1].t not in named).items():
        ratio = max(*modes[0].inputs.values(), *modes[0].outputs.values())
        message = (
            f"In {modes[0].r!r}, {_describe(modes[0])}, so its {table} looks like per cent. {_INVERSE}: for {ratio:g} "
            f"%, write {100 / ratio:.4g} there and 1 in {OUTPUT}.{likewise(mode.t for mode in modes)}"
        )
        rows = (source for mode in modes for source in _ratio_rows(data, mode, y))
        data.report("warning", "unlikely-value", table, message, *rows)


def free_energy(data: Inspection) -> None:
    if data.knows_processes:
        named = _report_loops(data)
        _report_efficiencies(data, named)
        _report_per_cents(data, named)


CHECKS = (free_energy,)
