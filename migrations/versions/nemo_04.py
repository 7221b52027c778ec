"""Version 4: the energy that a line's MW carries is given by region."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_04"
down_revision = "nemo_03"

_TABLE = "TransmissionCapacityToActivityUnit"


def upgrade() -> None:
    steps.create({_TABLE: parameter("r f")})
    if "r" not in steps.columns(_TABLE):
        in_every_region = f"SELECT x.rowid AS source, REGION.val AS r, x.f, x.val FROM {_TABLE} AS x, REGION"
        steps.reindex(_TABLE, "r f", in_every_region, 3, "REGION is empty")
    steps.reach(4)
