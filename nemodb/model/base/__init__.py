"""What all topics of the model share. Start at `model.py`, then `rules.py` and `quantities.py`.

`years.py` and `steps.py` are time, `flows.py` is what enters a fuel's balance, `accounts.py` discounts costs into the
objective, and `scope.py` says what a limit on a parent or a period covers.
"""
