"""Looks up the region of a node and the type of a line, for the checks that need them."""

from nemodb.checks.inspection import Inspection
from nemodb.query.scenario import Record
from nemodb.query.tree import Member


def region_of(data: Inspection, node: Member) -> Member | None:
    record = data.scenario.record("NODE", node)
    return None if record is None else record["r"]


def line_type(data: Inspection, line: Record, y: Member) -> float | None:
    """The type of flow on a line, or None unless both ends enable its fuel with the same type."""
    one, other = (
        data["TransmissionModelingEnabled"].get(region_of(data, line[end]), line["f"], y) for end in ("n1", "n2")
    )
    return one if one == other else None
