"""The head of a page: how the run ended, and whether its results can be trusted."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from sqlalchemy import Connection

from nemodb.database.connect import driver_of
from nemodb.database.fingerprint import results_are_stale
from nemodb.database.results import last_run, run_of_results
from nemodb.problems import NemodbError
from nemodb.query.scenario import Scenario
from nemodb.report.inputs import Series

_UNKNOWN = "unknown"
_NOTABLE_CURVE_ERROR = 0.005


@dataclass(frozen=True)
class Fact:
    name: str
    text: str
    unit: str = ""
    tone: Literal["", "good", "bad"] = ""


@dataclass
class Card:
    title: str
    file: str
    description: str
    facts: list[Fact]
    warnings: list[str]
    cost: float | None = None


def figure(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def _percent(share: float | None, sign: str = "") -> str:
    if share is None:
        return _UNKNOWN
    return "0%" if abs(share) < 1e-8 else f"{100 * share:{sign}{'.2g' if abs(share) < 0.01 else ',.1f'}}%"


def scenario_card(path: Path, connection: Connection, scenario: Scenario, tables: Mapping[str, Series]) -> Card:
    """A file that NEMO solved has results but no run. One that has only failed has a run but no results."""
    driver = driver_of(connection)
    last = last_run(driver)
    if last is None and not tables:
        raise NemodbError(f"{path} has no results yet. Run `nemodb solve {path} --save all` first.")
    run = (run_of_results(driver) if tables else last) or {}
    stale = results_are_stale(connection)
    cost = run.get("cost")
    if "vtotaldiscountedcost" in tables:  # from the file, since the page's own numbers are rounded
        (cost,) = driver.execute("SELECT total(val) FROM vtotaldiscountedcost").fetchone()
    status = run.get("status") or _UNKNOWN
    freshness: dict[bool | None, Fact] = {
        None: Fact("Results", "of unknown age"),
        True: Fact("Results", "stale", tone="bad"),
        False: Fact("Results", "up to date", tone="good"),
    }
    facts = [
        Fact("Status", status, tone="good" if status == "optimal" else "bad" if run else ""),
        Fact("Total discounted cost", *(("none",) if cost is None else (figure(cost), scenario.setting("cost_unit")))),
        Fact("Gap", _percent(run.get("gap"))),
        freshness[stale] if tables else Fact("Results", "none", tone="bad"),
        Fact("Solved", str(run.get("solvedtm") or _UNKNOWN)[:16], f"with {run['solver']}" if run.get("solver") else ""),
    ]
    warnings = list(_warnings(run, last if last and run else run, stale, tables))
    return Card(
        scenario.setting("title") or path.stem, path.name, scenario.setting("description"), facts, warnings, cost
    )


def _warnings(
    run: Mapping[str, Any], last: Mapping[str, Any], stale: bool | None, tables: Mapping[str, Series]
) -> Iterator[str]:
    if not tables:
        yield f"There are no results to show. The last run ended as {last['status']}. {last['message'] or ''}"
        return
    if last != run:
        yield f"The last run ended as {last['status']}. These results are from an earlier one. {last['message'] or ''}"
    if stale:
        yield "The inputs have changed since the run, so these results may not belong to them. Solve again."
    if run.get("status") == "stopped":
        yield f"The run stopped before it had proved this plan the cheapest. {run['message'] or ''}"
    if abs(run.get("curve_error") or 0) > _NOTABLE_CURVE_ERROR:
        change = f"{_percent(abs(run['curve_error']))} {'more' if run['curve_error'] > 0 else 'less'}"
        yield f"Cost curves are approximated; this plan really costs {change}. See --curve-tolerance."
    if any(any(row["values"]) for row in tables.get("vunmetdemand", ())):
        yield "Some demand is not met. The chart of unmet demand shows how much."


def with_differences(cards: Sequence[Card], comparable: Sequence[bool]) -> list[Card]:
    """Each card with its cost against that of the first, after its own cost."""
    base = cards[0].cost

    def difference(card: Card, compare: bool) -> Fact:
        if card is cards[0] or not compare or base is None or card.cost is None:
            return Fact("Against the first", "")
        change = 0.0 if math.isclose(card.cost, base, rel_tol=1e-7) else card.cost - base
        share = f"({_percent(change / abs(base), '+')})" if base else ""
        return Fact("Against the first", f"{'+' if change > 0 else ''}{figure(change)}", share)

    return [
        replace(card, facts=[*card.facts[:2], difference(card, compare), *card.facts[2:]])
        for card, compare in zip(cards, comparable, strict=True)
    ]
