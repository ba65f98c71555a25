"""The weights of a graph's edges as arrays, where a `real` holds them as Python does."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _engine
from .._arrays import Array, numeric
from .._graph import Graph

# Every integer below this is a real exactly.
FIRST_INEXACT = 2**53


class Unsupported(NotImplementedError):
    """The result would not be NetworkX's own. NetworkX logs the reason, and runs the call itself if it may."""


def as_reals(values: list[Any], longest_walk: int) -> tuple[Array, bool]:
    """The values as an array, and whether all are integers. Sums of `longest_walk` of them must be as in Python."""
    types = set(map(type, values))
    if not all(issubclass(own, int | float | np.integer) for own in types):
        raise Unsupported("a weight is no `int` or `float`")
    try:
        array = np.array(values, dtype=np.float64)
    except OverflowError as error:
        raise Unsupported("a weight is too large for a float") from error
    greatest_sum = float(np.abs(array).max(initial=0)) * longest_walk
    if not math.isfinite(greatest_sum):
        raise Unsupported("a weight is infinite or NaN")
    if greatest_sum >= FIRST_INEXACT:
        greatest_integer = max((abs(int(value)) for value in values if not isinstance(value, float)), default=0)
        if greatest_integer * longest_walk >= FIRST_INEXACT:
            raise Unsupported("a sum of weights may be too large to be exact")
    return array, not any(issubclass(own, float) for own in types)


@dataclass
class Weights:
    """A weight for each pair of neighbours, of an undirected graph in both directions."""

    size: int
    rows: Array
    cols: Array
    values: Array
    are_integers: bool

    @cached_property
    def longest_path(self) -> float:
        """A bound on the magnitude of any path's length."""
        return float(np.abs(self.values).max(initial=0)) * self.size

    def may_cancel_inexactly(self, start: float = 0) -> bool:
        """Whether some are negative and sums that begin at `start` round. A sum near 0 may then get either sign."""
        if not (self.values < 0).any():
            return False
        # Multiples of this step add up exactly for as long as any path.
        step = math.ulp(2 * (self.longest_path + start))
        return bool(np.fmod(self.values, step).any())

    @property
    def is_symmetric(self) -> bool:
        """Whether each edge has a reverse of the same weight."""
        by_row = np.lexsort((self.cols, self.rows))
        by_col = np.lexsort((self.rows, self.cols))
        return (
            np.array_equal(self.rows[by_row], self.cols[by_col])
            and np.array_equal(self.cols[by_row], self.rows[by_col])
            and np.array_equal(self.values[by_row], self.values[by_col])
        )

    def are_within(self, factor: float, of: float = 1) -> bool:
        """Whether each weight that is not 0 is within this factor of another number, in magnitude."""
        magnitudes = np.abs(self.values[self.values != 0])
        return bool(((magnitudes >= abs(of) / factor) & (magnitudes <= abs(of) * factor)).all())

    def with_values(self, values: Array) -> Graph:
        return Graph._of(_engine.Graph.from_coordinates((self.size, self.size), self.rows, self.cols, numeric(values)))

    @cached_property
    def matrix(self) -> Graph:
        return self.with_values(self.values)
