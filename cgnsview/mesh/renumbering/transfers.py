"""How values that are stored for each vertex, face or cell follow a renumbering."""

import math
from abc import ABC, abstractmethod

import numpy as np

from cgnsview.tree.arrays import Array
from cgnsview.tree.place import Place

Shape = tuple[int, ...]


class Transfer(ABC):
    """From entries laid out in `old_shape` to entries laid out in `new_shape`, first index fastest."""

    old_shape: Shape
    new_shape: Shape
    # Whether every value stays in its position.
    unchanged: bool

    @property
    def old_count(self) -> int:
        return math.prod(self.old_shape)

    @abstractmethod
    def apply(self, values: np.ndarray) -> np.ndarray:
        """`values` has a row for each old entry. Real numbers may be interpolated; others are copied."""

    def loss(self, array: Place, components: int) -> str | None:
        """The reason of a concern, if this array is carried but some of what it says is not."""
        return None

    def old_rows(self) -> np.ndarray:
        """For each new entry, the old entry that it comes from, or the chief one of several."""
        return self.apply(np.arange(self.old_count)[:, None])[:, 0]

    def carry(self, data: Array, components: int = 1) -> np.ndarray:
        """The new value of a stored array, with its data type and, as far as possible, its form."""
        values = self.apply(data.read_flat(0, data.size).reshape(self.old_count, components)).ravel()
        if self.new_shape == self.old_shape:
            shape = data.shape
        elif components > 1 or (len(data.shape) == 2 and data.shape == (1, self.old_count) != self.old_shape):
            shape = (components, -1)
        else:
            shape = self.new_shape if len(data.shape) == len(self.old_shape) else (-1,)
        return values.reshape(shape, order="F")


class RowTransfer(Transfer):
    """New entries copy the old `rows`.

    `blend` is (positions, sources, weights): the new entries at those positions are weighted sums of old
    rows instead. `added` holds the positions of the entries that did not exist before.
    """

    def __init__(
        self,
        old_shape: Shape,
        rows: np.ndarray,
        blend: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None,
        added: np.ndarray | None = None,
    ) -> None:
        self.old_shape, self.new_shape = old_shape, (len(rows),)
        self.rows, self.blend, self.added = rows, blend, added
        self.unchanged = blend is None and len(old_shape) == 1 and np.array_equal(rows, np.arange(*old_shape))

    def apply(self, values: np.ndarray) -> np.ndarray:
        result = values[self.rows]
        if self.blend is not None and values.dtype.kind in "fc":
            blended, sources, weights = self.blend
            total = np.zeros((len(blended), values.shape[1]), np.result_type(values, weights))
            for column in range(sources.shape[1]):
                used = np.flatnonzero(weights[:, column])
                total[used] += values[sources[used, column]] * weights[used, column, None]
            result[blended] = total
        return result

    def keeping(self, kept: np.ndarray) -> "RowTransfer":
        """The transfer to only the new entries that are set in the mask."""
        blend = self.blend
        if blend is not None:
            own = kept[blend[0]]
            blend = (np.cumsum(kept) - 1)[blend[0][own]], blend[1][own], blend[2][own]
        return RowTransfer(self.old_shape, self.rows[kept], blend)


class BoxTransfer(Transfer):
    """Cuts `rind` off a box of entries, coarsens it, reverses some axes, and puts the axes in `order`.

    All but `order` are given for each old axis. Along an axis that is `on_vertices`, coarsening picks
    entries. Along the others it takes the mean of real numbers, and the first of other values.
    """

    def __init__(
        self,
        old_shape: Shape,
        *,
        order: Shape = (),
        reverse: tuple[bool, ...] = (),
        strides: Shape = (),
        on_vertices: tuple[bool, ...] = (),
        rind: np.ndarray | None = None,
        flatten: bool = False,
    ) -> None:
        count = len(old_shape)
        self.old_shape, self._order = old_shape, order or tuple(range(count))
        self._reverse, self._strides = reverse or (False,) * count, strides or (1,) * count
        self._on_vertices = on_vertices or (True,) * count
        planes = np.zeros((count, 2), int) if rind is None else rind
        self._core = [range(low, size - high) for size, (low, high) in zip(old_shape, planes, strict=True)]
        sizes = [len(core[::stride]) for core, stride in zip(self._core, self._strides, strict=True)]
        self.new_shape = (math.prod(sizes),) if flatten else tuple(sizes[axis] for axis in self._order)
        reverses = any(flag and size > 1 for flag, size in zip(self._reverse, sizes, strict=True))
        self.unchanged = self.new_shape == old_shape and not reverses and list(self._order) == [*range(count)]

    def apply(self, values: np.ndarray) -> np.ndarray:
        # With the axes reversed, the stored layout is numpy's own, and nothing is copied until the end.
        box = values.reshape((*self.old_shape[::-1], -1)).T
        for axis, (core, stride) in enumerate(zip(self._core, self._strides, strict=True)):
            lines = np.moveaxis(box, axis + 1, 0)[core.start : core.stop]
            if stride > 1 and not self._on_vertices[axis] and values.dtype.kind in "fc":
                lines = lines.reshape((-1, stride, *lines.shape[1:])).mean(axis=1)
            else:
                lines = lines[::stride]
            box = np.moveaxis(lines[::-1] if self._reverse[axis] else lines, 0, axis + 1)
        return box.transpose(0, *(axis + 1 for axis in self._order)).T.reshape(-1, values.shape[1])
