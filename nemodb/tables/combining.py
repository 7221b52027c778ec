"""Says in words how a parameter's values combine in trees and in regions that are modelled as one."""

from nemodb.tables.declare import Kind, Parameter, Pooling

IN_TREES = {
    Kind.RATE: "A value for a group applies to each member in it. A group without a value takes its members' mean.",
    Kind.FACT: "A value for a group applies to each member in it.",
    Kind.AMOUNT: "An amount for a group is added to those of its members. It is not repeated for each of them.",
    Kind.LIMIT: "A limit on a group holds for its members together. A limit on `all` holds for each member alone.",
}


def when_pooled(table: Parameter) -> str:
    """What becomes of the values of regions that are modelled as one. It is empty for a table without regions."""
    if "r" not in table.index:
        return ""
    if table.limits_sum:
        return "Their limits are added up."
    if table.kind is Kind.AMOUNT or table.pooling is Pooling.SUM or "r" in table.adds_over:
        return "Their values are added up."
    if table.kind is Kind.LIMIT or table.pooling is Pooling.SAME:
        return "They must all have the same value."
    weights = f", weighted by {' plus '.join(table.weighted_by)}" if table.weighted_by else ""
    always_has_value = table.overrides or any(v is not None for v in (table.absent, table.initial, table.neutral))
    all_or_none = table.pooling is Pooling.MEAN_IF_ALL or not always_has_value
    return f"Their values are averaged{weights}.{' All or none of them must have one.' if all_or_none else ''}"
