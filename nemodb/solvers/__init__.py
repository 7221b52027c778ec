"""Pyomo model to a verified solution, or to the reason why there is none."""
