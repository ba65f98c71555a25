"""Graphs from SciPy's sparse matrices and NumPy's arrays.

The engine checks every index. SciPy's own conversions trust them, so its common formats are never converted.
"""

import sys
from typing import Any

import numpy as np

from . import _engine
from ._arrays import Array, indices, numeric


def is_matrix(data: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return isinstance(data, np.ndarray) or (sparse is not None and sparse.issparse(data))


def to_graph(matrix: Any) -> _engine.Graph:
    if matrix.ndim != 2:
        raise ValueError(f"a matrix has two dimensions, and this has the shape {matrix.shape}")
    rows, cols = matrix.shape
    if isinstance(matrix, np.ndarray):
        _engine.check_room(2 * rows * cols * np.dtype(np.float64).itemsize, "a copy of the array")
        return _engine.Graph.from_dense((rows, cols), numeric(matrix))
    if matrix.format == "csr":
        return _engine.Graph.from_csr(cols, *_compressed(matrix, rows))
    if matrix.format == "csc":
        offsets, own_rows, values = _compressed(matrix, cols)
        own_cols = np.repeat(np.arange(cols, dtype=np.int64), np.diff(offsets))
        return _engine.Graph.from_coordinates((rows, cols), own_rows, own_cols, values)
    entries = _to_coordinates(matrix)
    return _engine.Graph.from_coordinates(
        (rows, cols), indices(entries.row), indices(entries.col), numeric(entries.data)
    )


def _compressed(matrix: Any, lines: int) -> tuple[Array, Array, Array]:
    """The offsets, the indices and the values. SciPy may keep spare room at the end of the last two."""
    offsets = indices(matrix.indptr)
    if len(offsets) != lines + 1:
        raise ValueError(f"`indptr` has {len(offsets)} offsets, and the shape {matrix.shape} needs {lines + 1}")
    stored = min(len(matrix.indices), len(matrix.data))
    if offsets[0] != 0 or offsets[-1] > stored or (offsets[1:] < offsets[:-1]).any():
        raise ValueError(f"`indptr` must ascend from 0 to at most the number of entries, {stored}")
    return offsets, indices(matrix.indices[: offsets[-1]]), numeric(matrix.data[: offsets[-1]])


def _to_coordinates(matrix: Any) -> Any:
    if matrix.format == "coo":
        return matrix
    if matrix.format == "lil" and list(map(len, matrix.rows)) != list(map(len, matrix.data)):
        raise ValueError("its rows have other lengths than their values")
    entries = matrix.tocoo(copy=True)
    # Blocks and diagonals are filled up with zeros that nobody has put there.
    if matrix.format in ("bsr", "dia"):
        entries.eliminate_zeros()
    return entries
