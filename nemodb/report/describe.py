"""What a table means, from its declaration."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import combinations
from re import sub
from shutil import get_terminal_size
from textwrap import fill
from unicodedata import normalize

from nemodb.database import former
from nemodb.database.views import EVERYDAY_VIEWS, View
from nemodb.problems import NemodbError, nearest, suggest
from nemodb.tables import BOOKKEEPING, INPUTS, RESULTS, TOPICS
from nemodb.tables.combining import IN_TREES, when_pooled
from nemodb.tables.declare import ANY, DIMENSIONS, Column, Parameter, Result, Table
from nemodb.tables.glossary import GLOSSARY
from nemodb.tables.settings import SETTINGS

_KNOWN: dict[str, Table | View] = {**INPUTS, **BOOKKEEPING, **RESULTS, **EVERYDAY_VIEWS}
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

    A planner's word, such as "efficiency", gives the tables that hold it. Without `table`, all tables are listed.
    """
    if table is None:
        return _overview()
    table = former.present_name_with_warning(table.strip())
    name = next((name for name in _KNOWN if _fold(name) == _fold(table)), None)
    if name is None:
        return _look_up(table)
    found = _KNOWN[name]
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


def _fold(text: str) -> str:
    """So that `capital costs` finds CapitalCost, and `batteries` finds battery."""
    return sub("(ies|y|s)$", "", sub("[^a-z0-9]", "", normalize("NFKC", text).lower()))


def _look_up(word: str) -> Description:
    """The tables for a planner's word. If the glossary lacks it, the error names the nearest tables."""
    terms = {_fold(spelling): term for term in GLOSSARY for spelling in term.words}
    parts = word.replace("_", " ").split()[:20]
    # In `solar capacity factor`, the longest phrase that is known decides, and of those the last.
    spans = sorted(combinations(range(len(parts) + 1), 2), key=lambda span: (span[0] - span[1], -span[0]))
    holding = [name for name in _KNOWN if _fold(word) in name.casefold()] if len(_fold(word)) > 2 else []
    known = [_fold("".join(parts[start:end])) for start, end in spans]
    known += [nearest(_fold(word), terms, cutoff=0.9) or ""] if len(holding) < 2 else []
    if term := next((terms[phrase] for phrase in known if phrase in terms), None):
        meaning = f"{term.advice} Name one of these tables to see its columns.".lstrip()
        return Description(word, meaning, {"Tables": {name: _KNOWN[name].description for name in term.tables}})
    mentioning = [name for name, table in _KNOWN.items() if len(word) > 3 and word.lower() in table.description.lower()]
    if len(holding) > 1:
        hint = f" These have it in their names: {', '.join(holding)}."
    elif mentioning and not holding:
        hint = f" These have it in their descriptions: {', '.join(mentioning)}."
    else:
        hint = suggest(word, holding or _KNOWN, "`nemodb describe` lists the tables.")
    raise NemodbError(f"There is no table {word!r}.{hint}")


def _overview() -> Description:
    groups: dict[str, Sequence[Table]] = {**TOPICS, "Runs": [*BOOKKEEPING.values()], "Results": [*RESULTS.values()]}
    details = {topic: {table.name: table.description for table in tables} for topic, tables in groups.items()}
    details["Views"] = {name: view.description for name, view in EVERYDAY_VIEWS.items()}
    return Description("Tables", "Name one to see its columns, unit and default.", details)


def _facts(table: Table) -> Iterator[tuple[str, str]]:
    if isinstance(table, Parameter | Result) and table.unit:
        yield "Unit", table.unit
    if isinstance(table, Parameter):
        yield (
            "Values",
            f"{str(table.range).capitalize()}{'' if table.range.strict else '. Other values get a warning'}.",
        )
        yield "Default", _default(table)
        adding = [f"Over {DIMENSIONS[name].noun}s, the values add up instead." for name in table.adds_over]
        exact = [f"A row for a parent {DIMENSIONS[name].noun} is for that parent alone." for name in table.exact]
        yield "In trees", " ".join([IN_TREES[table.kind], *adding, *exact])
        if pooled := when_pooled(table):
            yield "Pooled regions", f"If several regions are modelled as one: {pooled[0].lower()}{pooled[1:]}"
    if isinstance(table, Result):
        yield "Saved", _SAVED[table.saved].format(table.name) + " Zeros are left out."
    if old := former.former_name(table.name):
        yield "Former name", f"{old}. Rows under that name still count, but a run in NEMO or LEAP drops them."
    if table.key:
        yield "Key", ", ".join(table.key)
    yield "In NEMO", "Yes." if table.nemo else "No."


def _default(table: Parameter) -> str:
    if table.overrides:
        return f"The value of {table.overrides}."
    if table.initial is not None:
        return f"{table.initial:g}, by a row that a new scenario has in DefaultParams."
    if table.absent is not None:
        return f"{table.absent:g}, unless DefaultParams gives another."
    return "None. Without a row here or in DefaultParams, this table has no effect."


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
