"""Merges the options of a run: a flag or keyword beats the configuration file, which beats the Setting table."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from nemodb.options import SolveOptions
from nemodb.problems import Problem, Problems, nearest, suggest
from nemodb.run.config_file import find_config, read_config
from nemodb.run.earlier import usable_start
from nemodb.run.option_values import READERS
from nemodb.tables.declare import ALL
from nemodb.tables.settings import SETTINGS

# Pyomo runs any other name as a program.
KNOWN_SOLVERS = ("auto", "highs", "cbc", "glpk", "scip", "gurobi", "cplex", "xpress", "mosek")

# Scenarios and their folders are passed around, so what merely came with one must not be able to do harm.
_RUNS_OR_WRITES = ("constraints", "write_model")
NOT_IN_SETTING = (*_RUNS_OR_WRITES, "warm_start", "capacity_from", "solver_options", "shared_solver_options", "config")

_Entry = tuple[str, Any, str]  # option, value as written, where it stands


def resolve_options(
    given: Mapping[str, object], settings: Mapping[str, str], scenario_path: Path, config: Path | None
) -> tuple[SolveOptions, list[Problem]]:
    """The options, and what is wrong with them. None in `given` means not given. A bad value is left out."""
    problems = Problems()
    stored = _read(_setting_entries(settings, problems), "Setting", problems)
    configured = _configured(scenario_path, config, problems)
    chosen = _read(_given_entries(given, problems), "", problems)

    merged = {**stored, **configured, **chosen}
    save = (*chosen.get("save", stored.get("save", ())), *configured.get("save", ()))
    merged["save"] = (ALL,) if ALL in save else tuple(dict.fromkeys(save))
    merged["solver_options"] = {**configured.get("solver_options", {}), **chosen.get("solver_options", {})}
    options = SolveOptions(**merged)
    if options.warm_start is not None:
        options = usable_start(options, problems, is_hint="warm_start" not in chosen)
    _check_files(options, Path(scenario_path), problems)
    return options, list(problems)


def _read(entries: Iterable[_Entry], table: str, problems: Problems) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for name, written, where in entries:
        try:
            read = READERS[name](written)
        except ValueError as remedy:
            problems.error("bad-option", table, f"{where} is {written!r}. {remedy}")
            continue
        if name == "save":
            read = (*options.get(name, ()), *read)
        if name != "save" and options.get(name, read) != read:
            problems.error("bad-option", table, f"{where} contradicts another key for {name}. Delete one of them.")
        options[name] = read
    return options


def _given_entries(given: Mapping[str, object], problems: Problems) -> Iterator[_Entry]:
    for name, written in given.items():
        if name not in READERS:
            hint = suggest(name, READERS, f"The options are: {', '.join(READERS)}.")
            problems.error("unknown-option", "", f"There is no option {name!r}.{hint}")
        elif written is not None:
            yield name, written, f"The option {name}"


def _is_other_program(name: str, written: object) -> bool:
    return name == "solver" and str(written).strip().lower() not in KNOWN_SOLVERS


def _setting_entries(settings: Mapping[str, str], problems: Problems) -> Iterator[_Entry]:
    for name, written in settings.items():
        where = f"Setting {name!r}"
        if name in SETTINGS:
            if (choices := SETTINGS[name].choices) and written not in choices:
                message = f"{where} is {written!r}. Write one of: {', '.join(choices)}."
                problems.error("bad-option", "Setting", message)
        elif name in NOT_IN_SETTING:
            message = (
                f"{where} is refused: a scenario may not name files, code or raw solver options. "
                "Delete the row, and give it as a flag or in nemo.toml."
            )
            problems.error("unsafe-option", "Setting", message)
        elif _is_other_program(name, written):
            message = f"{where} is {written!r}. Write one of {', '.join(KNOWN_SOLVERS)}; name any other with --solver."
            problems.error("unsafe-option", "Setting", message)
        elif name in READERS:
            yield name, written, where
        elif meant := nearest(name, [*SETTINGS, *READERS], cutoff=0.8):
            problems.error("unknown-option", "Setting", f"{where} is unknown. Did you mean {meant!r}?")
        else:
            message = f"{where} is unknown, so it has no effect. `nemodb describe Setting` lists the names."
            problems.warn("unknown-option", "Setting", message)


def _configured(scenario_path: Path, named: Path | None, problems: Problems) -> dict[str, Any]:
    path = find_config(scenario_path, named)
    if path is None:
        return {}
    entries = []
    for name, written, where in read_config(path, problems).entries:
        if named is None and (name in _RUNS_OR_WRITES or _is_other_program(name, written)):
            message = (
                f"{where} names {written!r}. A file that is merely found may not run code or write files. "
                "If you trust it, name it with --config."
            )
            problems.error("unsafe-option", path.name, message)
        else:
            entries.append((name, written, where))
    options = _read(entries, path.name, problems)
    return {name: path.parent / val if isinstance(val, Path) else val for name, val in options.items()}


def _check_files(options: SolveOptions, scenario_path: Path, problems: Problems) -> None:
    for what, path in (("constraints", options.constraints), ("capacity_from", options.capacity_from)):
        if isinstance(path, Path) and not path.is_file():
            problems.error("missing-file", "", f"The {what} file {path} does not exist. Correct the path.")
    if options.write_model is not None and options.write_model.resolve() == scenario_path.resolve():
        problems.error("bad-option", "", f"The model cannot be written over {scenario_path}. Name another file.")
    if options.warm_start_tables and options.warm_start is None:
        message = "Tables to start from are named, but no earlier result. Give --warm-start or startvalsdbpath."
        problems.warn("option-without-effect", "", message)
