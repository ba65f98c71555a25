"""Triangles, and how many of those that could be there are."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .._results import Vector
from .converted import ConvertedGraph
from .registry import implements, program, unusual_weights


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


def _greatest_weight_is_zero(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    weights = graph.weights(arguments["weight"]).values
    return "the weights cannot be divided by the greatest, which is 0" if len(weights) and weights.max() == 0 else None


@implements(unusual_weights(), _greatest_weight_is_zero)
def clustering(G: ConvertedGraph, nodes: Any = None, weight: Hashable | None = None) -> Any:
    _check_simple(G)
    weights = G.weights(weight)
    strength = G.pattern
    if weight is not None and len(weights.values):
        strength = weights.with_values(np.cbrt(weights.values / weights.values.max()))
    return _chosen(G, program("clustering", "Clustering")(G.pattern, strength), nodes)


@implements(unusual_weights(), _greatest_weight_is_zero)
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
