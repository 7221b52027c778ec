"""Version 3: lines have an efficiency."""

from nemodb.migrations import steps

revision = "nemo_03"
down_revision = "nemo_02"


def upgrade() -> None:
    if steps.add_column("TransmissionLine", "efficiency REAL"):
        steps.run("UPDATE TransmissionLine SET efficiency = 1")
    steps.reach(3)
