"""Times a command from outside, with all of the processes that it starts."""

import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_LOOK_EVERY = 0.05


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    megabytes: float  # the peak of all its processes together
    # Of the first process alone, which leaves out a solver that runs in another.
    own_cpu: float
    own_megabytes: float
    code: int | None  # None if it was ended for taking too long
    output: str

    def then(self, later: Usage) -> Usage:
        """Of the two commands, one after the other."""
        whole = self.wall + later.wall, self.cpu + later.cpu, max(self.megabytes, later.megabytes)
        own = self.own_cpu + later.own_cpu, max(self.own_megabytes, later.own_megabytes)
        return Usage(*whole, *own, later.code, self.output + later.output)


def measure(command: Sequence[str], folder: Path, timeout: float) -> Usage:
    """Memory and CPU time are sampled, so they miss up to a twentieth of a second."""
    log, began = folder / "output.txt", time.perf_counter()
    cpu: dict[int, float] = {}
    peak = own_peak = 0
    code = None
    with log.open("wb") as sink, subprocess.Popen(command, cwd=folder, stdout=sink, stderr=sink) as child:
        root = psutil.Process(child.pid)
        try:
            while code is None and time.perf_counter() - began < timeout:
                memory = {}
                for process in _tree(root):
                    with suppress(psutil.Error):
                        cpu[process.pid] = sum(process.cpu_times()[:2])
                        memory[process.pid] = process.memory_info().rss
                peak, own_peak = max(peak, sum(memory.values())), max(own_peak, memory.get(root.pid, 0))
                with suppress(subprocess.TimeoutExpired):
                    code = child.wait(_LOOK_EVERY)
            wall = time.perf_counter() - began
        finally:
            for process in _tree(root) if code is None else ():
                with suppress(psutil.Error):
                    process.kill()
    own = cpu.get(root.pid, 0.0), own_peak / 1e6
    return Usage(wall, sum(cpu.values()), peak / 1e6, *own, code, log.read_text(errors="replace"))


def _tree(root: psutil.Process) -> list[psutil.Process]:
    try:
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []
