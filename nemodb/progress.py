"""How long work tells its caller what it is doing."""


class Progress:
    """Says nothing. The command line has a subclass that prints."""

    def stage(self, name: str) -> None:
        """A stage begins, and the previous one has ended: `read`, `check`, `build`, `solve`, `explain`, `results`."""

    def update(self, text: str) -> None:
        """The current stage's state, such as its gap. Each replaces the last."""

    def note(self, text: str) -> None:
        """A line that stays, such as the solver that `auto` chose."""
