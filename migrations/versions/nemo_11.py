"""Version 11: yearly limits on the flow between two nodes."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_11"
down_revision = "nemo_10"


def upgrade() -> None:
    steps.create({f"{side}AnnualTransmissionNodes": parameter("n1 n2 f y") for side in ("Min", "Max")})
    steps.reach(11)
