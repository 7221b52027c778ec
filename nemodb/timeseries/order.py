"""The order of a scenario's slices in time, where they follow one another once through the year."""

from collections import Counter
from math import isclose

from nemodb.query.scenario import Record, Scenario

# They list the slices and place them in time, and mean nothing once the slices are others.
TIME_TABLES = ("TIMESLICE", "LTsGroup", "TSGROUP1", "TSGROUP2", "SliceCalendar", "DurationCurve")


def slices_in_order(scenario: Scenario) -> list[str] | None:
    """None if the slices recur, as the hours of a typical day do."""
    slices, places = scenario.tree("l").leaves, scenario.records["LTsGroup"]
    if scenario.records["SliceCalendar"]:
        return None
    if len(places) < len(slices):
        return None if places else list(slices)

    def group(table: str, name: str) -> Record:
        record = scenario.record(table, name)
        assert record is not None
        return record

    # A group that repeats a single slice only makes it longer. The tolerance lets 8,784 hours be scaled to 8,760.
    sizes = Counter(("TSGROUP1", place["tg1"]) for place in places)
    blocks = Counter((place["tg1"], place["tg2"]) for place in places)
    groups = [*sizes.items(), *((("TSGROUP2", tg2), size) for (_, tg2), size in blocks.items())]
    if any(size > 1 and not isclose(group(*key)["multiplier"], 1, rel_tol=0.01) for key, size in groups):
        return None

    def position(place: Record) -> tuple[float, ...]:
        return group("TSGROUP1", place["tg1"])["order"], group("TSGROUP2", place["tg2"])["order"], place["lorder"]

    return [place["l"] for place in sorted(places, key=position)]
