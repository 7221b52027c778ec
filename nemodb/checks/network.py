"""Looks up the type of flow on a transmission line, for the checks that need it."""

from nemodb.checks.inspection import Inspection
from nemodb.query.scenario import Record
from nemodb.query.tree import Member


def line_type(data: Inspection, line: Record, y: Member) -> float | None:
    """The type of flow on a line, or None unless both ends enable its fuel with the same type."""
    regions = (data.resolution.region_of.get(line[end]) for end in ("n1", "n2"))
    one, other = (data["TransmissionModelingEnabled"].get(r, line["f"], y) for r in regions)
    return one if one == other else None
