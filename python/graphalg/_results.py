"""Vectors and matrices that programs give."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays, _engine, _tables
from ._arrays import Array
from ._errors import invalid
from ._ids import Ids

if TYPE_CHECKING:
    import pandas
    import polars
    import scipy.sparse

# What is absent from each semiring, in the type of its values.
ZEROS: dict[str, np.generic] = {
    "bool": np.False_,
    "int": np.int64(0),
    "real": np.float64(0),
    "trop_int": np.int64(np.iinfo(np.int64).max),
    "trop_real": np.float64(math.inf),
    "trop_max_int": np.int64(np.iinfo(np.int64).min),
    "trop_max_real": np.float64(-math.inf),
}

# About what an entry of a dict takes, with its key and its value.
DICT_ENTRY_BYTES = 200

# An entry as the engine lists it: a row, a column and a value.
LISTED_ENTRY_BYTES = 24

# The entries that a terminal or a notebook shows.
SHOWN = 10


class Entries:
    """What vectors and matrices have in common."""

    def __init__(self, native: _engine.Matrix, ids: tuple[Ids | None, Ids | None]) -> None:
        self._native = native
        # Those of the rows and of the columns. A vector has only one of them.
        self._ids = ids

    @property
    def semiring(self) -> str:
        """The semiring of the values, such as "real" or "trop_int"."""
        return self._native.semiring

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that `to_numpy` gives."""
        return tuple(size for size, ids in zip(self._native.shape, self._ids, strict=True) if ids is not None)

    def __len__(self) -> int:
        """The number of entries, which are the values other than the semiring's zero."""
        return self._native.entry_count

    def _positions(self, most: int | None = None) -> tuple[list[Array], Array]:
        """For each axis that has ids, the position of each entry; and the values."""
        *positions, values = self._native.entries(most)
        return [own for own, ids in zip(positions, self._ids, strict=True) if ids is not None], values

    def _columns(self, most: int | None = None) -> dict[str, Array]:
        axes = [ids for ids in self._ids if ids is not None]
        if most is None:
            entry_bytes = LISTED_ENTRY_BYTES + sum(ids.array.itemsize for ids in axes)
            _engine.check_room(self._native.entry_count * entry_bytes, "a table of the entries")
        positions, values = self._positions(most)
        names = ["id"] if len(positions) == 1 else ["row", "col"]
        columns = {name: ids.array[own] for name, ids, own in zip(names, axes, positions, strict=True)}
        return columns | {"value": values}

    def to_dict(self) -> dict[Any, Any]:
        """The value of each entry, by its id or by its `(row, col)`."""
        _engine.check_room(self._native.entry_count * DICT_ENTRY_BYTES, "a dict of the entries")
        *ids, values = (column.tolist() for column in self._columns().values())
        return dict(zip(ids[0] if len(ids) == 1 else zip(*ids, strict=True), values, strict=True))

    def to_numpy(self) -> Array:
        """A value for each position, in the order of the ids. What is absent is the semiring's zero."""
        zero = ZEROS[self.semiring]
        listed_bytes = self._native.entry_count * LISTED_ENTRY_BYTES
        _engine.check_room(math.prod(self.shape) * zero.itemsize + listed_bytes, f"an array of the shape {self.shape}")
        positions, values = self._positions()
        array = np.full(self.shape, zero)
        array[tuple(positions)] = values
        return array

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("an array of a result is always a copy")
        return np.asarray(self.to_numpy(), dtype=dtype)

    def to_scipy(self) -> "scipy.sparse.csr_array":
        """The entries by position. A vector has one column or one row. A tropical 0 is an entry, and is stored."""
        import scipy.sparse

        rows, cols, values = self._native.entries()
        offsets = np.zeros(self._native.shape[0] + 1, dtype=np.int64)
        np.cumsum(np.bincount(rows, minlength=self._native.shape[0]), out=offsets[1:])
        return scipy.sparse.csr_array((values, cols, offsets), shape=self._native.shape)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each entry, with the columns `id` and `value`, or `row`, `col` and `value`."""
        import pandas

        return pandas.DataFrame(self._columns(), copy=False)

    def to_polars(self) -> "polars.DataFrame":
        """A row for each entry, as for `to_pandas`. An id that is no integer or text is given as its `repr`."""
        import polars

        return polars.DataFrame(_Stream(self))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The rows of `to_polars`, for any library that takes Arrow."""
        return self._native.to_arrow()

    def _in_semiring(self, semiring: str, transposed: bool = False) -> _engine.Matrix:
        """Its entries as a parameter takes them. As `bool` each is true, and else it keeps its number."""
        if semiring == self.semiring and not transposed:
            return self._native
        rows, cols, values = self._native.entries()
        values = _arrays.numeric(np.ones(len(values), dtype=np.bool_) if semiring == "bool" else values)
        height, width = self._native.shape
        row_ids, col_ids = self._native.ids
        if transposed:
            return _engine.Matrix(semiring, (width, height), cols, rows, values).with_ids(col_ids, row_ids)
        return _engine.Matrix(semiring, (height, width), rows, cols, values).with_ids(row_ids, col_ids)

    def _caption(self) -> str:
        count = self._native.entry_count
        shown = f"the first {SHOWN} of " if count > SHOWN else ""
        size = " × ".join(map(str, self.shape))
        entries = "entry" if count == 1 else "entries"
        return f"{shown}{count} {entries} of a {self.semiring} {type(self).__name__.lower()} of size {size}"

    def __repr__(self) -> str:
        return _tables.as_text(self._columns(SHOWN), self._caption())

    def _repr_html_(self) -> str:
        return _tables.as_html(self._columns(SHOWN), self._caption())

    def __reduce__(self) -> tuple[Any, ...]:
        entries = self._native.entries()
        # Refusing it only when it is read back would leave a pool of processes waiting for ever.
        if np.isnan(entries[2]).any():
            raise invalid("a result that holds NaN cannot be pickled: take its `to_pandas()` or `to_dict()`")
        return _restore, (type(self), self.semiring, self._native.shape, entries, self._ids)


class _Stream:
    """Only the stream of a result, for a library that would otherwise take it for an array."""

    def __init__(self, entries: Entries) -> None:
        self.__arrow_c_stream__ = entries.__arrow_c_stream__


def _restore(
    kind: type[Entries],
    semiring: str,
    shape: tuple[int, int],
    entries: tuple[Array, Array, Array],
    ids: tuple[Ids | None, Ids | None],
) -> Entries:
    rows, cols, values = entries
    native = _engine.Matrix(semiring, shape, rows, cols, _arrays.numeric(values))
    return kind(native.with_ids(*(None if own is None else own.native for own in ids)), ids)


class Vector(Entries):
    """A value for some of the ids. It can be an argument of another run."""

    __module__ = "graphalg"

    @property
    def _own_ids(self) -> Ids:
        return next(ids for ids in self._ids if ids is not None)

    @property
    def ids(self) -> Array:
        """The id of each position, with an entry or without."""
        return self._own_ids.array


class Matrix(Entries):
    """A value for some of the pairs of ids. It can be an argument of another run."""

    __module__ = "graphalg"

    @property
    def row_ids(self) -> Array:
        """The id of each row."""
        assert self._ids[0] is not None
        return self._ids[0].array

    @property
    def col_ids(self) -> Array:
        """The id of each column."""
        assert self._ids[1] is not None
        return self._ids[1].array

    def labels(self) -> dict[Hashable, Hashable]:
        """For each row that has an entry, the id of its column. No row may have more than one."""
        rows, cols = self._labelled()
        return dict(zip(self.row_ids[rows].tolist(), self.col_ids[cols].tolist(), strict=True))

    def label_positions(self) -> Array:
        """Like `labels`, as an array: for each row the position of its entry's column, or -1 if it has none."""
        rows, cols = self._labelled()
        positions = np.full(self.shape[0], -1)
        positions[rows] = cols
        return positions

    def _labelled(self) -> tuple[Array, Array]:
        # One entry more than there are rows is enough to find a row with two.
        rows, cols, _ = self._native.entries(self.shape[0] + 1)
        repeated = rows[1:][rows[1:] == rows[:-1]]
        if len(repeated):
            raise invalid(f"the row `{self.row_ids[repeated[0]]}` has more than one entry, so it has no label")
        return rows, cols

    def _to_graph(self) -> tuple[_engine.Graph, Ids | None]:
        if self._ids[0] is not self._ids[1]:
            raise invalid("only a result whose rows and columns have the same ids is a graph")
        rows, cols, values = self._native.entries()
        return _engine.Graph.from_coordinates(self._native.shape, rows, cols, _arrays.numeric(values)), self._ids[0]
