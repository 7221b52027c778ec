"""Members that an import added to express its source, and what to say to the user in their place.

They are listed in the table Auxiliary. The model treats them like any other member.
"""

import re
from functools import cached_property

from nemodb.query.scenario import Record, Scenario
from nemodb.query.tree import Member, Tree
from nemodb.tables.declare import DIMENSIONS

_UNNAMED = "other"
# A member as messages quote it: alone, after its set, or in a key such as t='coal'.
_QUOTED = re.compile(r"""(?:\b(\w+)=|\b(?:[Tt]he )?(?:technology|storage|fuel) )?(?<!\w)('[^'\n]+'|"[^"\n]+")""")


class Auxiliary:
    """The members that an import added. Methods take an index column, such as `t`, to say which set is meant."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._records = {(record["dimension"], record["member"]): record for record in scenario.records["Auxiliary"]}

    def __bool__(self) -> bool:
        return bool(self._records)

    def _record(self, column: str, member: Member) -> Record | None:
        return self._records.get((DIMENSIONS[column].table, member)) if column in DIMENSIONS else None

    def has(self, column: str, member: Member) -> bool:
        return self._record(column, member) is not None

    def shown_as(self, column: str, member: Member) -> Member:
        """The name under which a member's results count."""
        record = self._record(column, member)
        return member if record is None else record["shown_as"] or _UNNAMED

    def shows_capacity(self, technology: Member) -> bool:
        record = self._record("t", technology)
        return record is None or bool(record["show_capacity"])

    def reword(self, message: str) -> str:
        """Replace each auxiliary member's name in a message by its meaning, such as `the purchase of gas`."""

        def replace(match: re.Match[str]) -> str:
            meanings = self._meanings.get(match[2], {})
            table = DIMENSIONS[match[1]].table if match[1] in DIMENSIONS else next(iter(meanings), "")
            is_also_own = match[1] is None and match[2] in self._own_names
            text = match[0] if is_also_own else meanings.get(table, match[0])
            starts_sentence = match.start() == 0 or match[0].startswith("The ")
            return text[0].upper() + text[1:] if starts_sentence and text != match[0] else text

        return _QUOTED.sub(replace, message) if self else message

    @cached_property
    def _meanings(self) -> dict[str, dict[str, str]]:
        """By quoted name and set."""
        meanings: dict[str, dict[str, str]] = {}
        for (table, member), record in self._records.items():
            meanings.setdefault(repr(member), {})[table] = record["meaning"] or record["shown_as"] or _UNNAMED
        return meanings

    @cached_property
    def _own_names(self) -> set[str]:
        trees = self._scenario.trees.items()
        return {repr(node) for table, tree in trees for node in tree.nodes if (table, node) not in self._records}

    def own_tree(self, column: str) -> Tree:
        """A set's tree without them. What stood below one moves up, and a parent of nothing else becomes a leaf."""
        tree = self._scenario.tree(column)
        nodes = [node for node in tree.nodes if not self.has(column, node)]
        above = {node: [other for other in tree.lineage(node)[1:] if not self.has(column, other)] for node in nodes}
        parents = {node: others[0] for node, others in above.items() if others}
        return tree if len(nodes) == len(tree.nodes) else Tree(nodes, parents)
