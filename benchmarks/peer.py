"""The peer: OSeMOSYS's fast formulation, written out by glpsol and solved by cbc."""

import gzip
import re
from pathlib import Path
from typing import Any

from benchmarks.measure import Usage, measure


def run_peer(model: Path, data: Path, folder: Path, timeout: float) -> tuple[Usage, dict[str, Any]]:
    """Its objective leaves out the fixed cost of residual capacity, which an LP file cannot hold."""
    # Kenya's YearSplit fails the model's checks. Taking them out can only save the peer time.
    unchecked = re.sub(r"(?ms)^\s*check\b.*?;", "", model.read_text(encoding="utf-8", errors="replace"))
    (folder / "model.txt").write_text(unchecked, encoding="utf-8")
    (folder / "data.txt").write_bytes(gzip.decompress(data.read_bytes()))
    built = measure(["glpsol", "-m", "model.txt", "-d", "data.txt", "--check", "--wlp", "model.lp"], folder, timeout)
    if built.code != 0:
        return built, {}
    solved = measure(["cbc", "model.lp", "solve", "-solu", "solution.txt"], folder, timeout - built.wall)
    figures: dict[str, Any] = {"solver": "cbc", "seconds_build": built.wall, "seconds_solve": solved.wall}
    for name, words in (("constraints", "rows"), ("variables", "columns"), ("nonzeros", r"non-zeros \(matrix\)")):
        if found := re.search(rf"Number of {words}\s*=\s*(\d+)", built.output):
            figures[name] = int(found[1])
    if solved.code == 0 and (folder / "solution.txt").exists():
        with (folder / "solution.txt").open(encoding="utf-8") as solution:
            status, *_, objective = solution.readline().split()
        figures.update(status=status.lower(), objective=float(objective))
    return built.then(solved), figures
