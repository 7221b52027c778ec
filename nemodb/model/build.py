"""Puts the topics together into one model, in the order of the manual."""

from dataclasses import dataclass

import pyomo.core as pyo

from nemodb.model.audit import report_unsupplied_demand
from nemodb.model.balances.balance import Balance
from nemodb.model.balances.demand import add_demand
from nemodb.model.balances.emissions import add_emissions
from nemodb.model.balances.fuels import add_balances
from nemodb.model.balances.trade import Routes, add_trade
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.flows import Flows
from nemodb.model.base.model import Model
from nemodb.model.base.steps import Time
from nemodb.model.costs.curves import Curves
from nemodb.model.costs.learning import Learner, add_learning, warn_of_curves_that_end
from nemodb.model.costs.technology_costs import TechnologyCosts
from nemodb.model.given_capacity import fix_capacity
from nemodb.model.network.lines import add_lines
from nemodb.model.network.power_flow import Transfer, add_network
from nemodb.model.policy.custom import add_custom_constraints
from nemodb.model.policy.limits import add_limits
from nemodb.model.policy.reserve import add_reserve_margins
from nemodb.model.policy.shares import add_shares
from nemodb.model.policy.user_constraints import user_constraint
from nemodb.model.reduce.shortcuts import Reduced, reduce_plants
from nemodb.model.refinement import Refinement
from nemodb.model.storage.levels import Unchecked, add_storage_levels, warn_of_impossible_levels
from nemodb.model.storage.stores import Store, add_storage
from nemodb.model.technologies.activity import add_activity
from nemodb.model.technologies.agents import add_preferences, assign_owners
from nemodb.model.technologies.capacity import add_capacity
from nemodb.model.technologies.growth import growth
from nemodb.model.technologies.operation import add_operation
from nemodb.model.technologies.plants import Plant, find_plants
from nemodb.model.technologies.ranges import Ranges
from nemodb.model.technologies.sites import Fleet
from nemodb.model.technologies.vintages import check_vintages
from nemodb.query.resolution import Resolution


@dataclass
class System:
    """A model, with the parts of the energy system that its results are read from."""

    model: Model
    resolution: Resolution
    time: Time
    accounts: Accounts
    fleet: Fleet
    reduced: Reduced
    plants: list[Plant]
    flows: Flows
    routes: Routes
    stores: list[Store]
    unchecked_levels: Unchecked
    transfers: list[Transfer]
    balances: list[Balance]
    curves: Curves
    learners: list[Learner]
    ranges: Ranges
    refinement: Refinement


def build(m: Model, refinement: Refinement | None = None) -> System:
    """Fill the model. What is wrong with the data is in `m.problems`, and the model is then of no use."""
    refinement = refinement or Refinement()
    time, resolution = Time(m.scenario), Resolution(m.scenario)
    accounts, flows = Accounts(m), Flows(m)

    # Technologies: where they exist, what is built, and how it runs.
    fleet = Fleet(m, resolution)
    assign_owners(m, fleet)
    check_vintages(m, fleet)
    m.problems.raise_errors()
    sites = list(fleet.sites.values())

    add_capacity(m, fleet, resolution, sites)
    every_plant = find_plants(m, fleet, resolution, time)
    reduced = reduce_plants(m, fleet, resolution, time, every_plant, refinement.shortcuts)
    plants = reduced.plants
    add_activity(m, plants, resolution, flows)
    add_operation(m, plants, time)

    # Storage, and what joins regions.
    stores = add_storage(m, fleet, plants, resolution, time, accounts)
    unchecked = add_storage_levels(m, stores, time)
    routes = add_trade(m, resolution, time, flows)
    lines = add_lines(m, resolution, accounts)
    transfers = add_network(m, lines, resolution, time, flows, accounts, refinement.directed)

    # Demand, and the balance of each fuel.
    add_demand(m, resolution, time, flows, accounts)
    report_unsupplied_demand(m, flows, resolution)
    balances = add_balances(m, resolution, time, flows, accounts, set(reduced.annual_fuels))

    # Growth and costs. Both may need to know how large a technology can get.
    ranges = Ranges(m, fleet, every_plant, flows, refinement.widening)
    curves = Curves(m, refinement.kinks, ranges)
    m.add(growth, fleet, ranges)
    learners = add_learning(m, fleet, curves, ranges)
    TechnologyCosts(m, fleet, accounts, curves, ranges).add(sites, plants)
    add_emissions(m, fleet, accounts)
    add_preferences(m, accounts)

    # Policy.
    add_limits(m, fleet, reduced.deferred)
    add_reserve_margins(m, flows, resolution, time)
    add_shares(m, flows)
    m.add(user_constraint, fleet, plants, flows, stores, time)

    if m.scenario.given_capacity is not None:
        fix_capacity(m, accounts, m.scenario.given_capacity)
    m.pyomo.objective = pyo.Objective(expr=accounts.objective())
    if m.options.constraints is not None and not m.problems.has_errors:
        add_custom_constraints(m, plants, flows, m.options.constraints)
    return System(
        m,
        resolution,
        time,
        accounts,
        fleet,
        reduced,
        plants,
        flows,
        routes,
        stores,
        unchecked,
        transfers,
        balances,
        curves,
        learners,
        ranges,
        refinement,
    )


def warn_of_solution(system: System) -> None:
    """Report what only a solved model shows."""
    warn_of_curves_that_end(system.model, system.learners)
    warn_of_impossible_levels(system.model, system.unchecked_levels)
