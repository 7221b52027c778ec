"""Results as one web page, with its data and plotly inside."""

import os
from collections.abc import Iterable, Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from nemodb import __version__
from nemodb.database.access import reading
from nemodb.database.connect import driver_of
from nemodb.problems import NemodbError
from nemodb.query.differences import changed_inputs
from nemodb.query.load import load_scenario
from nemodb.report import inputs
from nemodb.report.changes import summarized
from nemodb.report.colours import COMPONENT_COLOURS
from nemodb.report.diff import same_units
from nemodb.report.durations import duration_curves
from nemodb.report.economics import sensitive_tables
from nemodb.report.labels import labels
from nemodb.report.output import output_path, write_text
from nemodb.report.scenario_data import scenario_data
from nemodb.report.spread import read_sweep, summary_file
from nemodb.report.status import Card, scenario_card, with_differences

# In the order in which they build on each other.
_SCRIPTS = (
    *("plots", "select", "yearly", "sliced", "network", "sankey", "comparison", "spread", "durations", "economics"),
    "page",
)
_CHANGES_IN_A_TABLE = 30


def write_report(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], output: str | os.PathLike[str]
) -> Path:
    """Write the results of a solved scenario as one web page that works offline. Returns the page's path.

    Several scenarios give a comparison with the first. A sweep's folder or summary gives the spread of its runs.
    """
    if not (find_spec("plotly") and find_spec("jinja2")):
        raise NemodbError('Reports need plotly and jinja2. Install them with: pip install "nemodb[report]"')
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
            needed = (*inputs.PARAMETERS, *sensitive_tables(driver_of(connection)))
            scenarios.append(load_scenario(connection, parameters=needed if len(paths) == 1 else None))
            runs.append(scenario_data(driver_of(connection), scenarios[-1]))
            runs[-1]["durations"] = duration_curves(driver_of(connection))
            cards.append(scenario_card(path, connection, scenarios[-1], runs[-1]["tables"]))
    if len(paths) > 1:
        base = next((scenario for scenario, run in zip(scenarios, runs, strict=True) if run["tables"]), scenarios[0])
        for card, run, scenario, name in zip(cards, runs, scenarios, _distinct_names(paths), strict=True):
            card.title = run["name"] = name
            run["changes"] = list(summarized(changed_inputs(base, scenario), scenario, _CHANGES_IN_A_TABLE))
            run["comparable"] = same_units(scenario, scenarios[0])
            if not run["comparable"]:
                card.warnings.append(f"Its units differ from those of {cards[0].title}, so it is not compared.")
        cards = with_differences(cards, [run["comparable"] for run in runs])
    solved = [run for run in runs if run["tables"]]
    return cards, {"runs": solved, **labels(scenarios, runs)}


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    """Variants tend to share their title, so they go by their files' names."""
    for names in ([path.stem for path in paths], [f"{path.absolute().parent.name}/{path.stem}" for path in paths]):
        if len(set(names)) == len(paths):
            return names
    return [f"{path.stem} ({number})" for number, path in enumerate(paths, 1)]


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
