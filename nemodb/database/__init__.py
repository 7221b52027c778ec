"""The scenario file: opening, reading, creating, upgrading and saving it. Start at `access.py`.

`inputs.py` reads the input tables for every command, and `cells.py` single cells. `create.py` makes a file,
`migrate.py` brings an old one up to date, and `former.py` keeps renamed tables working. `save.py` writes a run's
results, `views.py` the views on them, and `default_views.py` NEMO's `_def` views. `connect.py` and `catalog.py` talk
to SQLite. `info`, `read`, `units` and `upgrade` each hold the public function of that job.
"""
