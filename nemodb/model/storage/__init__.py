"""Storage. Start at `stores.py`, which has its capacity and what charges it.

`levels.py` follows the level through NEMO's groups of slices, `calendar.py` through OSeMOSYS' calendar, and `year.py`
has what the two share.
"""
