"""CBC, through its `cbc` program."""

import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from nemodb.progress import search_state
from nemodb.solvers.backends.process import OUT_OF_TIME, crashed, log_tail, scratch_folder, started
from nemodb.solvers.matrix.problem import TIGHT_TOLERANCE, Answer, Problem, Request, Vector
from nemodb.solvers.matrix.write import mps_lines, with_offset_as_column

_NUMBER = r"(-?\d[\d.]*(?:e[-+]?\d+)?)"
_COMPLAINT = re.compile(r"(?m)^.*(?:[Nn]o match|Multiple matches|Short match|illegal|valid range|Possible|not valid).*")
# Given without a value, each of these takes the place of `solve` for an LP.
_ALGORITHMS = ("barrier", "dualsimplex", "primalsimplex")
_PROBE_SECONDS = 5.0
_NO_SOLUTION = 1e49  # CBC shows 1e50 until it has one


class Cbc:
    name = "cbc"

    def missing(self) -> str | None:
        if shutil.which("cbc"):
            return None
        return (
            "The solver cbc is not on the PATH. Install it with `apt install coinor-cbc`, `brew install cbc` or "
            "`conda install -c conda-forge coincbc`, or use `--solver highs`, which comes with nemodb."
        )

    def refuses(self, option: str, value: str) -> str | None:
        """CBC only remarks on a bad option and carries on, so it is tried alone first."""
        if value == "":
            return None if option.lower() in _ALGORITHMS else f"CBC's option {option!r} needs a value."
        if not re.fullmatch(r"[A-Za-z]\w*", option):
            return f"CBC has no option {option!r}."
        with scratch_folder() as folder:
            _run([f"-{option}", str(value)], folder, Request().within(_PROBE_SECONDS))
            complaint = _COMPLAINT.search(log_tail(folder))
        if complaint:
            return f"CBC does not accept {option}={value} ({complaint[0].strip('<;: ')}). `cbc -?` lists its options."
        return None

    def solve(self, problem: Problem, request: Request) -> Answer:
        rows, columns = problem.matrix.shape
        with scratch_folder() as folder:
            with (folder / "model.mps").open("w") as file:
                names = [f"x{j}" for j in range(columns + 1)], [f"r{i}" for i in range(rows)]
                file.writelines(mps_lines(with_offset_as_column(problem), *names))
            arguments = ["-import", "model.mps", *_settings(problem, request), *_start(problem, request, folder)]
            # The text file has 8 digits, and gives only the status here. The binary one has every digit.
            arguments += [_action(problem, request), "-solution", "solution.txt", "-saveSolution", "solution.bin"]
            code = _run(arguments, folder, request)
            if code is None or (code and not request.seconds_left):
                return Answer("stopped", message=OUT_OF_TIME)
            if code or not (folder / "solution.txt").exists():
                return crashed(folder, code)
            answer = _read(problem, folder)
        # With an increment, the search passes over plans that are better by less than that, and calls the rest optimal.
        if answer.bound is not None and any(option.lower().startswith("inc") for option in request.options):
            answer = replace(answer, bound=None)
        # Out of time in its preprocessing, CBC says "infeasible".
        if answer.status in ("stopped", "undecided") and not request.seconds_left:
            return replace(answer, status="stopped", message=OUT_OF_TIME)
        return answer


def _run(arguments: list[str], folder: Path, request: Request) -> int | None:
    program = str(Path(shutil.which("cbc") or "cbc").absolute())
    with started([program, *arguments, "-quit"], folder) as child:
        return child.wait(request, partial(_state, request.money))


def _settings(problem: Problem, request: Request) -> list[str]:
    settings: dict[str, object] = {"timeMode": "elapsed"}  # not CPU time
    if request.deadline is not None:
        settings["seconds"] = request.seconds_left
    if problem.is_mip:
        # By default a solution counts as better only if it saves 1e-5, however small the costs.
        settings.update(ratioGap=request.mip_gap, increment=1e-9)
        if (request.threads or 1) > 1:
            settings["threads"] = min(request.threads or 1, 99)  # the hundreds choose a mode
    else:
        # The default of 1e-7 holds on a scaled copy, and comes to over 1e-6 here.
        settings["primalTolerance"] = TIGHT_TOLERANCE if problem.has_tiny_amounts else 1e-8
    if not problem.is_mip and not problem.is_small:
        settings["presolve"] = "off"  # after it, CBC may turn to the primal method, which crawls on these models
    if not request.presolve:
        settings.update(presolve="off", preprocess="off")
    if request.tight:
        settings.update(dict.fromkeys(("primalTolerance", "dualTolerance", "integerTolerance"), TIGHT_TOLERANCE))
    settings.update({option: value for option, value in request.options.items() if value != ""})
    return [word for option, value in settings.items() for word in (f"-{option}", str(value))]


def _action(problem: Problem, request: Request) -> str:
    algorithms = [option for option, value in request.options.items() if value == ""]
    if problem.is_mip or (problem.is_small and not algorithms):
        return "-solve"
    return f"-{algorithms[-1]}" if algorithms else "-dualSimplex"


def _start(problem: Problem, request: Request, folder: Path) -> list[str]:
    """CBC starts from the integer variables alone, and works out the rest."""
    if request.start is None or not (given := np.flatnonzero(problem.integer & ~np.isnan(request.start))).size:
        return []
    (folder / "start.txt").write_text("".join(f"{j} x{j} {round(request.start[j])}\n" for j in given))
    return ["-mipstart", "start.txt"]


def _state(money: float, log: str) -> str | None:
    if not (found := re.findall(rf"{_NUMBER} best solution, best possible {_NUMBER}", log)):
        return None
    best, bound = map(float, found[-1])
    return search_state(best * money if abs(best) < _NO_SOLUTION else None, bound * money)


def _read(problem: Problem, folder: Path) -> Answer:
    with (folder / "solution.txt").open(errors="replace") as file:
        verdict = file.readline().partition(" - objective")[0].strip()
    message = f"It reported: {verdict or 'nothing'}."
    if re.search(r"(?i)infeasible|unbounded", verdict):
        return Answer("undecided", message=message)  # its presolve calls both infeasible
    optimal = verdict.startswith("Optimal")
    if not optimal and (not verdict.startswith("Stopped") or "difficulties" in verdict):
        return Answer("failed", message=message)
    if "no integer solution" in verdict:
        return Answer("stopped", message=message)
    if (saved := _read_binary(problem, folder / "solution.bin")) is None:
        return Answer("failed", message="Its solution file is missing or damaged.")
    objective, duals, x = saved
    bound = _bound(log_tail(folder), objective, verdict) if problem.is_mip else None
    if not optimal:
        return Answer("stopped", x, objective, bound, message=message)
    return Answer("optimal", x, objective, bound, None if problem.is_mip else duals)


def _read_binary(problem: Problem, path: Path) -> tuple[float, Vector, Vector] | None:
    """The numbers of rows and columns as ints; then objective, row values, duals, column values and reduced costs."""
    rows, columns = problem.matrix.shape[0], problem.matrix.shape[1] + 1
    data = path.read_bytes() if path.exists() else b""
    if len(data) != 16 * (1 + rows + columns) or np.frombuffer(data, np.intc, 2).tolist() != [rows, columns]:
        return None
    objective, _, duals, x, _ = np.split(np.frombuffer(data, float, offset=8), np.cumsum([1, rows, rows, columns]))
    return float(objective[0]), duals, x[:-1]


def _bound(log: str, objective: float, verdict: str) -> float | None:
    """Unless the search ran to its end, only the log has the bound, and the user may have turned that off."""
    if gaps := re.findall(rf"Exiting as integer gap of {_NUMBER}", log):
        return objective - max(0.0, float(gaps[-1]))
    if verdict == "Optimal":
        return objective
    bounds = re.findall(rf"Lower bound:\s+{_NUMBER}", log)
    return min(objective, float(bounds[-1]) - 0.0005) if bounds else None  # it is printed with three decimals
