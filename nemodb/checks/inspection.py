"""What the checks share: the scenario as this run sees it, and the wording of rows, years and sums."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from nemodb.options import SolveOptions
from nemodb.problems import Problem, Severity
from nemodb.query.param import Param, Source
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Scenario
from nemodb.query.tree import Key, Member

# Shares written with four decimals come this close to 1.
_SHARE_TOLERANCE = 1.001e-4
_NAMED_AT_MOST = 3


class Inspection:
    def __init__(self, scenario: Scenario, options: SolveOptions) -> None:
        self.scenario = scenario
        self.options = options
        self.problems = scenario.problems
        chosen = {year for group in options.years for year in group}
        self.years = [year for year in scenario.years if year in chosen] or scenario.years  # those modelled
        self._damaged = {problem.table for problem in self.problems if problem.severity == "error"}

    def __getitem__(self, name: str) -> Param:
        return self.scenario[name]

    def intact(self, *tables: str) -> bool:
        """Whether all their rows could be read. If not, a sum or a gap would only repeat that error."""
        return self._damaged.isdisjoint(tables)

    def report(self, severity: Severity, code: str, table: str, message: str, *sources: Source) -> None:
        """Add a problem that points at the rows of `table` among the sources."""
        rows = dict.fromkeys(row.id for source in sources for row in source.rows if row.table == table)
        self.problems.add(Problem(severity, code, message, table, tuple(rows)))

    def yearly_support(self, table: str, *columns: str) -> dict[Key, list[int]]:
        """The members of `columns` that may have a value other than 0, each with the modelled years in which."""
        modelled = set(self.years)
        return by_subject((key[:-1], key[-1]) for key in self[table].support(*columns, "y") if key[-1] in modelled)

    def demand(self, r: Member, f: Member, y: int) -> float:
        return self["SpecifiedAnnualDemand"](r, f, y) + self["AccumulatedAnnualDemand"](r, f, y)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(self.scenario)

    def is_annual(self, fuel: Member) -> bool:
        """Whether FUEL asks for one balance a year."""
        record = self.scenario.record("FUEL", fuel)
        return record is not None and record["timesliced"] == 0


def by_subject(findings: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    """Gathers findings, so that a fault which recurs every year makes one message."""
    groups = defaultdict(list)
    for subject, finding in findings:
        groups[subject].append(finding)
    return dict(groups)


def is_default(source: Source) -> bool:
    return any(row.table == "DefaultParams" for row in source.rows)


def sums_to_one(total: float) -> bool:
    return abs(total - 1) <= _SHARE_TOLERANCE


def cite(*sources: Source) -> str:
    """The rows behind values, as the subject of a sentence."""
    rows = list(dict.fromkeys(str(row) for source in sources for row in source.rows))
    return listing(rows, quoted=False)


def listing(items: Sequence[object], *, quoted: bool = True) -> str:
    """'a', 'b', 'c' and 4 more."""
    words = [repr(item) if quoted else str(item) for item in items[:_NAMED_AT_MOST]]
    if len(items) > _NAMED_AT_MOST:
        words.append(f"{len(items) - _NAMED_AT_MOST:,} more")
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def in_years(years: Sequence[Member]) -> str:
    """Names the first year, whose figures the message gives, and counts the others."""
    others = len(set(years)) - 1
    return f"in {years[0]}" + (f" (and {others} more year{'s' if others > 1 else ''})" if others else "")
