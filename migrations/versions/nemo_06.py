"""Version 6: minimum utilization, and discount rates for technologies, storage and lines."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_06"
down_revision = "nemo_05"


def upgrade() -> None:
    steps.create({"MinimumUtilization": parameter("r t l y")})
    if steps.version() < 6 and "interestrate" not in steps.columns("TransmissionLine"):
        # The lines' rate is left out: the next revision would only have to drop the column again.
        steps.create({"DiscountRateTechnology": parameter("r t"), "DiscountRateStorage": parameter("r s")})
    steps.reach(6)
