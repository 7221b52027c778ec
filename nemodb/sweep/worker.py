"""What a Dask worker keeps for a sweep: the study's files, and the processes that solve.

No run is solved in the worker itself. Its threads would take turns at Python, a crash would take the other runs with
it, and a run that is no longer wanted could not be ended.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from distributed import Reschedule, WorkerPlugin, get_worker

import nemodb
from nemodb.sweep import runner
from nemodb.sweep.jobs import failure

_ATTEMPTS = 2  # a process may have been killed for no fault of the run
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _RunnerProcess:
    def __init__(self, study: Path) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="runner-", dir=study))
        self._log = self._folder / "log.txt"
        paths = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        scratch = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._folder))
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", runner.__name__],
                cwd=self._folder,
                env={**os.environ, **_ONE_THREAD, **scratch, "PYTHONPATH": paths, "NEMODB_STUDY_FOLDER": str(study)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
            )

    def solve(self, request: tuple[Any, ...]) -> bytes | None:
        """Send a run to the process, and wait for its outcome. None if the process ended."""
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except EOFError, OSError, ValueError, pickle.UnpicklingError:
            return None

    def kill(self) -> None:
        if self.process.poll() is None:
            runner.kill_tree(self.process.pid)
        self.process.wait()

    def close(self) -> str:
        """End the process and remove its folder. Returns its exit code and last output, for a message."""
        self.kill()
        words = ""
        with suppress(OSError):
            words = " | ".join(self._log.read_text(errors="replace").strip().splitlines()[-3:])[-400:]
        with suppress(OSError), self.process:  # closes the pipes
            pass
        shutil.rmtree(self._folder, ignore_errors=True)
        return f"exit code {self.process.returncode}." + (f" Its last output: {words}" if words else "")


class SweepPlugin(WorkerPlugin):
    """Keeps a sweep's files and runner processes on a Dask worker. Workers that join later get it too."""

    def __init__(self, files: Mapping[str, bytes], cores: int | None) -> None:
        self._files = {place: zlib.compress(content, 1) for place, content in files.items()}
        self._cores, self._version = cores, nemodb.__version__

    def setup(self, worker: Any) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="nemodb-", dir=worker.local_directory)).absolute()
        for place, packed in self._files.items():
            (self._folder / place).parent.mkdir(exist_ok=True)
            (self._folder / place).write_bytes(zlib.decompress(packed))
        self._files = {}
        self._free = self._all = self._cores or worker.state.nthreads
        self._changed = threading.Condition()
        self._idle: list[_RunnerProcess] = []
        self._busy: dict[str, _RunnerProcess] = {}
        self._wanted: set[str] = set()
        self._closed = False

    def transition(self, key: str, start: str, finish: str, **details: Any) -> None:
        if start == "executing" and finish in ("released", "cancelled"):  # it is no longer wanted
            with self._changed:
                self._wanted.discard(key)
                if key in self._busy:
                    self._busy[key].kill()
                self._changed.notify_all()

    def teardown(self, worker: Any) -> None:
        with self._changed:
            self._closed = True
            for each in self._busy.values():
                each.kill()
            while self._idle:
                self._idle.pop().close()
            self._changed.notify_all()
        shutil.rmtree(self._folder, ignore_errors=True)

    def solve(self, key: str, spec: bytes, threads: int, keep_file: bool) -> bytes:
        if self._version != nemodb.__version__:
            versions = f"The worker has nemodb {nemodb.__version__}, and the sweep was started with {self._version}."
            return pickle.dumps(failure(f"{versions} Install the same version everywhere."))
        threads = min(threads, self._all)
        with self._reserved(key, threads):
            for _ in range(_ATTEMPTS):
                with self._changed:
                    self._require_wanted(key)
                    process = self._busy[key] = self._take_runner()
                answer = process.solve((spec, threads, keep_file))
                with self._changed:
                    del self._busy[key]
                    if answer is None or self._closed or process.process.poll() is not None:
                        ending = process.close()
                    else:
                        self._idle.append(process)
                    if answer is not None:
                        return answer
                    self._require_wanted(key)
        reason = f"Its process crashed or ran out of memory, in each of {_ATTEMPTS} attempts, with {ending}"
        return pickle.dumps(failure(reason))

    def _take_runner(self) -> _RunnerProcess:
        while self._idle:
            if (found := self._idle.pop()).process.poll() is None:
                return found
            found.close()
        return _RunnerProcess(self._folder)

    def _require_wanted(self, key: str) -> None:
        if self._closed or key not in self._wanted:
            raise Reschedule  # on another worker, if the scheduler still wants it

    @contextmanager
    def _reserved(self, key: str, threads: int) -> Iterator[None]:
        """Wait until that many of the worker's threads are free, and hold them for a run."""
        with self._changed:
            self._wanted.add(key)
            self._changed.wait_for(lambda: self._free >= threads or self._closed or key not in self._wanted)
            self._free -= threads
        try:
            yield
        finally:
            with self._changed:
                self._free += threads
                self._wanted.discard(key)
                self._changed.notify_all()


def solve_on_worker(plugin: str, *request: Any) -> tuple[str, bytes]:
    """The Dask task. Its data travels as bytes, so that Dask neither searches it nor imports what it needs."""
    worker = get_worker()
    return str(worker.name), worker.plugins[plugin].solve(worker.get_current_task(), *request)
