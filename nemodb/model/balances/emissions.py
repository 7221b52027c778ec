"""Emissions and their penalties."""

from collections import defaultdict

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.model import Model
from nemodb.model.technologies.sites import Fleet


def add_emissions(m: Model, fleet: Fleet, accounts: Accounts) -> None:
    """emission = EmissionActivityRatio * yearly activity; penalty = EmissionsPenalty * emission"""
    emitted: dict[str, dict[str, None]] = defaultdict(dict)
    for table in ("EmissionActivityRatio", "EmissionActivityRatioByVintage"):
        for t, e in m.scenario[table].support("t", "e"):
            emitted[t][e] = None
    emissions, penalties = m[q.EMISSION], m[q.EMISSION_PENALTY]
    for (r, _, t, _, v, mode, y), activity in m[q.ACTIVITY].items():
        for e in emitted[t] if y in m.years else ():
            if ratio := fleet.of_vintage("EmissionActivityRatio", v, r, t, e, mode, y):
                emissions.add((r, t, e, mode, y), ratio * activity)
                if price := m.scenario["EmissionsPenalty"].over(m.scenario.processes.regions(r, "t", t), e, y):
                    penalties.add((r, t, e, y), price * ratio * activity)
    accounts.book_amounts(penalties.summed("r", "t", "y"), "technology", "emission penalty")

    yearly, once = m.scenario["AnnualExogenousEmission"], m.scenario["ModelPeriodExogenousEmission"]
    m[q.EXOGENOUS_EMISSION].update(
        {(r, e, y): yearly.own(r, e, y) for r, e in yearly.support("r", "e") for y in m.years}
    )
    m[q.MODEL_PERIOD_EXOGENOUS_EMISSION].update({key: once.own(*key) for key in once.support("r", "e")})
