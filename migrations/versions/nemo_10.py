"""Version 10: a reserve margin names its fuel, CapacityFactor becomes AvailabilityFactor, and lines get one too."""

from nemodb.migrations import steps
from nemodb.migrations.steps import parameter

revision = "nemo_10"
down_revision = "nemo_09"


def upgrade() -> None:
    has_slices = "l" in steps.columns("AvailabilityFactor")
    is_yearly = not has_slices and bool(steps.columns("AvailabilityFactor"))
    steps.retire_defaults([*_name_reserve_fuels(), *(["AvailabilityFactor"] if is_yearly else [])], 9)
    if not has_slices:
        _rename_capacity_factor()
    elif steps.columns("CapacityFactor") and steps.run("SELECT 1 FROM CapacityFactor LIMIT 1"):
        steps.say("CapacityFactor is not read, because the file has AvailabilityFactor by slice. Move its rows there.")
    if steps.version() < 10 or not steps.columns("TransmissionAvailabilityFactor"):
        steps.create({"TransmissionAvailabilityFactor": parameter("tr l y")})
        steps.run("""
            INSERT INTO DefaultParams (tablename, val) SELECT 'TransmissionAvailabilityFactor', 1
            WHERE NOT EXISTS (SELECT 1 FROM DefaultParams WHERE tablename = 'TransmissionAvailabilityFactor')""")
    steps.reach(10)


def _name_reserve_fuels() -> list[str]:
    """Returns the tables whose defaults are now spelled out as rows."""
    indices = {"ReserveMargin": "r f y", "ReserveMarginTagTechnology": "r t f y"}
    steps.create({table: parameter(index) for table, index in indices.items()})
    old = [table for table in indices if "f" not in steps.columns(table)]
    if not old:
        return []
    steps.create({"ReserveMarginTagFuel": parameter("r f y")})
    tags = steps.with_default("ReserveMarginTagFuel", "r f y")
    tagged = f"(SELECT r, y, min(f) AS f, count(DISTINCT f) AS fuels FROM {tags} WHERE val = 1 GROUP BY r, y)"
    for table in old:
        rows = f"{steps.with_default(table, indices[table].replace('f ', ''))} AS x JOIN {tagged} USING (r, y)"
        select = f"SELECT x.*, f FROM {rows} WHERE fuels = 1"
        why_lost = "ReserveMarginTagFuel does not tag exactly one fuel for the region and year"
        if table == "ReserveMargin":
            _warn_of_shared_margins(steps.run(f"SELECT r, y FROM {rows} WHERE fuels > 1 AND val > 1 ORDER BY r, y"))
        else:
            select, why_lost = f"{select} AND val > 0", f"the tag is not above 0, or {why_lost}"
        steps.reindex(table, indices[table], select, 9, why_lost)
    steps.retire("ReserveMarginTagFuel", 9, "ReserveMargin now names the fuel.")
    return [*old, "ReserveMarginTagFuel"]


def _warn_of_shared_margins(places: list[tuple]) -> None:
    if places:
        more = f" and {len(places) - 3} more" if len(places) > 3 else ""
        steps.say(
            f"No reserve margin applies any longer to {', '.join(f'{r!r} in {y}' for r, y in places[:3])}{more}: "
            "it was shared by several fuels, and now belongs to one. "
            "Add rows to ReserveMargin and ReserveMarginTagTechnology for each fuel that needs it."
        )


def _rename_capacity_factor() -> None:
    why = "It capped yearly activity, which NEMO no longer does. To keep the cap, copy it to AnnualAvailabilityFactor."
    steps.retire("AvailabilityFactor", 9, why)
    if steps.columns("CapacityFactor"):
        steps.move("CapacityFactor", "AvailabilityFactor")
        steps.run(
            "UPDATE OR REPLACE DefaultParams SET tablename = 'AvailabilityFactor' WHERE tablename = 'CapacityFactor'"
        )
    steps.create({"AvailabilityFactor": parameter("r t l y")})
