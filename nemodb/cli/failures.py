"""How a command ends when it fails or is interrupted: a message, an exit code, and no traceback unless asked."""

import errno
import signal
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import click

from nemodb.cli.terminal import echo_json, echo_problems, problems_as_json
from nemodb.interrupts import Terminated, catching_signals
from nemodb.problems import NemodbError, Problem, ScenarioError

FAILED, USAGE, NO_FINITE_OPTIMUM, STOPPED_WITH_SOLUTION = 1, 2, 3, 4
_BY_SIGNAL = 128  # plus the signal's number, as shells have it


@contextmanager
def ending_cleanly(*, debug: bool, as_json: bool) -> Iterator[None]:
    try:
        with catching_signals(), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            yield
    except click.exceptions.Exit:
        raise
    except (Exception, KeyboardInterrupt) as error:
        reader_left = isinstance(error, OSError) and error.errno == errno.EPIPE
        if reader_left or (isinstance(error, click.ClickException) and not as_json):
            raise  # click ends these itself
        if debug:
            traceback.print_exc()
        problems = _as_problems(error)
        if as_json:
            message = "\n".join(problem.message for problem in problems if problem.severity == "error")
            echo_json({"status": "error", "message": message, "problems": problems_as_json(problems)})
        else:
            echo_problems(problems)
        raise click.exceptions.Exit(_exit_code(error)) from None


def _show_warning(message: Warning | str, *place: object, **more: object) -> None:
    echo_problems([Problem("warning", "python", str(message))])


def _exit_code(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt | click.Abort):
        return _BY_SIGNAL + (error.number if isinstance(error, Terminated) else signal.SIGINT)
    return error.exit_code if isinstance(error, click.ClickException) else FAILED


def _as_problems(error: BaseException) -> list[Problem]:
    match error:
        case ScenarioError():
            return error.problems
        case NemodbError():
            code, message = "failure", str(error)
        case click.ClickException():
            code, message = "usage", error.format_message()
        case KeyboardInterrupt() | click.Abort():
            code, message = "interrupted", "Interrupted."
        case MemoryError():
            code, message = "failure", "Out of memory. Try fewer years with --years, or fewer time slices."
        case OSError(strerror=str(reason), filename=filename):
            code, message = "failure", f"{filename}: {reason}." if filename else f"{reason}."
        case _:
            code = "unexpected"
            message = f"Unexpected {type(error).__name__}: {error}. Run again with --debug to see where, and report it."
    return [Problem("error", code, message)]
