"""How a page shows the members of sets: their colours, descriptions and families."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from nemodb.query.auxiliary import Auxiliary
from nemodb.query.scenario import Scenario
from nemodb.report import inputs
from nemodb.report.colours import colours
from nemodb.report.slices import MOST_TECHNOLOGIES

_LABELLED = ("r", "t", "f", "e", "s", "n")


def labels(scenarios: Sequence[Scenario], runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """All the scenarios of a page share them."""
    described: dict[str, dict[str, str]] = {column: {} for column in _LABELLED}
    members: dict[str, list[str]] = {"t": [t for run in runs for _, makers in run["producers"] for t in makers]}
    for scenario in scenarios:
        auxiliary = Auxiliary(scenario)
        for column in _LABELLED:
            own, texts = auxiliary.own_tree(column), inputs.descriptions(scenario, column)
            described[column] = {name: text for name, text in texts.items() if name in own} | described[column]
            members.setdefault(column, []).extend(own.nodes)
    for run in runs:  # stale results may name what the sets no longer have
        for row in (row for series in run["tables"].values() for row in series):
            for column in members.keys() & row.keys():
                members[column].append(row[column])
    # LEAP writes names such as T1021, and keeps what people call the technology in its description.
    opaque = all(re.fullmatch("[A-Za-z]{0,2}[0-9_]+", t) for t in set(members["t"]))
    families = {t: family for scenario in scenarios for t, family in inputs.families(scenario).items()}
    crowded = any(len(makers) > 2 * MOST_TECHNOLOGIES for run in runs for _, makers in run["producers"])
    grouped = crowded and len(set(families.values())) > 1
    members["t"] = [*families.values(), *members["t"]] if grouped else [*members["t"], *families.values()]
    return {
        "families": list(families.items()),
        "technologies": "families" if grouped else "each",
        "colours": {column: list(colours(members[column], described[column]).items()) for column in ("t", "f", "s")},
        "descriptions": {column: _unambiguous(texts) for column, texts in described.items()},
        "labels": "descriptions" if opaque and described["t"] else "names",
    }


def _unambiguous(descriptions: dict[str, str]) -> list[tuple[str, str]]:
    uses = Counter(descriptions.values())
    return [(name, text if uses[text] == 1 else f"{text} ({name})") for name, text in descriptions.items()]
