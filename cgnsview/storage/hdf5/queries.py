"""Reads HDF5 objects through h5py, which is slow but supports every layout and filter.

`QueriedFile` is meant for the helper process, because the library can crash on a damaged file.
"""

import contextlib
import functools
import io
import math
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5l, h5o, h5p, h5s, h5t

from cgnsview.storage.hdf5.objects import DATA, H5PY_ERRORS, NODE_ATTRIBUTES, Chunking, Dataset, Group
from cgnsview.storage.stored import DamagedValuesError
from cgnsview.tree.arrays import CHUNK_BYTES
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link
from cgnsview.tree.text import decode, encode

Corner = tuple[int, ...]
_PAGE_BYTES, _MAX_PAGES = 1 << 16, 32


class Stream(io.RawIOBase):
    """The file as h5py reads it. Small reads come from a cache, since headers lie close together.

    `read` takes an offset, the number of bytes that are needed, and the number that are welcome.
    """

    def __init__(self, read: Callable[[int, int, int], bytes], size: int) -> None:
        self._read = read
        self._size = size
        self._position = 0
        self._pages: dict[int, bytes] = {}

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        number, start = divmod(self._position, _PAGE_BYTES)
        stop = start + len(view)
        if stop > _PAGE_BYTES:
            view[:] = self._read(self._position, len(view), len(view))
        else:
            if len(self._pages.get(number, b"")) < stop:
                if len(self._pages) >= _MAX_PAGES:
                    self._pages.clear()
                self._pages[number] = self._read(number * _PAGE_BYTES, stop, _PAGE_BYTES)
            view[:] = self._pages[number][start:stop]
        self._position += len(view)
        return len(view)


class QueriedFile:
    def __init__(self, stream: io.RawIOBase) -> None:
        self._stream = stream
        self._last: tuple[str, Any] | None = None

    @functools.cached_property
    def _file(self) -> Any:
        return h5py.File(self._stream, "r")

    def answer(self, method: str, arguments: tuple) -> Any:
        try:
            return getattr(self, method)(*arguments)
        except H5PY_ERRORS as error:
            cause = error.args[-1] if error.args else error
            raise DamagedValuesError(f"HDF5 cannot read it ({cause})") from error

    def close(self) -> None:
        if "_file" in vars(self):
            self._file.close()

    def try_filters(self, _: str, filters: list[tuple], chunk: tuple[int, ...], dtype: np.dtype) -> None:
        """Write a chunk through `filters`, which crashes on some damaged parameters. No file is read."""
        creation = h5p.create(h5p.DATASET_CREATE)
        creation.set_chunk(chunk)
        # The save itself reports an ordinary error.
        with contextlib.suppress(*H5PY_ERRORS), h5py.File(io.BytesIO(), "w") as file:
            for code, flags, parameters in filters:
                creation.set_filter(code, flags, parameters)
            dataset = h5d.create(file.id, b"trial", h5t.py_create(dtype), h5s.create_simple(chunk), creation)
            dataset.write(h5s.ALL, h5s.ALL, np.arange(math.prod(chunk)).astype(dtype).reshape(chunk))

    def describe(self, path: str) -> Group | Dataset | None:
        target = self._object(path)
        if isinstance(target, h5g.GroupID):
            return _group(target)
        return _dataset(target) if isinstance(target, h5d.DatasetID) else None

    def read(self, path: str) -> np.ndarray:
        values = np.asarray(h5py.Dataset(self._object(path))[()])
        if values.dtype.hasobject and not all(isinstance(text, bytes) for text in values.flat):
            raise ReadError("its values are of a type that CGNS does not have")
        return values

    def read_box(self, path: str, corner: Corner, sizes: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        dataset = self._object(path)
        # Zeros, because HDF5 skips chunks that were never written if it was told never to fill them.
        box, space = np.zeros(sizes, dtype), dataset.get_space()
        if corner:
            space.select_hyperslab(corner, sizes)
        dataset.read(h5s.create_simple(sizes), space, box.view(dataset.dtype) if dtype.kind == "S" else box)
        return box

    def has_chunks_like(self, path: str, encoded_type: bytes, storage: tuple, count: int) -> bool:
        """Whether the dataset has `count` written chunks, of this type and this `chunk_storage`."""
        dataset = self._object(path)
        is_alike = dataset.get_type() == h5t.decode(encoded_type) and chunk_storage(dataset) == storage
        return bool(is_alike and dataset.get_num_chunks() == count)

    def raw_chunks(self, path: str, corners: list[Corner]) -> list[tuple[int, bytes]]:
        """The filter mask and the stored bytes of each chunk."""
        dataset = self._object(path)
        return [dataset.read_direct_chunk(corner) for corner in corners]

    def extras(self, path: str, has_values: bool, members: list[str]) -> bytes:
        """A new HDF5 file with the foreign attributes of the group and its values, and with `members`."""
        source, image = self._object(path), io.BytesIO()
        with h5py.File(image, "w", libver=("v108", "latest")) as file:
            target = h5g.create(file.id, b"node")
            copy_attributes(source, target, NODE_ATTRIBUTES)
            if has_values:
                copy_attributes(h5o.open(source, encode(DATA)), h5g.create(target, encode(DATA)), frozenset())
            for name in map(encode, members):
                h5o.copy(source, name, target, name)
        if members:
            # The saving process copies them again, and a copy may have kept some damage.
            with h5py.File(image, "r") as file, h5py.File(io.BytesIO(), "w") as trial:
                file.copy("node", trial)
        return image.getvalue()

    def _object(self, path: str) -> Any:
        # A dataset's cache of chunks lasts only while it is open.
        if self._last is None or self._last[0] != path:
            self._last = path, _open(self._file.id, encode(path or "/"))
        return self._last[1]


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


def chunk_storage(dataset: Any) -> tuple:
    creation = dataset.get_create_plist()
    if creation.get_layout() != h5d.CHUNKED:
        return ()
    filters = [creation.get_filter(index)[::2] for index in range(creation.get_nfilters())]
    return dataset.shape, creation.get_chunk(), filters


def copy_attributes(source: Any, target: Any, skipped: frozenset[str]) -> None:
    for name in attribute_names(source):
        if decode(name) in skipped:
            continue
        old = h5a.open(source, name)
        stored = old.get_type().copy()
        # HDF5 crashes on reading a type of variable length whose kind, in these bits, is not a known one.
        if stored.get_class() == h5t.VLEN and stored.encode()[3] & 15:
            raise OSError(f"the type of its attribute '{decode(name)}' is garbled")
        new = h5a.create(target, name, stored, old.get_space())
        if old.shape is None:
            continue
        if old.dtype.hasobject:
            values, memory = np.empty(old.shape, old.dtype), h5t.py_create(old.dtype)
        else:
            values, memory = np.empty(old.shape, f"V{stored.get_size()}"), stored
        old.read(values, memory)
        new.write(values, memory)
