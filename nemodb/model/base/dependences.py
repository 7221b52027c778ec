"""How the model depends on its inputs. With the duals of one solve, that gives the worth of every input row."""

from dataclasses import dataclass, field
from typing import NamedTuple

from nemodb.model.base.algebra import Expr, Var
from nemodb.query.tree import Key


class Dependence(NamedTuple):
    """Something in the model grows by `per_unit` for each unit more of a table's value at `key`."""

    table: str
    key: Key
    per_unit: Expr = 1.0
    own: bool = False  # of the amount on that very node, without its children's

    def times(self, factor: Expr) -> Dependence:
        return self._replace(per_unit=factor * self.per_unit)


Inputs = tuple[Dependence, ...]


@dataclass
class Dependences:
    """Those of limits are always kept. The rest is filled only in a run that is `wanted` to explain itself."""

    wanted: bool
    of_constraints: dict[tuple[str, Key], Inputs] = field(default_factory=dict)  # their bounds, by rule and key
    of_variables: list[tuple[Var, Dependence]] = field(default_factory=list)  # their upper bounds, or fixed values
    of_objective: list[Dependence] = field(default_factory=list)
