"""Grids and samples: the values that they take, and the rows that they put them in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nemodb.database import former
from nemodb.problems import suggest
from nemodb.sweep.edits import Edit, Value
from nemodb.sweep.section import Section, as_list, is_number
from nemodb.tables import INPUTS
from nemodb.tables.declare import Parameter, Table

KEYS = ("name", "table", "column", "where", "set", "scale")
MOST_RUNS = 1_000_000

_TABLES = {name.lower(): table for name, table in INPUTS.items()}


@dataclass(frozen=True)
class Factor:
    name: str
    title: str  # for messages
    edit: Edit
    values: list[Value]  # the points of a grid, or a draw for each run of the sample


def read_grid(section: Section) -> Factor | None:
    if (edit := _read_edit(section)) is None:
        return None
    values = as_list(section.keys[edit.how])
    takes_text = edit.how == "set" and edit.declared.type == "TEXT"
    if not values or not all(is_number(val) or (takes_text and isinstance(val, str)) for val in values):
        section.refuse(edit.how, "Write a list of numbers, such as [0.8, 1, 1.2]. Distributions go in [[sample.draw]].")
    elif len(set(values)) < len(values):
        section.refuse(edit.how, "Give each value once.")
    else:
        return _factor(section, edit, values)
    return None


def read_sample(section: Section) -> list[Factor]:
    from scipy.stats import qmc

    runs, seed = section.whole("runs", 1), section.whole("seed", 0, default=0)
    draws = list(section.parts("draw", KEYS, "sample.draw"))
    if not draws or runs > MOST_RUNS:
        section.error(f"must have a [[sample.draw]], and at most {MOST_RUNS:,} runs.")
        return []
    factors = []
    for draw, shares in zip(draws, qmc.LatinHypercube(len(draws), rng=seed).random(runs).T, strict=True):
        if (edit := _read_edit(draw)) is not None and (distribution := _read_distribution(draw, edit.how)) is not None:
            values = distribution.ppf(shares).tolist()
            if all(map(math.isfinite, values)):
                factors.append(_factor(draw, edit, values))
            else:
                draw.refuse(edit.how, "SciPy has no such distribution. Check its parameters: a scale is above 0.")
    return factors


def _factor(section: Section, edit: Edit, values: list[Value]) -> Factor:
    return Factor(section.text("name", edit.table), section.title, edit, values)


def _read_distribution(section: Section, key: str) -> Any:
    from scipy import stats

    given = section.keys[key]
    if hasattr(given, "ppf"):  # a plan in Python may hold SciPy's own object
        return given
    if not isinstance(given, Mapping) or "distribution" not in given:
        return section.refuse(key, f'Write {key} = {{distribution = "uniform", loc = 0.8, scale = 0.4}} or the like.')
    parameters = dict(given)
    name = str(parameters.pop("distribution"))
    families = {
        key: val for key, val in vars(stats).items() if isinstance(val, stats.rv_continuous | stats.rv_discrete)
    }
    if (family := families.get(name)) is None:
        hint = suggest(name, families, "Some are uniform, triang, norm, truncnorm, lognorm and beta.")
        return section.error(f"names the distribution {name!r}, which scipy.stats does not have.{hint}")
    shapes = (family.shapes or "").replace(",", " ").split()
    known = [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)]
    if not set(shapes) <= set(parameters) <= set(known) or not all(map(is_number, parameters.values())):
        span = " It spans loc to loc + scale." * (name in ("uniform", "triang", "beta"))
        return section.refuse(key, f"The parameters of {name} are the numbers {', '.join(known)}.{span}")
    return family(**parameters)


def _read_edit(section: Section) -> Edit | None:
    hows = [how for how in ("set", "scale") if how in section.keys]
    if len(hows) != 1:
        section.error("must have either `set`, which replaces values, or `scale`, which multiplies them.")
    if not (name := section.text("table")):
        return None
    if (new := former.present_name(name)) != name:
        section.problems.warn("former-name", section.title, f"{section.title} names {name}, which is now called {new}.")
    if (table := _TABLES.get(new.lower())) is None or table.name == "Setting":
        hint = "Change it with the sql of a variant." if table else f"It is no input table.{suggest(name, INPUTS)}"
        section.refuse("table", hint)
        return None
    column, where = _read_column(section, table), _read_where(section, table)
    if column is None or where is None or len(hows) != 1:
        return None
    edit = Edit(table.name, column, where, hows[0])
    if edit.how == "scale" and edit.declared.type == "TEXT":
        section.error(f"cannot scale {column} of {table.name}, which holds text. Use `set`.")
        return None
    return edit


def _read_column(section: Section, table: Table) -> str | None:
    usual = table.value_column if isinstance(table, Parameter) else "val"
    name = section.text("column", usual).lower()
    settable = {column.lower(): column for column in table.column_names if column not in (*table.key, "id", "desc")}
    if name not in settable:
        remedy = f"Write column = one of: {', '.join(settable)}." if settable else "Use the sql of a variant."
        section.error(f"cannot change the column {name!r} of {table.name}. {remedy}")
    return settable.get(name)


def _read_where(section: Section, table: Table) -> dict[str, list[Value]] | None:
    columns, where = {column.lower(): column for column in table.column_names}, {}
    given = section.mapping("where")
    for name, wanted in given.items():
        members = as_list(wanted)
        if str(name).lower() not in columns:
            section.error(f"selects by {name!r}, but the columns of {table.name} are {', '.join(table.column_names)}.")
        elif not members or not all(isinstance(member, str) or is_number(member) for member in members):
            section.error(f"selects {name} = {wanted!r}. Write a name or a year, or a list of them.")
        else:
            where[columns[name.lower()]] = members
    return where if len(where) == len(given) else None
