"""Technologies: where they exist, what is built, and how it runs.

Start at `sites.py`. Then `capacity.py` builds them, `plants.py` pools what runs as one, `activity.py` runs it, and
`operation.py` bounds that by capacity.
"""
