"""Ctrl-C and other signals that end a command. Once the command commits its work, it is let to finish."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_caught: ContextVar[tuple[int, ...]] = ContextVar("caught", default=())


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
