"""Figures in the scenario's own units, as Setting names them."""

from nemodb.query.scenario import Scenario

_UNNAMED = {"energy": "energy", "power": "capacity", "cost": "cost", "emission": "emission"}


def figure(number: float, digits: int = 4) -> str:
    """Format a number to that many significant digits, with no exponent if it is large."""
    return f"{number:,.0f}" if abs(number) >= 10 ** (digits - 1) else f"{number + 0.0:,.{digits}g}"


class Units:
    """Names the scenario's units. Its methods take a unit as tables declare it, such as `cost/power`."""

    def __init__(self, scenario: Scenario) -> None:
        self._names = {kind: scenario.setting(f"{kind}_unit") for kind in _UNNAMED}

    def one(self, unit: str) -> str:
        """The name of one unit: `GW`, `M$ per GW`, `GW a year`, or `unit of capacity` if it has none."""
        first, *others = unit.split("/")
        if first not in _UNNAMED:
            return "MW" if first == "MW" else "unit"
        words = [self._names[first] or f"unit of {_UNNAMED[first]}"]
        return " ".join(words + ["a year" if other == "year" else f"per {self.one(other)}" for other in others])

    def amount(self, number: float, unit: str, digits: int = 4) -> str:
        """The number with its unit, or alone if that has no name."""
        return figure(number, digits) + (f" {self.one(unit)}" if self._names.get(unit.split("/")[0]) else "")

    def worth(self, per_unit: float, unit: str) -> str:
        """Money per unit of an input. A share moves by a percentage point, as a whole unit would be no small change."""
        if unit.split("/")[0] in ("share", "ratio"):
            return f"{self.amount(per_unit / 100, 'cost')} per percentage point"
        return f"{self.amount(per_unit, 'cost')} per {self.one(unit)}"
