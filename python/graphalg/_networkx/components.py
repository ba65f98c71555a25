"""Connected components, of all three kinds."""

from collections.abc import Hashable, Iterator

import networkx as nx
import numpy as np

from .. import _algorithms
from .._arrays import Array
from .._results import Matrix
from .converted import ConvertedGraph
from .paths import reached
from .registry import implements, program


def _groups(graph: ConvertedGraph, *keys: Array) -> Iterator[set[Hashable]]:
    """The nodes that share the first key, in the order of the last key and then of the earlier ones."""
    order = np.lexsort(keys)
    nodes = graph.nodes[order].tolist()
    starts = np.flatnonzero(np.diff(keys[0][order], prepend=-1)).tolist()
    for start, end in zip(starts, [*starts[1:], len(nodes)], strict=False):
        yield set(nodes[start:end])


def _count(labels: Matrix) -> int:
    """Each component is labelled with its first vertex."""
    leaders = labels.label_positions()
    return int(np.count_nonzero(leaders == np.arange(len(leaders))))


def _is_one(labels: Matrix) -> bool:
    if labels.shape[0] == 0:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return _count(labels) == 1


@implements()
def connected_components(G: ConvertedGraph) -> Iterator[set[Hashable]]:
    graph = G.resumed()
    yield from _groups(graph, _algorithms.wcc(graph.pattern).label_positions())


@implements()
def number_connected_components(G: ConvertedGraph) -> int:
    return _count(_algorithms.wcc(G.pattern))


@implements()
def is_connected(G: ConvertedGraph) -> bool:
    return _is_one(_algorithms.wcc(G.pattern))


@implements()
def node_connected_component(G: ConvertedGraph, n: Hashable) -> set[Hashable]:
    # A missing node gets the graph's own `KeyError`, which a view words in its own way.
    _ = G.original[n]
    return reached(G, n)


@implements()
def weakly_connected_components(G: ConvertedGraph) -> Iterator[set[Hashable]]:
    return connected_components(G)


@implements()
def number_weakly_connected_components(G: ConvertedGraph) -> int:
    return number_connected_components(G)


@implements()
def is_weakly_connected(G: ConvertedGraph) -> bool:
    return is_connected(G)


@implements()
def strongly_connected_components(G: ConvertedGraph) -> Iterator[set[Hashable]]:
    """As in NetworkX, a component comes after all that it reaches. Those that do not reach each other may not."""
    graph = G.resumed()
    labels, heights = program("components", "Strong")(graph.pattern)
    yield from _groups(graph, labels.label_positions(), heights.to_numpy())


@implements()
def number_strongly_connected_components(G: ConvertedGraph) -> int:
    return _count(_algorithms.scc(G.pattern))


@implements()
def is_strongly_connected(G: ConvertedGraph) -> bool:
    return _is_one(_algorithms.scc(G.pattern))
