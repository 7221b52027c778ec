"""Writes small AnyMOD models. Costs are in million EUR; 1 GW for a year is 8760 GWh."""

import pytest

import nemodb
from tests.support import sql

GW_YEAR = 8.76  # million EUR for each EUR/MWh
CARRIER = "carrier_1,carrier_2,timestep_dispatch,timestep_expansion,region_dispatch,region_expansion,carrier_equality"
TECHNOLOGY = (
    "technology_1,technology_2,mode,carrier_conversion_in,carrier_conversion_out,carrier_stored_in,"
    "carrier_stored_out,technology_type,region_disaggregate"
)
COLUMNS = {
    "year": "timestep_1",
    "step": "timestep_2",
    "hour": "timestep_3",
    "built": "timestep_1",
    "region": "region_1",
    "part": "region_2",
    "to": "region_1",
    "to_part": "region_2",
    "carrier": "carrier_1",
    "child": "carrier_2",
    "tech": "technology_1",
    "kind": "technology_2",
    "mode": "mode",
    "id": "id",
}


class Folder:
    """One region, a day and a night in 2020, and no discounting. `power` is balanced by step, `gas` by year."""

    def __init__(self, path):
        self.path, self.scenario = path / "model", path / "x.sqlite"
        self.path.mkdir()
        self.rows = []
        self.years(2020)
        self.write("set_region", "region_1", "A")
        self.carriers("power,,2,1,1,1,no", "gas,,1,1,1,1,no")
        self.technologies("plant,,,,power,,,mature,no")
        self.give("rateDisc", 0)

    def write(self, name, *lines):
        (self.path / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

    def years(self, *years):
        self.write("set_timestep", "timestep_1,timestep_2", *(f"{year}," for year in years), "all,day", "all,night")

    def carriers(self, *rows):
        self.write("set_carrier", CARRIER, *rows)

    def technologies(self, *rows):
        self.write("set_technology", TECHNOLOGY, *rows)

    def give(self, name, value, **cells):
        assert cells.keys() <= COLUMNS.keys()
        self.rows.append(",".join([*(f'"{cells.get(column, "")}"' for column in COLUMNS), name, str(value)]))
        return self

    def load(self, **options):
        self.write("par_all", ",".join([*COLUMNS.values(), "parameter", "value"]), *self.rows)
        self.report = nemodb.import_scenario("anymod", self.path, self.scenario, replace=True, **options)
        return self

    def cost(self, **options):
        run = nemodb.solve(self.load(**options).scenario, solver="highs")
        assert run.status == "optimal", run.message
        return pytest.approx(run.objective, rel=1e-8, abs=1e-9)

    def notes(self, kind):
        return "\n".join(str(note) for note in self.report.notes if note.kind == kind)

    def table(self, columns, name):
        return sql(self.scenario, f"SELECT {columns} FROM {name} ORDER BY {columns}")
