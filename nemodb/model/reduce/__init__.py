"""Shortcuts that make the model smaller and keep its optimum.

Start at `shortcuts.py`. `allowed.py` says which technology may take which, and `restore.py` gives the solution its full
detail back.
"""
