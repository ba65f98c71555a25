"""All that the package offers beside its algorithms."""

from ._errors import ArgumentError, Error, InputNote, OutOfMemoryError, ProgramWarning, RaisedError
from ._graph import Graph
from ._program import Parameter, Program, algorithm, compile, load
from ._results import Matrix, Vector
from ._settings import set_memory_limit, set_threads

__all__ = [
    "ArgumentError",
    "Error",
    "Graph",
    "InputNote",
    "Matrix",
    "OutOfMemoryError",
    "Parameter",
    "Program",
    "ProgramWarning",
    "RaisedError",
    "Vector",
    "algorithm",
    "compile",
    "load",
    "set_memory_limit",
    "set_threads",
]
