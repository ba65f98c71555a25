"""Data frames, on their way into the engine."""

import datetime
import decimal
import importlib.util
import json
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arrays, _engine
from ._arrays import Items
from ._ids import Ids

# What pandas says of a column whose objects are neither all numbers nor all text, such as tuples.
OBJECT_KINDS = ("mixed", "mixed-integer", "bytes")


@dataclass(frozen=True)
class Column:
    """A column of a pandas frame, or a level of its index that has a name."""

    name: str
    series: Any
    is_index: bool

    def holds_objects(self) -> bool:
        """Whether its items could be ids, but not the engine's own, which are all integers or all text."""
        import pandas as pd

        items = self.series.cat.categories if self.series.dtype == "category" else self.series
        return items.dtype == object and pd.api.types.infer_dtype(items) in OBJECT_KINDS


def is_frame(data: object) -> bool:
    return hasattr(data, "__arrow_c_stream__") or is_pandas(data) or is_series_of_pairs(data)


def is_pandas(data: object) -> bool:
    return _arrays.is_instance(data, "pandas", "DataFrame")


def is_series_of_pairs(data: Any) -> bool:
    """Whether it is a pandas Series with two levels of index or more, as `groupby` gives for edges."""
    return _arrays.is_instance(data, "pandas", "Series") and data.index.nlevels > 1


def as_frame(data: Any) -> Any:
    """The frame of a Series of pairs, whose levels are its ends even if they have no names. Any other `data` stays."""
    if not is_series_of_pairs(data):
        return data
    frame = data.to_frame("value" if data.name is None else data.name)
    return frame.rename_axis(["source", "target"]) if list(data.index.names) == [None, None] else frame


def columns_of(frame: Any) -> list[Column]:
    named_levels = [(level, name) for level, name in enumerate(frame.index.names) if _is_kept(name, frame)]
    levels = [Column(str(name), frame.index.get_level_values(level).to_series(), True) for level, name in named_levels]
    return levels + [Column(str(name), series, False) for name, series in frame.items()]


def _is_kept(level_name: object, frame: Any) -> bool:
    return level_name is not None and str(level_name) not in map(str, frame.columns)


def to_argument(frame: Any, known: Ids | None = None) -> _engine.Argument:
    """The frame as the engine takes it. Objects in it that are among the `known` ids are spelled as those are."""
    frame = as_frame(frame)
    if _arrays.is_instance(frame, "polars", "DataFrame"):
        frame = _in_standard_types(frame)
    if not is_pandas(frame):
        return _engine.Argument.stream(frame.__arrow_c_stream__())
    if known is not None and not known.are_plain:
        columns = columns_of(frame)
        return of_columns(columns, len(frame), _spelled(columns, known))
    # pandas gives a stream only through PyArrow.
    if hasattr(frame, "__arrow_c_stream__") and importlib.util.find_spec("pyarrow"):
        try:
            capsule = _with_named_levels(frame).rename(columns=str).__arrow_c_stream__()
        except (TypeError, ValueError, OverflowError, NotImplementedError, ImportError):
            pass  # It refuses a whole frame for one odd column, which may not even be wanted.
        else:
            return _engine.Argument.stream(capsule)
    return of_columns(columns_of(frame), len(frame), {})


def of_columns(columns: list[Column], rows: int, replaced: Mapping[str, Items]) -> _engine.Argument:
    """A frame of these columns, some of which are `replaced` by other items."""
    converted = [(own.name, replaced[own.name] if own.name in replaced else convert(own.series)) for own in columns]
    # The engine learns of an index as it does from PyArrow.
    metadata = json.dumps({"index_columns": [own.name for own in columns if own.is_index]})
    return _engine.Argument.columns(converted, rows, metadata)


def _with_named_levels(frame: Any) -> Any:
    dropped = [level for level, name in enumerate(frame.index.names) if not _is_kept(name, frame)]
    if len(dropped) == frame.index.nlevels:
        return frame.reset_index(drop=True)
    frame = frame.reset_index(dropped, drop=True) if dropped else frame
    return frame.rename_axis([str(name) for name in frame.index.names])


def _spelled(columns: list[Column], known: Ids) -> dict[str, Items]:
    spelled: dict[str, Items] = {}
    for column in columns:
        if column.holds_objects() or _arrays.plain_ids(column.series.head(1).tolist()) is not None:
            items = column.series.tolist()
            if all(_arrays.is_hashable(item) and item in known for item in items):
                spelled[column.name] = known.spell(items, column.name)
    return spelled


def _in_standard_types(frame: Any) -> Any:
    """Polars exports nulls and 128-bit integers in ways of its own, and one such column would spoil the stream."""
    import polars as pl

    replaced: list[Any] = []
    for position, (name, dtype) in enumerate(frame.schema.items()):
        if dtype == pl.Null:
            replaced.append(pl.nth(position).cast(pl.String))
        elif str(dtype) in ("Int128", "UInt128"):
            replaced.append(pl.nth(position).cast(pl.Decimal(38, 0), strict=False))
        elif dtype == pl.Object and all(isinstance(item, uuid.UUID) for item in frame.to_series(position)):
            replaced.append(pl.Series(name, [str(item) for item in frame.to_series(position)], pl.String))
        elif dtype.is_nested():
            replaced.append(pl.lit(None, pl.List(pl.Int8)).alias(name))
    return frame.with_columns(replaced) if replaced else frame


def convert(series: Any) -> Any:
    """A pandas column in one of the forms that the engine takes. A type that matters there is named beside it."""
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and dtype.kind == "m":
        ticks = series.to_numpy().astype("timedelta64[ns]" if dtype == "m8[ns]" else "timedelta64[us]")
        return str(ticks.dtype), _arrays.numeric(ticks.view(np.int64))
    if str(dtype).lower() in ("float16", "float32"):
        return str(dtype).lower(), _arrays.numeric(series.to_numpy(dtype=np.float64, na_value=np.nan))
    if isinstance(dtype, np.dtype) and dtype.kind in _arrays.WIDEST:
        return _arrays.numeric(series.to_numpy())
    try:
        codes, distinct = series.factorize()
    except TypeError:
        return str(dtype)
    items = distinct.tolist()
    plain = _arrays.plain_ids(items)
    if plain is None and not all(isinstance(item, int | float | decimal.Decimal | datetime.timedelta) for item in items):
        return str(dtype)
    return _arrays.numeric(codes), _arrays.values(items) if plain is None else plain
