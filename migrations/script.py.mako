"""${message}"""

from nemodb.migrations import steps

revision = "${up_revision}"  # also put it in REVISION, in nemodb/database/schema.py
down_revision = "${down_revision}"


def upgrade() -> None:
    steps.claim({})
