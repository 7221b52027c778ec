"""Links between regions. Both directions share one capacity, unless a directed residual makes them two."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from nemodb.formats.anymod.asset import Asset, new_asset
from nemodb.formats.anymod.builder import PER_MWH, Builder, Mode, Unit
from nemodb.formats.anymod.capacity import Assets
from nemodb.formats.anymod.definitions import SIDES
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Key, Parameter
from nemodb.formats.anymod.timeline import Series


class Link(NamedTuple):
    asset: Asset
    unit: Unit
    ways: list[tuple[int, int]]  # (source, target)


def add_exchange(builder: Builder, assets: Assets) -> None:
    """A link moves the leaves below its carrier, each between the regions in which that leaf is balanced."""
    system = builder.system
    routes: dict[Key, list[Link]] = defaultdict(list)
    for carrier, about in system.carriers.items():
        for one, other in combinations(system.regions.levels[about.dispatch.region], 2):
            for link in _links(builder, assets, Key(builder.time.year_level, one, carrier, target=other)):
                for leaf, way in product(system.carrier_tree.leaves(carrier), link.ways):
                    levels = system.carriers[leaf].dispatch
                    for source, target in product(*(system.regions.related(end, levels.region) for end in way)):
                        routes[Key(levels.time, source, leaf, target=target)].append(link)

    indirect = {link.unit for route, links in routes.items() if not _is_direct(builder, route, links) for link in links}
    capacity_fuels: dict[Unit, str] = {}
    movers: dict[int, Unit] = {}
    for route, links in routes.items():
        name = builder.carrier(route.carrier)
        if links[0].unit not in indirect:
            title = f"{name} to {builder.region(route.target)}"
            _add_route(builder, builder.mode(links[0].unit, links[0].asset.region, route.time, title), route)
            continue
        if route.carrier not in movers:
            movers[route.carrier] = builder.unit(f"{name}: exchange", f"the exchange of {name}", "exchange")
        mode = builder.mode(movers[route.carrier], route.region, route.time, f"to {builder.region(route.target)}")
        _add_route(builder, mode, route)
        for link in links:
            if link.unit not in capacity_fuels:
                capacity_fuels[link.unit] = _capacity_as_fuel(builder, link)
            mode.add_ratio(capacity_fuels[link.unit], builder.time.full(route.time, -1))


def _back(key: Key) -> Key:
    return key.at(region=key.target, target=key.region)


def _links(builder: Builder, assets: Assets, key: Key) -> Iterator[Link]:
    """A link exists where a residual capacity is given, even 0. In 2019 a limit opened one too."""
    parameters = builder.parameters
    both = parameters["capaExcResi"](key)
    directed = {way: parameters["capaExcResiDir"](way) for way in (key, _back(key))}
    apart = not all(np.isnan(values).all() for values in directed.values())
    if not apart and np.isnan(both).all() and not (builder.system.of_2019 and _is_limited(builder, key)):
        return
    carrier = builder.system.carriers[key.carrier]
    built: list[Asset] = []
    for way in directed if apart else [key]:
        ends = f"{builder.region(way.region)} {'to' if apart else 'and'} {builder.region(way.target)}"
        name = builder.carrier(key.carrier)
        meaning = f"the exchange of {name} {'from' if apart else 'between'} {ends}"
        unit = builder.unit(f"{name} link: {ends}", meaning, "exchange", show_capacity=not built)
        residual = np.nan_to_num(both) + np.nan_to_num(directed[way])
        asset = new_asset(builder, "Exc", key, carrier.invest.time, residual, np.ones(builder.time.periods, bool))
        asset.key, asset.region, asset.pays = way, way.region, not built
        assets.place([asset], unit)
        if built:
            assets.tie(asset, built[0], np.ones(builder.time.periods), f"one capacity in both directions for {meaning}")
        built.append(asset)
        level = carrier.dispatch.time
        unit.availability[way.region] = (_directed_value(builder, "avaExc", way.at(time=level)), level)
        yield Link(asset, unit, [(way.region, way.target), *([] if apart else [(way.target, way.region)])])


def _is_limited(builder: Builder, key: Key) -> bool:
    def names_it(parameter: Parameter) -> bool:
        covers = builder.system.regions.covers
        return any(
            row.carrier in (ROOT, key.carrier) and covers(key.region, row.region) and covers(key.target, row.target)
            for row in parameter.given
        )

    return any(names_it(builder.parameters[f"{quantity}Exc{side}"]) for quantity in ("capa", "exp") for side in SIDES)


def _directed_value(builder: Builder, name: str, route: Key) -> Series:
    """The directed value, or else the one for both ways."""
    directed = builder.parameters[f"{name}Dir"](route)
    return np.where(np.isnan(directed), builder.parameters[name](route, np.isnan(directed)), directed)


def _is_direct(builder: Builder, route: Key, links: list[Link]) -> bool:
    """Whether the flow can be a mode of its link: it has no other, the same levels, and no emissions at its ends."""
    carriers = builder.system.carriers
    if len(links) > 1 or carriers[route.carrier].dispatch != carriers[links[0].asset.key.carrier].dispatch:
        return False
    lineage = builder.system.carrier_tree.lineage(route.carrier)
    emits = any(key.carrier in lineage for key in builder.parameters["emissionFac"].given)
    return not (emits and builder.system.losses_emit and _directed_value(builder, "lossExc", route).any())


def _capacity_as_fuel(builder: Builder, link: Link) -> str:
    """Let the link produce its capacity as an auxiliary fuel at the sending end, where the flows use it up."""
    levels = builder.system.carriers[link.asset.key.carrier].dispatch
    fuel = builder.fuel(f"{link.unit.name}: capacity", levels, f"the capacity for {link.unit.description}")
    for source, _ in link.ways:
        mode = builder.mode(link.unit, link.asset.region, levels.time, f"from {builder.region(source)}")
        mode.add_ratio(fuel, builder.time.full(levels.time, 1))
        mode.ends = (source, source) if source != mode.region else None
    return fuel


def _add_route(builder: Builder, mode: Mode, route: Key) -> None:
    """Make a mode carry a carrier along a route. Its activity is what is sent; in 2019 it was what arrives."""
    fuel, ones, loss = (
        builder.carrier(route.carrier),
        builder.time.full(route.time, 1),
        _directed_value(builder, "lossExc", route),
    )
    mode.ends = (route.region, route.target)
    sent = ones / (1 - loss) if builder.system.of_2019 else ones
    mode.inputs[fuel], mode.outputs[fuel] = sent, sent * (1 - loss)
    mode.cost = builder.discounted(mode, mode.ends, _directed_value(builder, "costVarExc", route) * PER_MWH)
    builder.add_flow("excDir", mode, route, ones)
    for way in (route, _back(route)):
        builder.add_flow("exc", mode, way, ones)
        if builder.system.losses_emit:
            builder.count_emissions(mode, way.at(target=ROOT), loss / 2, way.region)
