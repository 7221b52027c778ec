"""Names what NEMO would not model in the copy, so that nobody takes NEMO's answer for that of the source."""

from itertools import pairwise

from nemodb.formats.nemo.spelling import SpelledOut
from nemodb.formats.notes import Notes, counted, listed
from nemodb.tables import INPUTS, PARAMETERS
from nemodb.tables.settings import SETTINGS

_ONLY_FOR_DISPLAY = ("Auxiliary", "DurationCurve")
_OPTIONS_OF_THE_MODEL = ("years", "continuous_transmission")


def note_differences(copy: SpelledOut, notes: Notes) -> None:
    before = len(notes.notes)
    defaults = {record["tablename"]: record["val"] for record in copy.records["DefaultParams"]}
    for name, table in INPUTS.items():
        if table.nemo:
            if parents := [repr(parent) for _, parent in copy.parents_in(name)]:
                notes.not_used(
                    name, f"has rows on {listed(parents)}. NEMO has no trees, so it cannot model those rows."
                )
        elif name not in ("Setting", *_ONLY_FOR_DISPLAY):
            rows = len(copy.values[name] if name in PARAMETERS else copy.records[name])
            has_default = name in PARAMETERS and defaults.get(name) not in (None, PARAMETERS[name].absent)
            if parts := [counted(rows, "row")] * bool(rows) + ["default"] * has_default:
                notes.not_used(name, f"NEMO has no such table, and would solve without its {' and its '.join(parts)}.")
    for record in copy.records["Setting"]:
        name, val = record["name"], record["val"]
        changes_model = name in SETTINGS and SETTINGS[name].choices and name != "slice_order"
        if changes_model and val != SETTINGS[name].default:
            notes.not_used("Setting", f"{name} is {val!r}. NEMO has no such setting, and would solve without it.")
        elif name in _OPTIONS_OF_THE_MODEL:
            notes.not_used("Setting", f"{name} is {val!r}. NEMO does not read it, so give it to NEMO as an option.")
    _note_time(copy, notes)
    if len(notes.notes) > before:
        message = (
            "may differ from that of nemodb, for the other reasons listed here. nemodb still solves the copy in full."
        )
        notes.approximated("NEMO's answer", message)


def _note_time(copy: SpelledOut, notes: Notes) -> None:
    scenario = copy.scenario
    if any(later - earlier > 1 for earlier, later in pairwise(scenario.years)):
        remedy = "Put every year into the source's YEAR, and select the years to solve in NEMO."
        notes.approximated("YEAR", f"has gaps, and NEMO counts the years between differently. {remedy}")
    if (scenario.storage_sites or scenario["RampRate"]) and not copy.records["LTsGroup"]:
        message = "is empty, and NEMO needs it for storage and ramping. Fill it, with TSGROUP1 and TSGROUP2."
        notes.approximated("LTsGroup", message)
