from tests.model.examples import costs, curves, operation, policy, storage, transmission, trees, years
from tests.model.examples.base import EXAMPLES

__all__ = ["EXAMPLES", "costs", "curves", "operation", "policy", "storage", "transmission", "trees", "years"]
