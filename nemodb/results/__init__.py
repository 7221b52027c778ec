"""Turns a solved model into the result tables. Start at `tables.py`, which chooses and makes them.

`plan.py` takes the solution's numbers out of the model. `assets`, `costs`, `energy` and `learning` each say how their
tables are made from a plan, with the helpers in `shape.py`. `prices.py` turns duals into prices.
"""
