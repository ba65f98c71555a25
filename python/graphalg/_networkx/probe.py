"""Measures a graph for the estimates in `savings`, in a small part of the time of the call that is estimated.

It reads `_adj`, as NetworkX's algorithms do, since the public `adj` wraps each node's dict and is several times slower.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx


@dataclass
class Search:
    """The size of a breadth-first search. An entry is an edge as one of its ends lists it."""

    nodes: int
    levels: int
    # The entries of all nodes that it reaches.
    entries: int
    # The entries that it follows before it has seen every node. In a dense graph that is only a few.
    followed: int


def degrees(graph: nx.Graph) -> list[int]:
    """The number of each node's successors."""
    return list(map(len, graph._adj.values()))


def sample_searches(graph: nx.Graph, count: int) -> list[Search]:
    """Searches from nodes that are spread evenly through the graph's order, so the same ones every time."""
    nodes = list(graph)
    starts = [nodes[(2 * part + 1) * len(nodes) // (2 * count)] for part in range(count)]
    return [_search(graph, len(nodes), start) for start in starts]


def _search(graph: nx.Graph, size: int, start: Hashable) -> Search:
    search = Search(nodes=0, levels=0, entries=0, followed=0)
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
