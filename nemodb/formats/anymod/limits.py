"""Which of AnyMOD's variables each limit bounds. A limit on a node bounds the sum of all variables below it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nemodb.formats.anymod.builder import Builder
from nemodb.formats.anymod.definitions import DEFINITIONS, SIDES
from nemodb.formats.anymod.hierarchy import ROOT
from nemodb.formats.anymod.inheritance import Given, Key, Parameter
from nemodb.formats.anymod.timeline import Mask, Series
from nemodb.model.base.years import Horizon


@dataclass(frozen=True)
class Limit[Item]:
    """`bounds` has a value for each step of the level `key.time`, or NaN. `source` names the rows that give it."""

    quantity: str
    side: str
    key: Key
    bounds: Series
    items: list[Item]
    source: str

    def title(self, builder: Builder) -> str:
        trees = builder.parameters.context.trees
        dimensions = ("technology", "carrier", "mode", "vintage", "region", "target")
        names = (trees[name].name(node) for name in dimensions if (node := getattr(self.key, name)))
        return " ".join([self.quantity + self.side, *names])

    def year_weights(self, builder: Builder) -> Series:
        """How often its constraint counts each year's flows and capacity. AnyMOD counts them once."""
        time = builder.time
        if self.key.time >= time.year_level:
            return np.ones(time.periods)
        horizon = Horizon(time.years, [time.years], 0)
        return np.array([horizon.flow_weights(horizon.calendar)[year] for year in time.years])

    def constraints(self, builder: Builder, bounds: Series, each_year: bool) -> Iterator[tuple[str, Mask]]:
        """Add the limit's user constraints, and yield each with the years whose terms it holds."""
        time, sense, given, level = builder.time, SIDES[self.side], ~np.isnan(bounds), self.key.time
        if level > time.year_level:
            name = builder.constraint(self.title(builder), self.source, sense, "slice", None)
            builder.put("UserConstraintRHSBySlice", ROOT, bounds / time.shares(level), level, uc=name)
            yield name, time.total(given, level, time.year_level) > 0
            return
        if each_year and level == time.year_level:
            same = given.all() and len(set(bounds)) == 1
            name = builder.constraint(self.title(builder), self.source, sense, "year", bounds[0] if same else None)
            if not same:
                builder.put("UserConstraintRHS", ROOT, bounds, uc=name)
            yield name, given
            return
        spans = time.period_of_year(level)
        for at in np.flatnonzero(given):
            title = f"{self.title(builder)} {time.tree.name(time.tree.levels[self.key.time][at])}".strip()
            yield builder.constraint(title, self.source, sense, "horizon", bounds[at]), spans == at


# An item with AnyMOD's index for it, and the steps of a level in which it is a variable there.
type Variable[Item] = tuple[Item, Key, Callable[[int], Mask]]


def limits[Item](builder: Builder, quantity: str, variables: Sequence[Variable[Item]]) -> Iterator[Limit[Item]]:
    for side in SIDES:
        if quantity + side in DEFINITIONS and builder.parameters[quantity + side].given:
            for limit in _of_side(builder, quantity, side, variables):
                if not np.isnan(limit.bounds).all():
                    yield limit


def _of_side[Item](
    builder: Builder, quantity: str, side: str, variables: Sequence[Variable[Item]]
) -> Iterator[Limit[Item]]:
    """Rows that are finer than the variables bound nothing as they stand, and are added up to the variables' nodes."""
    parameter, context = builder.parameters[quantity + side], builder.parameters.context

    dimensions = parameter.dimensions - {"time"}
    under: dict[tuple[str, int], set[int]] = defaultdict(set)  # the variables at or below each node
    for at, (_, own, _) in enumerate(variables):
        for name in dimensions:
            for node in context.trees[name].lineage(getattr(own, name)):
                under[name, node].add(at)

    def below(key: Key) -> tuple[list[Item], Mask]:
        covered = sorted((under[name, getattr(key, name)] for name in dimensions), key=len)
        places = sorted(set.intersection(*covered)) if covered else range(len(variables))
        found = [variables[at] for at in places if variables[at][1].time >= key.time]
        nowhere = np.zeros(builder.time.count(key.time), bool)
        return [item for item, _, _ in found], np.any([nowhere, *(steps(key.time) for _, _, steps in found)], axis=0)

    def limit(key: Key, values: Series, items: list[Item], steps: Mask, source: str) -> Limit[Item]:
        return Limit(quantity, side, key, np.where(steps & np.isfinite(values), values, np.nan), items, source)

    left = {}
    for key, given in parameter.given.items():
        items, steps = below(key)
        context.used[given.entries[steps & ~np.isnan(given.values)]] = True
        left[key] = Given(np.where(steps, np.nan, given.values), given.entries)
        yield limit(key, given.values, items, steps, builder.parameters.source(quantity + side, [given]))
    if any(not np.isnan(given.values).all() for given in left.values()):
        finer = Parameter(parameter.definition, left, context)
        finer.final = {Key(**{name: getattr(own, name) for name in finer.dimensions}) for _, own, _ in variables}
        for key in sorted(finer.final):
            items, steps = below(key)
            if not np.isnan(sums := _complete_sums(finer, key, steps, context.used)).all():
                yield limit(
                    key, sums, items, steps, f"the sum of {builder.parameters.source_near(quantity + side, key)}"
                )


def _complete_sums(parameter: Parameter, key: Key, steps: Mask, used: Mask) -> Series:
    """The rows of a sum that lacks a part have no effect, so they must not count as used."""
    before = used.copy()
    values = parameter(key, steps)
    used[:] = before
    parameter(key, steps & ~np.isnan(values))
    return values
