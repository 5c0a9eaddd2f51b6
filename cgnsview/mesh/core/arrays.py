"""Array types for element connectivity. The arrays are shared between callers, so never write into them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from cgnsview.elements.types import ElementType, Side, element_type
from cgnsview.tree.progress import checkpoint

_CHUNK = 1 << 16
_FEW_RUNS = 8


class Ids:
    """Ascending integers that can be indexed like an array. Consecutive integers take no memory."""

    __slots__ = ("_count", "_first", "_steps")

    def __init__(self, first: int, steps: int | np.ndarray) -> None:
        """The values are `first + steps` for an array, or `steps` consecutive integers from `first`."""
        self._first = first
        self._count = len(steps) if isinstance(steps, np.ndarray) else steps
        self._steps = steps if isinstance(steps, np.ndarray) else None

    def __len__(self) -> int:
        return self._count

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)

    def __getitem__(self, rows: Any) -> Any:
        if self._steps is not None:
            return self._steps[rows].astype(np.int64) + self._first
        if isinstance(rows, slice):
            return np.arange(*rows.indices(self._count)) + self._first
        rows = np.asarray(rows)
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64)
        return rows + self._count * (rows < 0) + self._first

    @property
    def index(self) -> slice | np.ndarray:
        """The cheapest index that selects these ids from an array: a slice if they are consecutive."""
        return slice(self._first, self._first + self._count) if self._steps is None else self[:]

    def overlaps(self, lowest: int, highest: int) -> bool:
        if not self._count:
            return False
        first, last = (0, self._count - 1) if self._steps is None else (self._steps[0], self._steps[-1])
        return bool(self._first + first <= highest and self._first + last >= lowest)

    def shifted(self, by: int) -> Ids:
        return Ids(self._first + by, self._count if self._steps is None else self._steps)

    def find(self, values: np.ndarray) -> np.ndarray:
        """The row of each of `values`, or -1."""
        steps = np.asarray(values, np.int64) - self._first
        if self._steps is None or not self._count:
            return np.where((steps >= 0) & (steps < self._count), steps, -1)
        return find_sorted(self._steps, steps)

    def find_magnitudes(self, values: np.ndarray) -> np.ndarray:
        """Like `find`, but ignores signs. It works in chunks to avoid 64-bit copies of long arrays."""
        rows = np.empty(len(values), np.int32 if self._count < 2**31 else np.int64)
        for start in range(0, len(values), _CHUNK):
            checkpoint()
            rows[start : start + _CHUNK] = self.find(abs(values[start : start + _CHUNK]))
        return rows

    @staticmethod
    def joined(parts: list[Ids]) -> Ids:
        if len(parts) == 1:
            return parts[0]
        if (
            parts
            and all(part._steps is None for part in parts)
            and all(one._first + len(one) == other._first for one, other in pairwise(parts))
        ):
            return Ids(parts[0]._first, sum(map(len, parts)))
        return Ids(0, np.concatenate([np.empty(0, np.int64), *(part[:] for part in parts)]))


@dataclass(frozen=True, eq=False)
class Ragged:
    """Rows of differing length: row r is `values[offsets[r] : offsets[r + 1]]`."""

    offsets: np.ndarray
    values: np.ndarray

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.offsets)

    @staticmethod
    def from_sizes(sizes: np.ndarray, values: np.ndarray) -> Ragged:
        return Ragged(np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]), values)

    @staticmethod
    def joined(parts: list[Ragged]) -> Ragged:
        if len(parts) == 1:
            return parts[0]
        sizes = np.concatenate([part.sizes for part in parts])
        return Ragged.from_sizes(sizes, np.concatenate([part.values for part in parts]))

    def positions(self, rows: np.ndarray) -> Ragged:
        """Where in `values` these rows lie."""
        starts = self.offsets[rows]
        sizes = self.offsets[rows + 1] - starts
        ends = np.cumsum(sizes, dtype=np.int64)
        shifts = np.repeat(starts - (ends - sizes), sizes)
        return Ragged.from_sizes(sizes, shifts + np.arange(len(shifts)))

    def take(self, rows: np.ndarray) -> Ragged:
        positions = self.positions(rows)
        return Ragged(positions.offsets, self.values[positions.values])

    def rows_of(self, positions: np.ndarray) -> np.ndarray:
        """The row that each position in `values` belongs to."""
        return np.searchsorted(self.offsets, positions.astype(self.offsets.dtype), "right") - 1

    def reduce(self, flags: np.ndarray, every: bool) -> np.ndarray:
        """For each row, whether `flags` is set at any of its values, or at all of them if `every`."""
        result = np.empty(len(self), bool)
        for start in range(0, len(self), _CHUNK):
            checkpoint()
            offsets = self.offsets[start : start + _CHUNK + 1]
            running = np.zeros(offsets[-1] - offsets[0] + 1, np.int32)
            np.cumsum(flags.take(self.values[offsets[0] : offsets[-1]]) != every, out=running[1:])
            result[start : start + _CHUNK] = (np.diff(running.take(offsets - offsets[0])) > 0) != every
        return result

    def by_size(self, rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each row length: the positions in `rows` with that length, and their values as a matrix."""
        starts = self.offsets[rows]
        for size, chosen in groups(self.offsets[rows + 1] - starts):
            yield chosen, self.values[starts[chosen, None] + np.arange(size)]


@dataclass(frozen=True, eq=False)
class ElementGroup:
    """Valid elements of one type. `nodes` holds 0-based vertex ids, with one row per element.

    `type` is None for polygons, which have one group for each number of vertices. `numbers` are the CGNS
    element numbers. `cells` are the cell indices, and are set only in a zone's `cell_groups`.
    """

    type: ElementType | None
    nodes: np.ndarray
    numbers: Ids
    cells: Ids

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def dimension(self) -> int:
        return self.type.dimension if self.type else 2

    @property
    def corner_count(self) -> int:
        return self.type.corner_count if self.type else self.nodes.shape[1]

    @property
    def sides(self) -> tuple[Side, ...]:
        return self.type.sides if self.type else _polygon_sides(self.nodes.shape[1])

    @property
    def side_tables(self) -> list[SideTable]:
        return _side_tables(self.sides)


@dataclass(frozen=True, eq=False)
class SideTable:
    """The sides of a cell type that have one shape: their local indices, and the nodes of each side."""

    type: ElementType
    indices: np.ndarray
    nodes: np.ndarray


NO_IDS = Ids(0, 0)


@dataclass(frozen=True, eq=False)
class ElementBatch:
    """The elements of one type in the result of a query. `type` is None for polygons.

    Row r of `nodes` holds the vertex ids of the entry at position `rows[r]` in the query.
    """

    type: ElementType | None
    nodes: np.ndarray
    rows: np.ndarray

    @property
    def dimension(self) -> int:
        return self.type.dimension if self.type else 2

    @property
    def corners(self) -> np.ndarray:
        return self.nodes[:, : self.type.corner_count] if self.type else self.nodes


def merged(batches: list[ElementBatch]) -> list[ElementBatch]:
    """Merge the batches that have the same element type, and drop empty batches."""
    by_type: dict[tuple[ElementType | None, int], list[ElementBatch]] = {}
    for batch in batches:
        if len(batch.rows):
            by_type.setdefault((batch.type, batch.nodes.shape[1]), []).append(batch)
    return [
        ElementBatch(kind, np.concatenate([b.nodes for b in same]), np.concatenate([b.rows for b in same]))
        if len(same) > 1
        else same[0]
        for (kind, _), same in by_type.items()
    ]


def groups(values: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each distinct integer in `values`, with the positions where it occurs."""
    if not len(values):
        return
    if values.min() == values.max():
        yield int(values[0]), np.arange(len(values))
        return
    # Short integers are sorted by radix, in linear time.
    small = values.min() >= 0 and values.max() < 2**15
    order = np.argsort(values.astype(np.int16) if small else values, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(values[order])) + 1):
        yield int(values[rows[0]]), rows


def find_among(runs: Sequence[Ids], values: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Look up `values` in several runs of ids.

    For each run with a match, yields the index of the run, the positions of the matches in `values`, and
    their rows in the run. Where runs overlap, a value is assigned to the first run.
    """
    if not len(values):
        return
    lowest, highest = values.min(), values.max()
    near = [(index, run) for index, run in enumerate(runs) if run.overlaps(lowest, highest)]
    # A zone may have thousands of sections. Sorting avoids a scan of all values for each section.
    order = np.argsort(values, kind="stable") if len(near) > _FEW_RUNS else None
    ascending, pending = values if order is None else values[order], np.ones(len(values), bool)
    for index, run in near:
        if order is None:
            positions = np.flatnonzero(pending)
        else:
            positions = np.sort(order[slice(*np.searchsorted(ascending, [run[0], run[-1] + 1]))])
            positions = positions[pending[positions]]
        rows = run.find(values[positions])
        positions, rows = positions[rows >= 0], rows[rows >= 0]
        if len(positions):
            pending[positions] = False
            yield index, positions, rows


def find_sorted(ascending: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The first position of each of `values` in `ascending`, or -1."""
    if not len(ascending):
        return np.full(np.shape(values), -1)
    rows = np.minimum(np.searchsorted(ascending, values), len(ascending) - 1)
    return np.where(ascending[rows] == values, rows, -1)


@cache
def _polygon_sides(size: int) -> tuple[Side, ...]:
    return tuple(Side(element_type("BAR_2"), np.array([start, (start + 1) % size])) for start in range(size))


@cache
def _side_tables(sides: tuple[Side, ...]) -> list[SideTable]:
    tables = []
    for kind in dict.fromkeys(side.type for side in sides):
        indices = np.flatnonzero([side.type is kind for side in sides])
        tables.append(SideTable(kind, indices, np.array([sides[index].nodes for index in indices])))
    return tables
