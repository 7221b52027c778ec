"""What technologies cost. Start at `technology_costs.py`.

`investment.py` has finance, salvage and annuities, for storage and lines too. `learning.py` and the cost exponents are
drawn as straight segments by `curves.py`, and `curve_fit.py` adds segments where a solution needs them.
"""
