"""The lengths of shortest paths, and what can be reached."""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .. import _algorithms
from .._arrays import Array
from .._errors import RaisedError
from .._graph import Graph
from .._results import Vector
from .converted import ConvertedGraph
from .registry import FUNCTIONS, implements, program, unusual_weights
from .weights import Unsupported, Weights

Lengths = dict[Hashable, float]

# In units of the last place of the longest path. An addition rounds by half a unit, in our search and in NetworkX's.
ROUNDING_MARGIN = 4

FOR_DIJKSTRA = unusual_weights(may_be_negative=False, may_be_function=True)
FOR_BELLMAN_FORD = unusual_weights(may_be_function=True)


def _nearest_first(
    graph: ConvertedGraph, distance: Vector, sources: list[int], cutoff: float | None, are_integers: bool
) -> Lengths:
    """The lengths up to `cutoff`, after those of the sources, which are always there."""
    (positions,), lengths = distance._positions()
    is_other = ~np.isin(positions, sources)
    order = np.lexsort((lengths, is_other))
    if cutoff is not None:
        order = order[~(is_other & (lengths > cutoff))[order]]
    values = lengths[order].astype(np.int64 if are_integers else np.float64)
    return dict(zip(graph.nodes[positions[order]].tolist(), values.tolist(), strict=True))


def _hops(graph: ConvertedGraph, start: Hashable, cutoff: float | None, backwards: bool = False) -> Lengths:
    sources = graph.positions([start])
    hops = program("paths", "Hops")(graph.pattern, sources, backwards)
    # NetworkX goes one level further for as long as it is short of the cutoff.
    levels = None if cutoff is None or cutoff == math.inf else math.ceil(max(0, cutoff))
    return _nearest_first(graph, hops, sources, levels, are_integers=True)


@implements()
def single_source_shortest_path_length(G: ConvertedGraph, source: Hashable, cutoff: float | None = None) -> Lengths:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} is not in G")
    return _hops(G, source, cutoff)


@implements()
def single_target_shortest_path_length(G: ConvertedGraph, target: Hashable, cutoff: float | None = None) -> Lengths:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} is not in G")
    return _hops(G, target, cutoff, backwards=True)


@implements()
def all_pairs_shortest_path_length(
    G: ConvertedGraph, cutoff: float | None = None
) -> Iterator[tuple[Hashable, Lengths]]:
    return _from_each_node(G, "single_source_shortest_path_length", cutoff=cutoff)


def _from_each_node(graph: ConvertedGraph, search: str, **arguments: Any) -> Iterator[tuple[Hashable, Lengths]]:
    """As in NetworkX, each search sees what the caller has changed since the last one."""
    for node in graph.original:
        graph = graph.resumed()
        try:
            lengths = FUNCTIONS[search].answer(graph, node, **arguments)
        except Unsupported:
            # A generator that has started can no longer decline.
            lengths = getattr(nx, search)(graph.original, node, **arguments, backend="networkx")
        yield node, lengths


def _distances(matrix: Graph, start: list[int] | Array) -> Vector | None:
    """The lengths of the shortest paths, or `None` if they come to a negative cycle."""
    try:
        return _algorithms.sssp(matrix, start)
    except RaisedError:
        return None


def _check_signs_of_cycles(weights: Weights, start: list[int] | Array, start_length: float = 0) -> None:
    """Declines if rounding decides whether a cycle is negative, as it does for 0.1, 0.2 and -0.3.

    The verdict would then depend on the order of the search. It does not if it stays the same when every weight is
    moved down, and then up, by more than one addition can round.
    """
    if not weights.may_cancel_inexactly(start_length):
        return
    margin = np.where(weights.values == 0, 0, ROUNDING_MARGIN * math.ulp(weights.longest_path + start_length))
    may_be_negative = _distances(weights.with_values(weights.values - margin), start) is None
    if may_be_negative and _distances(weights.with_values(weights.values + margin), start) is not None:
        raise Unsupported("the length of a cycle is so near 0 that rounding decides its sign")


def _lengths(
    graph: ConvertedGraph, weights: Weights, starts: Collection[Hashable], cutoff: float | None = None
) -> Lengths:
    sources = graph.positions(starts)
    _check_signs_of_cycles(weights, sources)
    distance = _distances(weights.matrix, sources)
    if distance is None:
        raise nx.NetworkXUnbounded("Negative cycle detected.")
    return _nearest_first(graph, distance, sources, cutoff, weights.are_integers)


def _check_found(graph: ConvertedGraph, node: Hashable) -> None:
    if node not in graph:
        raise nx.NodeNotFound(f"Node {node} not found in graph")


@implements(FOR_DIJKSTRA)
def multi_source_dijkstra_path_length(
    G: ConvertedGraph, sources: Collection[Hashable], cutoff: float | None = None, weight: Any = "weight"
) -> Lengths:
    if not sources:
        raise ValueError("sources must not be empty")
    starts = list(sources)
    for source in starts:
        _check_found(G, source)
    return _lengths(G, G.weights(weight), starts, cutoff)


@implements(FOR_DIJKSTRA)
def single_source_dijkstra_path_length(
    G: ConvertedGraph, source: Hashable, cutoff: float | None = None, weight: Any = "weight"
) -> Lengths:
    return multi_source_dijkstra_path_length(G, {source}, cutoff, weight)


@implements(FOR_DIJKSTRA)
def dijkstra_path_length(G: ConvertedGraph, source: Hashable, target: Hashable, weight: Any = "weight") -> float:
    lengths = single_source_dijkstra_path_length(G, source, weight=weight)
    if target not in lengths:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return lengths[target]


@implements(FOR_DIJKSTRA)
def all_pairs_dijkstra_path_length(
    G: ConvertedGraph, cutoff: float | None = None, weight: Any = "weight"
) -> Iterator[tuple[Hashable, Lengths]]:
    return _from_each_node(G, "single_source_dijkstra_path_length", cutoff=cutoff, weight=weight)


def _hides_edges(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    if callable(arguments["weight"]) and len(graph.weights(arguments["weight"]).rows) < graph.pattern.edge_count:
        return "the weight function gives `None`, which NetworkX's Bellman-Ford does not take"
    return None


@implements(FOR_BELLMAN_FORD, _hides_edges)
def single_source_bellman_ford_path_length(G: ConvertedGraph, source: Hashable, weight: Any = "weight") -> Lengths:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} not in G")
    return _lengths(G, G.weights(weight), [source])


@implements(FOR_BELLMAN_FORD, _hides_edges)
def bellman_ford_path_length(G: ConvertedGraph, source: Hashable, target: Hashable, weight: Any = "weight") -> float:
    if source == target:
        _check_found(G, source)
        return 0
    lengths = single_source_bellman_ford_path_length(G, source, weight)
    if target not in lengths:
        raise nx.NetworkXNoPath(f"node {target} not reachable from {source}")
    return lengths[target]


@implements(FOR_BELLMAN_FORD, _hides_edges)
def all_pairs_bellman_ford_path_length(G: ConvertedGraph, weight: Any = "weight") -> Iterator[tuple[Hashable, Lengths]]:
    return _from_each_node(G, "single_source_bellman_ford_path_length", weight=weight)


@implements(FOR_BELLMAN_FORD, _hides_edges)
def negative_edge_cycle(G: ConvertedGraph, weight: Any = "weight", heuristic: bool = True) -> bool:
    weights = G.weights(weight)
    # NetworkX searches from an extra node, which has an edge of length 1 to each of the others.
    start = np.ones(len(G))
    _check_signs_of_cycles(weights, start, start_length=1)
    return _distances(weights.matrix, start) is None


def reached(graph: ConvertedGraph, start: Hashable, backwards: bool = False) -> set[Hashable]:
    return graph.node_set(program("paths", "Reached")(graph.pattern, graph.positions([start]), backwards))


def _lacks_an_end(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    return "an end is `None`" if arguments["source"] is None or arguments["target"] is None else None


@implements(_lacks_an_end)
def has_path(G: ConvertedGraph, source: Hashable, target: Hashable) -> bool:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} is not in G")
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} is not in G")
    return target in reached(G, source)


def _others_reached(graph: ConvertedGraph, source: Hashable, backwards: bool) -> set[Hashable]:
    if source not in graph:
        raise nx.NetworkXError(f"The node {source} is not in the {'digraph' if graph.is_directed() else 'graph'}.")
    return reached(graph, source, backwards) - {source}


@implements()
def descendants(G: ConvertedGraph, source: Hashable) -> set[Hashable]:
    return _others_reached(G, source, backwards=False)


@implements()
def ancestors(G: ConvertedGraph, source: Hashable) -> set[Hashable]:
    return _others_reached(G, source, backwards=True)
