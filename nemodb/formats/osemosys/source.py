"""The sets and parameters as the MathProg and otoole readers find them, before they are checked."""

from dataclasses import dataclass, field


@dataclass
class Given:
    """A parameter's entries as the source has them: a list of members for each index column, and the values."""

    name: str
    where: str
    columns: list[list[str]] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    sets: tuple[str, ...] | None = None  # the set of each column, if the source names them
    lines: list[int] | None = None  # the line of each entry; `where` then ends in the word for a line

    def place(self, entry: int) -> str:
        return self.where if self.lines is None else f"{self.where} {self.lines[entry]}"


@dataclass
class Source:
    """Sets and parameters have their standard names. `others` are the rest, with whether they hold anything."""

    sets: dict[str, list[str]] = field(default_factory=dict)
    given: list[Given] = field(default_factory=list)
    defaults: dict[str, float] = field(default_factory=dict)
    others: dict[str, bool] = field(default_factory=dict)
    aliases: dict[str, list[str]] = field(default_factory=dict)  # such as _REGION, the second index of TradeRoute

    def add_other(self, name: str, is_filled: bool) -> None:
        self.others[name] = self.others.get(name, False) or is_filled
