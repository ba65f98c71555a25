"""Core numbers, the subgraphs that they choose, and trusses."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from .. import _algorithms
from .converted import ConvertedGraph
from .registry import implements, program

Cores = Mapping[Hashable, int]


def _check_no_self_loops(graph: ConvertedGraph) -> None:
    if graph.has_self_loops:
        raise nx.NetworkXNotImplemented(
            "Input graph has self loops which is not permitted; "
            "Consider using G.remove_edges_from(nx.selfloop_edges(G))."
        )


@implements()
def core_number(G: ConvertedGraph) -> dict[Hashable, int]:
    _check_no_self_loops(G)
    if G.is_directed():
        return G.by_node(program("cores", "Directed")(G.pattern))
    return G.by_node(_algorithms.coreness(G.pattern))


def _cores(graph: ConvertedGraph, given: Cores | None) -> Cores:
    return core_number(graph) if given is None else given


def _subgraph(graph: ConvertedGraph, nodes: Iterable[Hashable]) -> nx.Graph:
    return graph.original.subgraph(nodes).copy()


@implements()
def k_core(G: ConvertedGraph, k: int | None = None, core_number: Cores | None = None) -> nx.Graph:
    cores = _cores(G, core_number)
    least = max(cores.values()) if k is None else k
    return _subgraph(G, (node for node, core in cores.items() if core >= least))


@implements()
def k_shell(G: ConvertedGraph, k: int | None = None, core_number: Cores | None = None) -> nx.Graph:
    cores = _cores(G, core_number)
    wanted = max(cores.values()) if k is None else k
    return _subgraph(G, (node for node, core in cores.items() if core == wanted))


@implements()
def k_crust(G: ConvertedGraph, k: int | None = None, core_number: Cores | None = None) -> nx.Graph:
    cores = _cores(G, core_number)
    most = max(cores.values()) - 1 if k is None else k
    return _subgraph(G, (node for node, core in cores.items() if core <= most))


@implements()
def k_corona(G: ConvertedGraph, k: int | None, core_number: Cores | None = None) -> nx.Graph:
    cores = _cores(G, core_number)
    wanted = max(cores.values()) if k is None else k
    corona = G.node_set(program("cores", "Corona")(G.pattern, G.vector(cores), wanted))
    return _subgraph(G, (node for node in cores if node in corona))


@implements()
def k_truss(G: ConvertedGraph, k: int) -> Any:
    _check_no_self_loops(G)
    kept = _algorithms.ktruss(G.pattern, math.ceil(k)).to_dict()
    truss = G.original.copy()
    truss.remove_edges_from([(u, v) for u, v in truss.edges if (G.position[u], G.position[v]) not in kept])
    truss.remove_nodes_from([node for node, degree in truss.degree if degree == 0])
    return truss
