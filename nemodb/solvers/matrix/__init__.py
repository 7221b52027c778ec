"""The problem as arrays. Start at `problem.py`.

`compile.py` reads it from Pyomo, `scaling.py` and `presolve.py` prepare it for a solver, `feasibility.py` tests a
solver's answer against it, and `write.py` writes LP and MPS files.
"""
