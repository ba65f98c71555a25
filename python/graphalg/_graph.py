"""A graph that is converted once."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal, NoReturn

import numpy as np

from . import _arrays, _buffers, _engine, _frames, _object_frames
from ._arrays import Array
from ._edges import Edges
from ._errors import reading, wrong_argument
from ._ids import Ids, check_no_null
from ._object_frames import Adjacency, ObjectEdges
from ._reading import NAME, Reading
from ._results import Matrix
from ._settings import one_call


class Graph:
    """Edges with their ids, for any number of runs. It keeps each semiring's matrix and its transpose.

    `data` is one of these, and is never changed:

    - a path, which is read as `graphalg run` reads it;
    - a data frame, or anything else with `__arrow_c_stream__`, whose ids are integers, text or UUIDs;
    - a pandas frame of edges whose ids are of any hashable type, or one with the same labels on both axes;
    - a SciPy sparse matrix or a NumPy array, whose ids are 0 to n - 1;
    - a NetworkX graph, or an iterable of pairs or triples, whose ids may be of any hashable type.

    Args:
        source: The column that edges start from. Columns that are not named are found as they are in files.
        target: The column that they go to.
        weight: The column of their values, or that attribute of a graph's edges. With `False` they have none.
        vertices: All ids in order, with those that have no edge; or a file of them. For a matrix, they name its rows.
        undirected: Each edge also stands for its reverse.
        missing: The value of an edge that has none, or has a null or NaN.
        directed: Each edge is read as it is listed, even if its file calls it undirected.
        header: Whether a text file's first row names its columns.
        delimiter: What parts its fields. A space stands for any run of blanks.
        decimal: Its decimal mark.
        encoding: Its encoding, if that is neither UTF-8 nor UTF-16.
        layout: Whether it is an edge list, a matrix written out in rows, or adjacency lists.
        id_attribute: The attribute of the vertices that holds their ids, in GraphML, GML or Pajek.
    """

    __module__ = "graphalg"

    _native: _engine.Graph
    # `None` for a matrix whose vertices have only their positions.
    _ids: Ids | None
    # The numeric attributes of edges that are Python objects, if those have no weights.
    _unchosen: Sequence[str] = ()

    @one_call
    def __init__(
        self,
        data: Any,
        *,
        source: Hashable | None = None,
        target: Hashable | None = None,
        weight: Hashable | Literal[False] | None = None,
        vertices: Iterable[Hashable] | str | os.PathLike[str] | None = None,
        undirected: bool = False,
        missing: float | None = None,
        directed: bool = False,
        header: bool | None = None,
        delimiter: str | None = None,
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
        layout: Literal["edges", "grid", "adjlist"] | None = None,
        id_attribute: str | None = None,
    ) -> None:
        how = Reading(
            undirected=bool(undirected),
            directed=bool(directed),
            missing=None if missing is None else str(missing),
            header=header,
            delimiter=delimiter,
            decimal=decimal,
            encoding=encoding,
            layout=layout,
            id_attribute=id_attribute,
        )
        with reading(NAME):
            if not isinstance(data, str | os.PathLike):
                _refuse("data that is no file", id_attribute=id_attribute)
            if isinstance(data, Graph | Matrix) or _buffers.is_matrix(data):
                _refuse("a matrix", source=source, target=target, weight=weight, missing=missing)
                self._take_matrix(data, vertices, how)
            elif isinstance(data, str | os.PathLike) or _frames.is_frame(data):
                self._take_table(data, vertices, replace(how, columns=_columns(source, target, weight)))
            elif _arrays.is_instance(data, "networkx", "Graph"):
                _refuse("a NetworkX graph", source=source, target=target)
                how.undirected |= not data.is_directed()
                self._take_edges(Edges.of_networkx(data, weight, missing), data if vertices is None else vertices, how)
            elif isinstance(data, Iterable) and not isinstance(data, bytes):
                _refuse("pairs or triples", source=source, target=target)
                self._take_edges(Edges.of_rows(data, NAME, weight), vertices, how)
            else:
                raise wrong_argument(f"a graph cannot be made of `{type(data).__name__}`: {_hint(data)}")

    @classmethod
    def _of(cls, native: _engine.Graph) -> "Graph":
        graph = cls.__new__(cls)
        graph._native = native
        graph._ids = None
        return graph

    @classmethod
    def _of_edges(cls, edges: Edges) -> "Graph":
        graph = cls.__new__(cls)
        graph._take_edges(edges, None, Reading())
        return graph

    def _take_matrix(self, data: Any, vertices: Any, how: Reading) -> None:
        if isinstance(data, Graph):
            native = data._native
            ids = data._ids
            self._unchosen = data._unchosen
        elif isinstance(data, Matrix):
            native, ids = data._to_graph()
        else:
            native = _buffers.to_graph(data)
            ids = None
        self._ids = ids if vertices is None else Ids.of(_listed(vertices))
        self._native = native.undirected() if how.undirected else native
        if self._ids is not None:
            self._native = self._native.with_ids(self._ids.native)

    def _take_table(self, data: Any, vertices: Any, how: Reading) -> None:
        if isinstance(data, str | os.PathLike):
            return self._load(_engine.Argument.file(os.fspath(data)), vertices, how)
        recognized = _object_frames.recognize(data, how)
        if recognized is None:
            return self._load(_frames.to_argument(data), vertices, how)
        edges, how = recognized
        self._load_by_position(edges, vertices, how)

    def _load(self, edges: _engine.Argument, vertices: Any, how: Reading) -> None:
        given = None
        if isinstance(vertices, str | os.PathLike):
            how = replace(how, vertex_file=os.fspath(vertices))
        elif vertices is not None:
            given = Ids.of(_listed(vertices))
            if not given.are_plain:
                raise wrong_argument("the `vertices` of a table are all integers or all text")
        self._native = _engine.Graph.load(edges, None if given is None else given.native, how)
        assert self._native.ids is not None
        self._ids = given or Ids(self._native.ids)

    def _take_edges(self, edges: Edges, vertices: Any, how: Reading) -> None:
        self._unchosen = edges.unchosen
        if vertices is None or isinstance(vertices, str | os.PathLike):
            plain = edges.to_argument()
            if plain is not None:
                return self._load(plain, vertices, how)
        self._load_by_position(edges, vertices, how)

    def _load_by_position(self, edges: Edges | ObjectEdges | Adjacency, vertices: Any, how: Reading) -> None:
        listed = edges.vertices(NAME) if vertices is None else _listed(vertices)
        self._ids = Ids.of(listed)
        positions = _engine.Ids(np.arange(len(listed), dtype=np.int64))
        self._native = _engine.Graph.load(edges.by_position(listed, NAME), positions, how).with_ids(self._ids.native)

    @property
    def ids(self) -> Array:
        """The id of each vertex, in the order that results have."""
        return np.arange(self.shape[0]) if self._ids is None else self._ids.array

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns, which for a square matrix are both that of its vertices."""
        return self._native.shape

    @property
    def edge_count(self) -> int:
        """The number of edges as they were given, before any were combined or reversed."""
        return self._native.edge_count

    def __repr__(self) -> str:
        rows, cols = self.shape
        size = f"{rows} vertices" if rows == cols else f"{rows} × {cols}"
        return f"<graphalg.Graph of {size} and {self.edge_count} edges>"

    def __copy__(self) -> "Graph":
        return self

    def __deepcopy__(self, memo: object) -> "Graph":
        return self

    def __reduce__(self) -> NoReturn:
        raise wrong_argument("a `Graph` cannot be pickled: pass its data, or let a forked process inherit it")


def _columns(source: Hashable | None, target: Hashable | None, weight: Hashable | None) -> list[str]:
    """The columns as the engine takes them, where empty text is one that it is to find."""
    if source is None and target is None and weight is None:
        return []
    named = [source, target] if weight is False else [source, target, weight]
    return ["" if name is None else str(name) for name in named]


def _listed(vertices: Any) -> list[Any]:
    if isinstance(vertices, str | os.PathLike) or not isinstance(vertices, Iterable):
        raise wrong_argument(f"here `vertices` are the ids themselves, and not `{type(vertices).__name__}`")
    if hasattr(vertices, "columns"):
        raise wrong_argument("`vertices` are one column of ids, and not a whole frame")
    for method in ("tolist", "to_pylist", "to_list"):
        if hasattr(vertices, method):
            vertices = getattr(vertices, method)()
    listed = list(vertices)
    if _arrays.plain_ids(listed) is None:
        check_no_null(listed, "vertices")
    elif isinstance(vertices, set | frozenset):
        listed.sort()
    return listed


def _refuse(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise wrong_argument(f"`{name}` has no meaning for {kind}")


def _hint(data: object) -> str:
    if hasattr(data, "collect"):
        return "collect it first"
    return "give a path, a data frame, a matrix, a NetworkX graph, or pairs of ids"
