"""LP and MPS files, at full precision and in the dialect that CBC, HiGHS and GLPK all read."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from nemodb.model.base.model import NONE, Model
from nemodb.problems import NemodbError
from nemodb.solvers.matrix.compile import compile_model
from nemodb.solvers.matrix.problem import Problem

_LONGEST_NAME = 88  # CBC allows 100, and a repeated name gets a number
_TERMS_PER_LINE = 2


def write_model(model: Model, path: Path | str) -> None:
    path = Path(path)
    require_model_path(path)
    compiled = compile_model(model)
    columns = [*_names(compiled.variables), "objective_constant"]
    lines = _FORMATS[path.suffix.lower()](
        with_offset_as_column(compiled.problem), columns, _names(compiled.constraints)
    )
    try:
        with path.open("w", encoding="ascii") as file:
            file.writelines(lines)
    except OSError as error:
        raise NemodbError(f"The model cannot be written to {path}: {error.strerror}.") from error


def require_model_path(path: Path | str) -> None:
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise NemodbError(f"The model cannot be written to {path}: the name must end in .lp or .mps.")
    if not path.parent.is_dir():
        raise NemodbError(f"The model cannot be written to {path}: there is no folder {path.parent}.")


def with_offset_as_column(problem: Problem) -> Problem:
    """Readers disagree on the sign of an objective constant, or refuse it. A last column fixed at 1 suits all."""
    return replace(
        problem,
        cost=np.append(problem.cost, problem.offset),
        matrix=sparse.hstack([problem.matrix, sparse.csc_array((problem.matrix.shape[0], 1))], format="csc"),
        lower=np.append(problem.lower, 1.0),
        upper=np.append(problem.upper, 1.0),
        integer=np.append(problem.integer, False),
        offset=0.0,
    )


def _names(components: Iterable[Any]) -> list[str]:
    """Such as `new_capacity(North,solar_pv,2030)`."""
    legal = cache(_legal)
    uses: dict[str, int] = {}
    names = []
    for component in components:
        key = component.index()
        members = [member for member in (key if isinstance(key, tuple) else (key,)) if member not in (NONE, None)]
        family = legal(component.parent_component().local_name)
        if re.match(r"(?i)inf|nan|[\d.]", family):  # would be read as a number
            family = f"_{family}"
        name = f"{family}({','.join(legal(str(member)) for member in members)})"
        if len(name) > _LONGEST_NAME:
            name = f"{name[: _LONGEST_NAME - 30]}..{name[-28:]}"
        uses[name] = uses.get(name, 0) + 1
        names.append(name if uses[name] == 1 else f"{name}#{uses[name]}")
    return names


def _legal(text: str) -> str:
    """Accents are dropped, letters of other scripts become their code points, and other signs underscores."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9_.]", lambda sign: f"u{ord(sign[0]):04x}" if sign[0].isalnum() else "_", bare)


def _sides(problem: Problem, rows: Sequence[str]) -> Iterator[tuple[int, str, float, float]]:
    """Number, name and bounds of each row."""
    return zip(range(len(rows)), rows, problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)


def _bounds(problem: Problem, columns: Sequence[str]) -> Iterator[tuple[str, float, float, bool]]:
    """GLPK refuses an integer variable whose bounds are not whole."""
    lower = np.where(problem.integer, np.ceil(problem.lower - 1e-9) + 0.0, problem.lower)
    upper = np.where(problem.integer, np.floor(problem.upper + 1e-9), problem.upper)
    return zip(columns, lower.tolist(), upper.tolist(), problem.integer.tolist(), strict=True)


def lp_lines(problem: Problem, columns: Sequence[str], rows: Sequence[str]) -> Iterator[str]:
    def terms(indices: Any, values: Any) -> str:
        each = [f" {value:+} {columns[j]}" for j, value in zip(indices.tolist(), values.tolist(), strict=True)]
        lines = ("".join(each[at : at + _TERMS_PER_LINE]) for at in range(0, len(each), _TERMS_PER_LINE))
        return "\n ".join(lines) or f" 0 {columns[-1]}"

    # CBC wants every variable in the objective or in a row.
    listed = np.flatnonzero((problem.cost != 0) | (np.diff(problem.matrix.indptr) == 0))
    yield f"Minimize\n total_cost:{terms(listed, problem.cost[listed])}\nSubject To\n"
    matrix = problem.matrix.tocsr()
    for i, name, lower, upper in _sides(problem, rows):
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        body = terms(matrix.indices[span], matrix.data[span])
        if lower == upper:
            yield f" {name}:{body} = {lower}\n"
            continue
        if lower > -inf:
            yield f" {name}:{body} >= {lower}\n"
        if upper < inf:
            yield f" {name}{'#upper' if lower > -inf else ''}:{body} <= {upper}\n"
    if not (np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)).any():  # GLPK wants a row
        yield f" no_constraint: 0 {columns[-1]} >= 0\n"
    yield "Bounds\n"
    for name, lower, upper, _ in _bounds(problem, columns):
        if (lower, upper) == (-inf, inf):
            yield f" {name} free\n"
        elif upper < inf:
            yield f" {lower} <= {name} <= {upper}\n"
        elif lower != 0:
            yield f" {name} >= {lower}\n"
    if problem.is_mip:
        yield "General\n"
        yield from (f" {columns[j]}\n" for j in np.flatnonzero(problem.integer).tolist())
    yield "End\n"


def mps_lines(problem: Problem, columns: Sequence[str], rows: Sequence[str]) -> Iterator[str]:
    """Free format, which CBC recognises by the word FREE. Rows and columns keep their number and order."""
    yield "NAME nemodb FREE\nROWS\n N total_cost\n"
    for _, name, lower, upper in _sides(problem, rows):
        yield f" {'E' if lower == upper else 'G' if lower > -inf else 'L'} {name}\n"
    yield "COLUMNS\n"
    matrix = problem.matrix
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for j, (name, cost, integer) in enumerate(zip(columns, problem.cost.tolist(), problem.integer, strict=True)):
        entries = "".join(f" {name} {rows[indices[k]]} {values[k]}\n" for k in range(starts[j], starts[j + 1]))
        if cost or not entries:
            entries = f" {name} total_cost {cost}\n{entries}"
        yield f" M{j} 'MARKER' 'INTORG'\n{entries} M{j} 'MARKER' 'INTEND'\n" if integer else entries
    yield "RHS\n"
    for _, name, lower, upper in _sides(problem, rows):
        if side := lower if lower > -inf else min(upper, 1e30):
            yield f" rhs {name} {side}\n"
    if ranged := [(name, upper - lower) for _, name, lower, upper in _sides(problem, rows) if 0 < upper - lower < inf]:
        yield "RANGES\n"
        yield from (f" range {name} {width}\n" for name, width in ranged)
    yield "BOUNDS\n"
    for name, lower, upper, integer in _bounds(problem, columns):
        if lower == upper:
            yield f" FX bound {name} {lower}\n"
        elif (lower, upper) == (-inf, inf):
            yield f" FR bound {name}\n"
        elif (lower, upper) != (0, inf) or integer:  # without bounds, readers take an integer for a binary
            yield f" LO bound {name} {lower}\n" if lower > -inf else f" MI bound {name}\n"
            yield f" UP bound {name} {upper}\n" if upper < inf else f" PL bound {name}\n"
    yield "ENDATA\n"


_FORMATS = {".lp": lp_lines, ".mps": mps_lines}
