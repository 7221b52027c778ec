"""Turns the rows of a file into a `Scenario`, which answers lookups. Start at `param.py`.

`load.py` builds the scenario and reports rows that cannot be used. A `Param` looks up a value through `all`, the trees
of `sets.py` and `tree.py`, `interpolate.py` and defaults. `resolution.py` says at which level each fuel is modelled.
"""
