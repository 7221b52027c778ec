"""A model's data, checked against its sets: each parameter has a default, and its entries."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations, product
from typing import Any

from nemodb.database.cells import loosely
from nemodb.formats.draft import Draft
from nemodb.formats.notes import listed
from nemodb.formats.osemosys.source import Given, Source
from nemodb.formats.osemosys.vocabulary import (
    NO_LIMIT,
    OLDER_SETS,
    PARAMETERS,
    SETS,
    Declared,
    parameter_named,
    set_named,
)
from nemodb.formats.sheet import as_year
from nemodb.problems import NemodbError, Problems, suggest

Key = tuple[Any, ...]  # names, and a year as an int

_NEEDED = ("REGION", "YEAR", "TECHNOLOGY", "TIMESLICE", "MODE_OF_OPERATION")
_log = logging.getLogger(__name__)


@dataclass
class Values:
    declared: Declared
    members: tuple[list[Any], ...]
    default: float
    entries: dict[Key, float] = field(default_factory=dict)
    is_given: bool = False  # the source has the parameter, even if empty
    has_default: bool = False  # the source states its default

    def __call__(self, *key: Any) -> float:
        return self.entries.get(key, self.default)

    def __bool__(self) -> bool:
        """Whether it can have an effect."""
        return next(self.other_than(self.declared.neutral), None) is not None

    def other_than(self, value: float = 0.0) -> Iterator[tuple[Key, float]]:
        """Every index whose value differs from `value`, with the default spelled out if need be."""
        keys = self.entries if self.default == value else product(*self.members)
        return ((key, found) for key in keys if (found := self.entries.get(key, self.default)) != value)

    def rebase(self, default: float) -> None:
        """Change the default, and keep every value."""
        self.entries, self.default = dict(self.other_than(default)), default


@dataclass
class Data:
    sets: dict[str, list[Any]]
    parameters: dict[str, Values] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Values:
        if name not in self.parameters:
            declared = parameter_named(name)
            assert declared is not None
            members = tuple(self.sets[set_name] for set_name in declared.sets)
            self.parameters[name] = Values(declared, members, declared.neutral)
        return self.parameters[name]

    def each(self, *columns: str) -> Iterator[Key]:
        """The product of the sets of `columns`, such as `r` and `y`."""
        return product(*(self.sets[SETS[column]] for column in columns))

    def add_member(self, set_name: str, member: Any) -> None:
        """Add a member to which none of the source's defaults applies."""
        self.sets[set_name].append(member)
        for values in self.parameters.values():
            if set_name in values.declared.sets and values.default != values.declared.neutral:
                members = [[member] if name == set_name else self.sets[name] for name in values.declared.sets]
                values.entries.update(dict.fromkeys(product(*members), values.declared.neutral))

    def new_name(self, set_name: str, name: str) -> str:
        return self.new_name(set_name, f"{name}_") if name in self.sets[set_name] else name


def assemble(source: Source, label: str, draft: Draft) -> Data:
    data = Data(_sets(source, label, draft))
    problems = Problems()
    for name in (*PARAMETERS, *source.defaults):
        values = data[name]
        values.default = source.defaults.get(name, values.default)
        values.is_given = values.has_default = name in source.defaults
    places: dict[str, str] = {}
    while source.given:
        given = source.given.pop(0)
        if given.name in places:
            raise NemodbError(f"{given.name} is given twice: in {places[given.name]} and {given.where}. Keep one.")
        places[given.name] = given.where
        _log.info("Checking %s", given.name)
        values = data[given.name]
        if not values.is_given:
            values.default, values.is_given = values.declared.usual, True
        _fill(values, given, data, draft, problems)
        if not values.has_default and len(given.values) < math.prod(map(len, values.members)):
            _note_assumed(values, draft)
    problems.raise_errors()
    if not data["DiscountRate"].is_given:
        draft.approximated("DiscountRate", f"is not given, so it is otoole's {data['DiscountRate'].default:g}.")
    if not data["YearSplit"]:
        raise NemodbError(f"{label} has no YearSplit. Give the share of the year that each time slice covers.")
    return data


def _note_assumed(values: Values, draft: Draft) -> None:
    is_plain = values.default == values.declared.neutral and values.default in (0, NO_LIMIT, 1)
    if not is_plain and values.declared.name != "DiscountRateIdv":
        draft.approximated(values.declared.name, f"has no stated default, so otoole's {values.default:g} is used.")


def _sets(source: Source, label: str, draft: Draft) -> dict[str, list[Any]]:
    sets: dict[str, list[Any]] = {}
    for name in SETS.values():
        members = source.sets.get(name)
        if members is None and (members := _members_in_use(name, source)):
            draft.approximated(name, "is not given, so it has the members that the parameters name.")
        if name in _NEEDED and not members:
            raise NemodbError(f"{label} has no members of the set {name}. Is it OSeMOSYS data, and is it whole?")
        sets[name] = list(dict.fromkeys(members or ()))
    for alias, repeated in source.aliases.items():
        name = set_named(alias) or ""
        draft.mapped(alias, f"only repeats {name}.")
        if extra := set(repeated) - _lookup(set(repeated), sets[name]).keys():
            draft.not_used(f"{listed(sorted(extra))} in {alias}", f"{name} does not have that member.")
    if wrong := [member for member in sets["YEAR"] if as_year(member) is None]:
        raise NemodbError(f"{label} has {wrong[0]!r} in the set YEAR. Write a whole number such as 2030.")
    sets["YEAR"] = sorted({as_year(member) or 0 for member in sets["YEAR"]})
    return sets


def _members_in_use(name: str, source: Source) -> list[str]:
    columns = (pair for given in source.given for pair in zip(given.sets or (), given.columns, strict=False))
    first_spelling: dict[str, str] = {}
    for member in dict.fromkeys(member for set_name, column in columns if set_name == name for member in column):
        first_spelling.setdefault(loosely(member), member)
    return list(first_spelling.values())


def _comparable(name: str) -> str | float:
    """As in MathProg, 1 and 1.0 are the same."""
    try:
        return float(name) if math.isfinite(float(name)) else loosely(name)
    except ValueError:
        return loosely(name)


def _lookup(cells: set[str], members: list[Any]) -> dict[str, Any]:
    """The member that each cell names: itself, or else the only one that differs from it in letter case alone."""
    known, alike = set(members), defaultdict(list)
    for member in members:
        alike[_comparable(str(member))].append(member)
    found = {cell: [cell] if cell in known else alike[_comparable(cell)] for cell in cells}
    return {cell: matches[0] for cell, matches in found.items() if len(matches) == 1}


def _column_sets(given: Given, cells: list[set[str]], declared: Declared, data: Data, draft: Draft) -> tuple[str, ...]:
    """The set of each column of a MathProg parameter. Early versions of OSeMOSYS order them differently."""
    sets = next((s for s in (declared.sets, OLDER_SETS.get(given.name, ())) if len(s) == len(cells)), None)
    if sets is None:
        raise NemodbError(
            f"{given.where} gives {given.name} an index of {len(cells)} members, "
            f"but it has {len(declared.sets)}: {', '.join(declared.sets)}."
        )

    def fits(order: tuple[str, ...]) -> bool:
        return all(len(_lookup(found, data.sets[name])) == len(found) for found, name in zip(cells, order, strict=True))

    if not fits(sets) and len(orders := set(filter(fits, permutations(sets)))) == 1:
        sets = orders.pop()
        draft.mapped(given.name, f"was read with its index in the order {', '.join(sets)}.")
    return sets


def _fill(values: Values, given: Given, data: Data, draft: Draft, problems: Problems) -> None:
    if not given.values:
        return
    cells = [set(column) for column in given.columns]
    sets = given.sets or _column_sets(given, cells, values.declared, data, draft)
    columns = []
    for name, found, column in zip(sets, cells, given.columns, strict=True):
        lookup = _lookup(found, data.sets[name])
        for cell in sorted(cell for cell in lookup if cell != lookup[cell] and isinstance(_comparable(cell), str)):
            draft.mapped(repr(cell), f"was read as {lookup[cell]!r}.")
        _report_strangers(found - lookup.keys(), name, column, given, data, draft, problems)
        columns.append(list(map(lookup.get, column)))
    is_older = len(sets) != len(values.declared.sets)
    wanted = OLDER_SETS[given.name] if is_older else values.declared.sets
    order = sorted(range(len(sets)), key=lambda at: wanted.index(sets[at]))
    keys = list(zip(*(columns[at] for at in order), strict=True))
    entries = dict(zip(keys, given.values, strict=True))
    if len(entries) < len(keys):
        _report_conflicts(keys, entries, given, problems)
    if math.inf in given.values or -math.inf in given.values:
        entries = _without_infinity(entries, values, given, problems)
    if is_older:
        _fill_from_older(values, {key: val for key, val in entries.items() if None not in key}, data, draft)
    else:
        # Without a default of its own, DiscountRateIdv falls back on the region's rate.
        plain = values.default if values.has_default or given.name != "DiscountRateIdv" else None
        entries = {key: val for key, val in entries.items() if None not in key}
        # A value that equals the default stays if others of its years and slices differ, or it would look forgotten.
        length = len([name for name in wanted if name not in ("TIMESLICE", "YEAR")])
        differing = {key[:length] for key, val in entries.items() if val != plain}
        values.entries |= {key: val for key, val in entries.items() if key[:length] in differing}


def _report_strangers(
    strangers: set[str], name: str, column: list[str], given: Given, data: Data, draft: Draft, problems: Problems
) -> None:
    if name == "YEAR" and (years := sorted(cell for cell in strangers if as_year(cell))):
        span = years[0] if len(years) == 1 else f"{len(years)} years from {years[0]} to {years[-1]}"
        draft.not_used(f"{given.name} for {span}", "lies outside the set YEAR.")
        strangers = strangers.difference(years)
    for cell in sorted(strangers):
        if not problems.has_room("error", "unknown-member", given.name):
            problems.count("error", "unknown-member", given.name)
            continue
        hint = suggest(cell, data.sets[name], "Add it to the set, or delete the entry.")
        message = f"{given.place(column.index(cell))} ({given.name}) names {cell!r}, which is not in {name}.{hint}"
        problems.error("unknown-member", given.name, message)


def _report_conflicts(keys: list[Key], entries: dict[Key, float], given: Given, problems: Problems) -> None:
    for at, (key, val) in enumerate(zip(keys, given.values, strict=True)):
        if val != entries[key] and None not in key:
            both = f"{given.name}[{', '.join(map(str, key))}] the value {val:g}, and a later entry {entries[key]:g}"
            problems.error("duplicate-key", given.name, f"{given.place(at)} gives {both}. Keep one.")


def _without_infinity(entries: dict[Key, float], values: Values, given: Given, problems: Problems) -> dict[Key, float]:
    if values.declared.neutral != NO_LIMIT or -math.inf in given.values:
        at = next(at for at, val in enumerate(given.values) if math.isinf(val))
        problems.error("not-a-number", given.name, f"{given.place(at)} ({given.name}) is infinite. Write a number.")
    return {key: NO_LIMIT if math.isinf(val) else val for key, val in entries.items()}


def _fill_from_older(values: Values, entries: dict[Key, float], data: Data, draft: Draft) -> None:
    if values.declared.name == "TradeRoute":
        if any(entries.values()):
            draft.not_used("TradeRoute", "names one region, but a route needs two. Add a column _REGION.")
        return
    own = data["DiscountRateIdv"]
    for (r,) in data.each("r"):
        rates = {t: entries.get((r, t), values.default) for (t,) in data.each("t")}
        common = Counter(rates.values()).most_common(1)[0][0]
        values.entries[r,] = common
        if len(set(rates.values())) > 1:
            for t, rate in rates.items():
                own.entries.setdefault((r, t), rate)
            draft.approximated(
                f"DiscountRate of {r}",
                f"differs by technology. All costs are discounted at the most common rate, {common:g}, "
                "and the others are used as DiscountRateIdv.",
            )
