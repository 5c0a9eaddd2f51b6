"""A node's data: in memory, still in its file, or either of those with some entries changed.

Shapes are in CGNS order, so arrays are indexed [i, j, k] and laid out with i fastest. "Flat" positions
count in that layout, from 0. What these classes return may be shared, so never write into it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from cgnsview.tree.errors import EditError
from cgnsview.tree.progress import checkpoint

DTYPES: dict[str, np.dtype] = {
    "I4": np.dtype("i4"),
    "I8": np.dtype("i8"),
    "U4": np.dtype("u4"),
    "U8": np.dtype("u8"),
    "R4": np.dtype("f4"),
    "R8": np.dtype("f8"),
    "X4": np.dtype("c8"),
    "X8": np.dtype("c16"),
    "C1": np.dtype("S1"),
    "B1": np.dtype("u1"),
}
DATA_TYPES = {dtype: data_type for data_type, dtype in DTYPES.items()}
CHUNK_BYTES = 8 << 20


class Array(ABC):
    """Values of one data type and shape. Reading may wait on a file, and may raise `ReadError`."""

    __slots__ = ("data_type", "memos", "shape")

    def __init__(self, data_type: str, shape: tuple[int, ...]) -> None:
        self.data_type = data_type
        self.shape = shape
        self.memos: dict | None = None

    @property
    def dtype(self) -> np.dtype:
        return DTYPES[self.data_type]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        return self.size * self.dtype.itemsize

    @property
    def in_memory(self) -> bool:
        """Whether reading is certain not to touch a file."""
        return False

    @abstractmethod
    def read_flat(self, start: int, stop: int) -> np.ndarray:
        """Flat positions start to stop - 1, which must lie within the array."""

    @abstractmethod
    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        """The box given by one 0-based slice of step 1 per axis. No axis is dropped."""

    def read(self) -> np.ndarray:
        """All the values. Those of a large array are not kept, so each call reads them again."""
        return self.read_flat(0, self.size).reshape(self.shape, order="F")

    def chunks(self) -> Iterator[tuple[int, np.ndarray]]:
        """All the values in bounded memory, as (flat start, values)."""
        size, step = self.size, CHUNK_BYTES // self.dtype.itemsize
        for start in range(0, size, step):
            checkpoint()
            yield start, self.read_flat(start, min(start + step, size))


class MemoryArray(Array):
    """Takes over `values`, whose dtype must be one of `DTYPES`."""

    __slots__ = ("_values",)

    def __init__(self, values: np.ndarray) -> None:
        super().__init__(DATA_TYPES[values.dtype], values.shape or (1,))
        self._values = np.asfortranarray(values).view()
        self._values.flags.writeable = False

    @property
    def in_memory(self) -> bool:
        return True

    def read(self) -> np.ndarray:
        return self._values

    def read_flat(self, start: int, stop: int) -> np.ndarray:
        return self._values.reshape(-1, order="F")[start:stop]

    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        return self._values[slices]


class PatchedArray(Array):
    """`base` with `values` at the flat `positions`, so that editing a huge array does not copy it."""

    __slots__ = ("base", "positions", "values")

    base: Array
    positions: np.ndarray
    values: np.ndarray

    def __init__(self, base: Array, positions: np.ndarray, values: np.ndarray) -> None:
        super().__init__(base.data_type, base.shape)
        positions = np.asarray(positions, np.int64).ravel()
        values = np.asarray(values, base.dtype).ravel()
        if positions.size and not 0 <= positions.min() <= positions.max() < base.size:
            raise EditError(f"The array has only {base.size:,} values")
        if isinstance(base, PatchedArray):
            positions = np.concatenate([base.positions, positions])
            values = np.concatenate([base.values, values])
            base = base.base
        self.base = base
        # Reversed, so that the latest change to a position wins.
        self.positions, latest = np.unique(positions[::-1], return_index=True)
        self.values = values[::-1][latest]

    @property
    def in_memory(self) -> bool:
        return self.base.in_memory

    def read_flat(self, start: int, stop: int) -> np.ndarray:
        values = self.base.read_flat(start, stop)
        first, last = np.searchsorted(self.positions, [start, stop])
        if first < last:
            values = values.copy()
            values[self.positions[first:last] - start] = self.values[first:last]
        return values

    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        values = self.base.read_slab(slices).copy(order="F")
        starts = [part.indices(size)[0] for part, size in zip(slices, self.shape, strict=True)]
        local = np.stack(np.unravel_index(self.positions, self.shape, order="F"), axis=1) - starts
        inside = ((local >= 0) & (local < values.shape)).all(axis=1)
        values[tuple(local[inside].T)] = self.values[inside]
        return values
