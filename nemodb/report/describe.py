"""What a table means, from its declaration."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from re import sub
from shutil import get_terminal_size
from textwrap import fill

from nemodb.database.views import EVERYDAY_VIEWS, View
from nemodb.problems import NemodbError, suggest
from nemodb.tables import BOOKKEEPING, INPUTS, RESULTS, TOPICS
from nemodb.tables.declare import ANY, Column, Kind, Parameter, Result, Table
from nemodb.tables.settings import SETTINGS

_IN_TREES = {
    Kind.RATE: "A rate: it passes down, and a parent without one has its children's mean.",
    Kind.FACT: "It passes down, and has no mean: a parent's children must agree.",
    Kind.AMOUNT: "An amount: it adds up, and never passes down.",
    Kind.LIMIT: "A limit: on a parent it bounds what lies below as a whole, and on `all` each leaf.",
}
_SAVED = {
    "always": "By every run.",
    "if filled": "By every run in which it has rows.",
    "on request": "With `--save {}` or `--save all`.",
}


@dataclass(frozen=True, repr=False)
class Description:
    """A table's `name` and `meaning`, with `details` by heading, such as `details["Columns"]["val"]`.

    It prints as text, and a notebook shows it as tables.
    """

    name: str
    meaning: str
    details: dict[str, dict[str, str]] = field(default_factory=dict)

    def __repr__(self) -> str:
        width = max(80, min(get_terminal_size().columns, 120))
        lines = [self.name, fill(self.meaning, width)]
        for heading, rows in self.details.items():
            indent = max(map(len, rows)) + 4
            lines += ["", heading]
            lines += [
                fill(text, width, initial_indent=f"  {name}".ljust(indent), subsequent_indent=" " * indent)
                for name, text in rows.items()
            ]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def marked(text: str) -> str:
            return sub("`([^`]*)`", r"<code>\1</code>", escape(text))

        left = 'style="text-align: left"'
        lines = [f"<p><b>{escape(self.name)}</b>: {marked(self.meaning)}</p>", "<table>"]
        for heading, rows in self.details.items():
            lines.append(f'<tr><th colspan="2" {left}>{escape(heading)}</th></tr>')
            lines += [f"<tr><td {left}>{escape(name)}</td><td {left}>{marked(rows[name])}</td></tr>" for name in rows]
        return "\n".join([*lines, "</table>"])


def describe(table: str | None = None) -> Description:
    """The meaning, columns, unit and default of an input table, a result table or a view, in any letter case.

    Without `table`, the list of them all.
    """
    if table is None:
        return _overview()
    known: dict[str, Table | View] = {**INPUTS, **BOOKKEEPING, **RESULTS, **EVERYDAY_VIEWS}
    name = next((name for name in known if name.casefold() == table.strip().casefold()), None)
    if name is None:
        raise NemodbError(f"There is no table {table!r}.{_suggestions(table, list(known))}")
    found = known[name]
    if isinstance(found, View):
        facts = {"Kind": "A view, which comes with the results.", "Reads": ", ".join(found.tables)}
        return Description(name, found.description, {"Facts": facts, "Columns": dict(found.columns)})
    details = {
        "Facts": dict(_facts(found)),
        "Columns": {column.name: describe_column(column) for column in found.columns},
    }
    if name == "Setting":
        details["Names, besides the run options"] = {
            key: f"{setting.description} Default: {setting.default}." if setting.default else setting.description
            for key, setting in SETTINGS.items()
        }
    return Description(name, found.description, details)


def _suggestions(table: str, known: Sequence[str]) -> str:
    """The nearest name, and those that hold the word, since `emission` is as likely a search as a slip."""
    holding = [name for name in known if table.casefold() in name.casefold()] if len(table) > 2 else []
    if len(holding) > 1:
        return f" These have it in their names: {', '.join(holding)}."
    return suggest(table, holding or known, "`nemodb describe` lists the tables.")


def _overview() -> Description:
    groups: dict[str, Sequence[Table]] = {**TOPICS, "Runs": [*BOOKKEEPING.values()], "Results": [*RESULTS.values()]}
    details = {topic: {table.name: table.description for table in tables} for topic, tables in groups.items()}
    details["Views"] = {name: view.description for name, view in EVERYDAY_VIEWS.items()}
    return Description("Tables", "Name one to see its columns, unit and default.", details)


def _facts(table: Table) -> Iterator[tuple[str, str]]:
    if isinstance(table, Parameter | Result) and table.unit:
        yield "Unit", table.unit
    if isinstance(table, Parameter):
        yield "Values", f"{str(table.range).capitalize()}{'' if table.range.strict else ', as a rule'}."
        yield "Default", _default(table)
        adding = f" It adds up over {' and '.join(table.adds_over)}." if table.adds_over else ""
        exact = f" In {' and '.join(table.exact)}, a node stands for itself alone." if table.exact else ""
        yield "In trees", _IN_TREES[table.kind] + adding + exact
    if isinstance(table, Result):
        yield "Saved", _SAVED[table.saved].format(table.name) + " Zeros are left out."
    if table.key:
        yield "Key", ", ".join(table.key)
    yield "In NEMO", "Yes." if table.nemo else "No."


def _default(table: Parameter) -> str:
    base, by, _ = table.name.rpartition("By")
    if by and base in INPUTS:
        return f"The value of {base}."
    if table.initial is not None:
        return f"{table.initial:g}, by a row that a new scenario has in DefaultParams."
    if table.absent is not None:
        return f"{table.absent:g}, unless DefaultParams gives another."
    return "None: without a row or an entry in DefaultParams, it does not apply."


def describe_column(column: Column) -> str:
    parts = [column.description]
    if column.dimension is not None:
        parts.append(f"From {column.dimension.table}.")
    if column.choices:
        parts.append(f"One of: {', '.join(column.choices)}.")
    if column.range != ANY:
        parts.append(f"{str(column.range).capitalize()}.")
    if column.default is not None:
        parts.append(f"Default: {column.default}.")
    return " ".join(parts)
