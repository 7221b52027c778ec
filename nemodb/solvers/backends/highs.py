"""HiGHS, through highspy."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from nemodb.interrupts import stop_requested
from nemodb.problems import suggest
from nemodb.progress import search_state
from nemodb.solvers.backends.process import GRACE_SECONDS, OUT_OF_TIME, run_function
from nemodb.solvers.matrix.problem import TIGHT_TOLERANCE, Answer, Problem, Request, Vector

# A child process costs a third of a second, so a small problem first gets a short try in this one.
_SHORT_TRY_LP_SECONDS = 10.0
_SHORT_TRY_MIP_SECONDS = 1.5
_SHORT_TRY_MIP_NONZEROS = 10_000

_TIGHT = {f"{kind}_feasibility_tolerance": TIGHT_TOLERANCE for kind in ("primal", "dual", "mip")}
_STATUS: dict[str, Any] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "undecided",
    **dict.fromkeys(("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kObjectiveTarget", "kInterrupt"), "stopped"),
}


class Highs:
    name = "highs"

    def missing(self) -> str | None:
        return None

    def refuses(self, option: str, value: str) -> str | None:
        highs = SilentHighs()
        if highs.getOptionType(option)[0] != highspy.HighsStatus.kOk:
            known = [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]
            return f"HiGHS has no option {option!r}.{suggest(option, known)}"
        if highs.setOptionValue(option, str(value)) == highspy.HighsStatus.kError:
            return f"HiGHS does not accept {value!r} for its option {option!r}."
        return None

    def solve(self, problem: Problem, request: Request) -> Answer:
        arguments = {
            "model": model_arguments(problem),
            "options": _options(problem, request),
            "start": request.start,
            "money": request.money,
        }
        seconds = min(_short_try(problem), request.seconds_left)
        first = _in_thread(arguments, seconds) if seconds else None
        if first is not None and (first.message != OUT_OF_TIME or request.seconds_left < 1):
            return first
        if not request.seconds_left:
            return Answer("stopped", message=OUT_OF_TIME)
        # From the start again, so that the result does not depend on how far the short try got.
        # The wall clock, unlike the monotonic one, is sure to read the same in another process.
        answer = run_function(_run, {**arguments, "until": time.time() + request.seconds_left}, request)
        return first if first is not None and answer.status == "stopped" and answer.x is None else answer


def _short_try(problem: Problem) -> float:
    if not problem.is_small:
        return 0.0
    if problem.is_mip:
        return _SHORT_TRY_MIP_SECONDS * (problem.matrix.nnz <= _SHORT_TRY_MIP_NONZEROS)
    return _SHORT_TRY_LP_SECONDS


def model_arguments(problem: Problem) -> tuple[Any, ...]:
    """The arguments of `Highs.passModel`."""
    matrix = problem.matrix
    rows, columns = matrix.shape
    return (
        *(columns, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)),
        *(problem.offset, problem.cost, problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        problem.integer.astype(np.int32),
    )


def _options(problem: Problem, request: Request) -> dict[str, Any]:
    needs_care = not problem.is_mip and problem.has_tiny_amounts  # a MIP's plan comes from the LP that follows it
    return {
        # By default HiGHS drops coefficients below 1e-9 and refuses those above 1e15.
        "small_matrix_value": 1e-12,
        "large_matrix_value": 1e20,
        "mip_rel_gap": request.mip_gap,
        "mip_abs_gap": 0.0,
        "threads": request.threads or 0,
        **({} if request.presolve else {"presolve": "off"}),
        **({"primal_feasibility_tolerance": TIGHT_TOLERANCE} if needs_care else {}),
        **(_TIGHT if request.tight else {}),
        **request.options,
        # HiGHS may run in a temporary folder, and files are meant to be found from the user's.
        **{name: str(Path(file).absolute()) for name, file in request.options.items() if _names_file(name) and file},
        **({"output_flag": True} if request.options.get("log_file") else {}),
    }


def _names_file(option: str) -> bool:
    return option.endswith("_file") and not option.endswith("_to_file")


class SilentHighs(highspy.Highs):
    def enableCallbacks(self) -> None:
        """The constructor calls this, which prints a banner unless output is off by then."""
        self.silent()
        super().enableCallbacks()

    def release(self) -> None:
        """Its callbacks refer back to it, which would keep its memory while the garbage collector is paused."""
        self.disableCallbacks()
        self.callbacks.clear()


def _in_thread(arguments: Mapping[str, Any], seconds: float) -> Answer | None:
    """HiGHS fixes its number of threads per calling thread, and a waiting main thread still hears Ctrl-C."""
    highs = SilentHighs()
    highs.HandleUserInterrupt = True
    answers: list[Answer] = []
    done = threading.Event()

    def work() -> None:
        try:
            answers.append(_run(**arguments, until=time.time() + seconds, highs=highs))
            highs.release()
            highspy.Highs.resetGlobalScheduler(True)
        finally:
            done.set()

    end = time.monotonic() + seconds + GRACE_SECONDS
    try:
        threading.Thread(target=work, daemon=True).start()
        while not done.wait(0.1) and time.monotonic() < end:  # in steps, or Windows would not deliver Ctrl-C
            if stop_requested.is_set():
                highs.cancelSolve()
    finally:
        if not done.is_set():  # Python should not exit under a running HiGHS
            highs.cancelSolve()
            done.wait(GRACE_SECONDS)
    return answers[0] if answers else None


def _run(
    model: tuple[Any, ...],
    options: Mapping[str, Any],
    start: Vector | None,
    money: float,
    until: float,
    report: Callable[[Answer | str], None] | None = None,
    highs: Any = None,
) -> Answer:
    highs = highs or SilentHighs()
    is_mip = bool(model[-1].any())
    if report and is_mip:
        _report_search(highs, report, money)
    for name, value in {**options, "log_to_console": False}.items():
        highs.setOptionValue(name, value)
    if highs.passModel(*model) == highspy.HighsStatus.kError:
        return Answer("failed", message="It refused the model.")
    if start is not None and (given := np.flatnonzero(~np.isnan(start))).size:
        highs.setSolution(len(given), given.astype(np.int32), start[given])
    highs.setOptionValue("time_limit", min(max(until - time.time(), 0.0), float(options.get("time_limit", math.inf))))
    highs.run()

    outcome, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    status = _STATUS.get(outcome.name, "failed")
    message = OUT_OF_TIME if outcome.name == "kTimeLimit" else f"It reported: {highs.modelStatusToString(outcome)}."
    if status not in ("optimal", "stopped"):
        return Answer(status, message=message)
    bound = _finite(info.mip_dual_bound) if is_mip else None
    if status == "stopped" and info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(status, bound=bound, message=message)
    duals = np.array(solution.row_dual) if solution.dual_valid and status == "optimal" else None
    x = np.array(solution.col_value)
    return Answer(status, x, info.objective_function_value, bound, duals, message if status == "stopped" else "")


def _report_search(highs: Any, report: Callable[[Answer | str], None], money: float) -> None:
    """Keeps the parent told of the best plan and bound, which count if this process is ended."""
    best: Vector | None = None

    def improved(event: Any) -> None:
        nonlocal best
        best = np.array(event.data_out.mip_solution)
        report(Answer("stopped", best, bound=_finite(event.data_out.mip_dual_bound)))

    def logged(event: Any) -> None:
        found = event.data_out
        report(Answer("stopped", best, bound=_finite(found.mip_dual_bound)))
        report(search_state(found.mip_primal_bound * money, found.mip_dual_bound * money))

    highs.setOptionValue("output_flag", True)  # or there are no logging callbacks
    highs.cbMipImprovingSolution += improved
    highs.cbMipLogging += logged


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
