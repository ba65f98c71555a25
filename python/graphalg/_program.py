"""Compiled programs."""

import functools
import os
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from . import _engine
from ._call import Call, scalar
from ._errors import reading, wrong_argument
from ._ids import Ids, column_of
from ._parameters import Parameter
from ._results import Matrix, Vector
from ._settings import one_call

__all__ = ["Parameter", "Program", "algorithm", "compile", "load"]


@dataclass
class Script:
    """What the engine is to make SQL for."""

    engine: str
    into: str
    results: list[str]
    replace: bool
    undirected: bool
    missing: str | None
    vertices: dict[str, str]


class Program:
    """A checked function, which is called with its arguments by position or by name. Threads may share it.

    It is made by `compile`, `load` or `algorithm`.
    """

    __module__ = "graphalg"

    def __init__(self, native: _engine.Program, remake: Callable[[], "Program"] | None = None) -> None:
        self._native = native
        self._remake = remake or functools.partial(compile, native.source)
        self._parameters = tuple(Parameter(*parts) for parts in native.parameters)
        self._results = tuple(Parameter(*parts) for parts in native.results)

    @property
    def name(self) -> str:
        """The name of its function."""
        return self._native.name

    @property
    def source(self) -> str:
        """The text that it was compiled from."""
        return self._native.source

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Its parameters, in order."""
        return self._parameters

    @one_call
    def __call__(self, /, *by_position: Any, **by_name: Any) -> Any:
        """Runs it. An argument that is `None` takes its default.

        A scalar comes back as a `bool`, an `int` or a `float`, anything else as a `Vector` or a `Matrix`,
        and several results as a named tuple.
        """
        given, strays = self._bind(by_position, by_name)
        call = Call(given)
        natives = self._native.run(call.first | strays, call.later)
        values = [_value(result, native, call.ids) for result, native in zip(self._results, natives, strict=True)]
        if len(values) == 1:
            return values[0]
        return _named_tuple(self.name, tuple(result.name for result in self._results), values)

    def _bind(
        self, by_position: Sequence[Any], by_name: Mapping[str, Any]
    ) -> tuple[dict[Parameter, Any], dict[str, _engine.Argument]]:
        """The value of each parameter that has one, and the names of no parameter, for the engine to explain."""
        if len(by_position) > len(self._parameters):
            raise wrong_argument(f"`{self._native.signature}` is given {len(by_position)} arguments")
        given = dict(zip(self._parameters, by_position, strict=False))
        parameters = {parameter.name: parameter for parameter in self._parameters}
        strays = {}
        for name, value in by_name.items():
            if name not in parameters:
                strays[name] = _engine.Argument.text("")
            elif parameters[name] in given:
                raise wrong_argument(f"`{name}` is given twice")
            else:
                given[parameters[name]] = value
        return {parameter: value for parameter, value in given.items() if value is not None}, strays

    def ir(self, passes: str | Iterable[str] | None = "") -> str:
        """Its IR after these passes, as `graphalg-opt --pass=…` prints it. With `None` it has all, as with `-O2`."""
        names = passes.split(",") if isinstance(passes, str) else passes
        with reading("passes"):
            return self._native.ir(None if names is None else [name for name in names if name.strip()])

    def sql(
        self,
        engine: Literal["postgres", "spark"],
        into: str,
        arguments: Mapping[str, Any] | None = None,
        *,
        results: str | Iterable[str] = (),
        replace: bool = False,
        undirected: bool = False,
        missing: float | None = None,
        vertices: Mapping[str, str] | None = None,
        **tables: Any,
    ) -> str:
        """A script that runs it inside a database, as `graphalg sql` prints it.

        Args:
            engine: The database.
            into: The table to create.
            arguments: Those whose parameters have the name of one of these options.
            results: The results to give side by side, if not the first.
            replace: Overwrites the table if it exists.
            undirected: Each edge of a square input also stands for its reverse.
            missing: The value of an edge whose table has no column of values, or holds NULL there.
            vertices: Size symbols, each with the "TABLE(ID)" that has its ids.
            tables: A matrix is "TABLE(FROM,TO[,VALUE])". A vector is "TABLE(ID[,VALUE])", an id or a list of ids.
        """
        given, named = self._bind((), {**(arguments or {}), **tables})
        with reading("sql"):
            named |= {parameter.name: _in_database(parameter, value) for parameter, value in given.items()}
            script = Script(
                engine=engine,
                into=into,
                results=[results] if isinstance(results, str) else list(results),
                replace=replace,
                undirected=undirected,
                missing=None if missing is None else str(missing),
                vertices=dict(vertices or {}),
            )
            return self._native.sql(script, named)

    def __repr__(self) -> str:
        return f"<graphalg.Program {self._native.signature}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._remake, ()


def compile(text: str, *, function: str | None = None, strict_fp: bool = False) -> Program:
    """The last function of GraphAlg source or of printed IR, or else the `function` of this name.

    With `strict_fp`, reals round as the program is written.
    """
    with reading("text"):
        native = _engine.Program.from_text("<source>", text, function, strict_fp)
    return Program(native, functools.partial(compile, text, function=function, strict_fp=strict_fp))


def load(path: str | os.PathLike[str], *, function: str | None = None, strict_fp: bool = False) -> Program:
    """Like `compile`, for the program in a file. It may import other files."""
    with reading("path"):
        native = _engine.Program.from_file(os.fspath(path), function, strict_fp)
    return Program(native, functools.partial(load, os.path.abspath(path), function=function, strict_fp=strict_fp))


@functools.cache
def algorithm(name: str) -> Program:
    """The program of a built-in algorithm, such as "pagerank", for its source, its IR or its SQL."""
    with reading("name"):
        return Program(_engine.Program.built_in(name), functools.partial(algorithm, name))


def _in_database(parameter: Parameter, value: Any) -> _engine.Argument:
    if not parameter.symbols:
        return scalar(parameter, value)
    if isinstance(value, str):
        return _engine.Argument.text(value)
    if len(parameter.symbols) == 2 or not isinstance(value, int | list | tuple | set | frozenset | range):
        raise wrong_argument(f"in a script, `{parameter.name}` takes a table, but is given `{type(value).__name__}`")
    return _engine.Argument.ids(column_of([value] if isinstance(value, int) else list(value), None, parameter.name))


def _value(result: Parameter, native: _engine.Matrix, known: dict[str, Ids]) -> Any:
    if not result.symbols:
        return native.scalar()
    axes = []
    for symbol, ids in zip((result.rows, result.cols), native.ids, strict=True):
        axes.append(None if symbol is None or ids is None else known.setdefault(symbol, Ids(ids)))
    kind = Matrix if len(result.symbols) == 2 else Vector
    return kind(native, (axes[0], axes[1]))


def _named_tuple(function: str, fields: tuple[str, ...], values: Iterable[Any]) -> Any:
    return _tuple_type(function, fields)(*values)


@functools.cache
def _tuple_type(function: str, fields: tuple[str, ...]) -> Any:
    # A field that Python cannot spell, such as `from` or `x'`, is left with its position.
    plain = namedtuple("plain", fields, rename=True)  # type: ignore[misc]

    def for_pickle(own: tuple[Any, ...]) -> tuple[Any, ...]:
        return _named_tuple, (function, fields, tuple(own))

    return type(function, (plain,), {"__slots__": (), "__reduce__": for_pickle})
