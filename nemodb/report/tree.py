"""Draws a set's tree, as text or as SVG."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import count, product
from typing import NamedTuple
from unicodedata import east_asian_width

from nemodb.database.access import reading
from nemodb.problems import NemodbError, ScenarioError, suggest
from nemodb.query.auxiliary import Auxiliary
from nemodb.query.load import load_scenario
from nemodb.query.scenario import Scenario
from nemodb.query.tree import ROOT, Member, Tree
from nemodb.report.inputs import in_order
from nemodb.report.output import output_path, write_text
from nemodb.tables.declare import DIMENSIONS, TREE_SETS

# AnyMOD's tree of time steps has the years, with the slices below each.
_TIMESTEP = "TIMESTEP"
_OTHER_NAMES = {"CARRIER": "FUEL", "COMMODITY": "FUEL", "PROCESS": "TECHNOLOGY"}  # in AnyMOD, MUSE and TIMES
_MOST_LINES = 300
_FEWEST_CHILDREN = 4
_ROW, _LETTER, _GAP, _PAD = 24, 7.9, 44, 8  # pixels


@dataclass(frozen=True)
class _Branch:
    label: str
    children: tuple[_Branch, ...] = ()
    is_gap: bool = False  # stands for children that are left out


class _Step(NamedTuple):
    """A slice in one year."""

    year: int
    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, repr=False)
class Drawing:
    """A tree as `text` and as `svg`. It prints as the one, and a notebook shows the other."""

    text: str
    svg: str

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg


def tree(
    path: str | os.PathLike[str], set: str, output: str | os.PathLike[str] | None = None, *, full: bool = False
) -> Drawing:
    """Draw the tree of REGION, TECHNOLOGY, FUEL, TIMESLICE or YEAR, and save it as SVG if `output` is given.

    AnyMOD's names work too: `carrier` is FUEL, and `timestep` is YEAR with the slices below each year. Members that an
    import added are left out. A large tree shows only the first and last children of each node, unless `full` is true.
    """
    name = _set_name(set)
    target = None if output is None else output_path(output, ".svg")
    if target is not None and target.suffix.lower() != ".svg":
        raise NemodbError(f"A tree is saved as SVG. Name the output {target.with_suffix('.svg')}.")
    with reading(path) as connection:
        scenario = load_scenario(connection, parameters=())
    # A broken row is left out of the tree, so the picture would look right and be wrong.
    sets = ("YEAR", "TIMESLICE") if name == _TIMESTEP else (name,)
    sources = (*sets, "SetTree", "Auxiliary", *(("LTsGroup",) if "TIMESLICE" in sets else ()))
    if errors := [problem for problem in scenario.problems if problem.severity == "error" and problem.table in sources]:
        raise ScenarioError(errors)
    members = _members(scenario, name)
    root = _Branch(_heading(name, members), _branches(members, ROOT, None if full else _children_shown(members)))
    drawing = Drawing("\n".join([root.label, *_lines(root)]), _svg(root))
    if target is not None:
        write_text(target, drawing.svg)
    return drawing


def _set_name(given: str) -> str:
    name = DIMENSIONS[given].table if given in DIMENSIONS else given.upper().removeprefix("SET_")
    name = _OTHER_NAMES.get(name, name)
    if name not in (*TREE_SETS, _TIMESTEP):
        sets = ", ".join(TREE_SETS)
        raise NemodbError(f"{given!r} is no set with a tree.{suggest(given, TREE_SETS)} Choose one of {sets}.")
    return name


def _members(scenario: Scenario, name: str) -> Tree:
    if name == "TIMESLICE":
        return in_order(scenario, name)
    if name != _TIMESTEP:
        return Auxiliary(scenario).own_tree(next(column for column, each in DIMENSIONS.items() if each.table == name))
    years, slices = scenario.tree("y"), in_order(scenario, "TIMESLICE")
    parents = dict(years.parent)
    for y, l in product(years.leaves, slices.nodes):
        parents[_Step(y, l)] = _Step(y, slices.parent[l]) if slices.level(l) > 1 else y
    return Tree([_Step(y, l) for y, l in product(years.leaves, slices.leaves)] or years.leaves, parents)


def _heading(name: str, members: Tree) -> str:
    size = f"{len(members.leaves):,} member{'' if len(members.leaves) == 1 else 's'}"
    return f"{name} ({size}, {members.depth} levels)" if members.depth > 1 else f"{name} ({size})"


def _children_shown(members: Tree) -> int | None:
    """The most children of a node that keep the drawing short; None if all of them fit."""

    def lines(branches: tuple[_Branch, ...]) -> int:
        return sum(1 + lines(branch.children) for branch in branches)

    if len(members.nodes) <= _MOST_LINES:
        return None
    fitting = (most for most in (24, 12, 8, 6) if lines(_branches(members, ROOT, most)) <= _MOST_LINES)
    return next(fitting, _FEWEST_CHILDREN)


def _branches(members: Tree, node: Member, most: int | None) -> tuple[_Branch, ...]:
    def branch(child: Member) -> _Branch:
        # Control characters would act on a terminal, and are not allowed in XML.
        label = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(child))
        return _Branch(label, _branches(members, child, most))

    children = members.children.get(node, [])
    if most is None or len(children) <= most:
        return tuple(map(branch, children))
    hidden = children[most - 2 : -1]
    leaves = sum(len(members.leaves_below(child)) for child in hidden)
    label = f"... {len(hidden):,} more" + (f", with {leaves:,} members" if leaves > len(hidden) else "")
    return (*map(branch, children[: most - 2]), _Branch(label, is_gap=True), branch(children[-1]))


def _lines(parent: _Branch, indent: str = "") -> Iterator[str]:
    for number, branch in enumerate(parent.children, 1):
        joint, stem = ("└── ", "    ") if number == len(parent.children) else ("├── ", "│   ")
        yield indent + joint + branch.label
        yield from _lines(branch, indent + stem)


def _width(branch: _Branch) -> float:
    return _LETTER * sum(2 if east_asian_width(letter) in "WF" else 1 for letter in branch.label) + 2 * _PAD


def _svg(root: _Branch) -> str:
    """Left to right: a column for each level, a row for each leaf, and a parent level with its first child."""
    columns, level = [float(_PAD)], [root]
    while level:
        columns.append(columns[-1] + max(map(_width, level)) + _GAP)
        level = [child for branch in level for child in branch.children]
    rows = count(1)
    shapes = []

    def draw(branch: _Branch, depth: int) -> float:
        below = [draw(child, depth + 1) for child in branch.children]
        x, y = columns[depth], below[0] if below else _ROW * next(rows)
        end = columns[depth + 1]
        for child in below:
            curve = f"M{x + _width(branch):.0f} {y:.0f}H{end - _GAP:.0f}h{_GAP / 2:.0f}V{child:.0f}H{end:.0f}"
            shapes.append(f'<path d="{curve}" fill="none" stroke="#9aa7b4"/>')
        fill, ink = ("#1f4e79", "#fff") if branch is root else ("#d6e6f5" if below else "#f1f4f7", "#1c2733")
        if not branch.is_gap:
            box = f'x="{x:.0f}" y="{y - 10:.0f}" width="{_width(branch):.0f}" height="20" rx="4"'
            shapes.append(f'<rect {box} fill="{fill}"/>')
        style = 'fill="#66727f" font-style="italic"' if branch.is_gap else f'fill="{ink}"'
        shapes.append(f'<text x="{x + _PAD:.0f}" y="{y + 4:.0f}" {style}>{escape(branch.label)}</text>')
        return y

    draw(root, 0)
    width, height = round(columns[-1] - _GAP + _PAD), _ROW * next(rows)
    size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    font = 'font-family="Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="13"'
    paper = '<rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>', paper, *shapes, "</svg>\n"])
