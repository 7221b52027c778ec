"""The storage calendar, and storage links and start levels in energy."""

from nemodb.migrations import steps
from nemodb.migrations.steps import ID, members, parameter, text

revision = "nemodb_02"
down_revision = "nemodb_01"

_TABLES = {
    "SEASON": members("order INTEGER"),
    "DAYTYPE": members("order INTEGER"),
    "DAILYTIMEBRACKET": members("order INTEGER"),
    "SliceCalendar": [ID, *text("l ls ld lh")],
    "DaySplit": parameter("lh y"),
    "DaysInDayType": parameter("ls ld y"),
    "StorageChargeRatio": parameter("r t s m"),
    "StorageDischargeRatio": parameter("r t s m"),
    "StorageInitialLevel": parameter("r s"),
}


def upgrade() -> None:
    steps.claim(_TABLES)
