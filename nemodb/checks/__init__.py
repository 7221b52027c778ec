"""Finds mistakes in a scenario's data, before any model is built.

Start at `run.py`, which lists the topics. Each topic is a module whose `CHECKS` are functions of an `Inspection`.
They share `modes.py` (what each mode takes and gives), `bounds.py` (the most capacity that there can be), `supply.py`
(who can supply each fuel), `vocabulary.py` (guesses from names) and `wording.py`. `shortfalls.py`, `targets.py` and
`minimums.py` prove that no plan exists, and report through `conflicts.py`. Every code has a row in
`docs/reference/checks.md`.
"""
