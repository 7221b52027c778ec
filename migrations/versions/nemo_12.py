"""Version 12: annual fuels, subsidies, groups of technologies and more limits."""

from nemodb.migrations import steps
from nemodb.migrations.steps import ID, members, parameter, text

revision = "nemo_12"
down_revision = "nemo_11"

_TABLES = {
    "TECHNOLOGYGROUP": members(),
    "TTGroup": [ID, *text("tg t")],
    "TechnologySubsidy": parameter("r t y"),
    "MaxSubsidyPerTechnology": parameter("r t y"),
    "MaxSubsidyPerTechnologyGroup": parameter("r tg y"),
    "MaxSubsidyPerRegion": parameter("r y"),
    "MaxShareProduction": parameter("r t f y"),
    "TransmissionAnnualMaxCapacityInvestment": parameter("tr y"),
    "TransmissionAnnualMinCapacityInvestment": parameter("tr y"),
    **{
        f"TotalAnnual{limit}{group}": parameter(index)
        for limit in ("MaxCapacity", "MaxCapacityInvestment", "MinCapacity", "MinCapacityInvestment")
        for group, index in (("RG", "rg t y"), ("TG", "r tg y"))
    },
}


def upgrade() -> None:
    steps.add_column("FUEL", "timesliced INTEGER DEFAULT 1")
    steps.create(_TABLES)
    steps.reach(12)
