"""Time series aggregation: from many slices in order of time to a few. `run/aggregate.py` puts the steps together.

`order` finds the order of the slices, and `series` reads every table that has slices as arrays. `scarcity` says which
hours matter, `clustering` joins slices, `averaging` gives the joined slices their values, and `write` stores them.
`quality` compares each series before and after.
"""
