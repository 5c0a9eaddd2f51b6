"""Reads HDF5 objects through h5py, which is slow but supports every layout and filter."""

import contextlib
import io
import math
import threading
import weakref
from collections.abc import Iterator, Sequence
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5l, h5o, h5p, h5s, h5t

from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5.objects import H5PY_ERRORS, NODE_ATTRIBUTES, Chunking, Dataset, Group
from cgnsview.storage.record import Record
from cgnsview.storage.stored import StoredArray
from cgnsview.tree.arrays import CHUNK_BYTES
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import decode, encode


class _Stream(io.RawIOBase):
    """Lets h5py read through our handle, so that it takes no lock and keeps no descriptor of its own."""

    def __init__(self, handle: Handle, size: int) -> None:
        self._handle = handle
        self._size = size
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        self._handle.require(self._position, len(view))
        self._handle.read_into(self._position, view)
        self._position += len(view)
        return len(view)


class Library:
    """The file in h5py, opened when first needed. `size` is the size it claims, so a truncated file opens."""

    def __init__(self, handle: Handle, size: int) -> None:
        self._stream = _Stream(handle, size)
        self._lock = threading.RLock()
        self._file: h5py.File | None = None
        self._last: tuple[str, Any] | None = None

    @contextlib.contextmanager
    def opened(self, path: str) -> Iterator[Any]:
        """The low-level object at `path`. HDF5's errors within the block become `ReadError`."""
        with self._lock:
            try:
                if self._file is None:
                    self._file = h5py.File(self._stream, "r")
                    # HDF5 would otherwise call the stream after Python has shut down.
                    self._close = weakref.finalize(self, self._file.close)
                # A dataset's cache of chunks lasts only while it is open.
                if self._last is None or self._last[0] != path:
                    self._last = path, _open(self._file.id, encode(path or "/"))
                yield self._last[1]
            except H5PY_ERRORS as error:
                raise ReadError(f"HDF5 cannot read it ({error.args[-1] if error.args else error})") from error

    def close(self) -> None:
        with self._lock:
            if self._file is not None:
                self._file = self._last = None
                self._close()

    def describe(self, path: str) -> Group | Dataset | None:
        with self.opened(path) as target:
            if isinstance(target, h5g.GroupID):
                return _group(target)
            return _dataset(target) if isinstance(target, h5d.DatasetID) else None

    def read(self, path: str) -> np.ndarray:
        with self.opened(path) as dataset:
            return np.asarray(h5py.Dataset(dataset)[()])


def _open(file: Any, path: bytes) -> Any:
    target = h5o.open(file, path)
    if not isinstance(target, h5d.DatasetID) or not target.get_create_plist().get_nfilters():
        return target
    access = chunk_cache(target.get_create_plist(), target.shape, target.get_type().get_size())
    target.close()
    return h5d.open(file, path, access)


def chunk_cache(creation: Any, shape: tuple[int, ...], itemsize: int) -> Any:
    """Access properties that cache one layer of chunks, so that one pass decompresses each chunk once."""
    first, *others = creation.get_chunk()
    layer = first * math.prod(size + -size % step for size, step in zip(shape[1:], others, strict=True))
    access = h5p.create(h5p.DATASET_ACCESS)
    access.set_chunk_cache(10007, layer * itemsize + CHUNK_BYTES, 0.75)
    return access


def attribute_names(target: Any) -> list[bytes]:
    names: list[bytes] = []
    h5a.iterate(target, lambda name, *_: names.append(name))
    return names


def _group(group: Any) -> Group:
    attributes: dict[str, str | int | None] = {}
    odd, variable = [], []
    for name in map(decode, attribute_names(group)):
        attributes[name] = None
        if name in NODE_ATTRIBUTES:
            attribute = h5a.open(group, encode(name))
            attributes[name] = _attribute_value(name, np.asarray(h5py.Group(group).attrs[name]))
            if name != "flags" and (attribute.shape != () or attribute.dtype.kind != "S"):
                odd.append(name)
                if attribute.dtype.kind == "O":
                    variable.append(name)
    tracked = bool(group.get_create_plist().get_link_creation_order() & h5p.CRT_ORDER_TRACKED)
    found: list[tuple[int, bytes, int, int]] = []

    def note(name: bytes, info: Any) -> None:
        found.append((info.corder if tracked else 0, name, info.type, info.u))

    group.links.iterate(note, info=True)
    members = {decode(name): _member(group, name, kind, address) for _, name, kind, address in sorted(found)}
    return Group(attributes, tuple(sorted(odd)), members, tracked, None, tuple(sorted(variable)))


def _attribute_value(name: str, value: np.ndarray) -> str | int | None:
    if not value.size:
        return None
    if name == "flags":
        return int(value.flat[0]) if value.dtype.kind in "iu" else None
    if value.dtype.itemsize == 1 or value.dtype.kind == "S":
        return decode(value.tobytes())
    first = value.flat[0]
    return decode(first) if isinstance(first, bytes) else str(first) if isinstance(first, str) else None


def _member(group: Any, name: bytes, kind: int, address: int) -> int | Link:
    if kind == h5l.TYPE_HARD:
        return address
    value = group.links.get_val(name)
    return Link("", decode(value)) if kind == h5l.TYPE_SOFT else Link(*map(decode, value))


def _dataset(dataset: Any) -> Dataset:
    shape = (0,) if dataset.shape is None else dataset.shape
    creation = dataset.get_create_plist()
    if creation.get_layout() == h5d.VIRTUAL or creation.get_external_count():
        raise ReadError("its values are kept outside the file, in a way that CGNS does not provide for")
    size = dataset.get_storage_size()
    plain = creation.get_layout() == h5d.CONTIGUOUS and dataset.dtype.kind in "iufc"
    plain = plain and size and dataset.get_type() == h5t.py_create(dataset.dtype)
    offset = dataset.get_offset() if plain else None
    chunking = _chunking(dataset, creation) if creation.get_layout() == h5d.CHUNKED else None
    fill_value = _fill_value(dataset, creation) if chunking or not size else None
    return Dataset(dataset.dtype, shape, offset, size, bool(h5a.get_num_attrs(dataset)), chunking, fill_value)


def _chunking(dataset: Any, creation: Any) -> Chunking:
    filters = [creation.get_filter(index)[:3] for index in range(creation.get_nfilters())]
    limits = dataset.get_space().get_simple_extent_dims(True)
    if limits == dataset.shape:
        return Chunking(creation.get_chunk(), filters)
    sizes = zip(limits, dataset.shape, strict=True)
    return Chunking(
        creation.get_chunk(), filters, tuple(None if most == size else most for most, size in sizes)
    )


def _fill_value(dataset: Any, creation: Any) -> np.ndarray | None:
    if creation.fill_value_defined() != h5d.FILL_VALUE_USER_DEFINED or dataset.dtype.kind not in "biufc":
        return None
    value = np.zeros(1, dataset.dtype)
    creation.get_fill_value(value)
    return value


class LibraryArray(StoredArray):
    """Values that are chunked, compressed or of an odd type."""

    __slots__ = ("dataset", "library")

    def __init__(
        self, record: Record, data_type: str, shape: tuple[int, ...], library: Library, dataset: str
    ) -> None:
        super().__init__(record, data_type, shape)
        self.library = library
        self.dataset = dataset

    def _flat(self, start: int, stop: int) -> np.ndarray:
        # Zeros, because HDF5 skips chunks that were never written if it was told never to fill them.
        values = np.zeros(stop - start, self.dtype)
        done, step = 0, CHUNK_BYTES // self.dtype.itemsize
        with self.library.opened(self.dataset) as dataset:
            shape = dataset.shape
        # In pieces, because h5py holds one lock for all threads while it reads.
        for first in range(start, stop, step):
            checkpoint()
            for corner, sizes in boxes(shape, first, min(first + step, stop)):
                self._read_box(corner, values[done : done + math.prod(sizes)].reshape(sizes))
                done += math.prod(sizes)
        return values

    def _slab(self, ranges: Sequence[range]) -> np.ndarray:
        with self.library.opened(self.dataset) as dataset:
            is_reversed = dataset.shape == self.shape[::-1]
        if not is_reversed:
            return self.read()[tuple(slice(axis.start, axis.stop) for axis in ranges)]
        slab = np.zeros([len(axis) for axis in reversed(ranges)], self.dtype)
        corner = [axis.start for axis in reversed(ranges)]
        step = max(1, CHUNK_BYTES // slab[:1].nbytes)
        for layer in range(0, len(slab), step):
            checkpoint()
            self._read_box((corner[0] + layer, *corner[1:]), slab[layer : layer + step])
        return slab.T

    def _read_box(self, corner: tuple[int, ...], box: np.ndarray) -> None:
        with self.library.opened(self.dataset) as dataset:
            space = dataset.get_space()
            if corner:
                space.select_hyperslab(corner, box.shape)
            target = box.view(dataset.dtype) if self.data_type == "C1" else box
            dataset.read(h5s.create_simple(box.shape), space, target)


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
