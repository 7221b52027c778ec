"""Emissions and their penalties."""

from collections import defaultdict

from nemodb.model.base import quantities as q
from nemodb.model.base.accounts import Accounts
from nemodb.model.base.model import Model
from nemodb.model.technologies.sites import Fleet, vintage_key
from nemodb.query.tree import Member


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
                place = _emitting_parts(m, r, t, e, mode, v, y)
                if price := m.scenario["EmissionsPenalty"].over(place, e, y):
                    penalties.add((r, t, e, y), price * ratio * activity)
                for part in place if m.dependences.wanted else ():
                    account = (r, "technology", t, "emission penalty", y)
                    accounts.note_price("EmissionsPenalty", (part, e, y), account, ratio / len(place) * activity)
    accounts.book_amounts(penalties.summed("r", "t", "y"), "technology", "emission penalty")

    yearly, once = m.scenario["AnnualExogenousEmission"], m.scenario["ModelPeriodExogenousEmission"]
    m[q.EXOGENOUS_EMISSION].update(
        {(r, e, y): yearly.own(r, e, y) for r, e in yearly.support("r", "e") for y in m.years}
    )
    m[q.MODEL_PERIOD_EXOGENOUS_EMISSION].update({key: once.own(*key) for key in once.support("r", "e")})


def _emitting_parts(m: Model, r: str, t: str, e: str, mode: str, v: Member, y: int) -> list[str]:
    """The parts of a pool whose penalty a mode pays; `r` itself if that is all of them."""
    leaves = m.scenario.tree("r").leaves_below(r)
    if len(leaves) == 1:
        return [r]
    lookups = {leaf: vintage_key("EmissionActivityRatio", v, leaf, t, e, mode, y) for leaf in leaves}
    runs = m.scenario.processes.runs
    parts = [leaf for leaf, (table, key) in lookups.items() if runs(leaf, t, mode, y) and m.scenario[table].peek(*key)]
    return parts if 0 < len(parts) < len(leaves) else [r]
