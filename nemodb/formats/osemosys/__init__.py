"""Imports OSeMOSYS data, so that the scenario has OSeMOSYS's optimum. Start at `read`.

`mathprog` and `otoole` read the files into a `source`, `data` checks that against the sets, and `convert` writes it as
our tables, with a module for each topic in which OSeMOSYS differs.
"""

import logging
from pathlib import Path

from nemodb.formats.draft import Draft
from nemodb.formats.files import WORKBOOK_ENDINGS, Files, ending, stem
from nemodb.formats.osemosys import otoole
from nemodb.formats.osemosys.convert import convert
from nemodb.formats.osemosys.data import assemble
from nemodb.formats.osemosys.mathprog import read_mathprog
from nemodb.formats.osemosys.source import Source
from nemodb.formats.osemosys.vocabulary import PARAMETERS
from nemodb.problems import NemodbError, nearest

# Sets that a preprocessor derives from the ratios, to speed up GLPK.
_DERIVED = ("MODEper", "MODEx", "INPUTx")
_WITHOUT_EFFECT = ("ResultsPath", "TechWithCapacityNeededToMeetPeakTS", "FLEXIBLEDEMANDTYPE")
_REMEDIES = {
    "STORAGEINTRADAY": "To end each day of these storages at its starting level, set STORAGE.netzerotg2 to 1.",
    "STORAGEINTRAYEAR": "To end each year of these storages at its starting level, set STORAGE.netzeroyear to 1.",
}


def read(
    source: Path,
    *,
    config: str | Path | None = None,
    scenario: str | None = None,
    negative_penalties: bool = False,
    long_storage: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Draft:
    """Read a MathProg data file, a folder of otoole CSV files or an otoole workbook.

    `config` is otoole's config.yaml or default_values.csv, if it is not near the data. `negative_penalties` lets a
    technology earn money from negative emissions, which standard OSeMOSYS forbids. `long_storage` follows the long
    formulation's storage bounds instead of the fast one's. `scenario` chooses among those in SCENARIO columns.
    """
    draft, found = Draft(), Source()
    files = Files(draft, encoding, decimal)
    choice = otoole.ScenarioChoice(scenario, draft)
    if source.is_dir() or ending(source) in WORKBOOK_ENDINGS:
        _read_tables(source, None if config is None else Path(config), choice, files, found, draft)
    elif ending(source) in (".csv", ".yaml", ".yml", ".json"):
        raise NemodbError(f"{source} is one part of a model. Name the folder with its CSV files.")
    else:
        if config is not None:
            otoole.read_defaults(Path(config), files, found, draft)
        read_mathprog(files.text(source), source.name, found, draft)
    choice.check(source)
    data = assemble(found, str(source), draft)
    logging.getLogger(__name__).info("Converting the parameters")
    convert(data, draft, negative_penalties)
    if not long_storage and len(draft.tables.get("DAYTYPE", ())) > 1:
        draft.setting("calendar_lookback", "starting")
        draft.mapped("Storage bounds", "follow osemosys_fast.txt. For osemosys.txt, give --option long_storage=true.")
    _report_others(found, draft)
    draft.setting("title", _title(source.resolve()))
    return draft


def _read_tables(
    source: Path, config: Path | None, choice: otoole.ScenarioChoice, files: Files, found: Source, draft: Draft
) -> None:
    source = otoole.data_folder(source) if source.is_dir() else source
    short_names = {}
    if config := config or otoole.find_defaults(source, files):
        short_names = otoole.read_defaults(config, files, found, draft)
    else:
        remedy = "If the model has its own, name it with --option config=FILE."
        draft.approximated("config.yaml", f"was not found, so the defaults are otoole's. {remedy}")
    otoole.read_sheets(source, short_names, files, found, choice)


def _report_others(found: Source, draft: Draft) -> None:
    if derived := [name for name in found.others if name.startswith(_DERIVED)]:
        draft.mapped(", ".join(derived), "follow from the ratios.")
    empty = []
    for name, is_filled in found.others.items():
        if name in derived:
            continue
        if not is_filled:
            empty.append(name)
        elif name in _WITHOUT_EFFECT:
            draft.not_used(name, "has no effect on OSeMOSYS's optimum either.")
        else:
            remedy = _REMEDIES.get(name, "If your equations use it, their optimum may differ from this scenario's.")
            hint = f" Did you mean {near}?" if (near := nearest(name, PARAMETERS, cutoff=0.92)) else ""
            draft.not_used(name, f"is not part of standard OSeMOSYS.{hint} {remedy}")
    if empty:
        draft.not_used(", ".join(empty), "empty, and not part of standard OSeMOSYS.")


def _title(source: Path) -> str:
    if source.is_dir():
        return source.parent.name if source.name.lower() in ("data", "csv") else source.name
    return stem(source)
