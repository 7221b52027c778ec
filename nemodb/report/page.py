"""Results as one web page, with its data and plotly inside."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from nemodb import __version__
from nemodb.database.access import reading
from nemodb.database.connect import driver_of
from nemodb.problems import NemodbError
from nemodb.query.load import load_scenario
from nemodb.query.scenario import Scenario
from nemodb.report import inputs
from nemodb.report.colours import COMPONENT_COLOURS, colours
from nemodb.report.output import output_path, write_text
from nemodb.report.scenario_data import scenario_data
from nemodb.report.slices import MOST_TECHNOLOGIES
from nemodb.report.spread import read_sweep, summary_file
from nemodb.report.status import Card, scenario_card, with_differences

# In the order in which they build on each other.
_SCRIPTS = ("plots", "select", "yearly", "sliced", "network", "sankey", "comparison", "spread", "page")
_LABELLED = ("r", "t", "f", "e", "s", "n")


def write_report(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], output: str | os.PathLike[str]
) -> Path:
    """Write the results of a solved scenario as one web page that works offline. Returns the page's path.

    Several scenarios give a comparison with the first. A sweep's folder or summary gives the spread of its runs.
    """
    if not (find_spec("plotly") and find_spec("jinja2")):
        raise NemodbError('Reports need plotly and jinja2. Install them with: pip install "plotly>=6" jinja2')
    sources = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    if not sources:
        raise NemodbError("A report needs at least one scenario file.")
    target = output_path(output, ".html")
    if summary := next(filter(None, map(summary_file, sources)), None):
        if len(sources) > 1:
            raise NemodbError(f"{summary} is a sweep's summary, which takes a page of its own. Name it alone.")
        card, data = read_sweep(summary)
        cards = [card]
    else:
        cards, data = _read_scenarios(sources)
    data["colours"]["component"] = list(COMPONENT_COLOURS.items())
    write_text(target, _render(cards, data))
    return target


def _read_scenarios(paths: Sequence[Path]) -> tuple[list[Card], dict[str, Any]]:
    cards, runs, scenarios = [], [], []
    for path in paths:
        with reading(path) as connection:
            scenarios.append(load_scenario(connection, parameters=inputs.PARAMETERS))
            runs.append(scenario_data(driver_of(connection), scenarios[-1]))
            cards.append(scenario_card(path, connection, scenarios[-1], runs[-1]["tables"]))
    if len(paths) > 1:
        for card, run, name in zip(cards, runs, _distinct_names(paths), strict=True):
            card.title = run["name"] = name
            run["comparable"] = _same_units(run["settings"], runs[0]["settings"])
            if not run["comparable"]:
                card.warnings.append(f"Its units differ from those of {cards[0].title}, so it is not compared.")
        cards = with_differences(cards, [run["comparable"] for run in runs])
    solved = [run for run in runs if run["tables"]]
    return cards, {"runs": solved, **_labels(scenarios, runs)}


def _same_units(one: dict[str, str], other: dict[str, str]) -> bool:
    return all(one[name] == other[name] for name in one if one[name] and other[name])


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    """Variants tend to share their title, so they go by their files' names."""
    for names in ([path.stem for path in paths], [f"{path.absolute().parent.name}/{path.stem}" for path in paths]):
        if len(set(names)) == len(paths):
            return names
    return [f"{path.stem} ({number})" for number, path in enumerate(paths, 1)]


def _labels(scenarios: Sequence[Scenario], runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Colours, descriptions and families, shared by all the scenarios of a page."""
    described: dict[str, dict[str, str]] = {column: {} for column in _LABELLED}
    members: dict[str, list[str]] = {"t": [t for run in runs for _, makers in run["producers"] for t in makers]}
    for scenario in scenarios:
        for column in _LABELLED:
            described[column] = inputs.descriptions(scenario, column) | described[column]
            members.setdefault(column, []).extend(scenario.tree(column).nodes)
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


def _render(cards: Sequence[Card], data: dict[str, Any]) -> str:
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    def asset(name: str) -> str:
        return files("nemodb.report").joinpath(name).read_text("utf-8")

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    single = len(cards) == 1
    return environment.from_string(asset("page.html")).render(
        title=cards[0].title if single else f"Comparison of {len(cards)} scenarios",
        cards=cards,
        warnings=[text if single else f"{card.title}: {text}" for card in cards for text in card.warnings],
        data=data,
        version=__version__,
        style=asset("page.css"),
        script="\n".join(['"use strict";', *(asset(f"{name}.js") for name in _SCRIPTS)]),
        plotly=get_plotlyjs(),
    )
