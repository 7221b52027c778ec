"""Scenario to Pyomo model, a module per topic."""
