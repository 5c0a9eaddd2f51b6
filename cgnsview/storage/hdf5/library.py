"""Objects and values that only the HDF5 library can read. `isolation` runs the `queries` for them."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5.objects import Dataset, Group
from cgnsview.storage.record import Record
from cgnsview.storage.stored import DamagedValuesError, StoredArray
from cgnsview.tree.arrays import CHUNK_BYTES
from cgnsview.tree.progress import checkpoint

_file_numbers = itertools.count()


class Library:
    """One file in the HDF5 library. `size` is the size it claims, so that a truncated file opens."""

    def __init__(self, handle: Handle, size: int) -> None:
        self.query_count = 0
        self._handle = handle
        self._size = size
        self._number = next(_file_numbers)
        # Why the library crashed or hung on these queries. It is not given the same object again.
        self._crashes: dict[tuple[str, str], str] = {}

    def ask(self, method: str, path: str, *arguments: object, data_bytes: int = 0) -> Any:
        """Call a method of `queries.QueriedFile`. It may take longer on an object with more `data_bytes`."""
        from cgnsview.storage.hdf5 import isolation  # Most files need no helper process.

        if cause := self._crashes.get((method, path)):
            raise DamagedValuesError(cause)
        self.query_count += 1
        seconds = isolation.time_limit(data_bytes)
        query = isolation.Query(self._number, self._size, method, (path, *arguments), seconds)
        try:
            return isolation.ask(query, self._handle)
        except isolation.LibraryCrashError as error:
            self._crashes[method, path] = error.cause
            raise

    def describe(self, path: str) -> Group | Dataset | None:
        return self.ask("describe", path, data_bytes=self._handle.file_version.size // 100)

    def read(self, path: str) -> np.ndarray:
        return self.ask("read", path)


class LibraryArray(StoredArray):
    """Values that are chunked, compressed or of an odd type."""

    __slots__ = ("_stored_shape", "dataset", "library")

    def __init__(
        self,
        record: Record,
        data_type: str,
        shape: tuple[int, ...],
        library: Library,
        dataset: str,
        stored_shape: tuple[int, ...],
    ) -> None:
        super().__init__(record, data_type, shape)
        self.library = library
        self.dataset = dataset
        self._stored_shape = stored_shape

    def ask(self, method: str, *arguments: object) -> Any:
        return self.library.ask(method, self.dataset, *arguments, data_bytes=self.nbytes)

    def _flat(self, start: int, stop: int) -> np.ndarray:
        values = np.empty(stop - start, self.dtype)
        done, step = 0, CHUNK_BYTES // self.dtype.itemsize
        # In pieces, because one helper process serves all threads.
        for first in range(start, stop, step):
            checkpoint()
            for corner, sizes in boxes(self._stored_shape, first, min(first + step, stop)):
                box = self.ask("read_box", corner, sizes, self.dtype)
                values[done : done + box.size] = box.ravel()
                done += box.size
        return values

    def _slab(self, ranges: Sequence[range]) -> np.ndarray:
        if self._stored_shape != self.shape[::-1]:
            return self.read()[tuple(slice(axis.start, axis.stop) for axis in ranges)]
        slab = np.empty([len(axis) for axis in reversed(ranges)], self.dtype)
        corner = [axis.start for axis in reversed(ranges)]
        step = max(1, CHUNK_BYTES // slab[:1].nbytes)
        for layer in range(0, len(slab), step):
            checkpoint()
            box = slab[layer : layer + step]
            box[...] = self.ask("read_box", (corner[0] + layer, *corner[1:]), box.shape, self.dtype)
        return slab.T


def boxes(shape: tuple[int, ...], start: int, stop: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """The (corner, sizes) of the few boxes that make up a run of flat positions in a C-ordered array."""
    if not shape:
        yield (), ()
        return
    layer = math.prod(shape[1:])
    while start < stop:
        index, within = divmod(start, layer)
        whole = 0 if within else (stop - start) // layer
        if whole:
            yield (index, *(0 for _ in shape[1:])), (whole, *shape[1:])
            start += whole * layer
        else:
            end = min(stop - index * layer, layer)
            for corner, sizes in boxes(shape[1:], within, end):
                yield (index, *corner), (1, *sizes)
            start += end - within
