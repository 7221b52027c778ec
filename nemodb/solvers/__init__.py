"""Turns a Pyomo model into a verified solution. Start at `solve.py`.

It compiles and scales the model (`matrix`), chooses a method (`auto.py`, `decompose`), and runs it (`backends`,
`interior`). `retry.py` tests every answer, and asks the next solver if it fails.
"""
