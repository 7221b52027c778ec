"""Finds mistakes in a scenario's data, before any model is built.

Start at `run.py`, which lists the topics. Each topic is a module whose `CHECKS` are functions of an `Inspection`.
They share `modes.py` (what each mode takes and gives), `bounds.py` (the most capacity that there can be) and
`wording.py`. Every code that a check reports has a row in `docs/checks.md`.
"""
