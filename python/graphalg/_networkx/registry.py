"""The functions of the backend, the programs behind them, and the reasons to decline a call."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import networkx as nx

from .._errors import Error, OutOfMemoryError
from .._program import Program, load
from .converted import Combine, ConvertedGraph
from .weights import Unsupported

# Given a call's graph and arguments, it says why the result would not be NetworkX's own, if it would not.
Objection: TypeAlias = Callable[[ConvertedGraph, Mapping[str, Any]], str | None]

Run = TypeVar("Run", bound=Callable[..., Any])


def _one_way_edge(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
    return "an undirected view shows an edge from only one of its ends" if graph.is_lopsided() else None


@dataclass
class Function:
    run: Callable[..., Any]
    objections: tuple[Objection, ...]

    def __call__(self, graph: nx.Graph, /, *args: Any, **kwargs: Any) -> Any:
        return self.answer(ConvertedGraph(graph), *args, **kwargs)

    def answer(self, graph: ConvertedGraph, /, *args: Any, **kwargs: Any) -> Any:
        """Its result, unless an objection makes it raise `Unsupported`."""
        try:
            bound = inspect.signature(self.run).bind(graph, *args, **kwargs)
        except TypeError as error:
            raise Unsupported(f"the arguments are not understood: {error}") from None
        bound.apply_defaults()
        for objection in (_one_way_edge, *self.objections):
            reason = objection(graph, bound.arguments)
            if reason is not None:
                raise Unsupported(reason)
        try:
            return self.run(graph, *args, **kwargs)
        except OutOfMemoryError:
            raise
        except Error as error:
            # A program refuses an argument such as NaN, or a result that leaves the range of a `real`.
            raise Unsupported(str(error)) from error


FUNCTIONS: dict[str, Function] = {}


def implements(*objections: Objection) -> Callable[[Run], Run]:
    """Offers a function under its own name, with the parameters that NetworkX gives it."""

    def register(run: Run) -> Run:
        FUNCTIONS[run.__name__] = Function(run, objections)
        return run

    return register


@functools.cache
def program(file: str, function: str) -> Program:
    return load(Path(__file__).parent / "programs" / f"{file}.gr", function=function)


def unusual_weights(
    parameter: str = "weight", combine: Combine = min, *, may_be_negative: bool = True, may_be_function: bool = False
) -> Objection:
    """Objects to weights that a `real` does not hold as Python does."""

    def objection(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
        weight = arguments.get(parameter, parameter)
        if weight is None:
            return None
        if callable(weight) and not may_be_function:
            return f"`{parameter}` is a function"
        weights = graph.weights(weight, combine)
        if not may_be_negative and (weights.values < 0).any():
            return "a weight is negative, so NetworkX's result depends on the order of its search"
        return None

    return objection


def two_weights(parameter: str = "weight", combine: Combine = min) -> Objection:
    """Objects to an undirected edge with a weight for each direction, where NetworkX takes whichever it meets first."""

    def objection(graph: ConvertedGraph, arguments: Mapping[str, Any]) -> str | None:
        if graph.is_lopsided(arguments.get(parameter, parameter), combine):
            return "an undirected view has an edge whose weight depends on the end that it is seen from"
        return None

    return objection
