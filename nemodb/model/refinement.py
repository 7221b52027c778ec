"""What earlier solves of the same years showed the model to need. Each topic gets its own part."""

from dataclasses import dataclass, field

from nemodb.model.reduce.allowed import Permissions
from nemodb.query.tree import Key


@dataclass
class Refinement:
    kinks: dict[Key, set[float]] = field(default_factory=dict)  # by cost curve
    widening: dict[Key, float] = field(default_factory=dict)  # factors on the ranges that were estimated from demand
    directed: set[Key] = field(default_factory=set)  # the lines and years that need direction binaries
    shortcuts: Permissions = field(default_factory=Permissions)
