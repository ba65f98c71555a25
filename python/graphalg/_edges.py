"""Edges that are Python objects: those of a NetworkX graph, or an iterable of pairs or triples."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from . import _arrays, _engine
from ._arrays import Items
from ._errors import at_row, invalid
from ._ids import Ids, check_no_null, column_of

# The value of an edge that has none, beside others that have.
_ABSENT = object()


@dataclass
class Edges:
    sources: list[Any] = field(default_factory=list)
    targets: list[Any] = field(default_factory=list)
    # `None` if no edge has one.
    values: list[Any] | None = None
    # If no edge has a value and none was asked for, the attributes that hold numbers.
    unchosen: list[str] = field(default_factory=list)

    @classmethod
    def of_networkx(cls, graph: Any, weight: Hashable | None, missing: float | None) -> "Edges":
        """An edge without the attribute counts as 1, as it does in NetworkX."""
        return cls.of_rows(graph.edges(data=True), "graph", weight, 1 if missing is None else missing)

    @classmethod
    def of_rows(
        cls, rows: Iterable[Any], name: str, weight: Hashable | Literal[False] | None, absent: float | None = None
    ) -> "Edges":
        """A third item is a value, or attributes of which `weight` is. A dict has a pair as the key of each value."""
        if isinstance(rows, Mapping):
            rows = ((*key, value) if isinstance(key, tuple) else key for key, value in rows.items())
        attribute = "weight" if weight is None else weight
        edges = cls()
        values = []
        others = []
        for index, row in enumerate(rows):
            if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 3):
                raise at_row(name, index, f"{row!r:.60} is no pair or triple")
            edges.sources.append(row[0])
            edges.targets.append(row[1])
            value = row[2] if len(row) == 3 else _ABSENT
            if isinstance(value, dict):
                attributes = value
                value = attributes.get(attribute, _ABSENT)
                if value is _ABSENT and attributes:
                    others.append(attributes)
            values.append(value)
        if weight is False:
            return edges
        if any(value is not _ABSENT for value in values):
            edges.values = [absent if value is _ABSENT else value for value in values]
        elif weight is None:
            edges.unchosen = _numeric_attributes(others)
        elif values:
            raise invalid(f"no edge of the graph has the attribute `{weight}`")
        return edges

    def to_argument(self) -> _engine.Argument | None:
        """The edges with their own ids, if those are all integers or all text."""
        ends = _arrays.plain_ids(self.sources + self.targets)
        if ends is None:
            return None
        return self._frame(ends[: len(self.sources)], ends[len(self.sources) :])

    def among(self, known: Sequence[Ids | None], name: str) -> _engine.Argument:
        """The edges, where sources and targets each have their own ids, which may be `known`."""
        return self._frame(column_of(self.sources, known[0], name), column_of(self.targets, known[1], name))

    def vertices(self, name: str) -> list[Any]:
        """Those that occur, in the order in which they first do."""
        check_no_null(self.sources, name)
        check_no_null(self.targets, name)
        return list(dict.fromkeys(end for ends in zip(self.sources, self.targets, strict=True) for end in ends))

    def by_position(self, vertices: Sequence[Hashable], name: str) -> _engine.Argument:
        """The edges, with their ends called by their positions among `vertices`."""
        return self._frame(positions_among(vertices, self.sources, name), positions_among(vertices, self.targets, name))

    def _frame(self, sources: Items, targets: Items) -> _engine.Argument:
        columns = [("source", sources), ("target", targets)]
        if self.values is not None:
            columns.append(("weight", _arrays.values(self.values)))
        return _engine.Argument.columns(columns, len(sources))


def positions_among(vertices: Sequence[Hashable], ids: Sequence[Any], name: str) -> _arrays.Array:
    positions = {vertex: position for position, vertex in enumerate(vertices)}
    found = np.fromiter((positions.get(own, -1) for own in ids), dtype=np.int64, count=len(ids))
    if (found < 0).any():
        index = int(found.argmin())
        raise at_row(name, index, f"`{ids[index]!r}` is not among the vertices")
    return found


def _numeric_attributes(edges: list[dict[Any, Any]]) -> list[str]:
    numeric: dict[Any, None] = {}
    for attributes in edges:
        for name, value in attributes.items():
            if name not in numeric and _arrays.is_number(value):
                numeric[name] = None
    return [str(name) for name in numeric]
