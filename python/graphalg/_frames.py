"""Data frames, on their way into the engine."""

import decimal
import importlib.util
from typing import Any

import numpy as np

from . import _arrays, _engine
from ._arrays import Items


def is_frame(data: object) -> bool:
    return hasattr(data, "__arrow_c_stream__") or _arrays.is_instance(data, "pandas", "DataFrame")


def to_argument(frame: Any) -> _engine.Argument:
    if _arrays.is_instance(frame, "polars", "DataFrame"):
        frame = _in_standard_types(frame)
    if not _arrays.is_instance(frame, "pandas", "DataFrame"):
        return _engine.Argument.stream(frame.__arrow_c_stream__())
    # pandas gives a stream only through PyArrow, which would add the index as a column.
    if hasattr(frame, "__arrow_c_stream__") and importlib.util.find_spec("pyarrow"):
        try:
            capsule = frame.reset_index(drop=True).rename(columns=str).__arrow_c_stream__()
        except (TypeError, ValueError, OverflowError, NotImplementedError, ImportError):
            pass  # It refuses a whole frame for one odd column, which may not even be wanted.
        else:
            return _engine.Argument.stream(capsule)
    return _engine.Argument.columns([(str(name), _column(series)) for name, series in frame.items()], len(frame))


def _in_standard_types(frame: Any) -> Any:
    """Polars exports nulls and 128-bit integers in ways of its own, and one such column would spoil the stream."""
    import polars as pl

    replaced = []
    for position, (name, dtype) in enumerate(frame.schema.items()):
        if dtype == pl.Null:
            replaced.append(pl.nth(position).cast(pl.String))
        elif str(dtype) in ("Int128", "UInt128"):
            replaced.append(pl.nth(position).cast(pl.Decimal(38, 0), strict=False))
        elif dtype.is_nested():
            replaced.append(pl.lit(None, pl.List(pl.Int8)).alias(name))
    return frame.with_columns(replaced) if replaced else frame


def _column(series: Any) -> Items | tuple[Items, Items] | str:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in _arrays.WIDEST:
        return _arrays.numeric(series.to_numpy())
    try:
        codes, distinct = series.factorize()
    except TypeError:
        return str(series.dtype)
    items = distinct.tolist()
    plain = _arrays.plain_ids(items)
    if plain is None and not all(isinstance(item, int | float | decimal.Decimal) for item in items):
        return str(series.dtype)
    return _arrays.numeric(codes), _arrays.values(items) if plain is None else plain
