"""The names that `Setting` knows, besides the run options."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Setting:
    description: str
    default: str = ""
    choices: tuple[str, ...] = ()


SETTINGS = {
    "title": Setting("The scenario's name in reports."),
    "description": Setting("What the scenario is, and where its data comes from."),
    "energy_unit": Setting("The unit of energy, such as PJ."),
    "power_unit": Setting("The unit of capacity, such as GW."),
    "cost_unit": Setting("The unit of cost, such as million USD."),
    "emission_unit": Setting("The unit of emissions, such as Mt."),
    "cost_convention": Setting(
        "`salvage`: an investment is paid when built, less what it is worth at the end. `annuity`: it is paid yearly.",
        "salvage",
        ("salvage", "annuity"),
    ),
    "negative_costs": Setting(
        "`floor`: as in NEMO, a technology's yearly costs of a kind cannot total less than 0. `revenue`: they can.",
        "floor",
        ("floor", "revenue"),
    ),
    "calendar_lookback": Setting(
        "Under SliceCalendar, the storage level on the last day of a day type is worked out backwards from the start "
        "of the next. This says whose flows are used: those of the day type that has `ended`, or is `starting`.",
        "ended",
        ("ended", "starting"),
    ),
    "slice_order": Setting(
        "`chronological` says that the rows of TIMESLICE follow one another once through the year. Otherwise a "
        "scenario with storage or ramping and no LTsGroup gets a warning.",
        "unknown",
        ("unknown", "chronological"),
    ),
    "silence": Setting(
        "The codes of warnings that you do not want to see, separated by commas, such as `free-capacity, "
        "partial-rows:FixedCost`. A table after a colon silences the code for that table only."
    ),
}
