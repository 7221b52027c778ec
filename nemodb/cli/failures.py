"""How a command ends when it fails or is interrupted: a message, an exit code, and no traceback unless asked."""

import errno
import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import click

from nemodb.cli.terminal import echo_json, echo_problems, problems_as_json
from nemodb.problems import NemodbError, Problem, ScenarioError

FAILED, USAGE, NO_FINITE_OPTIMUM, STOPPED_WITH_SOLUTION = 1, 2, 3, 4
_BY_SIGNAL = 128  # plus the signal's number, as shells have it


class _Terminated(KeyboardInterrupt):
    """A request to end, which unwinds as Ctrl-C does."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    names = ("SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    present = [getattr(signal, name) for name in names if hasattr(signal, name)]
    fatal = [number for number in present if signal.getsignal(number) == signal.SIG_DFL]  # nohup stays in force

    def unwind(number: int, frame: object) -> None:
        for other in fatal:
            signal.signal(other, signal.SIG_IGN)  # a second one must not cut the clean-up short
        raise _Terminated(number)

    for number in fatal:
        signal.signal(number, unwind)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def ending_cleanly(*, debug: bool, as_json: bool) -> Iterator[None]:
    try:
        with _unwinding_on_signals():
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


def _exit_code(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt | click.Abort):
        return _BY_SIGNAL + (error.number if isinstance(error, _Terminated) else signal.SIGINT)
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
