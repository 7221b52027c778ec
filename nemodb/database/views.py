"""Views on the results, such as CapacityByYear. They exist only with their tables, or ALTER TABLE would fail."""

import sqlite3
from dataclasses import dataclass

from nemodb.database import catalog


@dataclass(frozen=True)
class View:
    description: str
    columns: dict[str, str]  # name -> description
    tables: tuple[str, ...]  # the results that it reads
    select: str


_PLACE = {"region": "Region.", "year": "Year, as a number."}

# No window functions: an older SQLite that cannot parse one view refuses the whole file.
EVERYDAY_VIEWS = {
    "CapacityByYear": View(
        "Each technology's capacity, and how much of it is built in the year.",
        {
            **_PLACE,
            "technology": "Technology.",
            "capacity": "Capacity in service, residual included, in the unit of power.",
            "new_capacity": "Capacity built in the year, in the unit of power.",
        },
        ("vtotalcapacityannual", "vnewcapacity"),
        """
  SELECT r AS region, CAST(y AS INTEGER) AS year, t AS technology, total(held) AS capacity, total(built) AS new_capacity
  FROM (SELECT r, y, t, val AS held, 0 AS built FROM vtotalcapacityannual
        UNION ALL SELECT r, y, t, 0, val FROM vnewcapacity)
  GROUP BY 1, 2, 3 ORDER BY 1, 2, 3""",
    ),
    "GenerationMix": View(
        "What each technology produces of each fuel, and its share of the total. That includes what a storage gives "
        "back and what a link delivers.",
        {
            **_PLACE,
            "fuel": "Fuel.",
            "technology": "Technology.",
            "production": "Production in the year, in the unit of energy.",
            "share": "Its share of the region's production of the fuel, from 0 to 1.",
        },
        ("vproductionbytechnologyannual",),
        """
  SELECT r AS region, CAST(y AS INTEGER) AS year, f AS fuel, t AS technology, val AS production, val / whole AS share
  FROM vproductionbytechnologyannual
  JOIN (SELECT r, y, f, total(val) AS whole FROM vproductionbytechnologyannual GROUP BY r, y, f) USING (r, y, f)
  ORDER BY 1, 2, 3, 4""",
    ),
    "CostsByYear": View(
        "Discounted costs by kind. They add up to the total cost.",
        {
            **_PLACE,
            "component": "Kind of cost.",
            "discounted_cost": "In the unit of cost, with the costs of the years that this one stands for.",
        },
        ("vcostbreakdown",),
        """
  SELECT r AS region, CAST(y AS INTEGER) AS year, component, total(val) AS discounted_cost
  FROM vcostbreakdown GROUP BY 1, 2, 3 ORDER BY 1, 2, 3""",
    ),
    "EmissionsByYear": View(
        "Each year's emissions, exogenous ones included.",
        {**_PLACE, "emission": "Emission.", "amount": "Emitted in the year, in the unit of emissions."},
        ("vannualemissions",),
        """
  SELECT r AS region, CAST(y AS INTEGER) AS year, e AS emission, val AS amount
  FROM vannualemissions ORDER BY 1, 2, 3""",
    ),
}


def views_without_results(driver: sqlite3.Connection) -> list[str]:
    """Our views whose result tables are gone, as after a run in NEMO."""
    made = [name for name in EVERYDAY_VIEWS if (found := catalog.entry(driver, name)) and found.is_generated]
    return [name for name in made if not _has_tables(driver, EVERYDAY_VIEWS[name])]


def _has_tables(driver: sqlite3.Connection, view: View) -> bool:
    return all("solvedtm" in catalog.columns(driver, table) for table in view.tables)


def put_everyday_views(driver: sqlite3.Connection) -> None:
    """Make the views whose result tables the file has, and drop the others."""
    for name, view in EVERYDAY_VIEWS.items():
        put_view(driver, name, view.select if _has_tables(driver, view) else None)


def put_view(driver: sqlite3.Connection, name: str, select: str | None) -> None:
    """Make, renew or (given None) drop a view. If the name is that of something of the user's own, do nothing."""
    sql = select and f"CREATE VIEW {name} AS {catalog.VIEW_MARK}{select}"
    if found := catalog.entry(driver, name):
        if not found.is_generated or found.sql == sql:
            return
        driver.execute(f"DROP VIEW {name}")
    if sql:
        driver.execute(sql)
