"""Maps the indices of an array of any rank to the rows and columns of a table."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.tree.arrays import Array


@dataclass(frozen=True)
class TableLayout:
    """One axis runs down and one across. The others stay at their index in `fixed`, from 0."""

    shape: tuple[int, ...]
    down: int
    across: int | None
    fixed: tuple[int, ...]

    @classmethod
    def of(cls, shape: tuple[int, ...], records: bool = False) -> TableLayout:
        """i runs down and j across, except in a list of `records`, whose components run across."""
        fixed = (0,) * len(shape)
        if len(shape) == 1:
            return cls(shape, 0, None, fixed)
        return cls(shape, 1, 0, fixed) if records else cls(shape, 0, 1, fixed)

    @property
    def rows(self) -> int:
        return self.shape[self.down]

    @property
    def columns(self) -> int:
        return 1 if self.across is None else self.shape[self.across]

    @property
    def sliced(self) -> list[int]:
        return [axis for axis in range(len(self.shape)) if axis not in (self.down, self.across)]

    def positions(self, rows: range, columns: range) -> np.ndarray:
        """The flat position of each cell."""
        strides = [math.prod(self.shape[:axis]) for axis in range(len(self.shape))]
        start = sum(self.fixed[axis] * strides[axis] for axis in self.sliced)
        across = np.arange(columns.start, columns.stop) * (0 if self.across is None else strides[self.across])
        return start + np.arange(rows.start, rows.stop)[:, None] * strides[self.down] + across

    def read(self, data: Array, rows: range, columns: range) -> np.ndarray:
        spans = {self.down: rows, self.across: columns}
        parts = [spans.get(axis, range(at, at + 1)) for axis, at in enumerate(self.fixed)]
        slab = data.read_slab(tuple(slice(part.start, part.stop) for part in parts))
        return np.moveaxis(slab, self.down, 0).reshape(len(rows), len(columns))

    def index_of(self, position: int) -> tuple[int, ...]:
        return tuple(position // math.prod(self.shape[:axis]) % size for axis, size in enumerate(self.shape))

    def slice_count(self) -> int:
        return math.prod(self.shape[axis] for axis in self.sliced)

    def slice_number(self) -> int:
        number = 0
        for axis in reversed(self.sliced):
            number = number * self.shape[axis] + self.fixed[axis]
        return number

    def nth_slice(self, number: int) -> TableLayout:
        fixed = [0] * len(self.shape)
        for axis in self.sliced:
            number, fixed[axis] = divmod(number, self.shape[axis])
        return replace(self, fixed=tuple(fixed))

    def from_rows(self, values: np.ndarray) -> np.ndarray:
        """The array whose slices, one below the other and read row by row, are `values`."""
        axes = [*reversed(self.sliced), self.down, *([] if self.across is None else [self.across])]
        return values.reshape([self.shape[axis] for axis in axes]).transpose(np.argsort(axes))
