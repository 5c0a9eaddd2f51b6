"""Lazy arrays, whose values are read from their file when they are needed."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from cgnsview.storage.copies import SavedCopies
from cgnsview.storage.handle import FileChangedError
from cgnsview.storage.quirks import UNWRITTEN_ZEROS, Quirk
from cgnsview.storage.record import Record, Source
from cgnsview.tree.arrays import CHUNK_BYTES, DTYPES, Array, MemoryArray
from cgnsview.tree.errors import ReadError
from cgnsview.tree.progress import checkpoint

T = TypeVar("T")
# Reading over a gap this small costs less than one more call.
_GAP_BYTES, _GAP_BYTES_IF_SLOW = 16 << 10, 512 << 10
_SPAN_BYTES, _SPAN_BYTES_IF_SLOW = 1 << 20, 8 << 20
# An array may claim this much more than its file holds for it. Deflate reaches a ratio of 1,032.
_FREE_BYTES, _MAX_RATIO = 256 << 20, 2000
# Short rows are read in batches, since the work round each read would take longer than the read.
_ROW_BYTES, _ROWS_AT_ONCE = 64 << 10, 64
_NO_COPIES: SavedCopies[Array] = SavedCopies()


class DamagedValuesError(ReadError):
    """The bytes are there, but the HDF5 library cannot decode them. Only reading them shows that."""


def is_small(data_type: str, size: int) -> bool:
    """Whether such an array is read along with its node."""
    return size <= (4096 if data_type == "C1" else 256)


class SmallArray(MemoryArray):
    """Values read along with their node. A file has tens of thousands, so the constructor is minimal."""

    __slots__ = ()

    def __init__(self, raw: bytes, stored: np.dtype, data_type: str, shape: tuple[int, ...]) -> None:
        self.data_type, self.shape, self.memos = data_type, shape, None
        self._values = np.ndarray(shape, stored, raw, 0, None, "F")
        if stored != DTYPES[data_type]:
            super().__init__(self._values.astype(DTYPES[data_type]))


def refuse_absurd(data_type: str, shape: tuple[int, ...], stored_bytes: int) -> None:
    claimed = math.prod(max(size, 1) for size in shape) * DTYPES[data_type].itemsize
    if claimed > _FREE_BYTES + _MAX_RATIO * stored_bytes:
        raise ReadError(f"it claims {claimed:,} bytes of values, but the file holds {stored_bytes:,} for it")


def unwritten(
    record: Record, data_type: str, shape: tuple[int, ...], fill: np.ndarray | None = None
) -> Array:
    """The values of an array that was declared and never written: the one element of `fill`, or zeros."""
    refuse_absurd(data_type, shape, 0)
    values = np.zeros(shape, DTYPES[data_type], order="F")
    if values.size and fill is not None and any(fill.tobytes()):
        values[...] = fill
        message = f"Its values were never written, and read as the fill value {fill[0]!s}"
        record.note(Quirk("unwritten-data", message))
    elif values.size:
        record.note(UNWRITTEN_ZEROS)
    return MemoryArray(values)


class StoredArray(Array):
    """Reads from the newest saved copy whose file is unchanged, or else from the file that it came from.

    If all of those files have changed, reading raises `FileChangedError` with the file and the node.
    """

    __slots__ = ("copies", "path", "source")

    def __init__(self, record: Record, data_type: str, shape: tuple[int, ...]) -> None:
        super().__init__(data_type, shape)
        self.source: Source = record.source
        self.path = record.path
        self.copies = _NO_COPIES

    def as_stored(self) -> Array:
        """The array that knows how these values are laid out in `source`."""
        return self

    def read_flat(self, start: int, stop: int) -> np.ndarray:
        return self._read_any_version(
            lambda: self._flat(start, stop), lambda data: data.read_flat(start, stop)
        )

    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        ranges = [range(*part.indices(size)) for part, size in zip(slices, self.shape, strict=True)]
        if not all(ranges):
            return np.empty([len(axis) for axis in ranges], self.dtype, order="F")
        return self._read_any_version(lambda: self._slab(ranges), lambda data: data.read_slab(slices))

    @abstractmethod
    def _flat(self, start: int, stop: int) -> np.ndarray: ...

    @abstractmethod
    def _slab(self, ranges: Sequence[range]) -> np.ndarray: ...

    def _read_any_version(self, read_own: Callable[[], T], read_copy: Callable[[Array], T]) -> T:
        errors: list[ReadError] = []
        for copy in self.copies.newest_first():
            try:
                return read_copy(copy)
            except ReadError as error:
                errors.append(type(error)(error.cause, path=error.path, file=error.file))
        try:
            return read_own()
        except ReadError as error:
            if errors:
                raise errors.pop(0) from error
            file = str(self.source.path)
            if self.source.handle.is_outdated():
                raise FileChangedError(path=self.path, file=file) from error
            raise type(error)(error.cause, path=self.path, file=file) from error


def stored_versions(data: Array) -> Iterator[Array]:
    """The arrays in unchanged files that have exactly the values of `data`, for copying their raw bytes."""
    if isinstance(data, StoredArray):
        for version in (*data.copies.newest_first(), data):
            if isinstance(version, StoredArray) and not version.source.handle.is_outdated():
                yield version.as_stored()


class PlainArray(StoredArray):
    """Uncompressed values in one or more `extents` (offset, bytes), read with no library and no GIL."""

    __slots__ = ("_extents", "_stored")

    def __init__(
        self,
        record: Record,
        data_type: str,
        shape: tuple[int, ...],
        stored: np.dtype,
        extents: Sequence[tuple[int, int]],
    ) -> None:
        super().__init__(record, data_type, shape)
        self._stored = stored
        self._extents = extents

    def little_endian_extent(self) -> int | None:
        """The offset of the values, if they lie in one piece and just as a save would write them."""
        plain = len(self._extents) == 1 and self._stored == self.dtype.newbyteorder("<")
        return self._extents[0][0] if plain else None

    def _flat(self, start: int, stop: int) -> np.ndarray:
        values = np.empty(stop - start, self._stored)
        rest, skip = values.view(np.uint8).data, start * self._stored.itemsize
        for offset, length in self._extents:
            while skip < length and len(rest):
                count = min(length - skip, len(rest), CHUNK_BYTES)
                self.source.handle.read_into(offset + skip, rest[:count])
                rest, skip = rest[count:], skip + count
                checkpoint()
            skip -= length
        if not values.dtype.isnative:
            values = values.byteswap(inplace=True).view(values.dtype.newbyteorder())
        return values.astype(self.dtype, copy=False)

    def _slab(self, ranges: Sequence[range]) -> np.ndarray:
        strides = [math.prod(self.shape[:axis]) for axis in range(len(ranges))]
        first = sum(axis.start * stride for axis, stride in zip(ranges, strides, strict=True))
        shape = [len(axis) for axis in ranges]
        if _span(shape, strides) == math.prod(shape):
            return self._flat(first, first + math.prod(shape)).reshape(shape, order="F")
        slab = np.empty(shape, self.dtype, order="F")
        self._gather(slab, first, strides)
        return slab

    def _gather(self, slab: np.ndarray, first: int, strides: list[int]) -> None:
        """Fill `slab` layer by layer, several at a time where little lies between them."""
        itemsize, stride = self.dtype.itemsize, strides[-1]
        layer = _span(slab.shape[:-1], strides[:-1])
        gap = stride - layer
        is_slow = self.source.handle.latency.is_high
        most_gap, most_span = (
            (_GAP_BYTES_IF_SLOW, _SPAN_BYTES_IF_SLOW) if is_slow else (_GAP_BYTES, _SPAN_BYTES)
        )
        if layer * itemsize > most_span or (slab.ndim > 1 and gap * itemsize > most_gap):
            extent = self.little_endian_extent()
            is_row = layer == slab[..., 0].size and layer * itemsize <= _ROW_BYTES
            if is_row and extent is not None and self._stored.isnative:
                self._read_rows(slab, extent + first * itemsize, stride * itemsize)
                return
            for index in range(slab.shape[-1]):
                self._gather(slab[..., index], first + index * stride, strides[:-1])
            return
        step = max(1, most_span // (stride * itemsize))
        for index in range(0, slab.shape[-1], step):
            part, start = slab[..., index : index + step], first + index * stride
            values = self._flat(start, start + _span(part.shape, strides))
            part[...] = np.ndarray(part.shape, self.dtype, values, 0, [size * itemsize for size in strides])

    def _read_rows(self, slab: np.ndarray, offset: int, stride: int) -> None:
        """Fill `slab`, each layer of which lies in one piece in the file."""
        for index in range(0, slab.shape[-1], _ROWS_AT_ONCE):
            checkpoint()
            rows = slab[..., index : index + _ROWS_AT_ONCE].T
            buffer = rows.view(np.uint8).data.cast("B")
            self.source.handle.read_rows(offset + index * stride, stride, len(rows), buffer)


def _span(shape: Sequence[int], strides: Sequence[int]) -> int:
    """How many stored values lie from the first of a box to its last."""
    return 1 + sum((size - 1) * stride for size, stride in zip(shape, strides, strict=True))
