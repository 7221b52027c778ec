"""The solvers that users can name: HiGHS, CBC, and any other that Pyomo knows. Start at `choose.py`.

`process.py` runs a solver in a child process, and `race.py` runs two algorithms at once.
"""
