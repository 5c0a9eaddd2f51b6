"""A range or list of indices, read from a node and written back in the form that the node had."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.transfers import Shape
from cgnsview.tree.node import Node
from cgnsview.tree.text import sizes


@dataclass(frozen=True, eq=False)
class IndexSet:
    """`values` count from 1. They are (index dimension, 2) for a range, and (index dimension, n) for a list.

    The entries of a range run from its beginning to its end, first index fastest.
    """

    location: str
    values: np.ndarray
    is_range: bool = False
    # Whether it belongs to a BC or an abutting interface, so that its entries lie on the zone's boundary.
    on_boundary: bool = False

    @property
    def shape(self) -> Shape:
        if self.is_range:
            return tuple((abs(self.values[:, 1] - self.values[:, 0]) + 1).tolist())
        return (self.values.shape[1],)

    def as_list(self) -> IndexSet:
        if not self.is_range:
            return self
        steps = np.indices(self.shape).reshape((len(self.values), -1), order="F")
        signs = np.where(self.values[:, 1] < self.values[:, 0], -1, 1)
        return replace(self, values=self.values[:, :1] + signs[:, None] * steps, is_range=False)


def read_index_set(node: Node, dimension: int, location: str, on_boundary: bool = False) -> IndexSet:
    is_range = _is_range(node)
    if not is_range and node.error is None and (node.data is None or not node.data.size):
        return IndexSet(location, np.empty((dimension, 0), np.int64))
    if node.data is None or node.data.dtype.kind not in "iu":
        raise CannotCarry(f"has no integers in {node.name}")
    values = _indices_within(node.data.read(), dimension, is_range)
    if values is None:
        raise CannotCarry(f"has a {node.name} of shape {sizes(node.shape)}, which does not fit the zone")
    return IndexSet(location, values.astype(np.int64), is_range, on_boundary)


def with_index_set(node: Node, old: IndexSet, new: IndexSet) -> Node:
    """`node`, which held `old`, holding `new`. A range that became a list is renamed."""
    if node.data is None:
        return node
    values = fitted(new.values, node.data.dtype)
    if old.is_range and not new.is_range:
        name = node.name.replace("Range", "List")
        return node.replace(name=name if "List" in name else "PointList", label="IndexArray_t", value=values)
    if values.shape == old.values.shape:
        # Some readers rely on the form that their writer uses, such as three rows in a 2-D zone.
        stored = np.array(node.data.read(), values.dtype, order="F")
        view = _indices_within(stored, len(values), new.is_range)
        assert view is not None
        view[:] = values
        values = stored
    return node.replace(value=values)


def fitted(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """The integers in `dtype`, or in I8 if they overflow it."""
    limits = np.iinfo(dtype)
    fits = not values.size or limits.min <= int(values.min()) <= int(values.max()) <= limits.max
    return values.astype(dtype if fits else np.int64, copy=False)


def _is_range(node: Node) -> bool:
    return "Range" in node.name or ("List" not in node.name and node.label == "IndexRange_t")


def _indices_within(stored: np.ndarray, dimension: int, is_range: bool) -> np.ndarray | None:
    """A view of the stored values that has a row for each index direction."""
    view = None
    if stored.ndim == 1 and stored.size % dimension == 0:
        view = stored.reshape((dimension, -1), order="F")
    elif stored.ndim == 2 and len(stored) == dimension:
        view = stored
    elif stored.ndim == 2 and dimension < len(stored) <= 3 and np.isin(stored[dimension:], (0, 1)).all():
        view = stored[:dimension]
    elif stored.ndim == 2 and stored.shape[1] == dimension:
        view = stored.T
    return None if view is None or (is_range and view.shape[1] != 2) else view
