"""Centrality by degrees, by walks, by distances and by the shortest paths that pass."""

import math
import random
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .. import _algorithms
from . import release
from .converted import ConvertedGraph
from .registry import implements, program, two_weights, unusual_weights

Scores = dict[Hashable, float]


def _degrees(graph: ConvertedGraph) -> Any:
    return program("centrality", "Degrees")(graph.weights(None, sum).matrix)


def _share_of_others(graph: ConvertedGraph, degrees: Any) -> Scores:
    if len(graph) <= 1:
        return dict.fromkeys(graph, 1)
    return graph.by_node(np.asarray(degrees) * (1.0 / (len(graph) - 1.0)))


@implements()
def degree_centrality(G: ConvertedGraph) -> Scores:
    incoming, outgoing, loops = _degrees(G)
    return _share_of_others(G, outgoing.to_numpy() + (incoming if G.is_directed() else loops).to_numpy())


@implements()
def in_degree_centrality(G: ConvertedGraph) -> Scores:
    return _share_of_others(G, _degrees(G).incoming)


@implements()
def out_degree_centrality(G: ConvertedGraph) -> Scores:
    return _share_of_others(G, _degrees(G).outgoing)


def _partial_start(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    start = arguments["nstart"]
    if start is not None and (start.keys() != set(graph) or not np.isfinite(graph.vector(start)).all()):
        return "`nstart` does not have a number for each node, and for no other"
    return None


def _start_without_sum(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    start = arguments["nstart"]
    # A start of zeros is an error, whichever nodes it has.
    if start is None or not any(start.values()):
        return None
    if not 0 < abs(sum(start.values())) < math.inf:
        return "`nstart` cannot be scaled to a sum of 1"
    return _partial_start(graph, arguments)


@implements(unusual_weights(), _start_without_sum)
def eigenvector_centrality(
    G: ConvertedGraph,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Mapping[Hashable, float] | None = None,
    weight: Hashable | None = None,
) -> Scores:
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("cannot compute centrality for the null graph")
    start = np.ones(len(G)) if nstart is None else G.vector(nstart)
    if not start.any():
        raise nx.NetworkXError("initial vector cannot have all zero values")
    start /= len(G) if nstart is None else float(sum(nstart.values()))
    graph = G.weights(weight or None).matrix
    score, is_settled = program("centrality", "Eigenvector")(graph, start, len(G) * tol, max_iter)
    if not is_settled:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(score)


@implements(unusual_weights(), _partial_start)
def katz_centrality(
    G: ConvertedGraph,
    alpha: float = 0.1,
    beta: Any = 1.0,
    max_iter: int = 1000,
    tol: float = 1e-6,
    nstart: Mapping[Hashable, float] | None = None,
    normalized: bool = True,
    weight: Hashable | None = None,
) -> Scores:
    if len(G) == 0:
        return {}
    try:
        base = np.full(len(G), float(beta))
    except (TypeError, ValueError, AttributeError) as error:
        if set(beta) != set(G):
            raise nx.NetworkXError("beta dictionary must have a value for every node") from error
        base = G.vector({node: beta[node] for node in G})
    score, unit_score, is_settled = program("centrality", "Katz")(
        G.weights(weight).matrix, G.vector(nstart or {}), alpha, base, len(G) * tol, max_iter
    )
    if not is_settled:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(unit_score if normalized else score)


def _searches(
    graph: ConvertedGraph,
    distance: Hashable | None,
    starts: Iterable[Hashable],
    counted: Iterable[Hashable] | None = None,
    *,
    backwards: bool = True,
) -> Any:
    """For each start: how many others of `counted` it reaches, the sum of their distances, and of one over those."""
    if distance is None and counted is None:
        return program("centrality", "Hops")(graph.pattern, graph.positions(starts), backwards)
    among = graph.positions(graph if counted is None else counted)
    return program("centrality", "Lengths")(graph.weights(distance).matrix, graph.positions(starts), among, backwards)


def _given_lengths(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    return None if arguments["sp"] is None else "`sp` has the lengths, so nothing is left to search"


@implements(_given_lengths, unusual_weights("distance", may_be_negative=False))
def closeness_centrality(
    G: ConvertedGraph,
    u: Hashable | None = None,
    distance: Hashable | None = None,
    wf_improved: bool = True,
    *,
    sp: Any = None,
) -> Scores | float:
    if u is not None and u not in G:
        missing = f"Source {u} is not in G" if distance is None else f"Node {u} not found in graph"
        raise nx.NodeNotFound(missing)
    nodes = list(G) if u is None else [u]
    found = _searches(G, distance, nodes, backwards=G.is_directed())
    others = found.reached.to_numpy()
    farness = found.farness.to_numpy()
    closeness = np.divide(others, farness, out=np.zeros(len(G)), where=farness > 0)
    if wf_improved and len(G) > 1:
        closeness *= others / (len(G) - 1)
    scores = G.by_node(closeness, nodes)
    return scores if u is None else scores[u]


@implements(unusual_weights("distance", may_be_negative=False), two_weights("distance"))
def harmonic_centrality(
    G: ConvertedGraph, nbunch: Any = None, distance: Hashable | None = None, sources: Any = None
) -> Scores:
    nodes = list(G.original.nbunch_iter(nbunch))
    counted = None if sources is None else list(G.original.nbunch_iter(sources))
    return G.by_node(_searches(G, distance, nodes, counted).nearness, nodes)


def _weightless_edge(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    weights = graph.weights(arguments["weight"]).values
    longest_path = weights.max(initial=0) * len(graph)
    if (longest_path + weights <= longest_path).any():
        return "an edge adds nothing to a path, so NetworkX's count of paths depends on the order of its search"
    return None


@implements(unusual_weights(may_be_negative=False, may_be_function=True), _weightless_edge)
def betweenness_centrality(
    G: ConvertedGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> Scores:
    sample = None if k is None or k == len(G) else _sample(G, k, seed)
    sources = list(G) if sample is None else sample
    if weight is None:
        through = _algorithms.betweenness(G.pattern, G.positions(sources)).to_numpy()
    else:
        through = program("betweenness", "Vertices")(G.weights(weight).matrix, G.positions(sources)).to_numpy()
    if endpoints:
        through += _searches(G, weight, sources, backwards=False).reached.to_numpy()
        through += _searches(G, weight, G, sample).reached.to_numpy()
        return G.by_node(through * _scale(G, normalized, len(G), len(sources)))
    if sample is None:
        return G.by_node(through * _scale(G, normalized, len(G) - 1, len(G) - 1))
    # A source lies within none of its own paths, so it has one source fewer than other nodes.
    scales = np.full(len(G), _scale(G, normalized, len(G) - 1, len(sample)))
    has_other_sources = len(sample) > 1 or len(G) <= 2
    scales[G.positions(sample)] = _scale(G, normalized, len(G) - 1, len(sample) - 1) if has_other_sources else math.nan
    return G.by_node(through * scales)


@implements(unusual_weights(may_be_negative=False, may_be_function=True), _weightless_edge)
def edge_betweenness_centrality(
    G: ConvertedGraph, k: int | None = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[Any, float]:
    sources = list(G) if k is None else _sample(G, k, seed)
    along = program("betweenness", "Edges")(G.weights(weight).matrix, G.positions(sources), G.is_directed()).to_dict()
    counted_sources = len(sources) if release.INSTALLED >= release.SCALES_SAMPLED_EDGES else len(G)
    scale = _scale(G, normalized, len(G), counted_sources)
    scores = {(u, v): along.get((G.position[u], G.position[v]), 0.0) * scale for u, v in G.original.edges()}
    return _by_key(G.original, scores, weight) if G.is_multigraph() else scores


def _by_key(graph: Any, scores: Mapping[tuple[Hashable, Hashable], float], weight: Any) -> dict[Any, float]:
    """Shares the score of each pair among the lightest of its parallel edges."""

    def length(u: Hashable, v: Hashable, parallel: Mapping[Hashable, Any]) -> Any:
        return weight(u, v, parallel) if callable(weight) else min(own.get(weight, 1) for own in parallel.values())

    shared = dict.fromkeys(graph.edges, 0.0)
    for (u, v), score in scores.items():
        parallel = graph[u][v]
        keys = [key for key in parallel if length(u, v, {key: parallel[key]}) == length(u, v, parallel)]
        shared.update({(u, v, key): score / len(keys) for key in keys})
    return shared


def _sample(graph: ConvertedGraph, count: int, seed: Any) -> list[Hashable]:
    return (seed or random).sample(list(graph), count)


def _scale(graph: ConvertedGraph, normalized: bool, ends: int, sources: int) -> float:
    """What a count of paths is multiplied by, where `ends` nodes can end one, and so many `sources` were searched."""
    if ends < 2:
        return 1.0
    if normalized:
        return 1 / (sources * (ends - 1))
    return ends / (sources * (1 if graph.is_directed() else 2))
