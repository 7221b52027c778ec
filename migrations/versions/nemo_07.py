"""Version 7: interest rates take the place of the discount rates of version 6, but not their values."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_07"
down_revision = "nemo_06"


def upgrade() -> None:
    if "interestrate" not in steps.columns("TransmissionLine"):
        for asset in ("Technology", "Storage"):
            steps.retire(f"DiscountRate{asset}", 6, f"For a cost of finance, fill InterestRate{asset}.")
        steps.retire_defaults(["DiscountRateTechnology", "DiscountRateStorage"], 6)
        if "discountrate" in steps.columns("TransmissionLine"):
            _retire_line_rates()
        steps.add_column("TransmissionLine", "interestrate REAL")
    steps.create({"InterestRateTechnology": parameter("r t y"), "InterestRateStorage": parameter("r s y")})
    steps.reach(7)


def _retire_line_rates() -> None:
    rates = "SELECT id, discountrate FROM TransmissionLine WHERE discountrate IS NOT NULL"
    if steps.run(rates):
        side = steps.keep("TransmissionLine_v6", rates)
        steps.say(
            f"The lines' discount rates are kept in {side}, and are no longer read. "
            "For a cost of finance, fill TransmissionLine.interestrate."
        )
    steps.drop_column("TransmissionLine", "discountrate")
