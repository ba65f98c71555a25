"""From Python's values to the arguments of one run."""

import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from . import _arrays, _buffers, _engine, _frames, _labels, _object_frames
from ._edges import Edges, positions_among
from ._engine import Argument
from ._errors import reading, warn, wrong_argument
from ._graph import Graph
from ._ids import Ids, check_no_null, column_of, of_index
from ._parameters import Parameter
from ._results import Entries, Matrix, Vector

NO_IDS = np.empty(0, dtype=np.int64)


def scalar(parameter: Parameter, value: object) -> Argument:
    if isinstance(value, bool | np.bool_):
        return Argument.number(bool(value))
    # As text, an integer of any size is taken exactly or refused.
    if isinstance(value, numbers.Integral | str):
        return Argument.text(str(value))
    if isinstance(value, numbers.Real):
        return Argument.number(float(value))
    kind = type(value).__name__
    raise wrong_argument(f"`{parameter.name}` is of type `{parameter.semiring}`, but is given `{kind}`")


class Call:
    """Matrices settle the ids of their size symbols. A vector must then keep to those, and is set `later`."""

    def __init__(self, given: dict[Parameter, Any]) -> None:
        self.first: dict[str, Argument] = {}
        self.later: list[tuple[str, Argument]] = []
        # The ids of each symbol, where an argument has brought them.
        self.ids: dict[str, Ids] = {}
        self._settled: set[str] = set()
        # The sizes of the symbols whose ids are only positions, as those of an array are.
        self._counts: dict[str, int] = {}
        for parameter in sorted(given, key=lambda own: _turn(own, given[own])):
            with reading(parameter.name):
                self._add(parameter, given[parameter])

    def _add(self, parameter: Parameter, value: Any) -> None:
        if not parameter.symbols:
            self.first[parameter.name] = scalar(parameter, value)
        elif len(parameter.symbols) == 2:
            self.first[parameter.name] = self._matrix(parameter, value)
            self._settled.update(parameter.symbols)
        elif parameter.symbols[0] in self._settled:
            self.first[parameter.name] = Argument.ids(NO_IDS)
            self.later.append((parameter.name, self._vector(parameter, value)))
        else:
            self.first[parameter.name] = self._vector(parameter, value)

    def _matrix(self, parameter: Parameter, value: Any) -> Argument:
        if isinstance(value, Matrix):
            return self._result(parameter, value)
        if isinstance(value, Vector):
            raise wrong_argument(f"`{parameter.name}` is a matrix, but is given a vector")
        if isinstance(value, str | os.PathLike):
            return Argument.file(os.fspath(value))
        if isinstance(value, Iterator) and not _frames.is_frame(value):
            value = list(value)
        labels = self._labels(parameter, value)
        if labels is not None:
            return labels
        if _frames.is_frame(value):
            return self._frame(parameter, value)
        if _buffers.is_matrix(value):
            return self._graph(parameter, Graph._of(_buffers.to_graph(value)))
        if isinstance(value, Iterable) and not _arrays.is_instance(value, "networkx", "Graph"):
            return self._listed_matrix(parameter, value)
        return self._graph(parameter, value if isinstance(value, Graph) else Graph(value))

    def _labels(self, parameter: Parameter, value: Any) -> Argument | None:
        """The matrix that has an entry for each vertex at its label, if `value` labels the vertices of a graph."""
        is_by_rows = parameter.rows in self._settled
        vertex_symbol, label_symbol = parameter.symbols if is_by_rows else reversed(parameter.symbols)
        if vertex_symbol not in self._settled:
            return None
        known = self.ids.get(vertex_symbol)
        if isinstance(value, np.ndarray) and value.ndim == 1 and (known or vertex_symbol in self._counts):
            ids = known.array.tolist() if known else range(self._counts[vertex_symbol])
            if len(value) != len(ids):
                raise wrong_argument(f"`{parameter.name}` has {len(value)} labels for {len(ids)} vertices")
            value = dict(zip(ids, value.tolist(), strict=True))
        labelled = _labels.recognize(value, known, parameter)
        if labelled is None:
            return None
        vertices, labels = labelled
        check_no_null(labels, parameter.name)
        if label_symbol in self._settled or _arrays.plain_ids(labels) is not None:
            label_ids = column_of(labels, self.ids.get(label_symbol), parameter.name)
        else:
            distinct = list(dict.fromkeys(labels))
            self.ids[label_symbol] = Ids.of(distinct)
            label_ids = positions_among(distinct, labels, parameter.name)
        ends = [column_of(vertices, known, parameter.name), label_ids]
        names = ["source", "target"] if is_by_rows else ["target", "source"]
        return Argument.columns(list(zip(names, ends, strict=True)), len(vertices))

    def _frame(self, parameter: Parameter, frame: Any) -> Argument:
        known = next((self.ids[symbol] for symbol in parameter.symbols if symbol in self.ids), None)
        if parameter.rows == parameter.cols and _object_frames.is_recognized(frame, has_known_ids=known is not None):
            return self._graph(parameter, Graph(frame))
        return _frames.to_argument(frame, known)

    def _graph(self, parameter: Parameter, graph: Graph) -> Argument:
        _note_unchosen(parameter, graph._unchosen)
        if graph._ids is not None:
            self.ids.update(dict.fromkeys(parameter.symbols, graph._ids))
        else:
            self._counts.update(zip(parameter.symbols, graph.shape, strict=True))
        return Argument.graph(graph._native)

    def _listed_matrix(self, parameter: Parameter, value: Iterable[Any]) -> Argument:
        """Edges, or else ids of a graph, for each of which the matrix has a row or a column."""
        rows = value if isinstance(value, Mapping) else list(value)
        of_graph = [symbol for symbol in parameter.symbols if symbol in self._settled]
        if len(of_graph) == 1 and isinstance(rows, list) and not any(isinstance(row, tuple | list) for row in rows):
            known = self.ids.get(of_graph[0])
            lines = Ids.of(rows)
            self.ids.update({symbol: lines for symbol in parameter.symbols if symbol not in of_graph})
            return Argument.ids(column_of(rows, known, parameter.name))
        edges = Edges.of_rows(rows, parameter.name, None)
        known_ids = [self.ids.get(symbol) for symbol in parameter.symbols]
        if parameter.rows != parameter.cols or any(ids is not None for ids in known_ids):
            argument: Argument | None = edges.among(known_ids, parameter.name)
        else:
            argument = edges.to_argument()
        if argument is None:
            return self._graph(parameter, Graph._of_edges(edges))
        _note_unchosen(parameter, edges.unchosen)
        return argument

    def _result(self, parameter: Parameter, result: Entries) -> Argument:
        own_ids = [ids for ids in result._ids if ids is not None]
        for symbol, ids in zip(parameter.symbols, own_ids, strict=True):
            self.ids.setdefault(symbol, ids)
        transposed = (result._ids[0] is None) != (parameter.rows is None)
        return Argument.matrix(result._in_semiring(parameter.semiring, transposed))

    def _vector(self, parameter: Parameter, value: Any) -> Argument:
        symbol = parameter.symbols[0]
        known = self.ids.get(symbol)
        if isinstance(value, Vector):
            if symbol not in self._settled or value._own_ids is known:
                return self._result(parameter, value)
            entries = value.to_dict()
            value = dict.fromkeys(entries, True) if parameter.semiring == "bool" else entries
        if isinstance(value, np.ndarray) and value.ndim > 0:
            return _by_position(parameter, value)
        if _arrays.is_instance(value, "pandas", "Series"):
            return self._entries(parameter, of_index(value.index, parameter.name), value.tolist())
        if isinstance(value, Mapping):
            return self._entries(parameter, list(value), list(value.values()))
        if isinstance(value, os.PathLike):
            return Argument.file(os.fspath(value))
        is_matrix = isinstance(value, Graph | Matrix) or (_buffers.is_matrix(value) and value.ndim > 0)
        if is_matrix or _arrays.is_instance(value, "polars", "Series"):
            kinds = "an id, a list of ids, a dict, a pandas Series, a frame, or a NumPy array by position"
            raise wrong_argument(f"`{parameter.name}` is given `{type(value).__name__}`, and takes {kinds}")
        if _frames.is_frame(value):
            return _frames.to_argument(value, known)
        keys = _keys(value, known)
        if symbol in self._settled:
            return Argument.ids(column_of(keys, known, parameter.name))
        distinct = list(dict.fromkeys(keys))
        return self._entries(parameter, distinct, [True] * len(distinct))

    def _entries(self, parameter: Parameter, keys: list[Any], values: list[Any]) -> Argument:
        ids = column_of(keys, self.ids.get(parameter.symbols[0]), parameter.name)
        return Argument.columns([("id", ids), ("value", _arrays.values(values))], len(keys))


def _note_unchosen(parameter: Parameter, attributes: Sequence[str]) -> None:
    if attributes and parameter.semiring != "bool":
        names = ", ".join(f"`{name}`" for name in attributes)
        cause = f"`{parameter.name}` has no attribute `weight`; it has numbers in {names}"
        warn(f"{cause}, and `Graph(…, weight=)` chooses one as the weight", True)


def _turn(parameter: Parameter, value: object) -> tuple[int, bool, bool]:
    """Matrices go before vectors, graphs before other matrices, and what has its own ids before what names some."""
    has_own_ids = isinstance(value, Graph | Entries) or _arrays.is_instance(value, "networkx", "Graph")
    return -len(parameter.symbols), parameter.rows != parameter.cols, not has_own_ids


def _keys(value: Any, known: Ids | None) -> list[Any]:
    """The ids that `value` is, or lists. A tuple is one id if the graph has it as one."""
    if isinstance(value, np.ndarray):
        return [value.item()]
    is_one = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    if is_one or (known is not None and _arrays.is_hashable(value) and value in known):
        return [value]
    return list(value)


def _by_position(parameter: Parameter, array: _arrays.Array) -> Argument:
    if array.ndim > 2 or array.size not in array.shape:
        raise wrong_argument(f"`{parameter.name}` is a vector, but is given an array of the shape {array.shape}")
    if array.dtype.kind in "OU":
        raise wrong_argument(f"a NumPy array gives `{parameter.name}` a number for each position: ids go in a list")
    along = np.arange(array.size, dtype=np.int64)
    across = np.zeros(array.size, dtype=np.int64)
    values = _arrays.numeric(array)
    if parameter.rows is None:
        return Argument.matrix(_engine.Matrix(parameter.semiring, (1, array.size), across, along, values))
    return Argument.matrix(_engine.Matrix(parameter.semiring, (array.size, 1), along, across, values))
