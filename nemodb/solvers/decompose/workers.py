"""The threads in which the years are solved."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass


@dataclass(frozen=True)
class Workers:
    """HiGHS runs only in the pool's threads, so that the calling one still hears Ctrl-C."""

    pool: Executor

    def one[T](self, job: Callable[[], T]) -> T:
        return self.all([job])[0]

    def all[T](self, jobs: Sequence[Callable[[], T]]) -> list[T]:
        futures: list[Future[T]] = [self.pool.submit(job) for job in jobs]
        while wait(futures, timeout=0.1).not_done:  # in steps, or Windows would not deliver Ctrl-C
            pass
        return [future.result() for future in futures]
