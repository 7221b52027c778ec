"""Writes the reference pages from the declarations: `python docs/generate.py`. A test keeps them current."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import nemodb.model.build  # noqa: F401 (importing the topics declares their rules)
from nemodb.model.base.rules import RULES, Rule
from nemodb.report.describe import describe_column
from nemodb.tables import BOOKKEEPING, RESULTS, TOPICS
from nemodb.tables.declare import ROW_ID, Parameter, Table
from nemodb.tables.settings import SETTINGS

_MADE = "<!-- Written by docs/generate.py. Change the declarations, not this page. -->"

_TABLES = """\
A *set* lists names, such as your regions. A *parameter* holds one number for each combination of its index columns.
That number is in the column `val`, except in `TransmissionModelingEnabled`, where it is in `type`. A parameter also
has a column `id`, which SQLite fills in if you leave it out. You can write `all` in any index column:

```sql
INSERT INTO CapitalCost (r, t, y, val) VALUES ('all', 'wind', 2030, 1200);
```

Where no row gives a value, the model takes it from `DefaultParams`. The column *Default* below shows what a new
scenario has there, or else what the model assumes. Tables in **bold** are nemodb's own, and the others are NEMO's.
`nemodb describe CapitalCost` explains one table, and `nemodb describe carbon tax` finds a table by a planner's
word.

| Column | Names a | Column | Names a |
|---|---|---|---|
| `r`, `rr`, `reg` | region | `s` | storage |
| `t`, `teg` | technology | `n`, `n1`, `n2` | node |
| `f` | fuel | `tr` | transmission line |
| `m` | mode of operation | `rg`, `tg` | group of regions, of technologies |
| `l` | time slice | `a` | agent |
| `y`, `v` | year, build year | `uc` | user constraint |
| `e` | emission | `ls`, `ld`, `lh` | season, day type, daily bracket |"""

_KINDS = """\
The *kind* of a parameter says what a row for a [group](../model/trees.md#trees) means. For example, a *rate* for a
country applies to each of its regions, while a *limit* holds for all of them together."""

_RESULTS = """\
A result table has [index columns](tables.md) such as `r` for the region, then the figure in `val`, and the time of the
run in `solvedtm`. Index columns are text, and so are years. Zeros are left out unless you give
`--report-zeros`. To get a table that is saved *on request*, solve with `--save NAME` or `--save all`. That never
makes the model larger.

Tables by slice have no rows for a fuel that is balanced once a year, or a technology that runs once a year. If a
fuel is balanced for a [group](../model/trees.md) of slices or regions, `l` and `r` hold the name of the group, such as
`winter`. Tables in **bold** are nemodb's own; the others are NEMO's.

Tables whose names end in `nn` (non-nodal) leave out what is balanced at the
[nodes of a network](../model/transmission.md). If your scenario has no nodes, they hold everything. Four
[views](file.md#views), such as `CapacityByYear`, answer the usual questions."""

_EQUATIONS = """\
This page lists every constraint, under its name in `--write-model` files.
[The model](../model/model.md) has the objective.
Activity is a rate per year, and CAU is `CapacityToActivityUnit`. An index column that does not apply, such as the
node of a regional technology, is empty."""


def _grid(*header: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines)


def _name(table: Table) -> str:
    return f"`{table.name}`" if table.nemo else f"**`{table.name}`**"


def _record(table: Table) -> str:
    columns = ((f"`{column.name}`", describe_column(column)) for column in table.columns if column != ROW_ID)
    return f"{_name(table)}: {table.description}\n\n{_grid('Column', 'Meaning', rows=columns)}"


def _parameter(table: Parameter) -> tuple[str, ...]:
    default = table.absent if table.initial is None else table.initial
    shown = "none" if default is None else f"{default:g}"
    index = " ".join(table.index)
    return _name(table), index, table.unit, table.kind.value, shown, table.description


def _tables() -> Iterator[str]:
    yield from ("# Input tables", _MADE, _TABLES, _KINDS)
    for topic, tables in TOPICS.items():
        yield f"## {topic}"
        plain = [table for table in tables if table.column_names == ("val", "desc")]
        if plain:
            yield _grid("Set (`val`, `desc`)", "Meaning", rows=((_name(table), table.description) for table in plain))
        if parameters := [table for table in tables if isinstance(table, Parameter)]:
            header = "Parameter", "Index", "Unit", "Kind", "Default", "Meaning"
            yield _grid(*header, rows=map(_parameter, parameters))
        yield from (_record(table) for table in tables if table not in plain and not isinstance(table, Parameter))
    yield "## Settings"
    yield "You can give these names in `Setting`, and also [run options](commands.md#the-setting-table)."
    rows = ((f"`{name}`", setting.default, setting.description) for name, setting in SETTINGS.items())
    yield _grid("Name", "Default", "Meaning", rows=rows)


def _results() -> Iterator[str]:
    yield from ("# Result tables", _MADE, _RESULTS)
    for saved in ("always", "if filled", "on request"):
        tables = sorted((table for table in RESULTS.values() if table.saved == saved), key=lambda table: table.name)
        rows = ((_name(table), " ".join(table.column_names[:-1]), table.unit, table.description) for table in tables)
        yield f"## Saved {saved}"
        yield _grid("Table", "Columns", "Unit", "Meaning", rows=rows)
    yield "## Runs"
    yield _record(BOOKKEEPING["SolveRun"])


def _topic(rule: Rule) -> str:
    function = getattr(rule.relations, "func", rule.relations)
    return ": ".join(function.__module__.split(".")[2:]).replace("_", " ").capitalize()


def _equations() -> Iterator[str]:
    yield from ("# Equations", _MADE, _EQUATIONS)
    for topic, rules in groupby(sorted(RULES.values(), key=_topic), _topic):
        blocks = (f"{rule.name}({', '.join(rule.columns)})\n{rule.equation}".replace("\n", "\n    ") for rule in rules)
        yield f"## {topic}"
        yield "```\n" + "\n".join(line.rstrip() for block in blocks for line in block.splitlines()) + "\n```"


def pages() -> dict[str, str]:
    parts = {
        "reference/tables.md": _tables(),
        "reference/results.md": _results(),
        "reference/equations.md": _equations(),
    }
    return {name: "\n\n".join(blocks) + "\n" for name, blocks in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8")
