"""Turns a scenario into a Pyomo model, a package per topic. Start at `build.py`, which calls the topics in order.

`base` is what all topics share. `audit.py` and `magnitudes.py` report what a built model shows about the data, and
`refinement.py` holds what one solve teaches the next.
"""
