"""The tables that were added after the first release."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemodb_02"
down_revision = "nemodb_01"

_TABLES = {
    # AnnualAvailabilityFactor, its former name, stays and keeps its rows: programs may go on changing them there.
    "MaximumAnnualUtilization": parameter("r t y"),
    "MinimumUtilizationByVintage": parameter("r t l v y"),
    "DurationCurve": [steps.ID, *steps.text("tablename series"), *steps.real("share original aggregated")],
    "Auxiliary": [
        steps.ID,
        *steps.text("dimension member shown_as"),
        "show_capacity INTEGER DEFAULT 0",
        "meaning TEXT",
    ],
    "UserConstraintRHSBySlice": parameter("uc l y"),
}


def upgrade() -> None:
    steps.claim(_TABLES)
