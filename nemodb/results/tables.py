"""Chooses the result tables of a run, and makes them."""

import pandas as pd

from nemodb.options import SolveOptions
from nemodb.results import assets, costs, energy, learning
from nemodb.results.economics import tables as economics
from nemodb.results.plan import Plan
from nemodb.results.zeros import with_zeros
from nemodb.tables import RESULTS
from nemodb.tables.results import COMPANIONS, DENSE

MAKERS = {**assets.MAKERS, **costs.MAKERS, **energy.MAKERS, **learning.MAKERS, **economics.MAKERS}


def result_tables(plan: Plan, options: SolveOptions) -> dict[str, pd.DataFrame]:
    tables = {}
    companions = {companion for name, companion in COMPANIONS.items() if options.asks_for(name)}
    for name, table in RESULTS.items():
        requested = options.asks_for(name)
        if not requested and table.saved == "on request" and name not in companions:
            continue
        made = MAKERS[name](plan, table)
        if requested or table.saved == "always" or not made.empty:
            if options.report_zeros or "val" not in made:
                tables[name] = with_zeros(plan, table, made) if name in DENSE else made
            else:
                tables[name] = made[made["val"] != 0].reset_index(drop=True)
    return tables
