"""PageRank and HITS."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import Array
from .._graph import Graph
from .converted import ConvertedGraph
from .registry import implements, program, two_weights, unusual_weights
from .weights import Unsupported

# ARPACK's bounds say nothing about the rounds of a power iteration. With these, the iteration is about as exact.
SINGULAR_TOLERANCE = 1e-13
SINGULAR_ROUNDS = 100_000

USUAL_HITS_RESTARTS = 100

# Weights within these factors of 1 keep every step in the range of a float, which ends near 1e±308. PageRank divides
# small ranks by sums of weights, and a round of HITS multiplies by the weights twice.
PAGERANK_WEIGHT_RANGE = 1e280
HITS_WEIGHT_RANGE = 1e140

OUT_OF_RANGE = "a weight is so large or so small that the scores may leave the range of a float"


def _shares_without_sum(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    for name in ("nstart", "dangling", "personalization"):
        if arguments[name] is not None:
            total = graph.vector(arguments[name]).sum()
            if not np.isfinite(total) or (total == 0 and name != "personalization"):
                return f"`{name}` cannot be scaled to a sum of 1"
    return None


def _extreme_for_pagerank(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    weights = graph.weights(arguments["weight"], sum)
    if weights.may_cancel_inexactly():
        return "weights of both signs may cancel, and rounding then decides whether a node has a way out"
    return None if weights.are_within(PAGERANK_WEIGHT_RANGE) else OUT_OF_RANGE


@implements(unusual_weights(combine=sum), two_weights(combine=sum), _extreme_for_pagerank, _shares_without_sum)
def pagerank(
    G: ConvertedGraph,
    alpha: float = 0.85,
    personalization: Mapping[Hashable, float] | None = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Mapping[Hashable, float] | None = None,
    weight: Hashable = "weight",
    dangling: Mapping[Hashable, float] | None = None,
) -> dict[Hashable, float]:
    if len(G) == 0:
        return {}
    restart = _shares(G, personalization)
    rank, is_settled = program("link_analysis", "PageRank")(
        graph=G.weights(weight, sum).matrix,
        rank=_shares(G, nstart),
        restart=restart,
        dangling=restart if dangling is None else _shares(G, dangling),
        alpha=alpha,
        tolerance=len(G) * tol,
        rounds=max_iter,
    )
    if not is_settled:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(rank)


def _shares(graph: ConvertedGraph, values: Mapping[Hashable, float] | None) -> Array:
    shares = np.ones(len(graph)) if values is None else graph.vector(values)
    if shares.sum() == 0:
        raise ZeroDivisionError
    return shares / shares.sum()


def _unknown_method(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    return None if arguments["method"] in ("svd", "power_iteration") else "`method` is not known"


def _unusual_hubs(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    start = arguments["nstart"]
    if start is None:
        return None
    if not all(node in start for node in graph):
        return "`nstart` lacks a node"
    hubs = graph.vector(start)
    return None if (hubs >= 0).all() and 0 < hubs.sum() < np.inf else "`nstart` cannot be scaled to shares of 1"


def _depends_on_solver(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    if arguments["method"] != "svd":
        return None
    if arguments["nstart"] is not None:
        return "ARPACK has its own way to choose among several answers by `nstart`"
    if 0 < arguments["max_iter"] < USUAL_HITS_RESTARTS:
        return "`max_iter` counts the restarts of ARPACK, which no power iteration has"
    if not arguments["normalized"]:
        return "scores that are not normalized have the sign that ARPACK happens to give them"
    if len(graph) > 0 and (len(graph) == 1 or not graph.weights("weight", sum).values.any()):
        return "ARPACK refuses a graph of one node, or without edges"
    return None


def _extreme_for_hits(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    return None if graph.weights("weight", sum).are_within(HITS_WEIGHT_RANGE) else OUT_OF_RANGE


@implements(
    _unknown_method,
    unusual_weights(combine=sum, may_be_negative=False),
    two_weights(combine=sum),
    _extreme_for_hits,
    _depends_on_solver,
    _unusual_hubs,
)
def hits(
    G: ConvertedGraph,
    max_iter: int = USUAL_HITS_RESTARTS,
    tol: float = 1e-8,
    nstart: Mapping[Hashable, float] | None = None,
    normalized: bool = True,
    *,
    method: str = "svd",
) -> tuple[dict[Hashable, float], dict[Hashable, float]]:
    """A release that has `method` always passes it, so its default here is the way of the releases that lack it."""
    if len(G) == 0:
        return {}, {}
    if max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    graph = G.weights("weight", sum).matrix
    if method == "svd":
        hubs, authorities = _singular_vectors(graph)
    else:
        hubs, authorities = _iterate_from_hubs(graph, _shares(G, nstart), tol, max_iter)
    size = np.sum if normalized else np.max
    return G.by_node(hubs / size(hubs)), G.by_node(authorities / size(authorities))


def _singular_vectors(graph: Graph) -> tuple[Array, Array]:
    find = program("link_analysis", "SingularVectors")
    hubs, authorities, is_settled = find(graph, SINGULAR_TOLERANCE, SINGULAR_ROUNDS)
    if not is_settled:
        raise Unsupported("the two greatest singular values are too close for a power iteration")
    return hubs.to_numpy(), authorities.to_numpy()


def _iterate_from_hubs(graph: Graph, start: Array, tolerance: float, rounds: int) -> tuple[Array, Array]:
    hubs, authorities, is_settled = program("link_analysis", "HitsFromHubs")(graph, start, tolerance, rounds)
    if not hubs.to_numpy().any():
        raise Unsupported("no edge leaves the first hubs, so NetworkX divides 0 by 0")
    if not is_settled:
        raise nx.PowerIterationFailedConvergence(rounds)
    return hubs.to_numpy(), authorities.to_numpy()
