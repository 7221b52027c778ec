"""The named cases: where each scenario comes from, and the ways of solving it that are compared."""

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

    def write(self, path: Path, reference: Path | None) -> None:
        if isinstance(self.source, Shape):
            generate(path, self.source)
            return
        assert reference is not None
        source = reference.absolute() / self.source
        if source.suffix == ".sqlite":
            shutil.copyfile(source, path)
        else:
            subprocess.run([*NEMODB, "import", "osemosys", str(source), str(path)], check=True, capture_output=True)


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
    "small": Case(Shape(regions=2, years=10, slices=24), _METHODS),
    "medium": Case(Shape(regions=3, years=20, slices=48), _METHODS),
    "budget": Case(Shape(regions=3, years=20, slices=48, budget=True), _METHODS),
    "large": Case(Shape(regions=6, years=25, slices=96), _METHODS),
    "learning": Case(
        Shape(regions=3, years=20, slices=48, learners=3, segments=6),
        ("--no-learning", ""),
        "--mip-gap 0.005",
    ),
    "overhead-1": Case(_ISLANDS, ("--method direct",)),
    "overhead-10": Case(replace(_ISLANDS, regions=20), ("--method direct",)),
}
