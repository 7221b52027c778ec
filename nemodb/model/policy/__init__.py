"""Limits and targets. Start at `limits.py`, which has every limit on a sum of one quantity.

`shares.py` and `reserve.py` hold the make-up of production. Users add constraints as rows, in `user_constraints.py`, or
in Python, in `custom.py`.
"""
