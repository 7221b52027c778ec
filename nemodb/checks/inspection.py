"""The scenario as the checks see it: its data, the options of the run, and where problems are reported."""

from dataclasses import replace
from functools import cached_property

from nemodb.checks.bounds import Bounds
from nemodb.checks.modes import Modes
from nemodb.checks.wording import by_subject
from nemodb.options import SolveOptions
from nemodb.problems import Problem, Problems, Severity
from nemodb.query.auxiliary import Auxiliary
from nemodb.query.param import Param, Source
from nemodb.query.processes import RATIO_TABLES, STORAGE_LINKS
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member

DEMAND_TABLES = ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand")
# Shares written with four decimals come this close to 1.
_SHARE_TOLERANCE = 1.001e-4


def _working_copy(scenario: Scenario) -> Scenario:
    """The same rows, for the checks to read freely.

    A lookup marks rows as used and objects to those that are ambiguous. Only the model's lookups may do that, or a
    check would hide a row without effect, or refuse a file over a value that no plan needs.
    """
    copy = replace(scenario, params={})
    for name, param in scenario.params.items():
        own = copy.params[name] = Param(param.table, param.trees, Problems())
        own.values, own.ids, own.filled, own.default = param.values, param.ids, param.filled, param.default
        own.former_keys, own.weigh_child = param.former_keys, copy.weigh_child
    for name, param in scenario.params.items():
        copy[name].base = None if param.base is None else copy[param.base.name]
    return copy


class Inspection:
    def __init__(self, scenario: Scenario, options: SolveOptions, infeasible: Severity = "warning") -> None:
        self.scenario = _working_copy(scenario)
        self.options = options
        self.infeasible = infeasible  # the severity of a proof that no plan exists
        self.problems = scenario.problems
        chosen = {year for group in options.years for year in group}
        self.years = [year for year in scenario.years if year in chosen] or scenario.years  # those modelled
        self.damaged = self.problems.tables_with_errors()  # those that lost rows when they were read

    def __getitem__(self, name: str) -> Param:
        return self.scenario[name]

    def intact(self, *tables: str) -> bool:
        """Whether all their rows could be read. If not, a sum or a gap would only repeat that error."""
        return self.damaged.isdisjoint(tables)

    @property
    def knows_processes(self) -> bool:
        """Whether all rows could be read that say what each technology takes and gives."""
        return self.intact(*RATIO_TABLES, *STORAGE_LINKS, "TechnologyLink", "SetTree")

    def report(self, severity: Severity, code: str, table: str, message: str, *sources: Source) -> None:
        """Add a problem that points at the rows of `table` among the sources."""
        rows = dict.fromkeys(row.id for source in sources for row in source.rows if row.table == table)
        self.problems.add(Problem(severity, code, message, table, tuple(rows)))

    def yearly_support(self, table: str, *columns: str) -> dict[Key, list[int]]:
        """The members of `columns` that may have a value other than 0, each with the modelled years in which."""
        modelled = set(self.years)
        return by_subject((key[:-1], key[-1]) for key in self[table].support(*columns, "y") if key[-1] in modelled)

    def priced_years(self, r: Member, t: Member) -> list[int]:
        """The modelled years in which the technology can be built, at a price."""
        learns = bool(self["TL_SC0"](r, t))
        return [
            y for y in self.years if (learns or self["CapitalCost"](r, t, y) > 0) and self.bounds.can_build(r, t, y)
        ]

    def routes(self, y: int) -> list[Key]:
        """The open trade routes, as (from, to, fuel)."""
        return [key for key in self._routes if self["TradeRoute"](*key, y) == 1]

    @cached_property
    def _routes(self) -> list[Key]:
        return self["TradeRoute"].support("r", "rr", "f")

    @cached_property
    def demands(self) -> list[Key]:
        """The (table, region, fuel) that have a demand in some year."""
        return [(table, *key) for table in DEMAND_TABLES for key in self[table].support("r", "f")]

    @cached_property
    def tagged_for_reserve(self) -> list[Key]:
        return self["ReserveMarginTagTechnology"].support("r", "t", "f")

    def covered(self, column: str, member: Member) -> list[Member]:
        """The regions or technologies of a group; for any other column, the member itself."""
        return self.scenario.group_members(column, member) if column in ("rg", "tg") else [member]

    def demand(self, r: Member, f: Member, y: int) -> float:
        return sum(self[table](r, f, y) for table in DEMAND_TABLES)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(self.scenario)

    @cached_property
    def auxiliary(self) -> Auxiliary:
        return Auxiliary(self.scenario)

    @cached_property
    def modes(self) -> Modes:
        return Modes(self.scenario, self.resolution)

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.scenario, self.resolution, self.modes, self.years, self.options.learning)

    def is_annual(self, fuel: Member) -> bool:
        """Whether FUEL asks for one balance a year."""
        record = self.scenario.record("FUEL", fuel)
        return record is not None and record["timesliced"] == 0


def is_default(source: Source) -> bool:
    return any(row.table == "DefaultParams" for row in source.rows)


def sums_to_one(total: float) -> bool:
    return abs(total - 1) <= _SHARE_TOLERANCE


def exceeds(least: float, most: float) -> bool:
    """Whether `least` is above `most` by more than a solver would overlook, in any units."""
    return least - most > 1e-6 * max(abs(least), abs(most))
