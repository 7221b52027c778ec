"""Alembic environment and revisions.

A revision is frozen: it spells out its tables and never imports `nemodb.tables`. A file from NEMO goes through all of
them, whatever its Version says, so each step looks at the real structure and does nothing where nothing is left to do.
"""
