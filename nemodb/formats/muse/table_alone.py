"""A technodata table without the rest of its model, which starts a scenario or adds to one."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product
from pathlib import Path

from nemodb.database import access
from nemodb.database.cells import Names, loosely
from nemodb.formats.draft import Draft, Row
from nemodb.formats.files import TEXT_ENDINGS, WORKBOOK_ENDINGS, Files, ending, matching_paths
from nemodb.formats.muse.inputs import HEADINGS, REGION, TECHNOLOGY, YEAR, Inputs, match, tidy
from nemodb.formats.muse.plants import COLUMNS, NO_LIMIT, Plant, read_technodata
from nemodb.formats.muse.settings import Settings
from nemodb.formats.muse.technodata import MAPPED, Choices, add_plants
from nemodb.formats.notes import listed
from nemodb.formats.sheet import Sheet, as_text, as_year, fold
from nemodb.formats.store import stored_rows
from nemodb.problems import NemodbError, nearest
from nemodb.tables import PARAMETERS
from nemodb.tables.declare import ALL


def find_table(source: Path) -> Path | None:
    """The source if it is a table, or the one technodata table of a folder that has no settings."""
    found = [source]
    if source.is_dir():
        found = [] if matching_paths(source, "*.toml") else matching_paths(source, "*technodata.*")
    return found[0] if len(found) == 1 and ending(found[0]) in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS) else None


def add_table(path: Path, target: Path | None, files: Files, draft: Draft, choices: Choices) -> None:
    """`target` is the scenario to add to. Values are worked out for its years, or else for the table's own."""
    if target is None:
        _add(_open(path, files, draft), lambda table: [], files, draft, choices)
        draft.setting("cost_convention", "annuity")
        draft.mapped(path.name, "holds no fuels, time slices or demand. Add them, and the ratios, before you solve.")
        return
    with access.reading(target) as connection:
        _add(_open(path, files, draft), lambda table: stored_rows(connection, table), files, draft, choices)
        _override_narrower_rows(draft, lambda table: stored_rows(connection, table))
    message = "nothing is converted. MUSE measures capacity as yearly activity, as a CapacityToActivityUnit of 1 does."
    draft.mapped("Units", message)


def _open(path: Path, files: Files, draft: Draft) -> Sheet:
    sheets = files.workbook(path, HEADINGS) if ending(path) in WORKBOOK_ENDINGS else [files.table(path, HEADINGS)]
    found = [sheet for sheet in sheets if set(map(fold, sheet.header)) & set(map(fold, COLUMNS))]
    if len(found) > 1:
        found = [sheet for sheet in found if fold(sheet.name) == "technodata"] or found
        if len(found) > 1:
            raise NemodbError(f"{path} has technodata on {listed(sheet.name for sheet in found)}. Keep one sheet.")
    if not found or not tidy(found[0], draft).rows:
        remedy = "Name a table with rows of technodata, such as cap_par, or the model's settings.toml."
        raise NemodbError(f"{path} holds no technodata. {remedy}")
    return found[0]


def _add(sheet: Sheet, stored: Callable[[str], list[Row]], files: Files, draft: Draft, choices: Choices) -> None:
    def members(table: str) -> list[str]:
        return [*(str(row[0]) for row in stored(table)), *(row[2] for row in stored("SetTree") if row[0] == table)]

    own_years = [sheet.year(row, sheet.column(*YEAR)) for row in range(len(sheet.rows))]
    if not (years := [year for (name, *_) in stored("YEAR") if (year := as_year(name))]):
        draft.extend("YEAR", years := sorted(set(own_years)))
    written, known = sheet.texts(sheet.column(*REGION)), members("REGION")
    regions: list[str] = []
    for name in filter(None, dict.fromkeys(written)):
        if known and not match(name, [*known, ALL]):
            found = f"names the region {name!r}, and the scenario has {listed(known)}"
            raise sheet.error(written.index(name), f"{found}. Correct the name, or add it to REGION.")
        regions += [] if match(name, regions) else [match(name, known) or name]
    draft.extend("REGION", [] if known else regions)
    settings = Settings(Path(sheet.label), {"time_framework": years, "regions": regions, "timeslices": {ALL: 1}}, draft)
    inputs = Inputs(settings, files, draft)
    technologies, at = members("TECHNOLOGY"), sheet.column(*TECHNOLOGY)
    names, first_spelling = Names(technologies), dict[str, str]()
    for cells in sheet.rows:
        name = names.match(as_text(cells[at]))
        cells[at] = name if name in names.exact else first_spelling.setdefault(loosely(name), name)
    plants = read_technodata(inputs, sheet, sector="")
    _add_technologies(sheet, plants, technologies, draft)
    add_plants(inputs, plants, choices)
    for plant in plants:
        _withdraw_contrary_rows(plant, sheet, draft)
    _require_ceilings(plants, sheet, stored("AvailabilityFactor"))
    sheet.why_unused = "it is no technodata column, or means something only with the rest of the model."


def _withdraw_contrary_rows(plant: Plant, sheet: Sheet, draft: Draft) -> None:
    """Stored values by vintage or slice would beat the table's, and a stored limit would outlive an infinite one."""
    for column in [column for column in MAPPED if column in plant.given]:
        tables = [f"{MAPPED[column]}By{what}" for what in ("Vintage", "Slice")]
        tables += [MAPPED[column]] if NO_LIMIT in plant.data[column].values() else []
        cause = f"{column} of {plant.technology} in {sheet.label}"
        for table in filter(PARAMETERS.__contains__, tables):
            draft.withdraw(table, (plant.region, plant.technology), cause)


def _require_ceilings(plants: list[Plant], sheet: Sheet, availability: list[Row]) -> None:
    """MUSE's floor is a share of all capacity, and becomes ours only when divided by the availability."""
    limited = {(r, t) for r, t, *_, share in availability if share != 1}
    for plant in plants:
        has_floor = any(plant.data["minimum_service_factor"].values()) and "utilization_factor" not in plant.given
        if has_floor and limited & set(product((plant.region, ALL), (plant.technology, ALL))):
            found = f"has a minimum_service_factor for {plant.technology}, whose AvailabilityFactor is below 1"
            raise sheet.error(min(plant.rows.values()), f"{found}. Give its utilization_factor too.")


def _add_technologies(sheet: Sheet, plants: list[Plant], known: list[str], draft: Draft) -> None:
    """A technology that the scenario lacks is added, unless it looks like a misspelling of one that the table omits."""
    omitted = set(known) - {plant.technology for plant in plants}
    new = [plant for plant in plants if plant.technology not in known]
    for plant in new:
        if near := nearest(plant.technology, omitted, cutoff=0.85):
            remedy = f"Did you mean {near!r}? If not, add it to TECHNOLOGY first."
            raise sheet.error(min(plant.rows.values()), f"names the new technology {plant.technology!r}. {remedy}")
    draft.extend("TECHNOLOGY", dict.fromkeys(plant.technology for plant in new))
    if known and new:
        message = "new to the scenario, and added to TECHNOLOGY. Each runs once it has a row in OutputActivityRatio."
        draft.mapped(listed(plant.technology for plant in new), message)


def _override_narrower_rows(draft: Draft, stored: Callable[[str], list[Row]]) -> None:
    """A stored row for one year, mode or slice would beat ours for `all`, so ours is repeated with that row's key."""
    for table in [table for table in draft.tables if table in PARAMETERS]:
        keys = defaultdict(list)
        for row in stored(table):
            keys[row[1]].append(row[: len(PARAMETERS[table].index)])
        for *key, value in list(draft.tables[table]):
            for other in keys[key[1]]:
                pairs = list(zip(map(str, key), other, strict=True))
                narrower = [theirs if ours == ALL else ours for ours, theirs in pairs]
                if narrower != list(map(str, key)) and all(a == b or ALL in (a, b) for a, b in pairs):
                    draft.add(table, (*narrower, value))
