"""The named cases: where each scenario comes from, and the ways of solving it that are compared."""

import math
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.generate import Shape, generate

NEMODB = [sys.executable, "-m", "nemodb"]
PEER = "peer"


@dataclass(frozen=True)
class Case:
    """`source` is a shape to generate, or a path in the reference folder. A variant is flags of `nemodb solve`."""

    source: Shape | str
    variants: tuple[str, ...] = ("",)
    flags: str = ""  # for every variant
    peer_data: str = ""
    arguments: tuple[str, ...] = ()  # the format to import, or what a script needs to fill the scenario
    patience: float = math.inf  # a variant is ended after this many times the time of the fastest so far

    def write(self, path: Path, reference: Path | None) -> None:
        if isinstance(self.source, Shape):
            generate(path, self.source)
            return
        assert reference is not None
        source = reference.absolute() / self.source
        if source.suffix == ".sqlite":
            shutil.copyfile(source, path)
        elif source.suffix == ".py":
            _run(*NEMODB, "init", path)
            _run(sys.executable, source, "fill", path, *self.arguments)
        else:
            _run(*NEMODB, "import", *(self.arguments or ["osemosys"]), source, path)


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


def _osemosys(name: str, data: str) -> Case:
    return Case(f"osemosys/{name}/{data}", ("", PEER), peer_data=f"osemosys/{name}/for_glpk.txt.gz")


_METHODS = ("--method decompose", "--method direct")
# Regions without links keep the solver's share small, and each is as large as the next.
_ISLANDS = Shape(regions=2, years=10, slices=96, links="none")

CASES = {
    "nemo-storage": Case("nemo/storage_test.sqlite"),
    "nemo-transmission": Case("nemo/storage_transmission_test.sqlite"),
    "nemo-ramp": Case("nemo/ramp_test.sqlite"),
    "nemo-subsidy": Case("nemo/subsidy_test.sqlite"),
    "utopia": Case("osemosys/utopia/utopia.txt"),
    "simplicity": Case("osemosys/simplicity/data"),
    "sweden": _osemosys("sweden", "data"),
    "kenya": _osemosys("kenya", "data_psm.txt.gz"),
    "osembe": Case("osemosys/osembe/data"),
    "anymod-demo": Case("anymod/demo", arguments=("anymod",)),
    **{
        f"pypsa-{regions}x{years}": Case("pypsa/system.py", arguments=(regions, years))
        for years in "15"
        for regions in "13"
    },
    "small": Case(Shape(regions=2, years=10, slices=24), _METHODS),
    "medium": Case(Shape(regions=3, years=20, slices=48), _METHODS),
    "budget": Case(Shape(regions=3, years=20, slices=48, budget=True), _METHODS),
    "large": Case(Shape(regions=6, years=25, slices=96), _METHODS),
    "overhead-1": Case(_ISLANDS, ("--method direct",)),
    "overhead-10": Case(replace(_ISLANDS, regions=20), ("--method direct",)),
}

# `auto` comes first, and should take no more than 1.5 times as long as the best of the others.
_RIVALS = ("", *_METHODS, "--solver-option solver=simplex")
_GRID_SHAPES = (
    "regions=1,years=10,slices=24",
    "regions=2,years=15,slices=24",
    "regions=1,years=45,slices=12,plants=40",
    "regions=8,years=20,slices=6",
    "regions=12,years=3,slices=24,links=trade",
    "regions=10,years=10,slices=12,links=none,storage=0",
    "regions=1,years=30,slices=48,carry_over=1",
    "regions=3,years=20,slices=48,budget=1",
    "regions=3,years=4,slices=192",
    "regions=2,years=1,slices=2184",
    "regions=3,years=10,slices=24,new_lines=2",
    "regions=2,years=15,slices=24,learners=3",
)
GRID = {
    f"grid:{name}": replace(case, variants=_RIVALS, patience=2.0)
    for name, case in (
        *((shape, Case(Shape().changed(shape.split(",")))) for shape in _GRID_SHAPES),
        *((name, CASES[name]) for name in ("sweden", "kenya", "pypsa-1x1")),
    )
}
