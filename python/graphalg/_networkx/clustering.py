"""Triangles, and how many of those that could be there are."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .._results import Vector
from .converted import ConvertedGraph
from .registry import implements, program, two_weights, unusual_weights

# NetworkX multiplies three weights, each over the greatest. Within this factor of 1, that stays in a float's range.
WEIGHT_RANGE = 1e100


def _check_simple(graph: ConvertedGraph) -> None:
    if graph.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")


def _chosen(graph: ConvertedGraph, values: Vector, nodes: Any) -> Any:
    """The value of one node, or a dict of those of several or of all."""
    if nodes in graph:
        return graph.by_node(values, [nodes])[nodes]
    return graph.by_node(values, None if nodes is None else graph.original.nbunch_iter(nodes))


@implements()
def triangles(G: ConvertedGraph, nodes: Any = None) -> dict[Hashable, int] | int:
    if nodes is not None:
        _check_simple(G)
    return _chosen(G, program("clustering", "Triangles")(G.pattern), nodes)


def _cannot_be_scaled(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    weights = graph.weights(arguments["weight"])
    if len(weights.values) == 0:
        return None
    greatest = float(weights.values.max())
    if greatest == 0:
        return "the weights cannot be divided by the greatest, which is 0"
    if not weights.are_within(WEIGHT_RANGE, of=greatest):
        return "the weights differ so much that NetworkX's products may leave the range of a float"
    return None


@implements(unusual_weights(), two_weights(), _cannot_be_scaled)
def clustering(G: ConvertedGraph, nodes: Any = None, weight: Hashable | None = None) -> Any:
    _check_simple(G)
    weights = G.weights(weight)
    strength = G.pattern
    if weight is not None and len(weights.values):
        strength = weights.with_values(np.cbrt(weights.values / weights.values.max()))
    return _chosen(G, program("clustering", "Clustering")(G.pattern, strength), nodes)


@implements(unusual_weights(), two_weights(), _cannot_be_scaled)
def average_clustering(
    G: ConvertedGraph, nodes: Any = None, weight: Hashable | None = None, count_zeros: bool = True
) -> float:
    counted = [value for value in clustering(G, nodes, weight).values() if count_zeros or value != 0]
    return sum(counted) / len(counted)


@implements()
def transitivity(G: ConvertedGraph) -> float:
    _check_simple(G)
    closed, possible = program("clustering", "Triads")(G.pattern)
    return closed and closed / possible
