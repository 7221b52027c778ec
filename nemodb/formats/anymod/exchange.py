"""Links between regions. Both directions share one capacity, unless a directed residual makes them two."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.assets import Asset, Assets, new_asset
from nemodb.formats.anymod.catalogue import SIDES
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.parameter import Key, Parameter
from nemodb.formats.anymod.plan import PER_MWH, Mode, Plan, Unit
from nemodb.formats.anymod.timeline import Series


class Link(NamedTuple):
    asset: Asset
    unit: Unit
    ways: list[tuple[int, int]]  # (source, target)


def add_exchange(plan: Plan, assets: Assets) -> None:
    """A link moves the leaves below its carrier, each between the regions in which that leaf is balanced."""
    system = plan.system
    routes: dict[Key, list[Link]] = defaultdict(list)
    for carrier, about in system.carriers.items():
        for one, other in combinations(system.regions.levels[about.dispatch.region], 2):
            for link in _links(plan, assets, Key(plan.time.year_level, one, carrier, target=other)):
                for leaf, way in product(system.carrier_tree.leaves(carrier), link.ways):
                    levels = system.carriers[leaf].dispatch
                    for source, target in product(*(system.regions.related(end, levels.region) for end in way)):
                        routes[Key(levels.time, source, leaf, target=target)].append(link)

    indirect = {link.unit for route, links in routes.items() if not _is_direct(plan, route, links) for link in links}
    capacity_fuels: dict[Unit, str] = {}
    movers: dict[int, Unit] = {}
    for route, links in routes.items():
        name = plan.carrier(route.carrier)
        if links[0].unit not in indirect:
            title = f"{name} to {plan.region(route.target)}"
            _move(plan, plan.mode(links[0].unit, links[0].asset.region, route.time, title), route)
            continue
        if route.carrier not in movers:
            movers[route.carrier] = plan.unit(f"{name}: exchange", f"the exchange of {name}", "exchange")
        mode = plan.mode(movers[route.carrier], route.region, route.time, f"to {plan.region(route.target)}")
        _move(plan, mode, route)
        for link in links:
            if link.unit not in capacity_fuels:
                capacity_fuels[link.unit] = _offer_capacity(plan, link)
            mode.give(capacity_fuels[link.unit], plan.time.full(route.time, -1))


def _back(key: Key) -> Key:
    return key.at(region=key.target, target=key.region)


def _links(plan: Plan, assets: Assets, key: Key) -> Iterator[Link]:
    """A link exists where a residual capacity is given, even 0. In 2019 a limit opened one too."""
    parameters = plan.parameters
    both = parameters["capaExcResi"](key)
    directed = {way: parameters["capaExcResiDir"](way) for way in (key, _back(key))}
    if np.isnan([both, *directed.values()]).all() and not (plan.system.of_2019 and _is_limited(plan, key)):
        return
    apart = not np.isnan(list(directed.values())).all()
    carrier = plan.system.carriers[key.carrier]
    built: list[Asset] = []
    for way in directed if apart else [key]:
        ends = f"{plan.region(way.region)} {'to' if apart else 'and'} {plan.region(way.target)}"
        name = plan.carrier(key.carrier)
        meaning = f"the exchange of {name} {'from' if apart else 'between'} {ends}"
        unit = plan.unit(f"{name} link: {ends}", meaning, "exchange", show_capacity=not built)
        residual = np.nan_to_num(both) + np.nan_to_num(directed[way])
        asset = new_asset(plan, "Exc", key, carrier.invest.time, residual, np.ones(plan.time.periods, bool))
        asset.key, asset.region, asset.pays = way, way.region, not built
        assets.place([asset], unit)
        if built:
            assets.tie(asset, built[0], np.ones(plan.time.periods), f"one capacity in both directions for {meaning}")
        built.append(asset)
        level = carrier.dispatch.time
        unit.availability[way.region] = (_either(plan, "avaExc", way.at(time=level)), level)
        yield Link(asset, unit, [(way.region, way.target), *([] if apart else [(way.target, way.region)])])


def _is_limited(plan: Plan, key: Key) -> bool:
    def names_it(parameter: Parameter) -> bool:
        covers = plan.system.regions.covers
        return any(
            row.carrier in (ROOT, key.carrier) and covers(key.region, row.region) and covers(key.target, row.target)
            for row in parameter.given
        )

    return any(names_it(plan.parameters[f"{quantity}Exc{side}"]) for quantity in ("capa", "exp") for side in SIDES)


def _either(plan: Plan, name: str, route: Key) -> Series:
    """The directed value, or else the one for both ways."""
    directed = plan.parameters[f"{name}Dir"](route)
    return np.where(np.isnan(directed), plan.parameters[name](route, np.isnan(directed)), directed)


def _is_direct(plan: Plan, route: Key, links: list[Link]) -> bool:
    """Whether the flow can be a mode of its link: it has no other, the same levels, and no emissions at its ends."""
    carriers = plan.system.carriers
    if len(links) > 1 or carriers[route.carrier].dispatch != carriers[links[0].asset.key.carrier].dispatch:
        return False
    lineage = plan.system.carrier_tree.lineage(route.carrier)
    emits = any(key.carrier in lineage for key in plan.parameters["emissionFac"].given)
    return not (emits and plan.system.losses_emit and _either(plan, "lossExc", route).any())


def _offer_capacity(plan: Plan, link: Link) -> str:
    """The link yields its capacity as a fuel, at whichever end sends."""
    levels = plan.system.carriers[link.asset.key.carrier].dispatch
    fuel = plan.fuel(f"{link.unit.name}: capacity", levels, f"the capacity for {link.unit.description}")
    for source, _ in link.ways:
        mode = plan.mode(link.unit, link.asset.region, levels.time, f"from {plan.region(source)}")
        mode.give(fuel, plan.time.full(levels.time, 1))
        mode.ends = (source, source) if source != mode.region else None
    return fuel


def _move(plan: Plan, mode: Mode, route: Key) -> None:
    """Activity is what is sent; in 2019 it was what arrives."""
    fuel, ones, loss = plan.carrier(route.carrier), plan.time.full(route.time, 1), _either(plan, "lossExc", route)
    mode.ends = (route.region, route.target)
    sent = ones / (1 - loss) if plan.system.of_2019 else ones
    mode.inputs[fuel], mode.outputs[fuel] = sent, sent * (1 - loss)
    mode.cost = plan.discounted(mode, mode.ends, _either(plan, "costVarExc", route) * PER_MWH)
    plan.record("excDir", mode, route, ones)
    for way in (route, _back(route)):
        plan.record("exc", mode, way, ones)
        if plan.system.losses_emit:
            plan.emit(mode, way.at(target=ROOT), loss / 2, way.region)
