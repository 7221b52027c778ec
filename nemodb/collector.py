"""Spares long runs the time that Python's garbage collector would take."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused(*, catch_up: bool = True) -> Iterator[None]:
    """Reading and building make millions of objects and free none, so a search for garbage only takes time.

    Without `catch_up`, what was made meanwhile counts as old, and is not searched at once. That suits a process's end.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not catch_up:
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
