"""The topology of a structured zone: its cells, sides and neighbours, computed from its shape."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from cgnsview.elements.types import element_type
from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.region import Box, Sides

T = TypeVar("T")
_LINEAR = ("NODE", "BAR_2", "QUAD_4", "HEXA_8")
# Blocks of up to this many vertices are read whole, and those of one shape share their results.
SMALL = 1 << 13
_MAX_CACHED = 64


class StructuredTopology:
    """`shape` counts vertices. Cells extend along `axes`, which are those with more than one vertex."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape
        self.axes = tuple(axis for axis, size in enumerate(shape) if size > 1)
        self.cell_shape = tuple(max(size - 1, 1) for size in shape)
        self.vertex_count = math.prod(shape)
        self.cell_count = math.prod(self.cell_shape) if self.axes else 0
        self.cell_type = element_type(_LINEAR[len(self.axes)])
        self.every_vertex = Box((0,) * len(shape), tuple(size - 1 for size in shape))
        self._cache: dict[Hashable, Any] = {}

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache a result for all small blocks of this shape. A file may have thousands of such blocks."""
        if key in self._cache:
            return self._cache[key]
        result = compute()
        if self.vertex_count <= SMALL and len(self._cache) < _MAX_CACHED:
            self._cache[key] = result
        return result

    @cached_property
    def side_planes(self) -> list[tuple[int, int]]:
        """For each side of a cell: its normal axis, and 0 for the low end or 1 for the high end."""
        planes = []
        for side in self.cell_type.sides if self.axes else ():
            corners = self.cell_type.nodes[side.nodes, : len(self.axes)].round()
            local = int(np.flatnonzero((corners == corners[0]).all(axis=0))[0])
            planes.append((self.axes[local], int(corners[0, local])))
        return planes

    def every_cell(self) -> Box:
        return Box((0,) * len(self.shape), tuple(size - 1 for size in self.cell_shape), self.axes)

    def corner_steps(self, spans: tuple[int, ...]) -> np.ndarray:
        """What to add to the id of an entry's lowest vertex to get each of its corners."""
        strides = np.array([math.prod(self.shape[:axis]) for axis in spans], np.int64)
        return element_type(_LINEAR[len(spans)]).nodes[:, : len(spans)].round().astype(np.int64) @ strides

    def lowest_vertices(self, cells: np.ndarray) -> np.ndarray:
        index = np.unravel_index(cells, self.cell_shape, order="F")
        return np.asarray(np.ravel_multi_index(index, self.shape, order="F"))

    def entries_of(self, box: Box) -> ElementBatch:
        nodes = box.flat(self.shape)[:, None] + self.corner_steps(box.spans)
        return ElementBatch(element_type(_LINEAR[len(box.spans)]), nodes, np.arange(len(nodes)))

    def cells_at(self, cells: np.ndarray) -> ElementBatch:
        rows = np.flatnonzero((cells >= 0) & (cells < self.cell_count))
        return ElementBatch(
            self.cell_type, self.lowest_vertices(cells[rows])[:, None] + self.corner_steps(self.axes), rows
        )

    def sides_at(self, sides: Sides) -> ElementBatch:
        table = self.cell_type.sides
        rows = np.flatnonzero(self._exist(sides))
        steps = self.corner_steps(self.axes)[np.array([side.nodes for side in table])]
        nodes = self.lowest_vertices(sides.cells[rows])[:, None] + steps[sides.sides[rows]]
        return ElementBatch(table[0].type, nodes, rows)

    def sides_facing(self, axis: int, indices: np.ndarray) -> Sides:
        """The sides normal to `axis`, from valid 0-based indices of shape (count, index dimension)."""
        high = indices[:, axis] > 0
        index = [column - high if own == axis else column for own, column in enumerate(indices.T)]
        cells = np.asarray(np.ravel_multi_index(index, self.cell_shape, order="F"))
        return Sides(
            cells, np.where(high, self.side_planes.index((axis, 1)), self.side_planes.index((axis, 0)))
        )

    def sides_in(self, box: Box) -> Sides:
        """The sides in a box that spans all of `axes` but one."""
        (axis,) = set(self.axes) - set(box.spans)
        return self.cached(("sides", box), lambda: self.sides_facing(axis, box.indices()))

    def outer_sides(self, cells: Box) -> Sides:
        """The outer sides of a box of cells, sorted by cell and side."""
        parts = []
        for side, (axis, end) in enumerate(self.side_planes):
            index = (cells.low, cells.high)[end][axis]
            layer = cells.with_range(axis, index, index).flat(self.cell_shape)
            parts.append(Sides(layer, np.full(len(layer), side)))
        return _sorted_by_cell(parts)

    def outer_sides_except(self, faces: Sequence[Box]) -> Sides:
        """The outer sides of a 3-D block that are in none of the boxes `faces`, sorted by cell and side."""
        parts = []
        for side, (axis, end) in enumerate(self.side_planes):
            index = end * (self.cell_shape[axis] - 1)
            layer = self.every_cell().with_range(axis, index, index)
            kept = np.ones(layer.shape, bool, order="F")
            for box in faces:
                if axis not in box.spans and box.low[axis] <= index + end <= box.high[axis]:
                    kept[box.with_range(axis, 0, 0).slices] = False
            if kept.any():
                cells = layer.flat(self.cell_shape)[kept.ravel(order="F")]
                parts.append(Sides(cells, np.full(len(cells), side)))
        return _sorted_by_cell(parts)

    def masked_boundary(self, mask: np.ndarray) -> Sides:
        """The outer sides of the cells set in `mask`, sorted by cell and side."""
        kept, parts = mask.reshape(self.cell_shape, order="F"), []
        for side, (axis, end) in enumerate(self.side_planes):
            exposed = kept.copy(order="F")
            near, far = _layers(axis) if end else _layers(axis)[::-1]
            exposed[near] &= ~kept[far]
            cells = np.flatnonzero(exposed.ravel(order="F"))
            parts.append(Sides(cells, np.full(len(cells), side)))
        return _sorted_by_cell(parts)

    def across(self, sides: Sides) -> Sides:
        others = Sides.missing(len(sides))
        exist = self._exist(sides)
        for side, (axis, end) in enumerate(self.side_planes):
            stride, step = math.prod(self.cell_shape[:axis]), 2 * end - 1
            index = sides.cells // stride % self.cell_shape[axis] + step
            inner = exist & (sides.sides == side) & (index >= 0) & (index < self.cell_shape[axis])
            others.cells[inner] = sides.cells[inner] + step * stride
            others.sides[inner] = self.side_planes.index((axis, 1 - end))
        return others

    def reduce(self, flags: np.ndarray, spans: tuple[int, ...], every: bool) -> np.ndarray:
        """For each entry that spans these axes, indexed [i, j, k]: whether any or `every` vertex is set."""
        result = flags.reshape(self.shape, order="F")
        for axis in spans:
            low, high = _layers(axis)
            result = result[low] & result[high] if every else result[low] | result[high]
        return result

    def vertices_of(self, mask: np.ndarray) -> np.ndarray:
        flags = np.zeros(self.shape, bool, order="F")
        if self.axes:
            flags[self.every_cell().slices] = mask.reshape(self.cell_shape, order="F")
        for axis in self.axes:
            low, high = _layers(axis)
            flags[high] |= flags[low]
        return flags.ravel(order="F")

    def _exist(self, sides: Sides) -> np.ndarray:
        cells, local = sides.cells, sides.sides
        return (cells >= 0) & (cells < self.cell_count) & (local >= 0) & (local < len(self.side_planes))


@lru_cache(maxsize=64)
def structured_topology_of(shape: tuple[int, ...]) -> StructuredTopology:
    return StructuredTopology(shape)


def _layers(axis: int) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """All but the last layer along `axis`, and all but the first."""
    before = (slice(None),) * axis
    return (*before, slice(None, -1)), (*before, slice(1, None))


def _sorted_by_cell(parts: list[Sides]) -> Sides:
    sides = Sides.joined(parts)
    return sides[np.argsort(sides.cells, kind="stable")]
