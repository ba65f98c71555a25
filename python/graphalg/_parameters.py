"""A function's parameters and results."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    """A parameter of a program."""

    __module__ = "graphalg"

    name: str
    semiring: str
    rows: str | None
    """The size symbol of its rows, or `None` if it has one row."""
    cols: str | None
    """The size symbol of its columns, or `None` if it has one column."""
    default: str | None = None
    """The value that it takes without an argument, as the program spells it."""

    @property
    def symbols(self) -> list[str]:
        """None for a scalar, one for a vector, and two for a matrix."""
        return [symbol for symbol in (self.rows, self.cols) if symbol is not None]
