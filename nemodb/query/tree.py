"""A set and its tree. A set without parents is a tree of one level."""

from collections.abc import Iterable, Mapping
from typing import Any

Member = Any  # a name; a year is an int
Key = tuple[Member, ...]

# The nameless node above the top level. For slices it is the whole year.
ROOT = ""


class Tree:
    """A set's members and their parents, which must form no cycle. Level 1 is the top; higher levels are finer."""

    def __init__(self, members: Iterable[Member], parents: Mapping[Member, Member] | None = None) -> None:
        self.parent = dict(parents or {})
        self.children: dict[Member, list[Member]] = {ROOT: []}
        self._lineage: dict[Member, tuple[Member, ...]] = {ROOT: ()}
        self._below: dict[Member, tuple[Member, ...]] = {}
        members = list(members)
        for member in members:
            self._add(member)
        self.nodes = [node for node in self._lineage if node != ROOT]
        self.leaves = [member for member in members if member not in self.children]
        self.depth = max(map(len, self._lineage.values()))

    def _add(self, node: Member) -> None:
        if node not in self._lineage:
            parent = self.parent.get(node, ROOT)
            self._add(parent)
            self._lineage[node] = (node, *self._lineage[parent])
            self.children.setdefault(parent, []).append(node)

    def __contains__(self, node: Member) -> bool:
        return node != ROOT and node in self._lineage

    def is_leaf(self, node: Member) -> bool:
        return node not in self.children

    def level(self, node: Member) -> int:
        return len(self._lineage[node])

    def lineage(self, node: Member) -> tuple[Member, ...]:
        """The node, its parent, and so on to the top."""
        return self._lineage.get(node, (node,))

    def at_level(self, node: Member, level: int) -> Member:
        """The node's ancestor at `level`, or the node itself if it lies no deeper."""
        return self._lineage[node][-min(level, self.level(node))] if level else ROOT

    def below(self, node: Member) -> tuple[Member, ...]:
        """The node and all its descendants."""
        if node not in self._below:
            descendants = (deeper for child in self.children.get(node, ()) for deeper in self.below(child))
            self._below[node] = (node, *descendants)
        return self._below[node]

    def leaves_below(self, node: Member) -> list[Member]:
        return [member for member in self.below(node) if self.is_leaf(member)]

    def cut(self, level: int) -> list[Member]:
        """The nodes that cover the set at `level`, in the order of its members."""
        return list(dict.fromkeys(self.at_level(leaf, level) for leaf in self.leaves))
