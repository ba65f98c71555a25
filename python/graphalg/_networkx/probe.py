"""Measures a graph for the estimates in `savings`, in a small part of the time of the call that is estimated.

It reads `_adj`, as NetworkX's algorithms do, since the public `adj` wraps each node's dict and is several times slower.
"""

import itertools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import networkx as nx

# A sample of this many nodes gives a share to about a tenth.
DEGREE_SAMPLES = 100


@dataclass
class Search:
    """The size of a breadth-first search. An entry is an edge as one of its ends lists it."""

    start: Hashable
    nodes: int
    levels: int
    # The entries of all nodes that it reaches.
    entries: int
    # The entries that it follows before it has seen every node. In a dense graph that is only a few.
    followed: int


def entry_count(graph: nx.Graph) -> int:
    return sum(map(len, graph._adj.values()))


def share_of_uneven_edges(graph: nx.Graph, size: int) -> float:
    """The rough share of edges that join nodes of unequal degrees. A node's middle edge stands for its others."""
    adjacency = graph._adj
    entries = 0
    uneven = 0
    for node in _spread(graph, size, DEGREE_SAMPLES):
        neighbours = list(adjacency[node])
        entries += len(neighbours)
        if neighbours and len(adjacency[neighbours[len(neighbours) // 2]]) != len(neighbours):
            uneven += len(neighbours)
    return uneven / max(entries, 1)


def sample_searches(graph: nx.Graph, size: int, count: int) -> list[Search]:
    return [search_from(graph, size, start) for start in _spread(graph, size, count)]


def _spread(graph: nx.Graph, size: int, count: int) -> Iterator[Hashable]:
    """About so many of the graph's `size` nodes, at even steps, and so the same ones every time."""
    step = max(size // count, 1)
    return itertools.islice(graph, step // 2, None, step)


def search_from(graph: nx.Graph, size: int, start: Hashable) -> Search:
    search = Search(start, nodes=0, levels=0, entries=0, followed=0)
    adjacency = graph._adj
    seen = {start}
    frontier = [start]
    while frontier:
        search.levels += 1
        found = []
        for node in frontier:
            neighbours = adjacency[node]
            degree = len(neighbours)
            search.entries += degree
            if len(seen) == size:
                continue
            search.followed += degree
            for other in neighbours:
                if other not in seen:
                    seen.add(other)
                    found.append(other)
        frontier = found
    search.nodes = len(seen)
    return search


def levels_by_weight(graph: nx.Graph, start: Hashable, weight: Any) -> int | None:
    """The most nodes on a shortest path by weights, or `None` if the search fails, as it may on unusual weights."""
    try:
        before, lengths = nx.dijkstra_predecessor_and_distance(graph, start, weight=weight, backend="networkx")
    except (ArithmeticError, LookupError, TypeError, ValueError):
        return None
    levels: dict[Hashable, int] = {}
    # The lengths are listed nearest first, so a node comes after those before it.
    for node in lengths:
        levels[node] = 1 + max([levels.get(other, 0) for other in before[node]], default=0)
    return max(levels.values())
