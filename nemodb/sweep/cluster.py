"""Hands jobs to Dask, a few at a time, and gathers their outcomes."""

import hashlib
import logging
import pickle
import queue
import socket
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster

from nemodb.problems import NemodbError
from nemodb.sweep.jobs import Job, Outcome, failure
from nemodb.sweep.worker import SweepPlugin, solve_on_worker

_LEAST_SUBMITTED = 16  # a backlog is what makes an adaptive cluster grow
_POLL_SECONDS = 0.5
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    # Dask's own histories would grow for an hour, or for a thousand events.
    "distributed.admin.low-level-log-length": 100,
    "distributed.admin.system-monitor.log-length": 10,
}


class Cluster:
    """A Dask client whose workers have the sweep's plugin."""

    def __init__(self, client: Any, plugin: str) -> None:
        self._client, self._plugin = client, plugin
        self._submitted: dict[str, tuple[Job, Any]] = {}

    def solve(
        self, jobs: Iterator[Job], keep_files: bool, on_wait: Callable[[int], None]
    ) -> Iterator[tuple[Job, Outcome]]:
        """The outcomes as they come. `on_wait` is called now and then, with the number of threads at work."""
        done: queue.SimpleQueue[str] = queue.SimpleQueue()
        slots, next_poll = 0, 0.0
        while True:
            if time.monotonic() >= next_poll:
                slots, next_poll = self._count_slots(), time.monotonic() + 4 * _POLL_SECONDS
            for job in islice(jobs, max(0, max(_LEAST_SUBMITTED, 2 * slots) - len(self._submitted))):
                future = self._submit(job, keep_files)
                self._submitted[future.key] = job, future
                future.add_done_callback(lambda finished: done.put(finished.key))
            if not self._submitted:
                return
            on_wait(slots)
            try:
                key = done.get(timeout=_POLL_SECONDS)  # in steps, or Windows would not deliver Ctrl-C
            except queue.Empty:
                continue
            job, future = self._submitted[key]
            outcome = _outcome(future)
            del self._submitted[key]
            future.release()
            yield job, outcome

    def _count_slots(self) -> int:
        if self._client.status != "running":
            raise _lost()
        try:
            return sum(self._client.nthreads().values())
        except OSError as error:
            raise _lost() from error

    def _submit(self, job: Job, keep_file: bool) -> Any:
        request = (self._plugin, pickle.dumps(job.spec), job.threads, keep_file)
        key = f"nemodb-{token_hex(16)}"
        return self._client.submit(solve_on_worker, *request, key=key, priority=-job.position, retries=1)

    def cancel_all(self) -> None:
        """End what still runs, and leave nothing on the workers."""
        with suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.cancel([future for _, future in self._submitted.values()])
                self._client.unregister_worker_plugin(self._plugin)


def _lost() -> NemodbError:
    return NemodbError("The scheduler was lost, or cancelled the work. Finished runs are kept: sweep again to resume.")


def _outcome(future: Any) -> Outcome:
    try:
        worker, answer = future.result()
    except CancelledError as error:
        raise _lost() from error
    except KilledWorker:
        return failure("Each worker that tried it was lost. It may need more memory or time than they have.")
    except Exception as error:
        return failure(f"The worker could not run it. {type(error).__name__}: {error}")
    outcome: Outcome = pickle.loads(answer)
    outcome.figures["worker"] = worker
    return outcome


@contextmanager
def connected(scheduler: Any, workers: int | None, files: Mapping[str, bytes], output: Path) -> Iterator[Cluster]:
    with ExitStack() as stack:
        cores = None
        if scheduler is None:
            cores = max(CPU_COUNT, workers or 0)
            scheduler = stack.enter_context(_local_cluster(workers or CPU_COUNT))
        client = scheduler if isinstance(scheduler, Client) else stack.enter_context(_client(scheduler))
        # A sweep that resumes one that was killed has its name, and so clears away what that left.
        name = "nemodb-" + hashlib.sha256(ascii((socket.gethostname(), output.resolve())).encode()).hexdigest()[:16]
        cluster = Cluster(client, name)
        stack.callback(cluster.cancel_all)
        try:
            client.register_plugin(SweepPlugin(files, cores), name=name)
        except (ImportError, OSError) as error:
            remedy = "Each needs nemodb installed, and room in its local directory."
            raise NemodbError(f"The workers could not take the scenario: {error}. {remedy}") from error
        yield cluster


@contextmanager
def _client(scheduler: Any) -> Iterator[Any]:
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://head-node:8786."
        raise NemodbError(f"No scheduler answers at {scheduler}: {error}. {remedy}") from error
    try:
        yield client
    finally:
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True  # it logs a traceback if the scheduler is gone
        try:
            client.close()
        finally:
            log.disabled = was_disabled


@contextmanager
def _local_cluster(processes: int) -> Iterator[Any]:
    """A scheduler and one worker, both inside this process, since runs are solved in child processes anyway.

    So it starts at once, and the caller's script needs no `if __name__ == "__main__"`.
    """
    with (
        TemporaryDirectory(prefix="nemodb-", ignore_cleanup_errors=True) as folder,
        dask.config.set({**_LOCAL_SETTINGS, "temporary-directory": folder}),
        LocalCluster(
            n_workers=1,
            threads_per_worker=processes,
            processes=False,
            protocol="tcp://",
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},  # Dask opens the port even with nothing on it
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
