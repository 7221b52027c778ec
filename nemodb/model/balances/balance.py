"""A balance: the flows of one fuel that meet in one place and year."""

from dataclasses import dataclass, field

from nemodb.model.base.flows import Flow
from nemodb.model.base.steps import Rates, Steps


@dataclass(eq=False)
class Balance:
    """The flows that enter one balance, each with the share of it that counts. An agent has a balance of its own."""

    r: str
    n: str
    f: str
    a: str
    steps: Steps
    flows: list[tuple[float, Flow]]
    exact: bool = False
    curtailment_cost: float = 0.0
    timed: list[tuple[float, Flow]] = field(default_factory=list)  # yearly demands, in the steps that meet them
    surplus: list[Rates] = field(default_factory=list)  # that pays `curtailment_cost`

    @property
    def place(self) -> tuple[str, str, str, int]:
        return self.r, self.n, self.f, self.steps.y

    @property
    def has_yearly_flows(self) -> bool:
        return any(flow.rates.steps.level < self.steps.level for _, flow in self.flows)
