"""Tries a plan on a copy of the scenario, to find its mistakes before anything runs, and turns it into jobs."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Connection

from nemodb import __version__
from nemodb.checks.run import run_checks
from nemodb.database import catalog
from nemodb.database.access import as_it_is, locked
from nemodb.database.connect import driver_of, explained, open_file
from nemodb.database.fingerprint import input_hash
from nemodb.database.identify import is_current
from nemodb.database.inputs import InputReader
from nemodb.database.migrate import migrate
from nemodb.database.schema import STORED_INPUTS
from nemodb.model.base.years import horizons
from nemodb.options import SolveOptions
from nemodb.problems import NemodbError, Problem, Problems, Severity, suggest
from nemodb.query.load import load_scenario
from nemodb.run.configure import KNOWN_SOLVERS, resolve_options
from nemodb.sweep.edits import TablesUsed, clear_results, run_sql
from nemodb.sweep.jobs import BASE, Job, RunSpec
from nemodb.sweep.plan import FILE_OPTIONS, Plan, Variant
from nemodb.sweep.selections import check_selections
from nemodb.sweep.tidy import tidy_inputs
from nemodb.tables import RESULTS
from nemodb.tables.declare import ALL, DIMENSIONS, ROW_ID
from nemodb.tables.results import PRICES

_INPUTS = {name.lower() for name in STORED_INPUTS}
_HASHED = {(name.lower(), c.name) for name, table in STORED_INPUTS.items() for c in table.columns if c != ROW_ID}


@dataclass(frozen=True)
class CheckedVariant:
    variant: Variant
    spec: RunSpec
    threads: int
    inputs: str  # a hash of all that the spec reads


@dataclass(frozen=True)
class Study:
    """A plan that has passed its dry run, with the files that its runs need."""

    plan: Plan
    variants: list[CheckedVariant]
    files: dict[str, bytes]  # what each worker needs
    settings: dict[str, Any]

    def jobs(self) -> Iterator[Job]:
        """A job for each run. They are made on demand, as a plan may have a million."""
        factors, position = self.plan.factors, 0
        for checked in self.variants:
            for name, values in self.plan.points(checked.variant):
                position += 1
                edits = tuple((factor.edit, val) for factor, val in zip(factors, values, strict=True))
                spec = replace(checked.spec, edits=edits)
                draws = {factor.name: val for factor, val in zip(factors, values, strict=True)}
                fingerprint = _hash(__version__, checked.inputs, spec)
                yield Job(position, name, checked.variant.name, draws, spec, checked.threads, fingerprint)


def _hash(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def check_plan(path: Path, plan: Plan, config: Path | None, problems: Problems, *, is_local: bool) -> Study:
    """Try each variant without solving. Raises ScenarioError with every mistake, also those already in `problems`."""
    with TemporaryDirectory(prefix="nemodb-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, BASE)
        with as_it_is(path) as original, closing(open_file(copy)) as target:
            is_old = not is_current(driver_of(original), path)
            target.execute("PRAGMA synchronous = OFF")
            driver_of(original).backup(target)
            target.execute("PRAGMA journal_mode = DELETE")
        with locked(copy) as connection:
            if is_old and (notes := migrate(connection, path)):
                problems.warn("upgraded", "", "\n".join(["The runs use an upgraded copy of the scenario.", *notes]))
            if any(variant.sql for variant in plan.variants):
                for problem in tidy_inputs(driver_of(connection)):
                    problems.add(problem)
            trial = _DryRun(connection, path, plan, config, problems, is_local)
            variants = [checked for variant in plan.variants if (checked := trial.check(variant))]
            for problem in trial.errors_of_base():
                problems.add(problem)
            problems.raise_errors()
            settings = InputReader(driver_of(connection)).settings()
            clear_results(driver_of(connection), but=trial.digests)
        with explained(copy), closing(open_file(copy)) as driver:
            driver.executescript("PRAGMA synchronous = OFF; VACUUM")
        return Study(plan, variants, {**trial.files, BASE: copy.read_bytes()}, settings)


class _DryRun:
    def __init__(
        self, connection: Connection, path: Path, plan: Plan, config: Path | None, problems: Problems, is_local: bool
    ) -> None:
        self._connection, self._driver = connection, driver_of(connection)
        self._path, self._plan, self._config, self._problems, self._is_local = path, plan, config, problems, is_local
        triggers = self._driver.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger' ORDER BY name").fetchall()
        self._inputs = _hash(input_hash(connection), triggers)
        self._base_errors: list[Problem] | None = None  # that every variant so far has
        self._reported: set[str] = set()
        self._file_places: dict[Path, str] = {}
        self.files: dict[str, bytes] = {}
        self.digests: dict[str, str] = {}  # of the other tables that variants read

    def _report(self, variant: Variant, message: str, severity: Severity = "error") -> None:
        """Report a mistake in the plan, and only once if many variants share it."""
        if message not in self._reported:
            self._reported.add(message)
            text = f"{variant.title}: {message}" if variant.name else message
            self._problems.add(Problem(severity, "bad-plan", text))

    def check(self, variant: Variant) -> CheckedVariant | None:
        self._driver.execute("SAVEPOINT variant")
        try:
            used = run_sql(self._driver, variant.sql)
            if variant.sql and _INPUTS.isdisjoint(used.written):
                raise NemodbError("Its sql changes no input table, so it would solve the scenario as it is.")
            for severity, message in check_selections(InputReader(self._driver), self._plan.factors):
                self._report(variant if variant.sql else Variant("", ""), message, severity)
            options = self._options(variant)
            self._compare_errors(variant, options)
        except (NemodbError, sqlite3.OperationalError) as error:
            self._report(variant, str(error))
            return None
        finally:
            if not self._driver.in_transaction:  # as after INSERT OR ROLLBACK, which undid the upgrade too
                self._problems.raise_errors()
            self._driver.execute("ROLLBACK TO variant")
            self._driver.execute("RELEASE variant")
        if self._problems.has_errors:
            return None
        tables = self._tables(variant, (*self._plan.tables, *variant.options.get("save", ())))
        given, threads = _without_threads(asdict(options))
        given["save"] = self._tables(variant, (*tables, *options.save))
        given.update({name: self._add_file(given[name]) for name in FILE_OPTIONS if given[name]})
        spec = RunSpec(variant.sql, given, tables, variant.alternative)
        return CheckedVariant(variant, spec, threads, _hash(self._inputs, self._other_inputs(used)))

    def _options(self, variant: Variant) -> SolveOptions:
        settings = InputReader(self._driver).settings()
        options, problems = resolve_options(variant.options, settings, self._path, self._config)
        for problem in problems:
            if problem.severity == "error" or problem.table != "Setting":  # each run warns of those
                self._problems.add(problem)
        if options.write_model is not None:
            self._report(variant, "A sweep cannot write models. Use --keep-files, and `nemodb solve` on a run's file.")
        self._check_solver(variant, options)
        if options.years or variant.alternative:
            self._check_members(variant, options)
        return replace(options, reduce=False) if variant.alternative else options

    def _check_solver(self, variant: Variant, options: SolveOptions) -> None:
        if options.solver in ("auto", "highs") and not options.solver_options:
            return  # HiGHS is always there, and Pyomo takes a second to import
        from nemodb.solvers.backends.choose import usable_solvers

        try:
            usable_solvers(SolveOptions(solver=options.solver))
        except NemodbError as error:
            if self._is_local or options.solver not in KNOWN_SOLVERS:  # or else the workers may have it
                self._report(variant, str(error))
        else:
            usable_solvers(options)

    def _check_members(self, variant: Variant, options: SolveOptions) -> None:
        scenario, alternative = load_scenario(self._connection, parameters=()), variant.alternative
        groups = horizons(scenario.years, options.years) if scenario.years else []
        if alternative is None or not groups:
            return
        if len(groups) > 1:
            self._report(variant, "With limited foresight there is no least cost to be near. Give one group of years.")
        for column, names in (("t", alternative.technologies), ("r", alternative.regions), ("f", alternative.fuels)):
            tree = scenario.tree(column)
            for name in (name for name in names if name not in tree):
                self._report(variant, f"{name!r} is not in {DIMENSIONS[column].table}.{suggest(name, tree.nodes)}")
        for year in sorted(set(alternative.years).difference(groups[0].modelled)):
            self._report(variant, f"{year} is no modelled year. Choose among {groups[0].modelled}.")

    def _compare_errors(self, variant: Variant, options: SolveOptions) -> None:
        """Keep the scenario's errors that no variant mends. They would fail every run, so they stop the sweep."""
        if self._base_errors == []:
            return
        for factor in self._plan.factors if not self._problems.has_errors else ():
            factor.edit.apply(self._driver, factor.values[0])
        errors = self._errors(options)
        if self._base_errors is None:
            self._driver.execute("ROLLBACK TO variant")
            self._base_errors = self._errors(options) if errors else []
        self._base_errors = [error for error in self._base_errors if error in errors]

    def _errors(self, options: SolveOptions) -> list[Problem]:
        scenario = load_scenario(self._connection)
        run_checks(scenario, options)
        return [problem for problem in scenario.problems if problem.severity == "error"]

    def errors_of_base(self) -> list[Problem]:
        return self._base_errors or []

    def _tables(self, variant: Variant, names: tuple[str, ...]) -> tuple[str, ...]:
        tables = set(RESULTS if ALL in names else names)
        if variant.alternative and tables & PRICES:
            message = "Prices have no meaning in a plan that is not the cheapest, so alternatives save none."
            self._report(variant, message, "warning")
            tables -= PRICES
        return tuple(sorted(tables))

    def _add_file(self, path: Path) -> str:
        """Add a file to those that the workers get. Returns its path there, which changes with its content."""
        if path not in self._file_places:
            content = path.read_bytes()
            self._file_places[path] = f"{hashlib.sha256(content).hexdigest()[:32]}/{path.name}"
            self.files[self._file_places[path]] = content
        return self._file_places[path]

    def _other_inputs(self, used: TablesUsed) -> list[str]:
        """Hashes of what a variant's SQL reads besides the inputs, such as the user's own tables or results."""
        tables = sorted({table for table, _ in used.read - _HASHED})
        for table in set(tables).difference(self.digests):
            digest = hashlib.sha256()
            if (entry := catalog.entry(self._driver, table)) is not None:
                for row in self._driver.execute(f"SELECT * FROM {catalog.quote(entry.name)}"):
                    digest.update(ascii(row).encode())
            self.digests[table] = digest.hexdigest()
        return [self.digests[table] for table in tables]


def _without_threads(options: dict[str, Any]) -> tuple[dict[str, Any], int]:
    """Take the number of threads out of the options, a solver's own included, since the worker allots them."""
    requested = [options.pop("threads")]
    for listed in (options["solver_options"], options["shared_solver_options"]):
        found = [listed.pop(name) for name in list(listed) if name.lower().endswith("threads")]
        requested += [int(val) for val in found if val.isdecimal()]
    return options, next(filter(None, requested), 1)
