"""Transmission lines: when they exist, and what building and keeping them costs."""

from collections.abc import Iterator
from dataclasses import dataclass

from nemodb.model.base import quantities as q
from nemodb.model.base import scope
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.algebra import Expr, linear, number, total
from nemodb.model.base.model import Model
from nemodb.model.base.rules import Relations, at_least, at_most, rule
from nemodb.model.costs.investment import Investment, book_investment
from nemodb.query.resolution import Resolution
from nemodb.query.scenario import Record
from nemodb.query.tree import Member


@dataclass(eq=False)
class Line:
    record: Record
    regions: tuple[str, str]  # of n1 and n2
    types: dict[int, int]  # in the modelled years in which both ends enable its fuel with the same type

    @property
    def tr(self) -> str:
        return self.record["id"]

    @property
    def is_candidate(self) -> bool:
        return self.record["yconstruction"] is None

    def alive(self, built: int, year: int) -> bool:
        return 0 <= year - built < self.record["operationallife"]


def add_lines(m: Model, resolution: Resolution, accounts: Accounts) -> list[Line]:
    _check_networks(m, resolution)
    lines = [line for record in m.scenario.records["TransmissionLine"] if (line := _line(m, resolution, record))]
    built, exists = m[q.LINE_BUILT], m[q.LINE_EXISTS]
    whole = not m.options.continuous_transmission
    for line in lines:
        for y in m.years:
            if line.is_candidate:
                built[line.tr, y] = m.variables("line_built", "tr y", integer=whole)((line.tr, y), upper=1)
                exists[line.tr, y] = total(built[line.tr, v] for v in m.horizon.so_far if line.alive(v, y))
            else:
                exists[line.tr, y] = float(line.alive(line.record["yconstruction"], y))
            _book_costs(m, accounts, line, y)
    candidates = [line for line in lines if line.is_candidate]
    for declared in (line_built_once, line_investment_ceiling, line_investment_floor):
        m.add(declared, candidates)
    return lines


def _check_networks(m: Model, resolution: Resolution) -> None:
    enabled, fuels = m.scenario["TransmissionModelingEnabled"], m.scenario.tree("f")
    for r, f in enabled.support("r", "f"):
        if not resolution.nodes(r):
            fault = f"NODE has no node in {r!r}. Add its nodes"
        elif resolution.balance_region(r, f) != r or resolution.slice_level(f) == 0:
            fault = (
                "lines can only carry a fuel that is balanced by slice and in each single region. Set "
                "FUEL.timesliced to 1, or give the fuel finer levels in FuelResolution"
            )
        elif not fuels.is_leaf(f):
            fault = (
                "it is a parent fuel, and the fuels below it are not balanced at nodes. Enable transmission for "
                "those fuels instead"
            )
        else:
            continue
        m.problems.error("no-meaning", enabled.name, f"{enabled.name} puts {f!r} on a network in {r!r}, but {fault}.")


def _line(m: Model, resolution: Resolution, record: Record) -> Line | None:
    first, second = (resolution.region_of[record[end]] for end in ("n1", "n2"))
    ends = {y: {resolution.network_type(r, record["f"], y) for r in (first, second)} for y in m.horizon.modelled}
    types = {y: max(found) for y, found in ends.items() if len(found) == 1 and found != {0}}
    if not types:
        message = (
            f"{record} (line {record['id']!r}) has no effect: TransmissionModelingEnabled must give {record['f']!r} "
            "the same type in the regions of both its ends."
        )
        m.problems.warn("no-effect", record.table, message, [record.row])
        return None
    return Line(record, (first, second), types)


def _book_costs(m: Model, accounts: Accounts, line: Line, y: int) -> None:
    record, r, exists = line.record, line.regions[0], m[q.LINE_EXISTS]
    gradual = m.options.continuous_transmission
    if line.is_candidate:
        capital = linear([(record["capitalcost"] or 0.0, m[q.LINE_BUILT][line.tr, y])])
        life, interest = record["operationallife"], record["interestrate"]
        book_investment(m, accounts, Investment(r, "line", line.tr, y, capital, life, interest, gradual=gradual))

    def in_service(year: int) -> Expr:
        """Between modelled years, a share of a line grows evenly and a whole line arrives at the end."""
        if not line.is_candidate:
            return float(line.alive(record["yconstruction"], year))
        share = m.horizon.own_share(y, year) if gradual else float(year >= y)
        before = 0.0 if (previous := m.horizon.previous(y)) is None else exists[line.tr, previous]
        return linear([(share, exists[line.tr, y]), (1 - share, before)])

    if y in line.types and (fixed := record["fixedcost"]):
        weighted = linear((weight, in_service(year)) for year, weight in accounts.year_weights((r,), y).items())
        accounts.book((r, "line", line.tr, "fixed", y), fixed * exists[line.tr, y], fixed * weighted)


@rule("tr")
def line_built_once(m: Model, lines: list[Line]) -> Relations:
    """sum over y of built <= 1"""
    for line in lines:
        yield (line.tr,), at_most(total(m[q.LINE_BUILT][line.tr, y] for y in m.horizon.so_far), 1)


@rule("tr y", "TransmissionAnnualMaxCapacityInvestment")
def line_investment_ceiling(m: Model, lines: list[Line]) -> Relations:
    """maxflow * built <= TransmissionAnnualMaxCapacityInvestment * the number of years that y stands for"""
    for line, when, most, built in _limited(m, lines, "TransmissionAnnualMaxCapacityInvestment", upper=True):
        years = len(m.horizon.interval(when)) if isinstance(when, int) else 1
        yield (line.tr, when), at_most(built, years * most, years)


@rule("tr y", "TransmissionAnnualMinCapacityInvestment")
def line_investment_floor(m: Model, lines: list[Line]) -> Relations:
    """maxflow * built >= TransmissionAnnualMinCapacityInvestment, unless an earlier group of years finished the line"""
    for line, when, least, built in _limited(m, lines, "TransmissionAnnualMinCapacityInvestment", upper=False):
        earlier = sum(number(m[q.LINE_BUILT][line.tr, y]) for y in m.horizon.so_far if y < m.years[0])
        if least > 0 and earlier < 1 - 1e-9:
            yield (line.tr, when), at_least(built, least, 1.0)


def _limited(m: Model, lines: list[Line], table: str, *, upper: bool) -> Iterator[tuple[Line, Member, float, Expr]]:
    """Each limit on a candidate line: its year or period, its value, and the MW that are built then."""
    for line in lines if m.scenario[table] else ():
        for when in scope.years_and_periods(m):
            weights = scope.year_weights(m, when, is_flow=False, upper=upper)
            if weights and (val := m.scenario[table].get(line.tr, when)) is not None:
                shares = linear((weight, m[q.LINE_BUILT][line.tr, y]) for y, weight in weights.items())
                yield line, when, val, line.record["maxflow"] * shares
