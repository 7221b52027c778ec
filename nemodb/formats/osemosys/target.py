"""Writes OSeMOSYS's parameters and user constraints into the draft, for every step of the conversion."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property, partial

from nemodb.formats.draft import Draft
from nemodb.formats.notes import listed
from nemodb.formats.osemosys.data import Data, Key
from nemodb.formats.osemosys.vocabulary import NO_LIMIT
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL

Entries = Iterable[tuple[Key, float]]

listing = partial(listed, most=4)  # these notes have the names in their subject, which must stay short


class Target:
    def __init__(self, data: Data, draft: Draft) -> None:
        self.data = data
        self.draft = draft
        self.years = list(data.sets["YEAR"])  # the source's own, without those that fill its gaps
        self.modes: dict[Key, list[str]] = {}  # (r, t, y) -> the modes that can run
        self.free_fuels: set[Key] = set()  # (r, f, y) that a route in one direction supplies
        self.copied: list[str] = []  # parameters that keep their name and meaning
        self._constraints: set[str] = set()

    def write(self, table: str, entries: Entries, default: float | None = None) -> None:
        """Add a parameter's rows. A value that is the same in every year takes one row."""
        if default is not None and default != PARAMETERS[table].absent:
            self.draft.default(table, default)
        if PARAMETERS[table].index[-1] != "y":
            self.draft.extend(table, ((*key, val) for key, val in entries))
            return
        series: dict[Key, dict[int, float]] = defaultdict(dict)
        for key, val in entries:
            series[key[:-1]][key[-1]] = val
        for start, by_year in series.items():
            values = set(by_year.values())
            if len(values) == 1 and 1 < len(by_year) == len(self.data.sets["YEAR"]):
                self.draft.add(table, (*start, ALL, *values))
            else:
                self.draft.extend(table, ((*start, y, val) for y, val in sorted(by_year.items())))

    def copy(self, name: str, table: str = "") -> None:
        """Write a parameter as it is, with its default."""
        values = self.data[name]
        self.write(table or name, values.entries.items(), values.default)
        self.report(name, table)

    def copy_upper_limit(self, name: str, table: str = "") -> None:
        values = self.data[name]
        if NO_LIMIT in values.entries.values():
            values.rebase(NO_LIMIT)  # no row can lift a default
        self.write(table or name, values.entries.items(), None if values.default == NO_LIMIT else values.default)
        self.report(name, table)

    def report(self, name: str, table: str = "") -> None:
        """Note that a parameter went to `table`, or to the table of its own name."""
        if self.data[name].is_given and table:
            self.draft.mapped(name, f"is {table}.")
        elif self.data[name].is_given:
            self.copied.append(name)

    def constrain(
        self,
        name: str,
        meaning: str,
        sense: str,
        bound: Mapping[int, float] | float,
        terms: Mapping[str, Mapping[Key, float]],
        scope: str = "year",
    ) -> None:
        """Add a user constraint. `bound` may be by year; `terms` are by the end of their table's name.

        Explanations say `meaning` in place of the name. It is empty for a constraint that the user has named.
        """
        while name in self._constraints or name == ALL:
            name += "_"
        self._constraints.add(name)
        if isinstance(bound, Mapping):
            self.write("UserConstraintRHS", (((name, y), val) for y, val in bound.items()))
        rhs = None if isinstance(bound, Mapping) else bound
        self.draft.add("UserConstraint", (name, meaning or None, sense, rhs, scope))
        if meaning:
            self.draft.auxiliary("UserConstraint", name, meaning)
        for quantity, coefficients in terms.items():
            self.write(f"UserConstraint{quantity}", (((name, *key), val) for key, val in coefficients.items() if val))

    def runs(self, r: str, t: str, m: str, y: int) -> bool:
        return m in self.modes.get((r, t, y), ())

    @cached_property
    def producers(self) -> dict[Key, list[str]]:
        """(r, f, y) -> the technologies that produce the fuel."""
        return self._by_fuel("OutputActivityRatio")

    @cached_property
    def users(self) -> dict[Key, list[str]]:
        return self._by_fuel("InputActivityRatio")

    def _by_fuel(self, name: str) -> dict[Key, list[str]]:
        found: dict[Key, list[str]] = defaultdict(list)
        for r, t, f, y in dict.fromkeys((r, t, f, y) for (r, t, f, _, y), _ in self.data[name].other_than()):
            found[r, f, y].append(t)
        return found
