"""Labels of a graph's vertices, such as their communities, in the forms in which people hold them."""

from collections.abc import Collection, Iterable, Mapping, ValuesView
from collections.abc import Set as AbstractSet
from typing import Any

from . import _arrays
from ._ids import Ids, of_index
from ._parameters import Parameter

# The vertices, and the label of each.
Labelled = tuple[list[Any], list[Any]]


def recognize(value: Any, known: Ids | None, parameter: Parameter) -> Labelled | None:
    """The labels that `value` gives vertices, which may be `known`. `None` if it lists edges or ids instead."""
    if isinstance(value, tuple | AbstractSet | ValuesView):
        value = list(value)
    if _arrays.is_instance(value, "pandas", "DataFrame") and value.shape[1] == 1 and value.index.names == [None]:
        value = value.iloc[:, 0]
    if _arrays.is_instance(value, "pandas", "Series"):
        vertices = of_index(value.index, parameter.name)
        return (vertices, value.tolist()) if _are_vertices(vertices, known) else None
    if isinstance(value, Mapping):
        if value and all(isinstance(members, AbstractSet | list) for members in value.values()):
            return _of_groups(value.items())
        return (list(value), list(value.values())) if _are_vertices(value, known) else None
    # Short lists that are given for a second graph, or for a matrix with values, are its edges.
    is_partition = parameter.rows != parameter.cols and parameter.semiring == "bool"
    if isinstance(value, list) and _are_groups(value, known, is_partition):
        return _of_groups(enumerate(value))
    return None


def _are_vertices(keys: Collection[Any], known: Ids | None) -> bool:
    """Whether `keys` are no pairs of a row and a column. A pair is a vertex if the graph has it as one."""
    return not all(isinstance(key, tuple) and len(key) == 2 and not _is_known(key, known) for key in keys)


def _is_known(key: Any, known: Ids | None) -> bool:
    return known is not None and _arrays.is_hashable(key) and key in known


def _are_groups(items: list[Any], known: Ids | None, is_partition: bool) -> bool:
    """Whether each item lists the vertices of one label, and is not a vertex, a pair or a triple."""
    if not items or not all(isinstance(item, AbstractSet | list) and not _is_known(item, known) for item in items):
        return False
    if any(isinstance(item, AbstractSet) or len(item) not in (2, 3) for item in items):
        return True
    if known is None or not is_partition:
        return False
    # Lists of two or three are groups only if they have each vertex once, as pairs with labels would not.
    members = [member for item in items for member in item]
    return len(members) == len(known.array) and set(members) == set(known.array.tolist())


def _of_groups(groups: Iterable[tuple[Any, Iterable[Any]]]) -> Labelled:
    vertices = []
    labels = []
    for label, members in groups:
        for member in members:
            vertices.append(member)
            labels.append(label)
    return vertices, labels
