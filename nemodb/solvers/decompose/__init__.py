"""Benders decomposition by year, and branch and bound over learning curves. Start at `attempt.py`.

`split.py` divides the matrix, and `benders.py` alternates between `master.py` and each year's `subproblem.py`. Integers
are searched by `branch_and_bound.py` if there are learning curves, and otherwise by `integer_master.py`.
"""
