"""Version 5: ramping."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_05"
down_revision = "nemo_04"


def upgrade() -> None:
    steps.create({"RampRate": parameter("r t y l"), "RampingReset": parameter("r", "val INTEGER")})
    steps.reach(5)
