"""Ctrl-C and other signals that end a command. Once the command commits its work, it is let to finish."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_caught: ContextVar[tuple[int, ...]] = ContextVar("caught", default=())
_may_stop: ContextVar[bool] = ContextVar("may_stop", default=False)

# Set by the first Ctrl-C during a solve. Solvers then end as they do at a time limit.
stop_requested = threading.Event()


class Terminated(KeyboardInterrupt):
    """A request to end, which unwinds as Ctrl-C does."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@contextmanager
def catching_signals() -> Iterator[None]:
    """Turn the signals that would kill the process into `Terminated`, so that it can clean up."""
    is_main = threading.current_thread() is threading.main_thread()
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if is_main else ()
    handlers = {number: signal.getsignal(number) for name in names if (number := getattr(signal, name, None))}
    # Any other handler, such as that of nohup, stays in force.
    usual = {number: was for number, was in handlers.items() if was in (signal.SIG_DFL, signal.default_int_handler)}
    fatal = [number for number, was in usual.items() if was == signal.SIG_DFL]

    def unwind(number: int, frame: object) -> None:
        for other in fatal:
            signal.signal(other, signal.SIG_IGN)  # a second one must not cut the clean-up short
        raise Terminated(number)

    for number in fatal:
        signal.signal(number, unwind)
    token = _caught.set(tuple(usual))
    try:
        yield
    finally:
        _caught.reset(token)
        for number, was in usual.items():
            signal.signal(number, was)


def finish_uninterrupted() -> None:
    """Call just before the last commit, so that a command never says "Interrupted" of work that it has saved.

    Outside the command line this does nothing: a Python program keeps its own handling of signals.
    """
    for number in _caught.get():
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def saving_best_plan() -> Iterator[None]:
    """For a command that solves once, and would rather save a plan than lose it to Ctrl-C."""
    token = _may_stop.set(signal.SIGINT in _caught.get())
    try:
        yield
    finally:
        _may_stop.reset(token)
        stop_requested.clear()


@contextmanager
def stopping_at_ctrl_c() -> Iterator[None]:
    """Within `saving_best_plan`, the first Ctrl-C only sets `stop_requested`. A second one interrupts."""
    if not _may_stop.get():
        yield
        return

    def request_stop(number: int, frame: object) -> None:
        if stop_requested.is_set():
            raise KeyboardInterrupt
        stop_requested.set()

    before = signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
