"""nemodb's interior-point method for large linear problems. Start at `solver.py`.

`iterations.py` approaches the optimum, `newton.py` and `ldl.py` solve the linear system of each step, and
`crossover.py` turns the last point into a clean plan.
"""
