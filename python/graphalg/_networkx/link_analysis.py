"""PageRank and HITS."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import Array
from .converted import ConvertedGraph
from .registry import implements, program, unusual_weights

# Power iteration has no bound on its rounds that follows from NetworkX's. With these it is about as exact.
HITS_TOLERANCE = 1e-13
HITS_ROUNDS = 100_000

USUAL_HITS_RESTARTS = 100


def _shares_without_sum(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    for name in ("nstart", "dangling", "personalization"):
        if arguments[name] is not None:
            total = graph.vector(arguments[name]).sum()
            if not np.isfinite(total) or (total == 0 and name != "personalization"):
                return f"`{name}` cannot be scaled to a sum of 1"
    return None


@implements(unusual_weights(combine=sum), _shares_without_sum)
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


def _depends_on_solver(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    if 0 < arguments["max_iter"] < USUAL_HITS_RESTARTS:
        return "`max_iter` counts the restarts of ARPACK, which no power iteration has"
    if not arguments["normalized"]:
        return "scores that are not normalized have the sign that ARPACK happens to give them"
    if len(graph) > 0 and (len(graph) == 1 or not graph.weights("weight", sum).values.any()):
        return "ARPACK refuses a graph of one node, or without edges"
    return None


@implements(unusual_weights(combine=sum, may_be_negative=False), _depends_on_solver)
def hits(
    G: ConvertedGraph,
    max_iter: int = USUAL_HITS_RESTARTS,
    tol: float = 1e-8,
    nstart: Mapping[Hashable, float] | None = None,
    normalized: bool = True,
) -> tuple[dict[Hashable, float], dict[Hashable, float]]:
    if len(G) == 0:
        return {}, {}
    if max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    graph = G.weights("weight", sum).matrix
    hubs, authorities, is_settled = program("link_analysis", "Hits")(graph, HITS_TOLERANCE, HITS_ROUNDS)
    if not is_settled:
        raise NotImplementedError("the two greatest singular values are too close for a power iteration")
    return G.by_node(hubs), G.by_node(authorities)
