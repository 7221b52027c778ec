"""Chooses the result tables of a run, and makes them."""

import pandas as pd

from nemodb.options import SolveOptions
from nemodb.results import assets, costs, energy, learning
from nemodb.results.plan import Plan
from nemodb.tables import RESULTS

MAKERS = {**assets.MAKERS, **costs.MAKERS, **energy.MAKERS, **learning.MAKERS}


def result_tables(plan: Plan, options: SolveOptions) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, table in RESULTS.items():
        requested = options.asks_for(name)
        if not requested and table.saved == "on request":
            continue
        made = MAKERS[name](plan, table)
        if requested or table.saved == "always" or not made.empty:
            keeps_all = options.report_zeros or "val" not in made
            tables[name] = made if keeps_all else made[made["val"] != 0].reset_index(drop=True)
    return tables
