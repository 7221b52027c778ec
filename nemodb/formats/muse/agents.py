"""MUSE's agents: their shares of demand and stock, and what can be kept of their rules."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from nemodb.formats.muse.demand import Place
from nemodb.formats.muse.inputs import Inputs, amount, match
from nemodb.formats.muse.plants import Plant, Sector, Subsector
from nemodb.formats.muse.series import fill, varies
from nemodb.formats.sheet import Sheet, fold
from nemodb.problems import suggest

_COSTS = {
    *("lcoe", "llcoe", "alcoe", "eac", "npv", "npc", "netpresentvalue", "netpresentcost", "equivalentannualcost"),
    *("lifetimelevelizedcostofenergy", "annuallevelizedcostofenergy"),
}
_SCORES = ("efficiency", "comfort")
_SIMILAR = ("similar", "similartechnology")
_NO_RESTRICTION = ("", "all", "identity", "sameenduse", "compress", "reduceasset", "reduceassets", "fromtechs")
_SINGLE = ("", "single", "singleobj", "singleobjective")
_TYPES = {"new": False, "newcapa": False, "agent": False, "default": False, "": False, "retrofit": True, "retro": True}


@dataclass(frozen=True)
class _Rules:
    similar: bool
    weights: tuple[tuple[str, float], ...]


@dataclass
class _Agent:
    name: str
    quantity: float
    stock_columns: list[str]
    rules: _Rules
    spend_limit: float


def add_agents(inputs: Inputs, sectors: Sequence[Sector], demanded: Sequence[Place], weight: float | None) -> None:
    """Also applies to the plants what the agents imply for them: the stock that has an owner, and spend limits."""
    writer = _AgentWriter(inputs, demanded)
    for sector in sectors:
        for subsector in sector.subsectors:
            table = _AgentTable(inputs, inputs.table(subsector.settings.file("agents")), weight)
            for region in inputs.regions:
                writer.add(sector, subsector, region, table.agents(region))


def _other_spelling(share: str) -> str:
    """MUSE 1.0 reads Agent2 as agent_share_2, so either may stand for the other."""
    found = re.fullmatch(r"agent(share)?(\d+)", fold(share))
    return share if found is None else f"agent{'' if found[1] else 'share'}{found[2]}"


class _AgentTable:
    def __init__(self, inputs: Inputs, sheet: Sheet, weight: float | None) -> None:
        self._inputs, self._sheet, self._weight, self._draft = inputs, sheet, weight, inputs.draft
        self._at: dict[str, int | None] = {name: sheet.column(name) for name in ("name", "agent_share")}
        self._at["quantity"] = sheet.find("quantity")  # MUSE 1.0 does without
        self._at |= {name: sheet.find(name) for name in ("type", "search_rule", "decision_method", "spend_limit")}
        sheet.mark_read(columns=[sheet.column("agent_share")])  # beside Retrofit agents, New ones own nothing
        self._numbers = [fold(name)[9:] for name in sheet.header if fold(name).startswith("objective")]
        for number in self._numbers:
            self._at |= {name + number: sheet.find(name + number) for name in ("objective", "obj_data", "obj_sort")}
        sheet.why_unused = "it serves a rule that has no counterpart here, or MUSE does not read it either."
        sheet.empty_means = "A quantity or weight then counts as 1, and a spend limit as none."

    def _text(self, row: int, column: str) -> str:
        return "" if (at := self._at[column]) is None else self._sheet.text(row, at)

    def _number(self, row: int, column: str, empty: float) -> float:
        return empty if (at := self._at[column]) is None else amount(self._sheet, row, at, empty)

    def _is_retrofit(self, row: int) -> bool:
        if (kind := fold(self._text(row, "type"))) not in _TYPES:
            raise self._sheet.error(row, f"has the type {self._text(row, 'type')!r}. Write New or Retrofit.")
        return _TYPES[kind]

    def agents(self, region: str) -> list[_Agent]:
        """The New and Retrofit rows of one name are one agent: the first has its demand, and the second its stock."""
        rows_of = defaultdict(list)
        for row, where in self._inputs.rows(self._sheet):
            if where == region:
                rows_of[self._text(row, "name") or self._text(row, "agent_share")].append(row)
        any_retrofit = any(self._is_retrofit(row) for rows in rows_of.values() for row in rows)
        if any_retrofit:
            self._draft.approximated("Retrofit agents", "each is merged with the New agent of its name.")
        agents = []
        for name, rows in rows_of.items():
            buyers = [row for row in rows if not self._is_retrofit(row)] or rows
            quantity = sum(self._number(row, "quantity", 1) for row in buyers)
            if quantity < 0:
                raise self._sheet.error(buyers[0], f"has the quantity {quantity:g}, which must be at least 0.")
            owners = [self._text(row, "agent_share") for row in rows if self._is_retrofit(row) == any_retrofit]
            rules = [_Rules(self._searches_similar(name, row), self._weights(name, row)) for row in (*buyers, *rows)]
            if len(set(rules)) > 1:
                self._draft.approximated(f"Agent {name}", "its rows differ in their rules, and those of New apply.")
            if len(set(map(self._spend_limit, rows))) > 1:
                self._draft.approximated(f"spend_limit of {name}", "its rows differ, and the highest applies.")
            agents.append(_Agent(name, quantity, owners, rules[0], max(map(self._spend_limit, rows))))
        return agents

    def _search_rules(self, row: int) -> dict[str, str]:
        return {fold(rule): rule.strip() for rule in self._text(row, "search_rule").split("->")}

    def _spend_limit(self, row: int) -> float:
        at = self._at["spend_limit"]
        limit = self._sheet.number(row, at) if at is not None and "spendlimit" in self._search_rules(row) else None
        return math.inf if limit is None else limit

    def _searches_similar(self, name: str, row: int) -> bool:
        rules = self._search_rules(row)
        for rule, written in rules.items():
            if rule in _SIMILAR:
                message = "it builds the types that it owns at the start. MUSE compares with each asset replaced."
                self._draft.approximated(f"Search rule {written} of {name}", message)
            elif rule not in (*_NO_RESTRICTION, "spendlimit"):
                self._draft.not_used(
                    f"Search rule {written} of {name}", "it has no counterpart, and rules out nothing."
                )
        return any(rule in _SIMILAR for rule in rules)

    def _weights(self, name: str, row: int) -> tuple[tuple[str, float], ...]:
        """The weight of each score that the agent cares for."""
        numbers = [number for number in self._numbers if self._text(row, f"objective{number}")]
        method = self._text(row, "decision_method")
        if fold(method) in _SINGLE:
            for number in numbers[1:]:
                subject = f"Objective {self._text(row, f'objective{number}')} of {name}"
                self._draft.not_used(subject, "its decision method looks at the first alone.")
            numbers = numbers[:1]
        elif numbers[1:]:
            self._draft.approximated(
                f"Decision method {method} of {name}", "cost and any weighted scores are added up."
            )
        given = {n: abs(self._number(row, f"obj_data{n}", 1)) if fold(method) == "weightedsum" else 1 for n in numbers}
        weights = []
        for number in numbers:
            objective = self._text(row, f"objective{number}")
            subject = f"Objective {objective} of {name}"
            if fold(objective) in _COSTS:
                self._draft.approximated(subject, "least total cost stands in for it.")
            elif fold(objective) not in _SCORES:
                self._draft.not_used(subject, "it has no counterpart, and least total cost decides.")
            elif self._weight is None:
                self._draft.not_used(subject, "it needs a money value. Give one with the option preference_weight.")
            elif fold(self._text(row, f"obj_sort{number}")) in ("true", "1", "10"):
                self._draft.not_used(
                    subject, "obj_sort asks for the lowest score, and only high scores can be preferred."
                )
            else:
                weights.append((fold(objective), self._weight * given[number] / (sum(given.values()) or 1)))
                self._draft.approximated(subject, f"AgentObjective, with the weight {weights[-1][1]:g}, beside cost.")
        return tuple(weights)


class _AgentWriter:
    def __init__(self, inputs: Inputs, demanded: Sequence[Place]) -> None:
        self._inputs, self._draft, self._demanded = inputs, inputs.draft, set(demanded)
        self._rules: dict[str, _Rules] = {}
        self._served: dict[Place, str] = {}

    def add(self, sector: Sector, subsector: Subsector, region: str, agents: list[_Agent]) -> None:
        listed = [plant for plant in subsector.plants if plant.region == region]
        fuels = self._commodities(subsector, listed)
        plants = [plant for plant in sector.plants if plant.region == region and set(plant.outputs) & set(fuels)]
        where = f"{sector.name} in {region}"
        total = sum(agent.quantity for agent in agents)
        if not total:
            if plants:
                self._draft.approximated(where, "has no agent, so MUSE would not run it. Here it is built and run.")
            return
        if not math.isclose(total, 1, abs_tol=1e-9):
            self._draft.approximated(
                f"The agents of {where}", f"their quantities sum to {total:g}, and are scaled to 1."
            )
        stock_shares = [(plant, self._stock_shares(sector, plant, agents)) for plant in listed]
        self._apply_spend_limits(plants, agents, where)
        is_plain = len(agents) == 1 and agents[0].rules == _Rules(False, ())
        if is_plain and not any((region, fuel) in self._demanded for fuel in fuels):
            self._draft.mapped(f"Agent {agents[0].name} of {where}", "owns everything, and so needs no rows.")
            return
        names = [self._register(agent, sector.name, region) for agent in agents]
        for fuel in fuels:
            if (first := self._served.setdefault((region, fuel), sector.name)) != sector.name:
                self._draft.approximated(f"{fuel} of {where}", f"the agents of {first} own all that makes it.")
            elif not any(row[0] == region and row[2] == fuel for row in self._draft.tables.get("AgentQuantity", ())):
                quantities = zip(names, agents, strict=True)
                self._draft.extend("AgentQuantity", [(region, a, fuel, one.quantity / total) for a, one in quantities])
        for plant, shares in stock_shares:
            if any(plant.stock.values()) and plant in plants:
                rows = zip(names, shares, strict=True)
                self._draft.extend("AgentShare", [(region, plant.technology, name, share) for name, share in rows])
        self._draft.mapped("Agents", "AGENT, with AgentQuantity for their quantity and AgentShare for their stock.")

    def _commodities(self, subsector: Subsector, plants: list[Plant]) -> list[str]:
        made = dict.fromkeys(name for plant in plants for name in plant.outputs)
        found = []
        for written in map(str, subsector.settings.get("commodities", list, list(made))):
            if (name := match(written, self._inputs.units)) is None:
                hint = suggest(written, self._inputs.units)
                raise subsector.settings.error("commodities", f"names {written!r}, which is no commodity.{hint}")
            found.append(name)
        return [name for name in found if name not in self._inputs.emissions]

    def _stock_shares(self, sector: Sector, plant: Plant, agents: list[_Agent]) -> list[float]:
        """Shares that sum to 1. Where MUSE's do not, it has that much more or less stock, and so has the plant."""
        sheet, years = sector.technodata, self._inputs.years

        def share(column: str) -> float:
            spellings = (sheet.find(name) for name in (column, _other_spelling(column)))
            at = next((at for at in spellings if at is not None), None) or sheet.column(column)
            sheet.mark_read(columns=[at])  # a share in a technology without stock is no loss
            cells = {year: amount(sheet, row, at, math.nan) for year, row in plant.rows.items()}
            given = {year: cell for year, cell in cells.items() if not math.isnan(cell)} or {years[0]: 0.0}
            if min(given.values()) < 0:
                raise sheet.error(min(plant.rows.values()), f"has a share below 0 in {column}. Correct it.")
            if varies(given):
                message = f"they change by year. As in MUSE, those of {years[0]} divide the stock."
                self._draft.not_used(f"The other years' shares of {plant.technology} in {column}", message)
            return fill(given, years, self._inputs.mode)[years[0]]

        shares = [sum(map(share, agent.stock_columns)) for agent in agents]
        total = sum(shares)
        if any(plant.stock.values()) and not math.isclose(total, 1, abs_tol=1e-9):
            plant.stock = {year: capacity * total for year, capacity in plant.stock.items()}
            message = f"the agents' shares sum to {total:g}, so as in MUSE the stock is that share of the file's."
            self._draft.approximated(f"{plant.technology} in {plant.region}", message)
        return [share / total if total else 0.0 for share in shares]

    def _apply_spend_limits(self, plants: list[Plant], agents: list[_Agent], where: str) -> None:
        highest = max(agent.spend_limit for agent in agents)
        if highest < math.inf:
            for plant in plants:
                too_dear = [year for year, cost in plant.data["cap_par"].items() if cost > highest]
                plant.data["max_capacity_addition"] = plant.data["max_capacity_addition"] | dict.fromkeys(too_dear, 0.0)
            self._draft.mapped(f"spend_limit of {where}", f"what costs over {highest:g} may not be added.")
        for agent in agents:
            if agent.spend_limit < highest:
                self._draft.not_used(
                    f"spend_limit of {agent.name}", f"only one that all agents of {where} share holds."
                )

    def _register(self, agent: _Agent, sector: str, region: str) -> str:
        """The agent's name here. One that has other rules elsewhere gets a name of its own."""
        names = [agent.name, f"{agent.name} ({sector})", f"{agent.name} ({sector}, {region}, {len(self._rules)})"]
        name = next(name for name in names if self._rules.setdefault(name, agent.rules) == agent.rules)
        if name != agent.name:
            self._draft.mapped(f"Agent {agent.name} of {sector}", f"{name!r}, because its rules differ elsewhere.")
        self._draft.add("AGENT", name)
        self._draft.extend("AgentObjective", [(name, *weight) for weight in agent.rules.weights])
        if agent.rules.similar:
            self._draft.add("AgentSearchRule", (name, "similar_technology"))
        return name
