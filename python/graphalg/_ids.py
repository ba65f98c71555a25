"""The ids of a size symbol, which in Python may be of any hashable type."""

import uuid
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from . import _arrays, _engine
from ._arrays import Array, Items
from ._errors import at_row, invalid


class Ids:
    """The engine knows only integers and text. It calls any other id by a text that stands for it."""

    def __init__(self, native: _engine.Ids, objects: list[Any] | None = None) -> None:
        self.native = native
        self._objects = objects

    @classmethod
    def of(cls, ids: Sequence[Hashable]) -> "Ids":
        plain = _arrays.plain_ids(ids)
        if plain is not None:
            return cls(_engine.Ids(plain))
        if len(set(ids)) < len(ids):
            raise invalid("an id occurs twice among the vertices")
        names = [repr(own) for own in ids]
        if len(set(names)) < len(names):
            names = [f"{name} #{position}" for position, name in enumerate(names)]
        return cls(_engine.Ids(names), list(ids))

    @property
    def are_plain(self) -> bool:
        return self._objects is None

    @cached_property
    def array(self) -> Array:
        """All ids in order. It is shared, and so cannot be written."""
        items = self.native.items() if self._objects is None else self._objects
        array = np.fromiter(items, dtype=object, count=len(items)) if isinstance(items, list) else items
        array.setflags(write=False)
        return array

    @cached_property
    def _names(self) -> dict[Hashable, Any]:
        return dict(zip(self.array, self.native.items(), strict=True))

    def __contains__(self, key: Hashable) -> bool:
        """Whether it is one of ids that are not plain."""
        return not self.are_plain and key in self._names

    def spell(self, keys: Sequence[Any], parameter: str) -> list[str]:
        """What the engine calls each of `keys`, where the ids are not plain."""
        for index, key in enumerate(keys):
            if key not in self:
                raise at_row(parameter, index, f"`{key!r}` is not among the ids of the graph")
        return [self._names[key] for key in keys]

    def __reduce__(self) -> tuple[Any, ...]:
        return Ids.of, (self.array.tolist(),)


def of_index(index: Any, parameter: str) -> list[Any]:
    """The ids in a pandas index. Its list would hide that they were floats too narrow for their digits."""
    if isinstance(index.dtype, np.dtype) and index.dtype.kind == "f":
        are_inexact = np.abs(index.to_numpy()) >= 2.0 ** (np.finfo(index.dtype).nmant + 1)
        if are_inexact.any():
            row = int(are_inexact.argmax())
            raise at_row(parameter, row, f"the id is the {index.dtype} {index[row]}, which may have lost digits")
    return index.tolist()


def check_no_null(keys: Sequence[Any], parameter: str) -> None:
    for index, key in enumerate(keys):
        if _arrays.is_null(key):
            raise at_row(parameter, index, f"the id is {key}")


def column_of(keys: Sequence[Any], known: Ids | None, parameter: str) -> Items:
    """The column that names `keys` to the engine, where they are to be among the ids that are `known`, if any are."""
    if known is not None and not known.are_plain:
        return known.spell(keys, parameter)
    plain = _arrays.plain_ids(keys)
    if plain is not None:
        return plain
    check_no_null(keys, parameter)
    # A frame's whole floats are integers as ids, so the same floats name them.
    keys = [int(key) if isinstance(key, float) and key.is_integer() else key for key in keys]
    for index, key in enumerate(keys):
        if not isinstance(key, str | int | np.integer | uuid.UUID) or isinstance(key, bool):
            raise at_row(parameter, index, f"`{key!r}` is not among the ids, which are integers or text")
    return [str(key) for key in keys]
