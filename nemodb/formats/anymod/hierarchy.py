"""AnyMOD's sets: trees whose nodes are numbered level by level, with siblings in the order of their names."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product

from nemodb.database.cells import loosely
from nemodb.formats.sheet import Sheet
from nemodb.problems import suggest

ROOT = 0

_ALL = re.compile(r"all\s*(?:\((.*)\))?", re.IGNORECASE | re.DOTALL)


class Hierarchy:
    """A node is its number. A path has a name for each level down to its node, and "" for a level that it skips."""

    def __init__(self, paths: Iterable[tuple[str, ...]]) -> None:
        nodes = {path[: at + 1] for path in paths for at, name in enumerate(path) if name}
        self.paths: list[tuple[str, ...]] = [(), *sorted(nodes, key=lambda path: (len(path), path))]
        self.number = {path: node for node, path in enumerate(self.paths)}
        self.height = len(self.paths[-1])
        self.parent = [self.number[_trimmed(path[:-1])] for path in self.paths]
        self.children: list[list[int]] = [[] for _ in self.paths]
        self.levels: list[list[int]] = [[ROOT], *([] for _ in range(self.height))]
        self._named: dict[tuple[int, str], list[int]] = {}
        for node, path in enumerate(self.paths[1:], 1):
            self.children[self.parent[node]].append(node)
            self.levels[len(path)].append(node)
            self._named.setdefault((len(path), path[-1]), []).append(node)
        self._uses = Counter(path[-1] for path in self.paths[1:])

    @property
    def nodes(self) -> range:
        return range(1, len(self.paths))

    def level(self, node: int) -> int:
        return len(self.paths[node])

    def name(self, node: int) -> str:
        """The node's own name if no other has it, else its path."""
        path = self.paths[node]
        return path[-1] if path and self._uses[path[-1]] == 1 else " < ".join(filter(None, path))

    def lineage(self, node: int) -> list[int]:
        """The node, its parent, and so on to the root."""
        return [node, *self.lineage(self.parent[node])] if node else [ROOT]

    def covers(self, ancestor: int, node: int) -> bool:
        return self.paths[node][: self.level(ancestor)] == self.paths[ancestor]

    def overlaps(self, one: int, other: int) -> bool:
        return self.covers(one, other) or self.covers(other, one)

    def above(self, node: int, level: int) -> int:
        return self.number[_trimmed(self.paths[node][:level])]

    def below(self, node: int) -> list[int]:
        """The node and all its descendants."""
        return [node, *(deeper for child in self.children[node] for deeper in self.below(child))]

    def leaves(self, node: int = ROOT) -> list[int]:
        return [deeper for deeper in self.below(node) if not self.children[deeper]]

    def related(self, node: int, level: int) -> list[int]:
        """The node's ancestor on `level`, or its descendants there."""
        if level <= self.level(node):
            return [self.above(node, level)]
        return [deeper for deeper in self.below(node) if self.level(deeper) == level]

    def names(self, level: int) -> list[str]:
        return list(dict.fromkeys(self.paths[node][-1] for node in self.levels[level])) if level <= self.height else []

    def find(self, names: Sequence[tuple[int, str]]) -> list[int]:
        """The nodes on the last of these (level, name) pairs that lie below the others."""
        if not names:
            return [ROOT]
        if len(names) == names[-1][0]:
            path = tuple(name for _, name in names)
            return [self.number[path]] if path in self.number else []
        candidates = self._named.get(names[-1], [])
        return [node for node in candidates if all(self.paths[node][level - 1] == name for level, name in names)]

    def respelt(self, name: str) -> str:
        """The only name that differs from this one in letter case, in spaces, or as 2020 does from 2020.0."""
        alike = self._alike.get(_squeezed(name), [])
        return alike[0] if len(alike) == 1 else name

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in self._uses:
            alike[_squeezed(name)].append(name)
        return alike

    def called(self, text: str) -> list[int]:
        """The nodes that a name, or a path such as `heat < districtHeat`, can mean. Spaces do not count."""
        wanted = tuple(text.replace(" ", "").split("<"))
        known = {node: tuple(name.replace(" ", "") for name in self.paths[node] if name) for node in self.nodes}
        whole = [node for node, path in known.items() if path == wanted]
        return whole or [node for node, path in known.items() if path[-len(wanted) :] == wanted]


def _squeezed(name: str) -> str:
    return loosely(name).replace(" ", "")


def _trimmed(path: tuple[str, ...]) -> tuple[str, ...]:
    return _trimmed(path[:-1]) if path and not path[-1] else path


def is_all(cell: str) -> bool:
    return _ALL.fullmatch(cell) is not None


def spell_out(cell: str, names: Sequence[str]) -> list[str]:
    """The names that `all`, `all(a,b)` or `all(a:b)` stands for. A range with an unknown end is a ValueError."""
    listed = re.sub(_ALL, r"\1", cell).strip()
    if not listed:
        return list(names)
    if ":" not in listed:
        return [name.strip() for name in listed.split(",")]
    first, _, last = (name.strip() for name in listed.partition(":"))
    for end in (first, last):
        if end not in names:
            raise ValueError(f"has the range {cell!r}, but its level has no {end!r}.{suggest(end, names)}")
    if names.index(first) > names.index(last):
        raise ValueError(f"has the range {cell!r}, which is empty. Names are sorted as text; swap its ends.")
    return list(names[names.index(first) : names.index(last) + 1])


def column_level(header: str, name: str) -> int | None:
    """The level of a column such as `region_2`, or None if it is none of that set."""
    match = re.fullmatch(rf"{name}(?:[ _]?(\d+))?", header, re.IGNORECASE)
    return max(1, int(match[1] or 1)) if match else None


def read_hierarchy(sheet: Sheet, name: str) -> tuple[Hierarchy, list[tuple[int, int]]]:
    """A set file's tree, and the (row, node) pairs that say which node each row describes."""
    columns = {level: at for at, header in enumerate(sheet.header) if (level := column_level(header, name))}
    if 1 not in columns:
        raise sheet.error(None, f"has no column {name}_1. Its columns are: {', '.join(sheet.header)}.")
    blank = [""] * len(sheet.rows)
    cells = [sheet.texts(columns[level]) if level in columns else blank for level in range(1, max(columns) + 1)]
    others = [sorted({cell for cell in column if cell and not is_all(cell)}) for column in cells]
    paths = []
    for row, written in enumerate(zip(*cells, strict=True)):
        try:
            names = [spell_out(c, known) if is_all(c) else [c] for c, known in zip(written, others, strict=True)]
        except ValueError as error:
            raise sheet.error(row, str(error)) from None
        if not all(names):
            raise sheet.error(row, "has `all` in a column without other names. Add a row for each of them.")
        paths += [(row, _trimmed(path)) for path in product(*names) if any(path)]
    if not paths:
        raise sheet.error(None, f"names no {name}. Add a row for each.")
    if not all(path[0] for _, path in paths):
        paths = _attached(sheet, paths)
    tree = Hierarchy(path for _, path in paths)
    return tree, [(row, tree.number[path]) for row, path in paths]


def _attached(sheet: Sheet, paths: list[tuple[int, tuple[str, ...]]]) -> list[tuple[int, tuple[str, ...]]]:
    """Fills in the leading levels that a row leaves out, from the first node that has its first name."""
    known: dict[tuple[int, str], tuple[str, ...]] = {}
    attached = []
    for start, path, row in sorted((next(at for at, name in enumerate(p) if name), p, row) for row, p in paths):
        if start and (start, path[start]) not in known:
            raise sheet.error(row, f"has {path[start]!r} below no node. Fill in the levels above it.")
        whole = (*known[start, path[start]], *path[start + 1 :]) if start else path
        for at, name in enumerate(whole):
            known.setdefault((at, name), whole[: at + 1])
        attached.append((row, whole))
    return sorted(attached)
