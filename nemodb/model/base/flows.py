"""Flows of fuel: everything that enters or leaves a balance."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from nemodb.model.base.algebra import Expr, Term, linear
from nemodb.model.base.dependences import Dependence, Inputs
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.steps import Rates, Steps
from nemodb.query.tree import Member


class Kind(StrEnum):
    GENERATION = "generation"
    DISCHARGE = "discharge"
    DELIVERY = "delivery"  # the output of a link between regions, which was generated elsewhere
    USE = "use"
    DEMAND = "demand"
    ANNUAL_DEMAND = "annual demand"
    UNMET = "unmet"
    TRADE = "trade"
    LINE = "line"
    TO_PARENT = "to parent"  # what a fuel delivers to its parent in the tree of fuels
    SURPLUS = "surplus"  # what pays a CurtailmentCost
    TIMED_DEMAND = "timed demand"  # a yearly demand, in the steps that meet it


PRODUCTION = (Kind.GENERATION, Kind.DISCHARGE, Kind.DELIVERY)
DEMANDS = (Kind.DEMAND, Kind.ANNUAL_DEMAND)


@dataclass(eq=False)
class Flow:
    """`ratio` * `rates` enters the balance of fuel `f`; a negative ratio leaves it. A list has a ratio per step."""

    kind: Kind
    r: str
    f: str
    rates: Rates
    ratio: float | list[float]
    n: str = NONE
    t: str = NONE
    a: str = NONE
    v: Member = NONE
    m: str = NONE
    source: Dependence | None = None  # for a demand: the share by which it grows per unit more of its row

    @property
    def ratios(self) -> Sequence[float]:
        return self.ratio if isinstance(self.ratio, list) else [self.ratio] * len(self.rates.steps)

    @property
    def total(self) -> Expr:
        if not isinstance(self.ratio, list):
            return self.ratio * self.rates.total
        weights = (width * ratio for width, ratio in zip(self.rates.steps.widths, self.ratio, strict=True))
        return linear(zip(weights, self.rates.items, strict=True))


def mean_rates(flows: Iterable[tuple[float, Flow]], steps: Steps) -> list[list[Term]]:
    """For each step, the terms of the sum of factor * the flow's mean rate in it. No flow may be coarser."""
    terms: list[list[Term]] = [[] for _ in steps.labels]
    for factor, flow in flows:
        own = flow.rates.steps
        for i, width, ratio, item in zip(own.within(steps), own.widths, flow.ratios, flow.rates.items, strict=True):
            terms[i].append((factor * ratio * (width / steps.widths[i]), item))
    return terms


def demand_inputs(m: Model, flows: Iterable[tuple[float, Flow]], steps: Steps) -> list[Inputs]:
    """For each step, how the mean rate of the demands among these flows depends on their rows."""
    inputs: list[Inputs] = [()] * len(steps)
    for part in flows if m.dependences.wanted else ():
        if (source := part[1].source) is not None:
            rates = (-sum(ratio * rate for ratio, rate in terms) for terms in mean_rates([part], steps))
            inputs = [(*known, source.times(rate)) for known, rate in zip(inputs, rates, strict=True)]
    return inputs


class Flows:
    def __init__(self, m: Model) -> None:
        self._regions, self._fuels = m.scenario.tree("r"), m.scenario.tree("f")
        self._by_fuel: dict[tuple[str, int], dict[str, list[Flow]]] = defaultdict(lambda: defaultdict(list))

    def add(self, flow: Flow) -> None:
        self._by_fuel[flow.f, flow.rates.steps.y][flow.r].append(flow)

    def __iter__(self) -> Iterator[Flow]:
        return (flow for by_region in self._by_fuel.values() for flows in by_region.values() for flow in flows)

    def substitute(self, replacements: Callable[[Flow], list[Flow]]) -> None:
        for by_region in self._by_fuel.values():
            for flows in by_region.values():
                flows[:] = [new for flow in flows for new in replacements(flow)]

    def of_fuel(self, f: str, y: int) -> list[Flow]:
        """The flows of a fuel and of the fuels below it, everywhere."""
        regions = (self._by_fuel.get((fuel, y), {}) for fuel in self._fuels.below(f))
        return [flow for by_region in regions for flows in by_region.values() for flow in flows]

    def at(self, regions: Iterable[str], f: str, y: int) -> list[Flow]:
        """The flows of a fuel and of the fuels below it, in exactly these regions."""
        fuels = [self._by_fuel.get((fuel, y), {}) for fuel in self._fuels.below(f)]
        return [flow for r in regions for by_region in fuels for flow in by_region.get(r, ())]
