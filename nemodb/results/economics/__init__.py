"""The economics of a plan: what each input row is worth, and what each technology earns and costs.

Start at `valuation.py`, which turns the duals of one solve into the worth of each variable. `sensitivity.py` takes them
back to input rows, `break_even.py` values new capacity, and `plants.py` has revenue, levelised cost and utilization.
"""
