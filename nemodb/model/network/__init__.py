"""Transmission between nodes. `lines.py` says when a line exists and what it costs; `power_flow.py` what it carries."""
