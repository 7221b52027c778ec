"""What an investment costs: finance, salvage and annuities. Technologies, storage and lines share these rules."""

from dataclasses import dataclass, replace

from nemodb.model.base.accounts import Accounts, Place
from nemodb.model.base.algebra import Expr, is_zero
from nemodb.model.base.model import Model


@dataclass(frozen=True)
class Investment:
    r: str
    kind: str
    asset: str
    y: int
    capital: Expr
    life: float
    interest: float | None = None
    economic_life: float | None = None
    subsidy: Expr = 0.0
    gradual: bool = True  # spread evenly over the years that y stands for


def book_investment(m: Model, accounts: Accounts, investment: Investment) -> None:
    """Finance is paid on capital less subsidy, and salvage is a share of all three."""
    if is_zero(investment.capital) and is_zero(investment.subsidy):
        return
    r, y, place = investment.r, investment.y, accounts.place(investment.r, investment.kind, investment.asset)
    years = m.horizon.interval(y) if investment.gradual else range(y, y + 1)
    weight, finance, salvage = _terms(m, accounts, place, investment, years)
    principal = investment.capital - investment.subsidy
    for component, factor, amount, discount in (
        ("capital", 1.0, investment.capital, weight),
        ("subsidy", -1.0, investment.subsidy, weight),
        ("finance", finance, principal, weight),
        ("salvage", -salvage * (1 + finance), principal, accounts.discount(place, m.horizon.last + 1)),
    ):
        if factor:
            key = (r, investment.kind, investment.asset, component, y)
            accounts.book(key, factor * amount, factor * discount * amount)


def cost_per_unit(m: Model, accounts: Accounts, investment: Investment) -> float:
    """What one unit of capital adds to the objective, with its finance and less its salvage value."""
    place = accounts.place(investment.r, investment.kind, investment.asset)
    years = m.horizon.interval(investment.y)
    if not (accounts.by_annuity or m.scenario["DepreciationMethod"]):
        investment = replace(investment, life=min(investment.life, m.horizon.last - investment.y + 1))
    weight, finance, salvage = _terms(m, accounts, place, investment, years)
    return (1 + finance) * (weight - salvage * accounts.discount(place, m.horizon.last + 1))


def recovery_factor(interest: float, years: float) -> float:
    """The equal yearly payment that repays one unit."""
    return interest / (1 - (1 + interest) ** -years) if interest else 1 / years


def _terms(
    m: Model, accounts: Accounts, place: Place, investment: Investment, years: range
) -> tuple[float, float, float]:
    try:
        return (_annuity_terms if accounts.by_annuity else _salvage_terms)(m, accounts, place, investment, years)
    except OverflowError:
        life, rate = investment.economic_life or investment.life, min(accounts.rate(place), investment.interest or 0)
        message = (
            f"The cost of {investment.asset!r} in {investment.r!r} is too large to compute, because a negative rate of "
            f"{rate:g} is compounded over a life of {life:g} years. Shorten its life, or correct DiscountRate or its "
            "interest rate."
        )
        m.problems.error("out-of-range", "DiscountRate", message)
        return 1.0, 0.0, 0.0


def _salvage_terms(
    m: Model, accounts: Accounts, place: Place, investment: Investment, years: range
) -> tuple[float, float, float]:
    """(discount factor, finance per unit of principal, the share that is left at the end of the horizon)."""
    life, rate = investment.life, accounts.rate(place)
    weight = sum(accounts.discount(place, year) for year in years) / len(years)
    finance = 0.0
    if investment.interest and life:
        finance = (recovery_factor(investment.interest, life) - 1 / life) / recovery_factor(rate, life)
    used = m.horizon.last - investment.y + 1
    if life <= used:
        return weight, finance, 0.0
    methods = {m.required(m.scenario["DepreciationMethod"].get(r), "DepreciationMethod", r=r) for r in place}
    if len(methods) > 1:
        m.scenario["DepreciationMethod"].get(investment.r)  # reports that the parts of the pool disagree
    if methods == {1} and rate:
        # ((1+d)^used - 1) / ((1+d)^life - 1), in a form that a life of 99999 years does not overflow.
        spent = (1 + rate) ** (used - life) * (1 - (1 + rate) ** -used) / (1 - (1 + rate) ** -life)
        return weight, finance, 1 - spent
    return weight, finance, 1 - used / life


def _annuity_terms(
    m: Model, accounts: Accounts, place: Place, investment: Investment, years: range
) -> tuple[float, float, float]:
    """The same for annuities: only the instalments that fall within the horizon count, and nothing is left over."""
    y, life = investment.y, investment.economic_life or investment.life or 1.0
    interest = accounts.rate(place) if investment.interest is None else investment.interest
    weights = {
        year: weight for later in m.horizon.modelled for year, weight in accounts.year_weights(place, later).items()
    }
    if accounts.by_year_weight:
        paid = sum(weight for year, weight in weights.items() if 0 <= year - y < life)
    else:
        shares = (
            (weight, life - (year - start)) for start in years for year, weight in weights.items() if year >= start
        )
        paid = sum(weight * min(max(share, 0), 1) for weight, share in shares) / len(years)
    return paid / life, recovery_factor(interest, life) * life - 1, 0.0
