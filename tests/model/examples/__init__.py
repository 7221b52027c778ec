from tests.model.examples import (
    costs,
    curves,
    fuel_trees,
    operation,
    policy,
    pools,
    storage,
    transmission,
    trees,
    years,
)
from tests.model.examples.base import EXAMPLES

__all__ = [
    "EXAMPLES",
    "costs",
    "curves",
    "fuel_trees",
    "operation",
    "policy",
    "pools",
    "storage",
    "transmission",
    "trees",
    "years",
]
