"""Version 9: groups of regions, and their renewable targets."""

from nemodb.migrations import steps
from nemodb.migrations.steps import ID, members, parameter, text

revision = "nemo_09"
down_revision = "nemo_08"

_TABLES = {
    "REGIONGROUP": members(),
    "RRGroup": [ID, *text("rg r")],
    "REMinProductionTargetRG": parameter("rg f y"),
}


def upgrade() -> None:
    steps.create(_TABLES)
    steps.reach(9)
