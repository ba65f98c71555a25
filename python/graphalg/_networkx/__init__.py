"""The NetworkX backend `graphalg`. Each function is computed by a GraphAlg program.

With priority, NetworkX loads this at its first call of any function. NumPy takes about as long to import as NetworkX
does, so the functions themselves are imported only when one is to run.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from _graphalg_networkx import FUNCTION_NAMES

from . import release
from .kinds import stores_its_edges
from .savings import ESTIMATES, least_saving

NAME = "graphalg"


def _run(name: str, /, *args: Any, **kwargs: Any) -> Any:
    from .functions import FUNCTIONS

    return FUNCTIONS[name](*args, **kwargs)


class Backend:
    """What NetworkX calls. It has an attribute for each function."""

    def __init__(self) -> None:
        for name in FUNCTION_NAMES:
            setattr(self, name, functools.partial(_run, name))

    @staticmethod
    def convert_from_nx(graph: nx.Graph, *args: object, **kwargs: object) -> nx.Graph:
        """Gives the graph itself, which each function reads when it is called.

        NetworkX would cache the result, and warn at each later call that it may be stale. So the dict in which it is
        about to do so is taken out of the graph's cache.
        """
        cache = getattr(graph, "__networkx_cache__", None) or {}
        cache.get("backends", {}).pop(NAME, None)
        return graph

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result

    @staticmethod
    def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """`True`, or why the result would not be NetworkX's own.

        NetworkX asks this before `should_run`, so it must not read the graph. A function that finds a reason there
        raises `NotImplementedError`.
        """
        if release.INSTALLED < release.OLDEST_FOLLOWED:
            return "it follows NetworkX {}.{} and later".format(*release.OLDEST_FOLLOWED)
        kind: type = type(args[0] if args else kwargs["G"])
        if not stores_its_edges(kind):
            return "the graph's class has its own idea of which nodes are neighbours"
        return True

    @staticmethod
    def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """`True`, or why NetworkX would be faster. It is asked only where the user has not named the backend."""
        if name not in ESTIMATES:
            return "NetworkX may have the answer in less time than the graph takes to read"
        try:
            saving = ESTIMATES[name](*args, **kwargs)
        except TypeError:
            return "the arguments are not understood"
        if saving <= least_saving(name):
            return "the call is too small to make up for reading the graph and planning a program"
        return True


backend = Backend()
