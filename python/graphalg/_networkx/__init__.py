"""The NetworkX backend `graphalg`. Each function is computed by a GraphAlg program."""

import inspect
import re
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


class Backend:
    """What NetworkX calls. It has an attribute for each function."""

    def __init__(self) -> None:
        for name, function in FUNCTIONS.items():
            setattr(self, name, function.run)

    @staticmethod
    def convert_from_nx(graph: nx.Graph, *args: object, **kwargs: object) -> ConvertedGraph:
        return ConvertedGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, ConvertedGraph) else result

    @staticmethod
    def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """`True`, or why the result would not be NetworkX's own."""
        if tuple(map(int, re.findall(r"\d+", nx.__version__)[:2])) < LEAST_VERSION:
            return "it follows NetworkX {}.{} and later".format(*LEAST_VERSION)
        if name not in FUNCTIONS:
            return "it is not implemented"
        try:
            graph, arguments = _bind(name, args, kwargs)
        except TypeError as error:
            return f"the arguments are not understood: {error}"
        if not isinstance(graph, nx.Graph | ConvertedGraph):
            return "the graph is not NetworkX's own"
        converted = ConvertedGraph.of(graph)
        reasons = (objection(converted, arguments) for objection in FUNCTIONS[name].objections)
        return next(filter(None, reasons), True)

    @staticmethod
    def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """`True`, or why NetworkX would be faster. It is asked only where the user has not named the backend."""
        graph, arguments = _bind(name, args, kwargs)
        if not FUNCTIONS[name].pays:
            return "NetworkX has the answer in less time than the graph takes to convert"
        if len(graph) < FEWEST_NODES:
            return "the graph is small"
        if arguments.get("cutoff") is not None:
            return "a search with a cutoff sees only part of the graph"
        return True


def _bind(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    bound = inspect.signature(FUNCTIONS[name].run).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments["G"], bound.arguments


backend = Backend()
