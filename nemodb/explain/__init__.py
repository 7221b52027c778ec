"""Why a scenario is infeasible or unbounded, in terms of its input rows. Start at `failure.py`, which words it.

`infeasible.py` and `unbounded.py` find the rows, and `provenance.py` traces a constraint back to them. `subsystem.py`
(an irreducible infeasible subsystem) and `least_change.py` work on the scaled arrays alone.
"""
