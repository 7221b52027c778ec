"""Version 8: a renewable target names its fuel. Minimum production shares."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_08"
down_revision = "nemo_07"


def upgrade() -> None:
    steps.create({"REMinProductionTarget": parameter("r f y"), "MinShareProduction": parameter("r t f y")})
    if "f" not in steps.columns("REMinProductionTarget"):
        steps.create({"RETagFuel": parameter("r f y")})
        for_each_tagged_fuel = f"""
            SELECT target.source, r, tag.f, y, target.val
            FROM {steps.with_default("REMinProductionTarget", "r y")} AS target
            JOIN {steps.with_default("RETagFuel", "r f y")} AS tag USING (r, y)
            WHERE tag.val = 1 AND target.val > 0"""
        why_lost = "the target is not above 0, or RETagFuel tags no fuel for its region and year"
        steps.reindex("REMinProductionTarget", "r f y", for_each_tagged_fuel, 7, why_lost)
        steps.retire("RETagFuel", 7, "Each fuel that it tags now has the target as its own, in REMinProductionTarget.")
        steps.retire_defaults(["REMinProductionTarget", "RETagFuel"], 7)
    steps.reach(8)
