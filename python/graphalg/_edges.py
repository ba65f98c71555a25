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

    @classmethod
    def of_networkx(cls, graph: Any, weight: Hashable | None, missing: float | None) -> "Edges":
        """An edge without the attribute counts as 1, as it does in NetworkX."""
        edges = cls.of_rows(graph.edges(data=True), "graph", weight, 1 if missing is None else missing)
        if edges.values is None and edges.sources and weight is not None and weight is not False:
            raise invalid(f"no edge of the graph has the attribute `{weight}`")
        return edges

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
        for index, row in enumerate(rows):
            if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 3):
                raise at_row(name, index, f"{row!r:.60} is no pair or triple")
            edges.sources.append(row[0])
            edges.targets.append(row[1])
            value = row[2] if len(row) == 3 else _ABSENT
            values.append(value.get(attribute, _ABSENT) if isinstance(value, dict) else value)
        if weight is not False and any(value is not _ABSENT for value in values):
            edges.values = [absent if value is _ABSENT else value for value in values]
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
        positions = {vertex: position for position, vertex in enumerate(vertices)}
        columns = []
        for ends in (self.sources, self.targets):
            found = np.fromiter((positions.get(end, -1) for end in ends), dtype=np.int64, count=len(ends))
            if (found < 0).any():
                index = int(found.argmin())
                raise at_row(name, index, f"`{ends[index]!r}` is not among the vertices")
            columns.append(found)
        return self._frame(*columns)

    def _frame(self, sources: Items, targets: Items) -> _engine.Argument:
        columns = [("source", sources), ("target", targets)]
        if self.values is not None:
            columns.append(("weight", _arrays.values(self.values)))
        return _engine.Argument.columns(columns, len(sources))
