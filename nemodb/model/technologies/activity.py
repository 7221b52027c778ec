"""Activity: a rate for each plant, mode and step, and the flows of fuel that follow from it."""

from collections import defaultdict

from nemodb.model.base import quantities as q
from nemodb.model.base.algebra import total
from nemodb.model.base.flows import Flow, Flows, Kind
from nemodb.model.base.model import NONE, Model
from nemodb.model.base.rules import Relations, Role, equal, rule
from nemodb.model.base.steps import Rates
from nemodb.model.technologies.plants import Plant
from nemodb.model.technologies.sites import Ratio
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Record

_YEARLY = "r n t a v m y"


def add_activity(m: Model, plants: list[Plant], resolution: Resolution, flows: Flows) -> None:
    variables, yearly = m.variables("activity", "r n t a v m l y", operational=True), m[q.ACTIVITY]
    connector = _Connector(m, resolution, flows)
    for plant in plants:
        for mode in plant.recipe:
            key, y = (*plant.key, mode), plant.y
            labels = plant.steps.labels
            items = [m.given(0.0) for _ in labels] if plant.idle else variables.along(key, labels, y)
            rates = plant.modes[mode] = Rates(plant.steps, items)
            plant.variables[mode] = items
            rates.named_total = yearly[*key, y] = m.named("yearly_activity", (*key, y), rates.total)
            connector.connect(plant, mode)
    connector.report_idle_links()
    m.add(shared_activity, plants)


@rule(_YEARLY, role=Role.OPERATION)
def shared_activity(m: Model, plants: list[Plant]) -> Relations:
    """Where plants are run as one: sum over them of yearly activity = the yearly activity of the whole"""
    for plant in plants:
        for mode, rates in plant.modes.items() if plant.members else ():
            variables = m.variables("member_activity", _YEARLY, operational=True)
            parts = [(*member.key, mode, plant.y) for member in plant.members]
            m[q.ACTIVITY].update({key: variables(key) for key in parts})
            yield (*plant.key, mode, plant.y), equal(total(m[q.ACTIVITY][key] for key in parts) - rates.total)


class _Connector:
    """flow = activity * its ratio, in the balance of the plant's own place, or of the ends of its link."""

    def __init__(self, m: Model, resolution: Resolution, flows: Flows) -> None:
        self._m, self._resolution, self._flows = m, resolution, flows
        self._discharging = defaultdict(list)
        for table in ("TechnologyFromStorage", "StorageDischargeRatio"):
            for t, mode, s in m.scenario[table].support("t", "m", "s"):
                self._discharging[t, mode].append(s)
        self._links = {(row["r"], row["t"], row["m"]): row for row in m.scenario.records["TechnologyLink"]}
        self._used_links: set[int] = set()

    def connect(self, plant: Plant, mode: str) -> None:
        link = self._link(plant, mode)
        if link is not None:
            output = Kind.DELIVERY
        elif any(self._discharges(plant.r, plant.t, s, mode) for s in self._discharging.get((plant.t, mode), ())):
            output = Kind.DISCHARGE
        else:
            output = Kind.GENERATION
        for ratio in plant.recipe[mode]:
            r = plant.r if link is None else self._link_end(link, ratio)
            nodal = self._resolution.network_type(r, ratio.f, plant.y)
            n = plant.n if nodal and r == plant.r else NONE
            if nodal and ratio.is_output and n == NONE:
                self._report_stranded(plant, r, ratio.f)
                continue
            kind, signed = output if ratio.is_output else Kind.USE, self._signed(plant, mode, ratio)
            self._flows.add(Flow(kind, r, ratio.f, plant.modes[mode], signed, n, plant.t, plant.a, plant.v, mode))

    def _discharges(self, *key: str) -> bool:
        scenario = self._m.scenario
        return scenario["TechnologyFromStorage"](*key) == 1 or scenario["StorageDischargeRatio"](*key) > 0

    def _signed(self, plant: Plant, mode: str, ratio: Ratio) -> float | list[float]:
        sign = 1 if ratio.is_output else -1
        if not ratio.by_slice:
            return sign * ratio.val
        by_slice = self._m.scenario[ratio.table + "BySlice"]
        values = by_slice.along("l", plant.steps.labels, plant.r, plant.t, ratio.f, mode, plant.y)
        return [sign * (val or 0.0) for val in values]

    def _link(self, plant: Plant, mode: str) -> Record | None:
        """The link of the regions in which the mode runs. The parts of a pool must agree on it."""
        if not self._links:
            return None
        regions, processes = self._m.scenario.tree("r"), self._m.scenario.processes
        parts = [r for r in regions.leaves_below(plant.r) if processes.runs(r, plant.t, mode)]
        links = [self._link_in(r, plant.t, mode) for r in parts]
        link, level = next(filter(None, links), None), regions.level(plant.r)
        ends = {each and tuple(regions.at_level(each[end], level) for end in ("source", "target")) for each in links}
        if link is not None and len(ends) > 1:
            message = (
                f"{link} makes mode {mode!r} of {plant.t!r} a link, but it runs for {plant.r!r} as a whole, and in "
                "other parts that mode links other regions or none. Give each link a mode of its own."
            )
            self._m.problems.error("no-meaning", link.table, message, [link.row])
        return link

    def _link_in(self, region: str, technology: str, mode: str) -> Record | None:
        for r in self._m.scenario.tree("r").lineage(region):
            for t in self._m.scenario.tree("t").lineage(technology):
                if link := self._links.get((r, t, mode)):
                    self._used_links.add(link.row)
                    return link
        return None

    def _link_end(self, link: Record, ratio: Ratio) -> str:
        r = link["target" if ratio.is_output else "source"]
        if not self._resolution.reaches_balance(r, ratio.f):
            message = f"{link} ends in {r!r}, but {ratio.f!r} is balanced in the regions below it. Name one of those."
            self._m.problems.error("no-meaning", link.table, message, [link.row])
        return r

    def report_idle_links(self) -> None:
        for link in self._links.values():
            if link.row not in self._used_links:
                message = (
                    f"{link} has no effect: mode {link['m']!r} of {link['t']!r} does not run in {link['r']!r} in these "
                    "years. Give it activity ratios there, or name the region in which it runs."
                )
                self._m.problems.warn("no-effect", link.table, message, [link.row])

    def _report_stranded(self, plant: Plant, r: str, f: str) -> None:
        self._m.problems.warn(
            "output-without-node",
            "NodalDistributionTechnologyCapacity",
            f"{plant.t!r} produces {f!r} in {r!r} but is at no node, so its output reaches no one. Add a row to "
            "NodalDistributionTechnologyCapacity.",
        )
