"""What saving the seven tables of the economics adds to a run.

python -m benchmarks.economics kenya.sqlite
"""

import argparse
import os
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import nemodb
from nemodb.tables.economics import TABLES


class CpuByStage(nemodb.Progress):
    """CPU seconds of this process and its finished children, which other work on the machine hardly changes."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._stage, self._since = "read", sum(os.times()[:4])

    def stage(self, name: str) -> None:
        now = sum(os.times()[:4])
        self.seconds[self._stage] += now - self._since
        self._stage, self._since = name, now


def measure(source: Path, save: list[str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        copy, clock = shutil.copy(source, folder), CpuByStage()
        run = nemodb.solve(copy, save=save, threads=1, progress=clock)
        clock.stage("done")
    assert run.status == "optimal", run.message
    return clock.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    scenario = parser.parse_args().scenario
    with tempfile.TemporaryDirectory() as folder:  # so that neither run pays for the imports
        nemodb.solve(nemodb.create(Path(folder) / "tiny.sqlite", sample="tiny"), save="all")
    totals = []
    for label, save in (("without", []), ("with", [table.name for table in TABLES])):
        seconds = measure(scenario, save)
        totals.append(sum(seconds.values()))
        print(f"{label}: {totals[-1]:.1f} s;", ", ".join(f"{stage} {each:.1f}" for stage, each in seconds.items()))
    print(f"The tables add {totals[1] / totals[0] - 1:.0%}.")


if __name__ == "__main__":
    main()
