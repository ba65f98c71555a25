"""A NetworkX graph as matrices, in which each node is called by its position.

NetworkX clears a graph's cache when one of the graph's methods changes it. It misses a change of an attribute dict,
one under a view, and one by a method that fails halfway. So each call reads the graph anew, and uses the matrices of
an earlier call only if it has read the same.
"""

import itertools
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from .._arrays import Array
from .._graph import Graph
from .._results import Vector
from .kinds import is_view
from .weights import Unsupported, Weights, as_reals

# The key of a graph's `Structure` in its `__networkx_cache__`.
CACHE_KEY = "graphalg"

# What the weights of parallel edges come to.
Combine: TypeAlias = Callable[[Iterable[Any]], Any]

# For each node in order, its neighbours with the attributes of the edges to them.
Neighbours: TypeAlias = Sequence[Mapping[Hashable, Any]]


class Structure:
    """Which nodes are neighbours. It is all that outlives a call."""

    def __init__(self, nodes: list[Hashable], neighbours: Neighbours) -> None:
        self._nodes = nodes
        self._degrees = list(map(len, neighbours))
        self._ends = list(itertools.chain.from_iterable(neighbours))
        self.position = dict(zip(nodes, range(len(nodes)), strict=True))
        rows = np.repeat(np.arange(len(nodes), dtype=np.int64), np.array(self._degrees, dtype=np.int64))
        cols = np.fromiter(map(self.position.__getitem__, self._ends), dtype=np.int64, count=len(rows))
        self.unweighted = Weights(len(nodes), rows, cols, np.ones(len(rows)), are_integers=True)
        self._last_weights = self.unweighted

    def describes(self, nodes: list[Hashable], neighbours: Neighbours) -> bool:
        """Nodes are compared by identity, which runs none of their code and takes a fraction of a conversion."""
        return (
            self._degrees == list(map(len, neighbours))
            and all(map(operator.is_, self._nodes, nodes))
            and all(map(operator.is_, self._ends, itertools.chain.from_iterable(neighbours)))
        )

    def reuse(self, weights: Weights) -> Weights:
        """The weights of the last call if they equal these, since their matrix has been made."""
        last = self._last_weights
        if last.are_integers == weights.are_integers and np.array_equal(last.values, weights.values):
            return last
        self._last_weights = weights
        return weights

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle of the graph gets an empty tuple in its place, and so loads without this package."""
        return tuple, ()


class ConvertedGraph:
    """A graph as one call sees it. Each part is read when it is first wanted."""

    def __init__(self, original: nx.Graph) -> None:
        self.original = original
        self._weights_read: dict[tuple[Hashable, Combine], Weights] = {}

    def resumed(self) -> "ConvertedGraph":
        """The graph as a generator finds it after the caller's code has run.

        Weights are read anew. The structure is too, unless it is still in the cache, which any new edge would clear.
        """
        graph = ConvertedGraph(self.original)
        if "_structure" in vars(self) and self._structure is self._cache.get(CACHE_KEY):
            graph.nodes = self.nodes
            graph._node_list = self._node_list
            graph._neighbours = self._neighbours
            graph._structure = self._structure
        return graph

    def is_directed(self) -> bool:
        return self.original.is_directed()

    def is_multigraph(self) -> bool:
        return self.original.is_multigraph()

    def __len__(self) -> int:
        return len(self._node_list)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._node_list)

    def __contains__(self, node: object) -> bool:
        return node in self.original

    @cached_property
    def _node_list(self) -> list[Hashable]:
        return list(self.original)

    @cached_property
    def nodes(self) -> Array:
        return np.fromiter(self, dtype=object, count=len(self))

    @property
    def position(self) -> dict[Hashable, int]:
        return self._structure.position

    @cached_property
    def _neighbours(self) -> Neighbours:
        adjacency = dict(self.original.adjacency())
        # A view that hides edges may count neighbours that it does not list.
        return [own if isinstance(own, dict) else dict(own.items()) for own in map(adjacency.__getitem__, self)]

    @property
    def _cache(self) -> dict[str, Any]:
        """The graph's cache, or a dict that nobody keeps. A view's cache is never cleared, so it is not used."""
        cache = getattr(self.original, "__networkx_cache__", None)
        if cache is None or is_view(self.original) or not nx.config.cache_converted_graphs:
            return {}
        return cache

    @cached_property
    def _structure(self) -> Structure:
        kept = self._cache.get(CACHE_KEY)
        if isinstance(kept, Structure) and kept.describes(self._node_list, self._neighbours):
            return kept
        structure = Structure(self._node_list, self._neighbours)
        self._cache[CACHE_KEY] = structure
        return structure

    @property
    def _unweighted(self) -> Weights:
        return self._structure.unweighted

    @property
    def pattern(self) -> Graph:
        """1 for each pair of neighbours."""
        return self._unweighted.matrix

    @property
    def has_self_loops(self) -> bool:
        return bool((self._unweighted.rows == self._unweighted.cols).any())

    def is_lopsided(self, weight: Any = None, combine: Combine = min) -> bool:
        """Whether it is undirected, and yet an edge looks different from its two ends.

        Only a view can be so, if it shows a directed graph with unequal weights, or its filter minds the order of ends.
        """
        return is_view(self.original) and not self.is_directed() and not self.weights(weight, combine).is_symmetric

    def weights(self, weight: Any, combine: Combine = min) -> Weights:
        """The values of the attribute `weight`, which is 1 where an edge lacks it, or what a function gives."""
        if not callable(weight) and not isinstance(weight, Hashable):
            raise Unsupported("the weight is no attribute")
        if not self.is_multigraph():
            combine = min
        if weight is None and combine is min:
            return self._unweighted
        key = (id(weight) if callable(weight) else weight, combine)
        if key not in self._weights_read:
            self._weights_read[key] = self._by_function(weight) if callable(weight) else self._by_name(weight, combine)
        return self._weights_read[key]

    def _by_name(self, name: Hashable, combine: Combine) -> Weights:
        edges = itertools.chain.from_iterable(own.values() for own in self._neighbours)
        if self.is_multigraph():
            try:
                values = [combine(attributes.get(name, 1) for attributes in parallel.values()) for parallel in edges]
            except (TypeError, ValueError) as error:
                raise Unsupported("parallel edges have weights that are no numbers") from error
        else:
            values = [attributes.get(name, 1) for attributes in edges]
        # The values are checked before the structure is made, so that little time is lost if they are declined.
        reals, are_integers = as_reals(values, len(self))
        return self._structure.reuse(replace(self._unweighted, values=reals, are_integers=are_integers))

    def _by_function(self, weight: Callable[[Hashable, Hashable, Any], Any]) -> Weights:
        neighbours = zip(self, self._neighbours, strict=True)
        try:
            values = [weight(node, other, edge) for node, own in neighbours for other, edge in own.items()]
        except Exception as error:
            # NetworkX asks only about the edges that its search comes to.
            raise Unsupported(f"the weight function fails on an edge: {error!r}") from error
        is_shown = np.array([value is not None for value in values], dtype=np.bool_)
        reals, are_integers = as_reals([value for value in values if value is not None], len(self))
        return Weights(len(self), self._unweighted.rows[is_shown], self._unweighted.cols[is_shown], reals, are_integers)

    def positions(self, nodes: Iterable[Hashable]) -> list[int]:
        return list(map(self.position.__getitem__, nodes))

    def vector(self, values: Mapping[Hashable, Any]) -> Array:
        """The value of each node, which is 0 where it has none."""
        try:
            return np.array([values.get(node, 0) for node in self], dtype=np.float64)
        except (TypeError, OverflowError) as error:
            raise Unsupported("a node's value cannot be made a float") from error

    def by_node(self, values: Vector | Array, nodes: Iterable[Hashable] | None = None) -> dict[Any, Any]:
        """The values of these nodes, or of all."""
        array = np.asarray(values)
        if nodes is None:
            return dict(zip(self, array.tolist(), strict=True))
        chosen = list(nodes)
        return dict(zip(chosen, array[self.positions(chosen)].tolist(), strict=True))

    def node_set(self, members: Vector) -> set[Hashable]:
        return set(self.nodes[members.to_numpy()].tolist())
