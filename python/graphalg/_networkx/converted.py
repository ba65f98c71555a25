"""A NetworkX graph as matrices, in which each node is called by its position."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from .. import _engine
from .._arrays import Array, numeric
from .._graph import Graph
from .._results import Vector

NAME = "graphalg"

# Every integer below this is a real exactly.
FIRST_INEXACT = 2**53

# What the weights of parallel edges come to.
Combine: TypeAlias = Callable[[Iterable[Any]], Any]


class Unsupported(NotImplementedError):
    """The weights are not ones that a program can compute with as Python does."""


@dataclass
class Weights:
    """A weight for each pair of neighbours, of an undirected graph in both directions."""

    size: int
    rows: Array
    cols: Array
    values: Array
    are_integers: bool

    def with_values(self, values: Array) -> Graph:
        return Graph._of(_engine.Graph.from_coordinates((self.size, self.size), self.rows, self.cols, numeric(values)))

    @cached_property
    def matrix(self) -> Graph:
        return self.with_values(self.values)


class ConvertedGraph:
    """Each matrix is made when it is first wanted. NetworkX keeps this for as long as the graph stays as it is."""

    __networkx_backend__ = NAME

    def __init__(self, original: nx.Graph) -> None:
        self.original = original

    @staticmethod
    def kept_for(graph: "nx.Graph | ConvertedGraph") -> "ConvertedGraph | None":
        """The last conversion that NetworkX has kept, if any."""
        if isinstance(graph, ConvertedGraph):
            return graph
        cache = getattr(graph, "__networkx_cache__", None) or {}
        kept = cache.get("backends", {}).get(NAME, {}).values() if nx.config.cache_converted_graphs else ()
        conversions = [own for own in kept if isinstance(own, ConvertedGraph)]
        return conversions[-1] if conversions else None

    def __getstate__(self) -> dict[str, Any]:
        """The graph is copied and pickled with its conversions, which can be made again."""
        return {"original": self.original}

    def is_directed(self) -> bool:
        return self.original.is_directed()

    def is_multigraph(self) -> bool:
        return self.original.is_multigraph()

    def __len__(self) -> int:
        return len(self.original)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.original)

    def __contains__(self, node: object) -> bool:
        return node in self.original

    @cached_property
    def nodes(self) -> Array:
        return np.fromiter(self.original, dtype=object, count=len(self))

    @cached_property
    def position(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self.original)}

    @cached_property
    def _neighbours(self) -> list[Mapping[Hashable, Any]]:
        adjacency = dict(self.original.adjacency())
        # A view that hides edges may count neighbours that it does not list.
        return [own if isinstance(own, dict) else dict(own.items()) for own in map(adjacency.__getitem__, self)]

    @cached_property
    def _unweighted(self) -> Weights:
        degrees = np.fromiter(map(len, self._neighbours), dtype=np.int64, count=len(self))
        rows = np.repeat(np.arange(len(self), dtype=np.int64), degrees)
        ends = map(self.position.__getitem__, itertools.chain.from_iterable(self._neighbours))
        cols = np.fromiter(ends, dtype=np.int64, count=len(rows))
        return Weights(len(self), rows, cols, np.ones(len(rows)), are_integers=True)

    @property
    def pattern(self) -> Graph:
        """1 for each pair of neighbours."""
        return self._unweighted.matrix

    @property
    def has_self_loops(self) -> bool:
        return bool((self._unweighted.rows == self._unweighted.cols).any())

    @cached_property
    def _kept_weights(self) -> dict[tuple[Hashable, Combine], Weights]:
        return {}

    def weights(self, weight: Any, combine: Combine = min) -> Weights:
        """Those of the attribute `weight`, which is 1 where an edge lacks it, or those that a function gives."""
        if callable(weight):
            return self._weights_by_function(weight)
        if not isinstance(weight, Hashable):
            raise Unsupported("the weight is no attribute")
        if not self.is_multigraph():
            combine = min
        if weight is None and combine is min:
            return self._unweighted
        if (weight, combine) not in self._kept_weights:
            values = self._attributes(weight, combine)
            self._kept_weights[weight, combine] = self._checked(self._unweighted.rows, self._unweighted.cols, values)
        return self._kept_weights[weight, combine]

    def _attributes(self, name: Hashable, combine: Combine) -> list[Any]:
        edges = itertools.chain.from_iterable(own.values() for own in self._neighbours)
        if not self.is_multigraph():
            return [attributes.get(name, 1) for attributes in edges]
        try:
            return [combine(attributes.get(name, 1) for attributes in parallel.values()) for parallel in edges]
        except (TypeError, ValueError) as error:
            raise Unsupported("parallel edges have weights that are no numbers") from error

    def _weights_by_function(self, weight: Callable[[Hashable, Hashable, Any], Any]) -> Weights:
        neighbours = zip(self.original, self._neighbours, strict=True)
        try:
            values = [weight(node, other, edge) for node, own in neighbours for other, edge in own.items()]
        except Exception as error:
            # NetworkX asks only about the edges that its search comes to.
            raise Unsupported(f"the weight function fails on an edge: {error!r}") from error
        is_shown = np.array([value is not None for value in values], dtype=np.bool_)
        shown = [value for value in values if value is not None]
        return self._checked(self._unweighted.rows[is_shown], self._unweighted.cols[is_shown], shown)

    def _checked(self, rows: Array, cols: Array, values: list[Any]) -> Weights:
        types = set(map(type, values))
        if not all(issubclass(own, int | float | np.integer) for own in types):
            raise Unsupported("a weight is no `int` or `float`")
        try:
            array = np.array(values, dtype=np.float64)
        except OverflowError as error:
            raise Unsupported("a weight is too large for a float") from error
        longest_path = float(np.abs(array).max(initial=0)) * len(self)
        if not np.isfinite(longest_path):
            raise Unsupported("a weight is infinite or NaN")
        are_integers = not any(issubclass(own, float) for own in types)
        if are_integers and longest_path >= FIRST_INEXACT:
            raise Unsupported("a sum of weights may be too large to be exact")
        return Weights(len(self), rows, cols, array, are_integers)

    def positions(self, nodes: Iterable[Hashable]) -> list[int]:
        return [self.position[node] for node in nodes]

    def vector(self, values: Mapping[Hashable, Any]) -> Array:
        """The value of each node, which is 0 where it has none."""
        return np.array([values.get(node, 0) for node in self.original], dtype=np.float64)

    def by_node(self, values: Vector | Array, nodes: Iterable[Hashable] | None = None) -> dict[Any, Any]:
        """The values of these nodes, or of all."""
        array = np.asarray(values)
        if nodes is None:
            return dict(zip(self.original, array.tolist(), strict=True))
        chosen = list(nodes)
        return dict(zip(chosen, array[self.positions(chosen)].tolist(), strict=True))

    def node_set(self, members: Vector) -> set[Hashable]:
        return set(self.nodes[members.to_numpy()].tolist())
