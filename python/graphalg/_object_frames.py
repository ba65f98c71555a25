"""Frames of pandas whose ids the engine does not take as they are: objects as ends, and an adjacency matrix's labels.

Such a frame goes to the engine with positions in the place of its ids.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from . import _arrays, _engine, _frames
from ._edges import Edges, positions_among
from ._errors import Error, warn
from ._frames import Column
from ._reading import NAME, Reading

# The rows that the engine looks at to tell what the columns mean.
SAMPLED_ROWS = 1000

# An edge is two ids and a value, so a frame of numbers that is no larger may be a few edges.
EDGE_FIELDS = 3

# What the engine knows the unnamed index of a frame by.
INDEX = "__index_level_0__"


@dataclass
class Adjacency:
    """A frame with the same labels on both axes."""

    frame: Any
    # The vertex that each column stands for.
    column_ids: list[Any]

    def vertices(self, name: str) -> list[Any]:
        return self.frame.index.tolist()

    def by_position(self, vertices: Sequence[Hashable], name: str) -> _engine.Argument:
        rows = positions_among(vertices, self.vertices(name), name)
        cols = positions_among(vertices, self.column_ids, name)
        cells = [_frames.convert(series) for _, series in self.frame.items()]
        return _engine.Argument.columns([(INDEX, rows), *zip(map(str, cols), cells, strict=True)], len(rows))


@dataclass
class ObjectEdges:
    """A frame of edges, at least one of whose ends holds objects such as tuples."""

    columns: list[Column]
    ends: list[str]
    edges: Edges

    def vertices(self, name: str) -> list[Any]:
        return self.edges.vertices(name)

    def by_position(self, vertices: Sequence[Hashable], name: str) -> _engine.Argument:
        positions = [positions_among(vertices, ids, name) for ids in (self.edges.sources, self.edges.targets)]
        return _frames.of_columns(self.columns, len(positions[0]), dict(zip(self.ends, positions, strict=True)))


def is_recognized(frame: Any, has_known_ids: bool) -> bool:
    """Whether `frame` is one of these. Objects that are ids of another argument are spelled as those instead."""
    frame = _frames.as_frame(frame)
    if not _frames.is_pandas(frame):
        return False
    if _column_ids(_squared(frame)) is not None:
        return True
    return not has_known_ids and _object_ends(_frames.columns_of(frame), Reading()) is not None


def recognize(frame: Any, how: Reading) -> tuple[Adjacency | ObjectEdges, Reading] | None:
    """What `frame` is, and how to read it once its ids are positions. `None` if it is a plain table."""
    frame = _frames.as_frame(frame)
    if not _frames.is_pandas(frame):
        return None
    matrix = _squared(frame)
    column_ids = None if any(how.columns) else _column_ids(matrix)
    if column_ids is not None:
        if _counts_both_axes(frame) and len(frame) <= EDGE_FIELDS:
            warn(f"`{NAME}` is read as an adjacency matrix; `source` and `target` read each row as an edge", True)
        return Adjacency(matrix, column_ids), how
    columns = _frames.columns_of(frame)
    found = _object_ends(columns, how)
    if found is None:
        return None
    ends, notes = found
    for note in notes:
        warn(note, True)
    sources, targets = (next(own.series.tolist() for own in columns if own.name == end) for end in ends)
    value = how.columns[2:] if how.columns else [""]
    return ObjectEdges(columns, ends, Edges(sources, targets)), replace(how, columns=[*ends, *value])


def _squared(frame: Any) -> Any:
    """A pivot table of edges, with the rows and the columns that it lacks for the sources and sinks. Others stay."""
    is_pivot = all(axis.nlevels == 1 and axis.name is not None and axis.is_unique for axis in frame.axes)
    if not is_pivot or not frame.columns.isin(frame.index).any():
        return frame
    vertices = frame.index.union(frame.columns, sort=False)
    return frame.reindex(index=vertices, columns=vertices)


def _column_ids(frame: Any) -> list[Any] | None:
    """The vertex that each column stands for, if the frame is an adjacency matrix."""
    rows, cols = frame.shape
    if rows != cols or rows == 0 or not frame.index.is_unique:
        return None
    # Once a matrix has been through a CSV file, its columns are called by the text of its rows' numbers.
    vertices = {str(vertex): vertex for vertex in frame.index} | {vertex: vertex for vertex in frame.index}
    if any(name not in vertices for name in frame.columns):
        return None
    column_ids = [vertices[name] for name in frame.columns]
    # Edges in a frame that nobody has labelled have 0, 1, 2 on both axes too, but hardly a diagonal of zeros.
    may_be_edges = _counts_both_axes(frame) and rows <= EDGE_FIELDS
    if len(set(column_ids)) < rows or (may_be_edges and any(frame.iat[at, at] != 0 for at in range(rows))):
        return None
    return column_ids


def _counts_both_axes(frame: Any) -> bool:
    return all(_arrays.is_instance(axis, "pandas", "RangeIndex") for axis in frame.axes)


def _object_ends(columns: list[Column], how: Reading) -> tuple[list[str], list[str]] | None:
    """The ends that the engine finds once objects are spelled as text, and its notes. `None` if neither has objects."""
    with_objects = {own.name for own in columns if own.holds_objects()}
    if not with_objects:
        return None
    sample = [replace(own, series=own.series.head(SAMPLED_ROWS)) for own in columns]
    spelled: dict[str, _arrays.Items] = {
        own.name: [repr(item) for item in own.series] for own in sample if own.name in with_objects
    }
    only_ends = Reading(columns=how.columns or ["", ""])
    try:
        ends, notes = _engine.Graph.find_ends(_frames.of_columns(sample, len(sample[0].series), spelled), only_ends)
    except Error:
        # The objects may be what has made it unclear. If not, reading the frame without them says so again.
        return None
    return None if ends is None or with_objects.isdisjoint(ends) else (ends, notes)
