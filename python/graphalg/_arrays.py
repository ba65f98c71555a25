"""Arrays and lists in the few forms that the engine takes."""

import datetime
import math
import numbers
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Items: TypeAlias = Array | list[str]

# The type that the engine takes for each of NumPy's kinds of number.
WIDEST = {"b": np.bool_, "i": np.int64, "u": np.uint64, "f": np.float64}


def is_instance(value: object, module: str, *types: str) -> bool:
    """Whether `value` has one of these types of a library. If the user has not imported that, it cannot."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, name) for name in types))


def is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def is_null(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    pandas = sys.modules.get("pandas")
    return value is None or is_nan or (pandas is not None and (value is pandas.NA or value is pandas.NaT))


def is_number(value: object) -> bool:
    """Whether it is a real number or a duration, and no truth."""
    return isinstance(value, numbers.Real | datetime.timedelta) and not isinstance(value, bool)


def _in_seconds(value: Any) -> Any:
    """The seconds of a duration. Any other value stays as it is."""
    if isinstance(value, np.timedelta64):
        return value / np.timedelta64(1, "s")
    return value / datetime.timedelta(seconds=1) if isinstance(value, datetime.timedelta) else value


def numeric(array: Array) -> Array:
    """The numbers of an array of any layout, row by row. They are copied only if they must be."""
    if np.ma.is_masked(array):
        position = tuple(np.argwhere(np.ma.getmaskarray(array))[0].tolist())
        raise ValueError(f"the value at {position} is masked")
    if array.dtype.kind not in WIDEST:
        raise TypeError(f"its values are of type {array.dtype}, and no real numbers or truths")
    flat = np.require(array, WIDEST[array.dtype.kind], ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"]).reshape(-1)
    return flat.view(np.uint8) if flat.dtype.kind == "b" else flat


def indices(array: Array) -> Array:
    if array.dtype.kind not in "iu" or array.ndim != 1:
        raise TypeError(f"its indices are of type {array.dtype} and shape {array.shape}, and no list of integers")
    return np.require(array, np.int32 if array.dtype == np.int32 else np.int64, ["C_CONTIGUOUS", "ALIGNED"])


def plain_ids(ids: Sequence[Any]) -> Items | None:
    """The ids as a column, if all are text or all are integers of one 64-bit type."""
    types = set(map(type, ids))
    if all(issubclass(own, int | np.integer) and own is not bool for own in types):
        return _integers(ids)
    return list(ids) if all(issubclass(own, str) for own in types) else None


def _integers(items: Sequence[Any]) -> Array | None:
    for dtype in (np.int64, np.uint64):
        limits = np.iinfo(dtype)
        if limits.min <= min(items, default=0) and max(items, default=0) <= limits.max:
            return np.array(items, dtype=dtype)
    return None


def values(items: Sequence[Any]) -> Items:
    """The values as a column. A null becomes NaN, and what is no number becomes text, for the engine to judge."""
    types = set(map(type, items))
    if any(issubclass(own, datetime.timedelta | np.timedelta64) for own in types):
        return values([_in_seconds(item) for item in items])
    if all(issubclass(own, bool | np.bool_) for own in types):
        return numeric(np.array(items, dtype=np.bool_))
    if all(issubclass(own, int | np.integer) for own in types):
        integers = _integers(items)
        return [str(int(item)) for item in items] if integers is None else integers
    if all(isinstance(item, numbers.Real) or is_null(item) for item in items):
        return np.array([math.nan if is_null(item) else float(item) for item in items])
    return [str(item) for item in items]
