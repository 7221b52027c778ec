"""An AnyMOD folder as read: its sets, carriers, technologies and parameters."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nemodb.formats.anymod.definitions import SET_OF
from nemodb.formats.anymod.hierarchy import ROOT, Hierarchy, read_hierarchy
from nemodb.formats.anymod.options import DECOMMISSIONING, Options
from nemodb.formats.anymod.parameter_files import Parameters
from nemodb.formats.anymod.timeline import Timeline, calendar_years
from nemodb.formats.draft import Draft
from nemodb.formats.files import Files, ending, stem
from nemodb.formats.notes import listed
from nemodb.formats.sheet import Sheet, fold
from nemodb.formats.unused import is_hidden
from nemodb.problems import NemodbError, suggest

_SETS = ("timestep", "region", "carrier", "technology")
_HEADERS = (*(f"{name}_{level}" for name in _SETS for level in (1, 2, 3, 4)), "parameter", "value", "parameter_1")
_LEVELS = ("timestep_dispatch", "region_dispatch", "timestep_expansion", "region_expansion")
_ROLES = ("conversion_in", "conversion_out", "stored_in", "stored_out", "stored_active")
_TECHNOLOGY_COLUMNS = (*(f"carrier_{role}" for role in _ROLES), "mode", "technology_type", "region_disaggregate")
_REMARKS = ("comment", "comments", "source")
_TYPES = ("mature", "stock", "emerging")


class Levels(NamedTuple):
    time: int
    region: int

    def reaches(self, other: Levels) -> bool:
        """Whether it is at least as fine, in both time and space."""
        return self.time >= other.time and self.region >= other.region


def finest(levels: list[Levels]) -> Levels:
    return Levels(*map(max, zip(*levels, strict=True)))


def coarsest(levels: list[Levels]) -> Levels:
    return Levels(*map(min, zip(*levels, strict=True)))


class Carrier(NamedTuple):
    dispatch: Levels
    invest: Levels
    exact: bool | None  # carrier_equality, if it is given


@dataclass(frozen=True)
class Technology:
    node: int
    type: str
    modes: list[int]
    uses: list[int]
    makes: list[int]
    charges: list[int]
    discharges: list[int]
    stores_itself: list[int]  # carrier_stored_active: parents that are stored as well as their leaves
    invest: Levels
    disaggregated: bool
    decommissioning: str  # empty for that of the model


class System:
    """`of_2019` says that the files are spelt for AnyMOD of that year, whose rules differ in a few points."""

    def __init__(self, source: Path, options: Options, files: Files, draft: Draft) -> None:
        self.draft, self.options = draft, options
        sheets, parameter_sheets = _open(source if source.is_dir() else source.parent, options.folders, files, draft)
        files.folders += [f for f in options.folders if not f.resolve().is_relative_to(source.resolve())]
        read = {name: read_hierarchy(sheet, name) for name, sheet in sheets.items()}
        steps, self.regions, self.carrier_tree, self.technology_tree = (read[name][0] for name in _SETS)
        if gaps := [node for node in self.regions.nodes if "" in self.regions.paths[node]]:
            found = f"{sheets['region'].label} skips a level above {self.regions.name(gaps[0])!r}"
            raise NemodbError(f"{found}. Fill in every level above it.")
        self.of_2019 = sheets["carrier"].find("timestep_invest") is not None
        self._heights = Levels(steps.height, self.regions.height)

        self.carriers = self._carriers(sheets["carrier"], read["carrier"][1])
        finest_level = max(carrier.dispatch.time for carrier in self.carriers.values())
        self.time = Timeline(steps, self._year_level(steps, sheets["carrier"]), finest_level, options.years_apart)

        sheet = sheets["technology"]
        rows, leaves = self._first_rows(sheet, read["technology"][1]), self.technology_tree.leaves()
        self.modes = Hierarchy((name,) for node in leaves for name in self._list(sheet, rows[node], "mode"))
        self.technologies = [self._technology(sheet, rows[node], node) for node in leaves]
        for row in sorted(set(rows.values()) - {rows[node] for node in leaves}):
            if filled := [name for name in _TECHNOLOGY_COLUMNS if self._cell(sheet, row, name)]:
                message = (
                    f"describes a group of technologies, whose members do not inherit its {', '.join(filled)}. "
                    "Fill that in for each of them."
                )
                draft.not_used(sheet.where(row), message)

        trees = {**{name: tree for name, (tree, _) in read.items()}, "mode": self.modes}
        by_dimension = {dimension: trees[name] for dimension, name in SET_OF.items() if name in trees}
        self.parameters = Parameters(parameter_sheets, by_dimension, self.time, draft)
        self.losses_emit = not self.of_2019 if options.losses_emit is None else options.losses_emit
        limits_operation = any(each.given for name, each in self.parameters.items() if name.startswith("oprCapa"))
        usual = "none" if self.of_2019 and not limits_operation else "decomm"
        self.decommissioning = options.decommissioning or usual

    def decommissioning_of(self, technology: int) -> str:
        """Some versions of AnyMOD have a column for it. Links, whose technology is the root, follow the option."""
        own = next((each.decommissioning for each in self.technologies if each.node == technology), "")
        return own or self.decommissioning

    def _year_level(self, steps: Hierarchy, sheet: Sheet) -> int:
        """It lies between investment and dispatch. Without the option, it is the level that names calendar years."""
        first = max(carrier.invest.time for carrier in self.carriers.values())
        last = min(carrier.dispatch.time for carrier in self.carriers.values())
        if last < first:
            raise NemodbError(
                f"{sheet.label} balances a carrier on time level {last}, and invests in one on the finer level "
                f"{first}. No timestep_dispatch may be below any level of investment."
            )
        level = self.options.year_level or next((n for n in range(last, first, -1) if calendar_years(steps, n)), first)
        if not first <= level <= last:
            raise NemodbError(
                f"The option year_level is {level}, but {sheet.label} invests on time level {first} and balances a "
                f"carrier on level {last}. The years must be on one of these levels or between them."
            )
        return level

    def distinct_modes(self, technology: Technology, parameters: Iterable[str], carriers: list[int]) -> list[int]:
        """The technology's modes if a row of these parameters tells them apart, and otherwise just the root."""
        lineage, overlaps = self.technology_tree.lineage(technology.node), self.carrier_tree.overlaps
        differ = technology.modes and any(
            key.mode in technology.modes and key.technology in lineage and overlaps(key.carrier, carrier)
            for name in parameters
            for key in self.parameters[name].given
            for carrier in carriers
        )
        return technology.modes if differ else [ROOT]

    def is_exact(self, carrier: int) -> bool:
        """Whether supply must equal demand. In 2019 it had to for a top-level carrier that has a balance of its own."""
        tree, exact = self.carrier_tree, self.carriers[carrier].exact
        if exact is not None or not self.of_2019 or tree.level(carrier) > 1:
            return bool(exact)
        named = {c for technology in self.technologies for c in (*technology.uses, *technology.makes)}
        named |= {key.carrier or carrier for name in ("dem", "costCrt") for key in self.parameters[name].given}
        return carrier in named or not tree.children[carrier]

    def flow_levels(self, technology: Technology, carrier: int) -> Levels:
        """Where a technology's flows of a carrier are decided."""
        own = self.carriers[carrier].dispatch
        return Levels(own.time, max(own.region, technology.invest.region)) if technology.disaggregated else own

    def _cell(self, sheet: Sheet, row: int, name: str) -> str:
        at = sheet.find(name, name.replace("expansion", "invest"))
        return "" if at is None else sheet.text(row, at)

    def _list(self, sheet: Sheet, row: int, name: str) -> list[str]:
        return list(dict.fromkeys(filter(None, self._cell(sheet, row, name).replace(" ", "").split(";"))))

    def _choice(self, sheet: Sheet, row: int, name: str, choices: tuple[str, ...]) -> str:
        """The cell, or the first choice if it is empty."""
        cell = self._cell(sheet, row, name).lower() or choices[0]
        if cell not in choices:
            raise sheet.error(row, f"has {cell!r} in {name}. Write one of: {', '.join(filter(None, choices))}.")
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
            equality = "" if row is None else self._choice(sheet, row, "carrier_equality", ("", "yes", "no"))
            exact = equality == "yes" if equality else None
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
            carriers[node] = Carrier(dispatch, invest, exact)
        return dict(sorted(carriers.items()))

    def _carrier(self, sheet: Sheet, row: int, name: str) -> int:
        tree = self.carrier_tree
        nodes = tree.called(name) or tree.called(tree.respelt(name))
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
        for carrier in [c for c in roles[4] if not any(tree.covers(other, c) for other in (*roles[2], *roles[3]))]:
            subject = f"{tree.name(carrier)} in carrier_stored_active of {name}"
            self.draft.not_used(subject, "is neither a stored carrier nor below one.")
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
        closing = self._choice(sheet, row, "technology_decomm", ("", *DECOMMISSIONING))
        return Technology(node, kind, modes, uses, makes, charges, discharges, active, invest, disaggregated, closing)

    def _invest_levels(self, sheet: Sheet, row: int, name: str, usual: Levels) -> Levels:
        time = self._level(sheet, row, "timestep_expansion") or usual.time
        region = self._level(sheet, row, "region_expansion") or usual.region
        if time > self.time.year_level:
            self.draft.not_used(f"timestep_expansion of {name}", "is finer than the years, so AnyMOD ignores it.")
        if region < usual.region:
            self.draft.not_used(f"region_expansion of {name}", "is coarser than its carriers', so AnyMOD ignores it.")
        return Levels(usual.time if time > self.time.year_level else time, max(region, usual.region))


def _open(base: Path, folders: list[Path], files: Files, draft: Draft) -> tuple[dict[str, Sheet], list[Sheet]]:
    """The set files by the name of their set, and the parameter files. Messages give their paths from `base`."""
    paths = {
        path.resolve(): path
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(map(is_hidden, path.relative_to(folder).parts))
    }
    sets: dict[str, Sheet] = {}
    parameters, remarks = [], []
    for path in paths.values():
        name = stem(path).lower()
        of = next((known for known in _SETS if name.startswith("set") and known in name), None)
        if ending(path) == ".csv" and name in ("set_exchange", "set_scenario"):
            raise NemodbError(
                f"{path} belongs to AnyMOD's development branch, whose parameters and equations differ. The import "
                "reads models for AnyMOD 0.1."
            )
        if ending(path) != ".csv" or not (of or name.startswith("par")):
            continue
        label = Path(os.path.relpath(path, base) if path.drive == base.drive else path).as_posix()
        if of in sets:
            raise NemodbError(
                f"{sets[of].label} and {label} both define the set {of}. Name the folders that belong to one run, "
                "as in --option folders=data,scenario."
            )
        sheet = files.table(path, _HEADERS)
        sheet.label, sheet.why_unused, sheet.empty_means = label, "AnyMOD does not read it.", None
        for at in [at for at, header in enumerate(sheet.header) if fold(header) in _REMARKS]:
            remarks += [sheet.header[at]] if any(sheet.cells(at)) else []
        if of:
            sets[of] = sheet
        elif sheet.header:
            parameters.append(sheet)
    if remarks:
        draft.not_used(f"The columns {listed(remarks)}", "they hold remarks, which AnyMOD does not read either.")
    if missing := [f"set_{name}.csv" for name in _SETS if name not in sets]:
        raise NemodbError(
            f"{' with '.join(map(str, folders))} has no {', '.join(missing)}. An AnyMOD model needs a file for each of "
            "four sets. If it is spread over several folders, name them all, as in --option folders=.,../scenario."
        )
    return sets, parameters
