"""Demand and supply. Start at `fuels.py`, which balances each fuel.

`demand.py` and `trade.py` add their flows to those of the technologies, `fuel_tree.py` ties children to their parents,
and `emissions.py` counts what activity emits.
"""
