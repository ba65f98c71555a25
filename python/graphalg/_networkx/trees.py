"""Spanning forests.

Each edge gets its place in the order in which Kruskal's method would try it as its weight. Only one forest is
then the lightest, so ties are broken as NetworkX breaks them.
"""

import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .. import _algorithms
from .converted import ConvertedGraph
from .registry import implements, two_weights, unusual_weights
from .weights import Weights

OTHER_METHODS = ("prim", "boruvka", "borůvka")


def _forest(graph: ConvertedGraph, weight: Hashable, heaviest: bool, ignore_nan: bool) -> list[tuple[Any, ...]]:
    """The edges with their keys, if they have any, and their attributes, in the order in which they are taken."""
    listed = graph.original.edges(keys=True, data=True) if graph.is_multigraph() else graph.original.edges(data=True)
    edges = []
    for edge in listed:
        if not math.isnan(edge[-1].get(weight, 1)):
            edges.append(edge)
        elif not ignore_nan:
            raise ValueError(f"NaN found as an edge weight. Edge {edge}")
    edges.sort(key=lambda edge: edge[-1].get(weight, 1), reverse=heaviest)

    rows = np.array(graph.positions(edge[0] for edge in edges), dtype=np.int64)
    cols = np.array(graph.positions(edge[1] for edge in edges), dtype=np.int64)
    # Of parallel edges, only the first can be taken.
    pairs = rows.astype(np.uint64) * np.uint64(len(graph)) + cols.astype(np.uint64)
    _, places = np.unique(pairs, return_index=True)
    ranked = Weights(len(graph), rows[places], cols[places], places, are_integers=True)
    _, taken = _algorithms.msf(ranked.matrix).forest._positions()
    return [edges[place] for place in np.unique(taken).astype(np.int64).tolist()]


def _check_method(algorithm: str) -> None:
    if algorithm != "kruskal" and algorithm not in OTHER_METHODS:
        raise ValueError(f"{algorithm} is not a valid choice for an algorithm.")


def _other_order(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    if arguments["algorithm"] in OTHER_METHODS:
        return "only Kruskal's method lists the edges in an order that follows from their weights"
    return None


def _other_ties(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    if arguments["algorithm"] not in OTHER_METHODS:
        return None
    if graph.is_multigraph():
        return "only Kruskal's method is followed for parallel edges"
    reason = unusual_weights()(graph, arguments) or two_weights()(graph, arguments)
    if reason is not None:
        return reason
    weights = graph.weights(arguments["weight"])
    once = weights.values[weights.rows < weights.cols]
    return "weights are tied, and only Kruskal's way with ties is followed" if len(set(once)) < len(once) else None


def _edges(graph: ConvertedGraph, weight: Hashable, heaviest: bool, keys: bool, data: bool, ignore_nan: bool) -> Any:
    ends = 3 if keys and graph.is_multigraph() else 2
    for edge in _forest(graph.resumed(), weight, heaviest, ignore_nan):
        yield (*edge[:ends], edge[-1]) if data else edge[:ends]


def _tree(graph: ConvertedGraph, weight: Hashable, heaviest: bool, ignore_nan: bool) -> nx.Graph:
    if graph.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    tree = type(graph.original)()
    tree.graph.update(graph.original.graph)
    tree.add_nodes_from(graph.original.nodes(data=True))
    tree.add_edges_from(_forest(graph, weight, heaviest, ignore_nan))
    return tree


@implements(_other_order)
def minimum_spanning_edges(
    G: ConvertedGraph,
    algorithm: str = "kruskal",
    weight: Hashable = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    _check_method(algorithm)
    return _edges(G, weight, False, keys, data, ignore_nan)


@implements(_other_order)
def maximum_spanning_edges(
    G: ConvertedGraph,
    algorithm: str = "kruskal",
    weight: Hashable = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    _check_method(algorithm)
    return _edges(G, weight, True, keys, data, ignore_nan)


@implements(_other_ties)
def minimum_spanning_tree(
    G: ConvertedGraph, weight: Hashable = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> nx.Graph:
    _check_method(algorithm)
    return _tree(G, weight, False, ignore_nan)


@implements(_other_ties)
def maximum_spanning_tree(
    G: ConvertedGraph, weight: Hashable = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> nx.Graph:
    _check_method(algorithm)
    return _tree(G, weight, True, ignore_nan)
