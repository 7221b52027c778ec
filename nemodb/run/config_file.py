"""Finds NEMO's configuration file, and turns its keys into our options."""

import codecs
import configparser
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nemodb.database.connect import decode_text
from nemodb.problems import Problems, suggest
from nemodb.run.option_values import READERS, read_switch, split_words
from nemodb.tables import RESULTS
from nemodb.tables.declare import ALL

# In the order in which NEMO looks for them.
FILE_NAMES = ("nemo.toml", "nemo.ini", "nemo.cfg")

_ARGUMENTS = "calculatescenarioargs"
HONOURED = {
    (_ARGUMENTS, "calcyears"): "years",
    (_ARGUMENTS, "varstosave"): "save",
    (_ARGUMENTS, "reportzeros"): "report_zeros",
    (_ARGUMENTS, "continuoustransmission"): "continuous_transmission",
    (_ARGUMENTS, "startvalsdbpath"): "warm_start",
    (_ARGUMENTS, "startvalsvars"): "warm_start_tables",
    ("solver", "parameters"): "shared_solver_options",
    **{("nemodb", name): name for name in READERS},
}
QUIET = (_ARGUMENTS, "quiet")
_TUNING = ("jumpdirectmode", "jumpbridges", "restrictvars", "forcemip", "numprocs", "targetprocs")
WITHOUT_EFFECT = tuple((_ARGUMENTS, key) for key in _TUNING)
REFUSED = {
    (_ARGUMENTS, "precalcresultspath"): "nemodb never copies a file over a scenario. Delete the key, and either copy "
    "that file yourself or start from its results with startvalsdbpath or --warm-start.",
    ("includes", "beforescenariocalc"): "nemodb cannot run Julia. Delete the key, and make the script's changes "
    "with SQL before the run, or in Python before you call nemodb.solve.",
    ("includes", "afterscenariocalc"): "nemodb cannot run Julia. Delete the key, and query the result tables after "
    "the run, or in Python after nemodb.solve returns.",
    ("includes", "customconstraints"): "nemodb cannot run Julia. Delete the key, and write the constraints as rows "
    "of UserConstraint, or in Python for --constraints FILE.py.",
}
_LISTS_OF_RESULTS = ((_ARGUMENTS, "varstosave"), (_ARGUMENTS, "startvalsvars"))
_KEYS = (*HONOURED, QUIET, *WITHOUT_EFFECT, *REFUSED)


@dataclass
class ConfigFile:
    entries: list[tuple[str, Any, str]] = field(default_factory=list)  # option, value as written, where it stands
    quiet: bool = False


def find_config(scenario_path: Path, config: Path | None = None) -> Path | None:
    """The file that was named; else the one in the working directory, as in NEMO; else the one beside the scenario."""
    if config is not None:
        return Path(config)
    places = (folder / name for folder in (Path.cwd(), Path(scenario_path).absolute().parent) for name in FILE_NAMES)
    return next((path for path in places if path.is_file()), None)


def read_config(path: Path, problems: Problems) -> ConfigFile:
    found = ConfigFile()
    idle = []
    for place, given in _entries(path, problems).items():
        where = f"{place[1]} in {path}"
        if place not in _KEYS:
            problems.error("unknown-option", path.name, _unknown(place, path))
        elif given == "":
            continue
        elif place in _LISTS_OF_RESULTS:
            found.entries.append((HONOURED[place], _known_results(given, where, path, problems), where))
        elif place in HONOURED:
            found.entries.append((HONOURED[place], given, where))
        elif place in REFUSED:
            problems.error("unsupported-option", path.name, f"{where} names {given!r}, but {REFUSED[place]}")
        elif place in WITHOUT_EFFECT:
            idle.append(place[1])
        else:
            try:
                found.quiet = read_switch(given)
            except ValueError as remedy:
                problems.error("bad-option", path.name, f"{where} is {given!r}. {remedy}")
    if idle:
        message = f"{path} sets {', '.join(idle)}. Such keys tune NEMO's speed only, and have no effect here."
        problems.warn("option-without-effect", path.name, message)
    return found


def _known_results(given: object, where: str, path: Path, problems: Problems) -> list[str]:
    """NEMO passes over names that it does not know, so its files may list variables of scripts or of old versions."""
    names = split_words(given)
    unknown = [name for name in names if name.lower() not in (*RESULTS, ALL)]
    for name in unknown:
        message = f"{where} names {name!r}, which is no result table and is passed over.{suggest(name, RESULTS)}"
        problems.warn("option-without-effect", path.name, message)
    return [name for name in names if name not in unknown]


def asks_for_quiet(path: Path) -> bool:
    """Only the command line needs this. The run itself reports what is wrong with the file."""
    return read_config(path, Problems()).quiet


def _unknown(place: tuple[str, str], path: Path) -> str:
    section, key = place
    where = f"under [{section}]" if section else "outside any section"
    if home := next((known for known, name in _KEYS if name == key), None):
        return f"{path} has {key} {where}. Put it under [{home}]."
    neighbours = [name for known, name in _KEYS if known == section] or [name for _, name in _KEYS]
    return f"{path} has {key!r} {where}, which is not an option.{suggest(key, neighbours, 'Delete it.')}"


def _entries(path: Path, problems: Problems) -> dict[tuple[str, str], Any]:
    """Values by section and key."""
    try:
        sections = _parse(path, problems)
    except OSError as error:
        problems.error("bad-config", path.name, f"Cannot read the configuration file {path}: {error.strerror}.")
        return {}
    except ValueError as error:
        remedy = "Put texts in quotes, start comments with #, and write / for each backslash in a path."
        problems.error("bad-config", path.name, f"{path} is not valid TOML: {error}. {remedy}")
        return {}
    except configparser.Error as error:
        reason = " ".join(error.message.split())
        problems.error("bad-config", path.name, f"{path} is neither valid TOML nor INI: {reason}. Correct the file.")
        return {}
    entries = {}
    for name, content in sections.items():
        section, keys = (name, content) if isinstance(content, dict) else ("", {name: content})
        entries.update({(section.strip().lower(), key.lower()): given for key, given in keys.items()})
    return entries


def read_text(path: Path) -> str:
    """A text file as editors on Windows save it: in UTF-8, UTF-16 or Windows-1252, with any line endings."""
    raw = path.read_bytes()
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    elif 0 in raw[:2]:
        text = raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    else:
        text = decode_text(raw.removeprefix(codecs.BOM_UTF8))
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")


def _parse(path: Path, problems: Problems) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        if path.suffix.lower() not in (".ini", ".cfg"):
            raise
    # Before version 2.3, NEMO's files had INI syntax.
    parser = configparser.ConfigParser(interpolation=None, default_section="")
    parser.read_string("\n".join(_ini_lines(text)), path.name)
    sections = {name: {key: _ini_value(raw) for key, raw in parser[name].items()} for name in parser.sections()}
    years = sections.get(_ARGUMENTS, {}).get("calcyears")
    if isinstance(years, str):
        sections[_ARGUMENTS]["calcyears"] = [group.split("|") for group in years.split(",")]
        if "," in years and "|" not in years:
            message = (
                f"calcyears in {path} is {years!r}. In INI syntax a comma starts a new group, so each year is "
                "solved on its own, with limited foresight. To solve them together, write | between them."
            )
            problems.warn("ini-years", path.name, message)
    return sections


def _ini_lines(text: str) -> Iterator[str]:
    """The lines as configparser needs them. In NEMO, ; or # starts a comment anywhere, and indents mean nothing."""
    section = ""
    for line in text.split("\n"):
        # In our own section a semicolon without a space before it parts groups of years.
        start = r"(?<!\S)[;#]" if section == "nemodb" else "[;#]"
        line = re.sub(rf"""("[^"]*"|'[^']*')|{start}.*""", lambda found: found[1] or "", line)
        if heading := re.fullmatch(r"\s*\[\s*([A-Za-z]\w*)\s*\]\s*", line):
            section = heading[1].lower()
            yield f"[{section}]"
        else:
            yield line.strip() if re.match(r"\s*\w+\s*[=:]", line) else f" {line}"


def _ini_value(raw: str) -> Any:
    """Lists are read as TOML, since a file may mix the two syntaxes."""
    return tomllib.loads(f"list = {raw}")["list"] if raw.startswith("[") else raw.strip("\"'")
