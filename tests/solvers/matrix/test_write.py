import re
import subprocess

import pyomo.core as pyo
import pytest

from nemodb.options import SolveOptions
from nemodb.problems import NemodbError
from nemodb.solvers.backends.highs import SilentHighs
from nemodb.solvers.matrix.write import write_model
from nemodb.solvers.solve import require_solver
from tests.solvers.support import bare_model
from tests.support import need_program

ODD = ["a b", "a_b", "a-b", "it's", '"q"', "[x]", "x:y<=1", "\\", "line\nbreak", "Côte", "Cote", "太阳", "Газ", "1e5"]
ODD += ["x" * 300 + "1" + "x" * 300, "x" * 300 + "2" + "x" * 300, "a,b", "#2", "$*"]


def odd_model():
    """Each name is a variable that must reach its own number; others cover each kind of bound."""
    model = bare_model()
    inflow = model.variables("inflow", "t n y")
    model.pyomo.end = pyo.Constraint(pyo.Any)
    cost = -7.25
    for number, name in enumerate(ODD, 1):
        x = inflow((name, "", 2020))
        model.pyomo.end[name, "", 2020] = (number, x, number + 1)
        cost += x
    free, below = model.variables("free", "k")((1,), lower=None), model.variables("e1", "k")((1,), None, -2)
    units = model.variables("units", "k", integer=True)
    many, few = units((1,)), units((2,), upper=2.5)
    units((3,))
    model.pyomo.floor = pyo.Constraint(expr=free == -1 / 3)
    model.pyomo.enough = pyo.Constraint(expr=many >= 4.5)
    model.pyomo.objective = pyo.Objective(expr=cost + 3 * free - below + many - few)
    return model, sum(range(len(ODD) + 1)) - 7.25 - 1 + 2 + 5 - 2


def constant_model():
    model = bare_model()
    model.pyomo.objective = pyo.Objective(expr=4.5)
    return model, 4.5


def read_with_highs(path):
    highs = SilentHighs()
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


def read_with_cbc(path):
    need_program("cbc")
    log = subprocess.run(["cbc", path, "-solve", "-solution", "out.txt"], capture_output=True, text=True).stdout
    assert "###" not in log  # which marks a name that it does not like
    return float(re.search(r"Optimal - objective value (\S+)", (path.parent / "out.txt").read_text())[1])


def read_with_glpsol(path):
    need_program("glpsol")
    subprocess.run(["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", "out.txt"], check=True)
    return float(re.search(r"total_cost = (\S+)", (path.parent / "out.txt").read_text())[1])


@pytest.mark.parametrize("read", [read_with_highs, read_with_cbc, read_with_glpsol])
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize("make", [odd_model, constant_model])
def test_every_solver_reads_the_same_optimum(tmp_path, make, name, read):
    model, optimum = make()
    write_model(model, tmp_path / name)
    assert read(tmp_path / name) == pytest.approx(optimum)


def test_names_are_readable_and_numbers_whole(tmp_path):
    write_model(odd_model()[0], tmp_path / "model.LP")
    text = (tmp_path / "model.LP").read_text()
    assert "_inflow(a_b,2020)#2" in text and "end(Cote,2020):" in text and repr(-1 / 3) in text


@pytest.mark.parametrize(("name", "remedy"), [("model.sqlite", "must end in .lp or .mps"), ("no/m.lp", "no folder")])
def test_bad_path_is_refused_before_the_build(tmp_path, name, remedy):
    with pytest.raises(NemodbError, match=remedy):
        require_solver(SolveOptions(write_model=tmp_path / name))
