"""Which kind of NetworkX graph a call is given. Nothing here reads its edges."""

import functools

import networkx as nx

NETWORKX_CLASSES = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)

# The members through which NetworkX's algorithms find a graph's edges.
WAYS_TO_EDGES = ("adjacency", "neighbors", "__getitem__", "__iter__", "adj", "edges", "degree")


def is_view(graph: nx.Graph) -> bool:
    """Whether it shows another graph, as a subgraph or a reversed view does. NetworkX has no public test for that."""
    return hasattr(graph, "_graph")


@functools.lru_cache
def stores_its_edges(kind: type) -> bool:
    """Whether it is one of NetworkX's classes, or a subclass that leaves their ways to edges alone."""

    def is_inherited(member: str) -> bool:
        return any(getattr(kind, member) is getattr(own, member) for own in NETWORKX_CLASSES)

    return issubclass(kind, nx.Graph) and all(map(is_inherited, WAYS_TO_EDGES))
