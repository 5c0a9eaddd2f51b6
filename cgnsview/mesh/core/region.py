"""Regions: sets of vertices, edges, faces or cells of a zone, such as a BC, a hole or a selection."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

# Leaves room for a polyhedron of 16 million faces.
_SIDE_BITS = 24


class Location(IntEnum):
    """The kind of entry in a region. CELL is the zone's highest dimension; EDGE and FACE are below it."""

    VERTEX = 0
    EDGE = 1
    FACE = 2
    CELL = 3


@dataclass(frozen=True)
class Box:
    """A range of a structured zone from `begin` to `end`, 0-based and inclusive. It may run backwards.

    Its entries extend one step along the axes in `spans`, and are indexed by their lowest vertex. So
    vertices span no axis (the default), I faces span (1, 2), and cells span the zone's `axes`.
    """

    begin: tuple[int, ...]
    end: tuple[int, ...]
    spans: tuple[int, ...] = ()

    @property
    def low(self) -> tuple[int, ...]:
        return tuple(map(min, self.begin, self.end))

    @property
    def high(self) -> tuple[int, ...]:
        return tuple(map(max, self.begin, self.end))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(abs(end - begin) + 1 for begin, end in zip(self.begin, self.end, strict=True))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def slices(self) -> tuple[slice, ...]:
        """From `low` to `high`."""
        return _slices(self.begin, self.end)

    def with_range(self, axis: int, begin: int, end: int) -> Box:
        """A copy of the box with another range along one axis."""
        before, after = slice(axis), slice(axis + 1, None)
        begins = (*self.begin[before], begin, *self.begin[after])
        ends = (*self.end[before], end, *self.end[after])
        return Box(begins, ends, self.spans)

    def vertices(self) -> Box:
        """The vertices of the entries."""
        return Box(self.low, tuple(high + (axis in self.spans) for axis, high in enumerate(self.high)))

    def indices(self) -> np.ndarray:
        """(size, index dimension), from `begin` to `end` with i fastest."""
        grids = np.meshgrid(*self._steps(), indexing="ij")
        return np.stack([grid.ravel(order="F") for grid in grids], axis=1)

    def flat(self, shape: Sequence[int]) -> np.ndarray:
        """The same entries as positions in an array of `shape`, with i fastest."""
        ids, stride = np.zeros(1, np.int64), 1
        for steps, size in zip(self._steps(), shape, strict=True):
            ids = (steps[:, None] * stride + ids).ravel()
            stride *= size
        return ids

    def _steps(self) -> list[np.ndarray]:
        pairs = zip(self.begin, self.end, strict=True)
        return [np.arange(a, b + 1) if a <= b else np.arange(a, b - 1, -1) for a, b in pairs]


@lru_cache(maxsize=4096)
def _slices(begin: tuple[int, ...], end: tuple[int, ...]) -> tuple[slice, ...]:
    """A file with thousands of blocks has only a few distinct ranges."""
    return tuple(slice(min(ends), max(ends) + 1) for ends in zip(begin, end, strict=True))


@dataclass(frozen=True, eq=False)
class Sides:
    """Sides of cells: faces in 3-D, edges in 2-D, ends in 1-D. Both arrays hold -1 where there is none.

    `sides` index the cell type's `sides`, a polyhedron's faces or a polygon's edges. A structured cell
    is a HEXA_8, QUAD_4 or BAR_2.
    """

    cells: np.ndarray
    sides: np.ndarray

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, rows: np.ndarray | slice) -> Sides:
        return Sides(self.cells[rows], self.sides[rows])

    @property
    def keys(self) -> np.ndarray:
        """One integer per side, which sorts by cell and then by side."""
        return self.cells.astype(np.int64) * (1 << _SIDE_BITS) + self.sides

    @staticmethod
    def missing(count: int) -> Sides:
        return Sides(np.full(count, -1), np.full(count, -1))

    @staticmethod
    def joined(parts: Sequence[Sides]) -> Sides:
        parts = [Sides.missing(0), *parts]
        return Sides(np.concatenate([p.cells for p in parts]), np.concatenate([p.sides for p in parts]))


@dataclass(frozen=True, eq=False)
class Region:
    """Entries of the zone at the path `zone`, in order, named by exactly one of these:

    - `ids`: 0-based vertex ids at VERTEX, or cell indices at CELL. Structured ones are flat, i fastest.
    - `boxes`: structured ranges, at any location.
    - `numbers`: CGNS element numbers, at any location.
    - `sides`: sides of cells, which need no element of their own, at the zone's `side_location`.
    - `whole`: the zone itself, at CELL. It lists nothing, so its `size` is 0.
    """

    zone: str
    location: Location
    ids: np.ndarray | None = None
    boxes: tuple[Box, ...] = ()
    numbers: np.ndarray | None = None
    sides: Sides | None = None
    whole: bool = False

    @property
    def size(self) -> int:
        listed = next((part for part in (self.ids, self.numbers, self.sides) if part is not None), ())
        return len(listed) + sum(box.size for box in self.boxes)
