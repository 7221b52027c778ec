"""A ledger holds the values of one quantity by index. Limited foresight hands them on to the next group of years."""

from typing import Any, Literal

from nemodb.model.base.algebra import Expr, number

Column = Literal["r", "n", "t", "a", "v", "m", "f", "e", "s", "tr", "l", "y"]


class Quantity[*Index]:
    """The declaration of a quantity: its name in equations, and its index columns with their types."""

    def __init__(self, name: str, columns: str) -> None:
        self.name = name
        self.columns = tuple(columns.split())


AnyQuantity = Quantity[*tuple[Any, ...]]


class Ledger[*Index](dict[tuple[*Index], Expr]):
    """An expression in the years being solved, a number in those solved before, and 0 where there is none."""

    def __init__(self, columns: tuple[str, ...]) -> None:
        super().__init__()
        self.columns = columns

    def __missing__(self, key: tuple[*Index]) -> float:
        return 0.0

    def add(self, key: tuple[*Index], amount: Expr) -> None:
        self[key] = self[key] + amount if key in self else amount

    def summed(self, *columns: Column) -> Ledger[*tuple[Any, ...]]:
        """The sums by these columns, over all others."""
        sums: Ledger[*tuple[Any, ...]] = Ledger(columns)
        kept = [self.columns.index(column) for column in columns]
        for key, amount in self.items():
            sums.add(tuple([key[i] for i in kept]), amount)
        return sums


class Ledgers:
    """The ledger of every quantity. They start as copies of those of the `past` groups of years."""

    def __init__(self, past: Ledgers | None = None) -> None:
        self._ledgers: dict[AnyQuantity, Ledger[*tuple[Any, ...]]] = {}
        for quantity, ledger in past._ledgers.items() if past else ():
            self[quantity].update(ledger)

    def __getitem__[*Index](self, quantity: Quantity[*Index]) -> Ledger[*Index]:
        if quantity not in self._ledgers:
            self._ledgers[quantity] = Ledger(quantity.columns)
        return self._ledgers[quantity]

    def evaluate(self) -> None:
        """Put the solution's numbers in the place of expressions."""
        for ledger in self._ledgers.values():
            for key, item in ledger.items():
                if type(item) is not float:
                    ledger[key] = float(item.value) if hasattr(item, "domain") else number(item)
