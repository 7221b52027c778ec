"""Gathers the economics of a run, one group of years at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nemodb.model.build import System
from nemodb.query.tree import Key
from nemodb.results.economics.break_even import Earnings, break_even_costs
from nemodb.results.economics.emission_prices import emission_prices
from nemodb.results.economics.plants import PlantFigures
from nemodb.results.economics.sensitivity import Sensitivities
from nemodb.results.economics.valuation import Valuation


@dataclass
class Economics:
    sensitivities: Sensitivities = field(default_factory=Sensitivities)
    plants: PlantFigures = field(default_factory=PlantFigures)
    emission_prices: dict[Key, float] = field(default_factory=dict)
    break_even_costs: dict[Key, float] = field(default_factory=dict)

    def add_group(self, system: System, duals: Mapping[Any, float]) -> None:
        """Call it while the model still has its expressions."""
        options = system.model.options
        if any(map(options.asks_for, ("vcapacityfactor", "vunusedproduction"))):
            self.plants.add_utilization(system)
        if duals and options.wants_economics:
            valuation = Valuation(system.model, duals)
            earnings = Earnings(system, valuation)
            self.sensitivities.add_group(system, valuation, earnings)
            self.sensitivities.add_demands_of_zero(system, duals)
            self.plants.add_money(system, valuation)
            self.emission_prices |= emission_prices(system, valuation)
            self.break_even_costs |= break_even_costs(system, earnings)
        elif duals:
            self.sensitivities.add_limits(system.model, duals)
