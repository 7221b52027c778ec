"""Imports a MUSE model, or a technodata table alone. Start at `read`.

`settings` and `inputs` open the files, and `plants` gathers each technology's data. `technodata`, `agents`, `demand`,
`trade` and `market` turn that into rows. MUSE simulates a market, and the scenario is solved for least cost.
"""

from pathlib import Path

from nemodb.formats.draft import Draft
from nemodb.formats.files import Files
from nemodb.formats.muse.agents import add_agents
from nemodb.formats.muse.demand import add_demand
from nemodb.formats.muse.inputs import Inputs
from nemodb.formats.muse.market import add_market, add_unmet_demand
from nemodb.formats.muse.plants import read_sectors
from nemodb.formats.muse.settings import read_settings
from nemodb.formats.muse.table_alone import add_table, find_table
from nemodb.formats.muse.technodata import Choices, add_plants
from nemodb.formats.muse.trade import add_joint_limits
from nemodb.problems import NemodbError

__all__ = ["find_table", "read"]


def read(
    source: Path,
    target: Path | None,
    *,
    discount_rate: float | None = None,
    unmet_demand_cost: float | None = None,
    preference_weight: float | None = None,
    base_year_investment: bool = False,
    growth_limits: bool = True,
    vintages: bool = True,
    version: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Draft:
    """A `settings.toml` or its folder, or a technodata table. The options are in docs/how-to/muse.md."""
    amounts = {
        "discount_rate": discount_rate,
        "unmet_demand_cost": unmet_demand_cost,
        "preference_weight": preference_weight,
    }
    for name, value in amounts.items():
        if value is not None and (value < 0 or (name == "discount_rate" and value > 1)):
            raise NemodbError(f"The option {name} is {value:g}. It cannot be negative, and a rate of 5% is 0.05.")
    draft = Draft()
    files = Files(draft, encoding, decimal)
    if table := find_table(source):
        for name, given in {**amounts, "version": version}.items():
            if given is not None:
                raise NemodbError(f"The option {name} is for a whole model, and {table.name} is one table. Omit it.")
        add_table(table, target, files, draft, Choices(True, growth_limits, vintages, is_alone=True))
        return draft
    draft.approximated(
        "The market",
        "nemodb optimizes where MUSE simulates. It finds the least-cost system over all sectors and years at once, "
        "where MUSE's agents invest period by period at average prices. Expect other capacities.",
    )
    inputs = Inputs(read_settings(source, files, draft), files, draft, version)
    inputs.add_sets()
    sectors = read_sectors(inputs)
    plants = [plant for sector in sectors for plant in sector.plants]
    if not plants:
        raise NemodbError(f"{inputs.settings.path.name} has no sector with technologies in its regions.")
    demanded = add_demand(inputs)
    add_agents(inputs, sectors, demanded, preference_weight)
    choices = Choices(base_year_investment, growth_limits, vintages)
    add_joint_limits(inputs, plants, choices)
    draft.extend("TECHNOLOGY", {plant.technology: plant.sector for plant in plants}.items())
    add_plants(inputs, plants, choices)
    prices = add_market(inputs, plants, demanded, discount_rate)
    if not base_year_investment:
        add_unmet_demand(inputs, plants, demanded, prices, unmet_demand_cost)
    inputs.settings.note_unread()
    return draft
