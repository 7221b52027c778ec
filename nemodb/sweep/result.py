"""`Sweep`, which `nemodb.sweep` returns: the runs and their results, read from summary.sqlite as data frames."""

from contextlib import closing
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nemodb.database import catalog
from nemodb.database.connect import explained, open_file
from nemodb.problems import NemodbError, Problem, suggest
from nemodb.tables import RESULTS

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("objective", "bound", "cost", "gap", "curve_error", "least_objective", "extreme", "seconds")
_WARNINGS_SHOWN = 10


@dataclass(frozen=True, repr=False)
class Sweep:
    """The outcome of `sweep`. Its frames are read from the summary when they are asked for."""

    summary: Path
    """The file summary.sqlite."""
    reused: int
    """How many runs came from an earlier sweep."""
    problems: list[Problem] = field(default_factory=list)
    """Warnings about the plan, and the commonest of the runs. The table `warnings` has all of those."""

    @property
    def runs(self) -> pd.DataFrame:
        """A row per run, by name, in the order of the plan."""
        frame = _frame(self.summary, "SELECT * FROM runs ORDER BY position").drop(columns=["position", "fingerprint"])
        return frame.astype(dict.fromkeys(_FIGURES, float)).set_index("name")

    @property
    def draws(self) -> pd.DataFrame:
        """The same rows, with a column for each grid and draw."""
        frame = _frame(self.summary, "SELECT * FROM draws ORDER BY rowid")
        wide = frame.pivot(index="run", columns="name", values="val").rename_axis(columns=None)
        return wide.reindex(index=self.runs.index, columns=frame["name"].unique()).infer_objects()

    def table(self, name: str) -> pd.DataFrame:
        """A result table of all runs, with a column `run`. Years are integers."""
        known = [table for (table,) in _query(self.summary, "SELECT name FROM sqlite_master WHERE type = 'table'")[1]]
        if name.lower() not in map(str.lower, known):
            hint = " Add it to `tables` in the plan." if name.lower() in RESULTS else suggest(name, known)
            raise NemodbError(f"{self.summary} has no table {name!r}.{hint}")
        frame = _frame(self.summary, f"SELECT * FROM {catalog.quote(name)}")
        return frame.astype({"y": int}) if name.lower() in RESULTS and "y" in frame else frame

    def __repr__(self) -> str:
        counts = count_statuses(self.summary)
        statuses = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        reused = f" ({self.reused:,} reused)" * bool(self.reused)
        total = sum(counts.values())
        return f"{total:,} run{'s' * (total != 1)}{reused}: {statuses}. The results are in {self.summary}."

    def _repr_html_(self) -> str:
        import pandas as pd

        runs = self.runs[["status", "cost", "extreme", "message"]].dropna(axis="columns", how="all")
        lines = "".join(f"<p>{escape(str(line))}</p>" for line in (self, *self.problems))
        return lines + pd.concat([self.draws, runs], axis="columns").to_html(max_rows=20, na_rep="")


def _query(summary: Path, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The names of the columns, and the rows."""
    if not summary.is_file():
        raise NemodbError(f"{summary} is no longer there.")
    with explained(summary), closing(open_file(summary)) as driver:
        cursor = driver.execute(sql)
        return [column[0] for column in cursor.description], cursor.fetchall()


def _frame(summary: Path, sql: str) -> pd.DataFrame:
    import pandas as pd

    columns, rows = _query(summary, sql)
    return pd.DataFrame(rows, columns=columns)


def count_statuses(summary: Path) -> dict[str, int]:
    return dict(_query(summary, "SELECT status, count(*) FROM runs GROUP BY 1 ORDER BY 2 DESC, 1")[1])


def unsolved_runs(summary: Path) -> list[dict[str, str]]:
    columns, rows = _query(summary, "SELECT name, status, message FROM runs WHERE objective IS NULL ORDER BY position")
    return [dict(zip(columns, row, strict=True)) for row in rows]


def warnings_of_runs(summary: Path) -> list[Problem]:
    grouped = "SELECT code, message, count(*), min(run) FROM warnings GROUP BY 1, 2"
    _, rows = _query(summary, f"{grouped} ORDER BY 3 DESC, min(rowid) LIMIT {_WARNINGS_SHOWN + 1}")
    problems = [
        Problem("warning", code, f"In {f'{count:,} runs' if count > 1 else repr(run)}: {message}")
        for code, message, count, run in rows[:_WARNINGS_SHOWN]
    ]
    more = Problem("warning", "more", f"The runs have more warnings: see the table warnings in {summary}.")
    return problems + [more] * (len(rows) > _WARNINGS_SHOWN)
