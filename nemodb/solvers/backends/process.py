"""Solvers in child processes, which can be ended whatever they are doing and cannot take us down with them."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from nemodb.interrupts import stop_requested
from nemodb.solvers.matrix.problem import Answer, Request

# Solvers look at the clock only now and then, and need a moment to hand back what they have.
GRACE_SECONDS = 2.0
_LOOK_EVERY = 0.1
_LOG, _JOB, _ANSWER = "log.txt", "job.pickle", "answer.pickle"
_STATE = "state: "

OUT_OF_TIME = "The time limit was reached."


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="nemodb-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@dataclass(frozen=True)
class Child:
    process: subprocess.Popen[bytes]
    folder: Path

    def wait(self, request: Request, state: Callable[[str], str | None]) -> int | None:
        """The exit code, or None if it overran the deadline or was called off. `state` reads progress from its log."""
        end, is_told = time.monotonic() + request.seconds_left + GRACE_SECONDS, False
        try:
            if request.meanwhile:
                request.meanwhile()
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return self.process.wait(_LOOK_EVERY)
                if text := state(log_tail(self.folder)):
                    request.progress.update(text)
                if stop_requested.is_set() and not is_told:
                    end, is_told = min(end, time.monotonic() + GRACE_SECONDS), True
                    if os.name != "nt":  # CBC then hands back its best plan. On Windows the console has told it.
                        self.process.send_signal(signal.SIGINT)
                if time.monotonic() >= end or (request.called_off and request.called_off.is_set()):
                    return None
        finally:
            self.end()

    def end(self) -> None:
        if self.process.poll() is None:
            _end_with_descendants(self.process.pid)
            self.process.wait()


@contextmanager
def started(command: Sequence[str], folder: Path, environment: Mapping[str, str] | None = None) -> Iterator[Child]:
    with (
        (folder / _LOG).open("wb") as log,
        subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=log, stderr=subprocess.STDOUT
        ) as process,
    ):
        child = Child(process, folder)
        try:
            yield child
        finally:
            child.end()


@contextmanager
def waiting_python(module: str) -> Iterator[Child]:
    """A new Python that loads that module, and then waits for `run_function` to give it a job."""
    with scratch_folder() as folder:
        # The child finds the modules that we find, and keeps its temporary files where we will remove them.
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
        environment.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder)))
        with started([sys.executable, "-P", "-m", __name__, module], folder, environment) as child:
            yield child


def _end_with_descendants(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [*parent.children(recursive=True), parent]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def log_tail(folder: Path, size: int = 20_000) -> str:
    with (folder / _LOG).open("rb") as log:
        log.seek(max(0, log.seek(0, os.SEEK_END) - size))
        return log.read().decode(errors="replace")


def crashed(folder: Path, code: int) -> Answer:
    last = " | ".join(line.strip() for line in log_tail(folder).strip().splitlines()[-3:])
    how = f"crashed with exit code {code}" if code else "ended without a solution file"
    return Answer("failed", message=f"It {how}." + (f" Its last words: {last[-400:]}" if last else ""))


def run_function(function: Callable[..., Answer], arguments: Mapping[str, Any], request: Request) -> Answer:
    """Call `function(**arguments, report=...)` in a new Python. What it reports on the way counts if it is ended."""
    with _python_for(function, request) as child:
        folder = child.folder
        with (folder / _JOB).open("wb") as job:
            pickle.dump((function, arguments), job, protocol=pickle.HIGHEST_PROTOCOL)
        assert child.process.stdin is not None
        with suppress(OSError):  # it has crashed, and its log will say why
            os.write(child.process.stdin.fileno(), b"!")
        code = child.wait(request, _last_state)
        code = None if code and stop_requested.is_set() else code  # Ctrl-C reached it before it could ignore that
        if code:
            return crashed(folder, code)
        answer = pickle.loads((folder / _ANSWER).read_bytes()) if (folder / _ANSWER).exists() else None
        if code is None and (answer is None or answer.status == "stopped"):
            return replace(answer or Answer("stopped"), message=OUT_OF_TIME)
        return answer or crashed(folder, 0)


def _python_for(function: Callable[..., Answer], request: Request) -> AbstractContextManager[Child]:
    try:
        return nullcontext(request.pythons.pop())
    except IndexError:
        return waiting_python(function.__module__)


def _last_state(log: str) -> str | None:
    return next((line.removeprefix(_STATE) for line in reversed(log.splitlines()) if line.startswith(_STATE)), None)


def _report(news: Answer | str) -> None:
    if isinstance(news, str):
        print(_STATE + news, flush=True)
    else:
        draft = Path(f"{_ANSWER}.part")
        draft.write_bytes(pickle.dumps(news))
        draft.replace(_ANSWER)


def _take_pipe_from_stdin() -> int:
    """On Windows, a program that inherits a pipe on which a thread waits can hang as it starts. Solvers get none."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _end_with_parent(pipe: int) -> None:
    """The pipe closes when the parent dies, however it dies."""
    os.read(pipe, 1)
    _end_with_descendants(os.getpid())


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    _pipe = _take_pipe_from_stdin()
    import_module(sys.argv[1])
    if not os.read(_pipe, 1):  # the parent has died
        sys.exit()
    with Path(_JOB).open("rb") as _job:
        _function, _arguments = pickle.load(_job)
    threading.Thread(target=_end_with_parent, args=[_pipe], daemon=True).start()
    _report(_function(**_arguments, report=_report))
