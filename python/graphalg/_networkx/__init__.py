"""The NetworkX backend `graphalg`. Each function is computed by a GraphAlg program."""

import inspect
import re
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from . import centrality, clustering, components, cores, link_analysis, paths, trees  # noqa: F401
from .converted import ConvertedGraph
from .registry import FUNCTIONS

# Earlier ones scale and return some results in other ways.
LEAST_VERSION = (3, 5)

# With fewer nodes, NetworkX has its answer before a program is compiled.
FEWEST_NODES = 200


class Approved(threading.local):
    """`can_run` may convert a graph to look at its weights, and NetworkX then asks for just that conversion."""

    graph: ConvertedGraph | None = None

    def take(self) -> ConvertedGraph | None:
        graph = self.graph
        self.graph = None
        return graph


APPROVED = Approved()


class Backend:
    """What NetworkX calls. It has an attribute for each function."""

    def __init__(self) -> None:
        for name, function in FUNCTIONS.items():
            setattr(self, name, function.run)

    @staticmethod
    def convert_from_nx(graph: nx.Graph, *args: object, **kwargs: object) -> ConvertedGraph:
        approved = APPROVED.take()
        return approved if approved is not None and approved.original is graph else ConvertedGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, ConvertedGraph) else result

    @staticmethod
    def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """`True`, or why the result would not be NetworkX's own."""
        APPROVED.take()
        if tuple(map(int, re.findall(r"\d+", nx.__version__)[:2])) < LEAST_VERSION:
            return "it follows NetworkX {}.{} and later".format(*LEAST_VERSION)
        if name not in FUNCTIONS:
            return "it is not implemented"
        try:
            graph, arguments = _bind(name, args, kwargs)
        except TypeError as error:
            return f"the arguments are not understood: {error}"
        if not isinstance(graph, ConvertedGraph) and not _stores_its_edges(graph):
            return "the graph's class has its own idea of which nodes are neighbours"
        kept = ConvertedGraph.kept_for(graph)
        converted = ConvertedGraph(graph) if kept is None else kept
        for objection in FUNCTIONS[name].objections:
            reason = objection(converted, arguments)
            if reason is not None:
                return reason
        if kept is None:
            APPROVED.graph = converted
        return True

    @staticmethod
    def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """`True`, or why NetworkX would be faster. It is asked only where the user has not named the backend."""
        reason = _reason_to_leave(name, *_bind(name, args, kwargs))
        if reason is None:
            return True
        APPROVED.take()
        return reason


def _stores_its_edges(graph: object) -> bool:
    """Whether it is of one of NetworkX's classes, or of a subclass that leaves their ways to neighbours alone."""

    def is_inherited(method: str) -> bool:
        return getattr(type(graph), method) in (getattr(nx.Graph, method), getattr(nx.DiGraph, method))

    return isinstance(graph, nx.Graph) and all(map(is_inherited, ["adjacency", "neighbors", "__getitem__"]))


def _reason_to_leave(name: str, graph: Any, arguments: Mapping[str, Any]) -> str | None:
    if not FUNCTIONS[name].pays:
        return "NetworkX has the answer in less time than the graph takes to convert"
    if len(graph) < FEWEST_NODES:
        return "the graph is small"
    if arguments.get("cutoff") is not None:
        return "a search with a cutoff sees only part of the graph"
    return None


def _bind(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    bound = inspect.signature(FUNCTIONS[name].run).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments["G"], bound.arguments


backend = Backend()
