"""An AnyMOD folder as read: its sets, carriers, technologies and parameters."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nemodb.formats.anymod.catalogue import SET_OF
from nemodb.formats.anymod.entries import Parameters, report_other_columns
from nemodb.formats.anymod.hierarchy import Hierarchy, column_level, read_hierarchy
from nemodb.formats.anymod.timeline import Timeline
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files, ending, stem
from nemodb.formats.sheet import Sheet
from nemodb.problems import NemodbError, suggest

_SETS = ("timestep", "region", "carrier", "technology")
_HEADERS = (*(f"{name}_{level}" for name in _SETS for level in (1, 2, 3, 4)), "parameter", "value", "parameter_1")
_LEVELS = ("timestep_dispatch", "region_dispatch", "timestep_expansion", "region_expansion")
_ROLES = ("conversion_in", "conversion_out", "stored_in", "stored_out", "stored_active")
_TYPES = ("mature", "stock", "emerging")


class Levels(NamedTuple):
    time: int
    region: int

    def reaches(self, other: "Levels") -> bool:
        """Whether it is at least as fine, in both time and space."""
        return self.time >= other.time and self.region >= other.region


def finest(levels: list[Levels]) -> Levels:
    return Levels(*map(max, zip(*levels, strict=True)))


def coarsest(levels: list[Levels]) -> Levels:
    return Levels(*map(min, zip(*levels, strict=True)))


class Carrier(NamedTuple):
    dispatch: Levels
    invest: Levels
    exact: bool


@dataclass(frozen=True)
class Technology:
    node: int
    type: str
    modes: list[int]
    uses: list[int]
    makes: list[int]
    charges: list[int]
    discharges: list[int]
    stores_itself: list[int]  # parents that are stored as they are, not as their leaves
    invest: Levels
    disaggregated: bool


class System:
    """`of_2019` says that the files are spelt for AnyMOD of that year, whose rules differ in a few points."""

    def __init__(self, folder: Path, files: Files, draft: Draft, years_apart: int | None) -> None:
        self.draft = draft
        sheets, parameter_sheets = _open(folder, files, draft)
        read = {name: read_hierarchy(sheet, name) for name, sheet in sheets.items()}
        steps, self.regions, self.carrier_tree, self.technology_tree = (read[name][0] for name in _SETS)
        if gaps := [node for node in self.regions.nodes if "" in self.regions.paths[node]]:
            found = f"{sheets['region'].label} skips a level above {self.regions.name(gaps[0])!r}"
            raise NemodbError(f"{found}. Fill in every level above it.")
        self.of_2019 = sheets["carrier"].find("timestep_invest") is not None
        self._taken: dict[str, set[int]] = {sheet.label: set() for sheet in sheets.values()}
        self._heights = Levels(steps.height, self.regions.height)

        self.carriers = self._carriers(sheets["carrier"], read["carrier"][1])
        year_level = max(carrier.invest.time for carrier in self.carriers.values())
        dispatch = [carrier.dispatch.time for carrier in self.carriers.values()]
        if min(dispatch) < year_level:
            raise NemodbError(
                f"{sheets['carrier'].label} balances a carrier on time level {min(dispatch)}, and invests in one on "
                f"the finer level {year_level}. No timestep_dispatch may be below any level of investment."
            )
        self.time = Timeline(steps, year_level, max(dispatch), years_apart)

        sheet = sheets["technology"]
        self.modes = Hierarchy((name,) for row in range(len(sheet.rows)) for name in self._list(sheet, row, "mode"))
        rows = self._first_rows(sheet, read["technology"][1])
        self.technologies = [self._technology(sheet, rows[node], node) for node in self.technology_tree.leaves()]
        for node, row in rows.items():
            if self.technology_tree.children[node] and any(self._list(sheet, row, f"carrier_{r}") for r in _ROLES):
                draft.not_used(sheet.where(row), "describes a parent, and only the leaves of the tree are built.")
        for name, sheet in sheets.items():
            levels = {at for at, header in enumerate(sheet.header) if column_level(header, name)}
            report_other_columns(sheet, levels | self._taken[sheet.label], draft)

        trees = {**{name: tree for name, (tree, _) in read.items()}, "mode": self.modes}
        by_dimension = {dimension: trees[name] for dimension, name in SET_OF.items() if name in trees}
        self.parameters = Parameters(parameter_sheets, by_dimension, self.time, draft)

    def flow_levels(self, technology: Technology, carrier: int) -> Levels:
        """Where a technology's flows of a carrier are decided."""
        own = self.carriers[carrier].dispatch
        return Levels(own.time, max(own.region, technology.invest.region)) if technology.disaggregated else own

    def _cell(self, sheet: Sheet, row: int, name: str) -> str:
        at = sheet.find(name, name.replace("expansion", "invest"))
        if at is None:
            return ""
        self._taken[sheet.label].add(at)
        return sheet.text(row, at)

    def _list(self, sheet: Sheet, row: int, name: str) -> list[str]:
        return list(dict.fromkeys(filter(None, self._cell(sheet, row, name).replace(" ", "").split(";"))))

    def _choice(self, sheet: Sheet, row: int, name: str, choices: tuple[str, ...]) -> str:
        """The cell, or the first choice if it is empty."""
        cell = self._cell(sheet, row, name).lower() or choices[0]
        if cell not in choices:
            raise sheet.error(row, f"has {cell!r} in {name}. Write one of: {', '.join(choices)}.")
        return cell

    def _level(self, sheet: Sheet, row: int, name: str) -> int | None:
        cell = self._cell(sheet, row, name).removesuffix(".0")
        height = self._heights.time if name.startswith("timestep") else self._heights.region
        if cell and cell not in map(str, range(1, height + 1)):
            raise sheet.error(row, f"has {cell!r} in {name}. Write a level of that tree, from 1 to {height}.")
        return int(cell) if cell else None

    def _first_rows(self, sheet: Sheet, described: list[tuple[int, int]]) -> dict[int, int]:
        rows: dict[int, int] = {}
        for row, node in described:
            if rows.setdefault(node, row) != row:
                self.draft.not_used(sheet.where(row), f"repeats {sheet.where(rows[node])}, and the first counts.")
        return rows

    def _carriers(self, sheet: Sheet, described: list[tuple[int, int]]) -> dict[int, Carrier]:
        tree, rows = self.carrier_tree, self._first_rows(sheet, described)
        carriers: dict[int, Carrier] = {}
        for node in reversed(tree.nodes):
            row, children = rows.get(node), [carriers[child] for child in tree.children[node]]
            levels = [self._level(sheet, row, name) for name in _LEVELS] if row is not None else []
            exact = self.of_2019 and tree.level(node) == 1
            if row is None or (children and not any(levels)):
                dispatch, invest = coarsest([c.dispatch for c in children]), coarsest([c.invest for c in children])
                carriers[node] = Carrier(
                    dispatch, Levels(invest.time, dispatch.region) if self.of_2019 else invest, exact
                )
                continue
            if None in levels:
                raise sheet.error(row, f"has no {_LEVELS[levels.index(None)]} for {tree.name(node)!r}. Give a level.")
            dispatch, invest = Levels(*filter(None, levels[:2])), Levels(*filter(None, levels[2:]))
            if dispatch.time < invest.time:
                raise sheet.error(row, "invests more finely in time than it balances. Raise timestep_dispatch.")
            if invest.region < dispatch.region:
                raise sheet.error(row, "balances more finely in space than it invests. Lower region_dispatch.")
            if not all(child.dispatch.reaches(dispatch) and child.invest.reaches(invest) for child in children):
                raise sheet.error(row, f"makes {tree.name(node)!r} finer than one of its children. Lower its levels.")
            choices = ("yes", "no") if exact else ("no", "yes")
            carriers[node] = Carrier(dispatch, invest, self._choice(sheet, row, "carrier_equality", choices) == "yes")
        return dict(sorted(carriers.items()))

    def _carrier(self, sheet: Sheet, row: int, name: str) -> int:
        tree = self.carrier_tree
        nodes = tree.called(name)
        if not nodes:
            hint = suggest(name, map(tree.name, tree.nodes), "Add it to set_carrier.csv.")
            raise sheet.error(row, f"names {name!r}, which is no carrier.{hint}")
        if len(nodes) > 1:
            paths = " or ".join(repr(tree.name(node)) for node in nodes)
            raise sheet.error(row, f"names {name!r}, which several carriers are called. Write {paths}.")
        return nodes[0]

    def _technology(self, sheet: Sheet, row: int, node: int) -> Technology:
        name, tree = self.technology_tree.name(node), self.carrier_tree
        roles = [[self._carrier(sheet, row, c) for c in self._list(sheet, row, f"carrier_{role}")] for role in _ROLES]
        for side in roles[:2]:
            if any(one != other and tree.covers(one, other) for one in side for other in side):
                raise sheet.error(row, "lists a carrier together with its parent. Keep one of them.")
        for stored in roles[2:4]:
            for carrier in [c for c in stored if self.carriers[c].dispatch.time == self.time.year_level]:
                stored.remove(carrier)
                self.draft.not_used(f"{name} storing {tree.name(carrier)}", "a carrier balanced yearly is not stored.")
        carriers = [self.carriers[carrier] for role in roles[:4] for carrier in role]
        carriers = carriers or [Carrier(Levels(self.time.year_level, 1), Levels(self.time.year_level, 1), False)]
        invest = self._invest_levels(sheet, row, name, finest([carrier.invest for carrier in carriers]))
        wish = self._choice(sheet, row, "region_disaggregate", ("no", "yes") if self.of_2019 else ("yes", "no"))
        disaggregated = wish == "yes" and invest.region > max(carrier.dispatch.region for carrier in carriers)
        modes = [self.modes.number[mode,] for mode in self._list(sheet, row, "mode")]
        uses, makes, charges, discharges, active = roles
        kind = self._choice(sheet, row, "technology_type", _TYPES)
        return Technology(node, kind, modes, uses, makes, charges, discharges, active, invest, disaggregated)

    def _invest_levels(self, sheet: Sheet, row: int, name: str, usual: Levels) -> Levels:
        time = self._level(sheet, row, "timestep_expansion") or usual.time
        region = self._level(sheet, row, "region_expansion") or usual.region
        if time > self.time.year_level:
            self.draft.not_used(f"timestep_expansion of {name}", "is finer than the years, so AnyMOD ignores it.")
        if region < usual.region:
            self.draft.not_used(f"region_expansion of {name}", "is coarser than its carriers', so AnyMOD ignores it.")
        return Levels(usual.time if time > self.time.year_level else time, max(region, usual.region))


def _open(folder: Path, files: Files, draft: Draft) -> tuple[dict[str, Sheet], list[Sheet]]:
    if not folder.is_dir():
        raise NemodbError(f"{folder} is no folder. Name the folder that holds set_carrier.csv and the other files.")
    sets: dict[str, Sheet] = {}
    parameters = []
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        label, name = path.relative_to(folder).as_posix(), stem(path).lower()
        of = next((known for known in _SETS if name.startswith("set") and known in name), None)
        if ending(path) != ".csv" or not (of or name.startswith("par")):
            if not path.name.startswith("."):
                draft.not_used(label, "is no set_*.csv or par_*.csv that AnyMOD reads.")
            continue
        if of in sets:
            raise NemodbError(f"{sets[of].label} and {label} both define the set {of}. Keep one in {folder}.")
        sheet = files.table(path, _HEADERS)
        sheet.label = label
        if of:
            sets[of] = sheet
        elif sheet.header:
            parameters.append(sheet)
    if missing := [f"set_{name}.csv" for name in _SETS if name not in sets]:
        raise NemodbError(f"{folder} has no {', '.join(missing)}. An AnyMOD model needs a file for each of four sets.")
    return sets, parameters
