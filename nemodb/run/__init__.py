"""Puts the steps of `check` and `solve` together. Start at `solve.py`.

`prepare.py` reads and checks a scenario, `optimize.py` builds and solves one group of years, and `record.py` makes the
row for SolveRun. `configure.py` merges the options from flags, from nemo.toml (`config_file.py`) and from Setting.
"""
