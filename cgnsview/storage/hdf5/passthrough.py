"""Copies what no node shows into the saved HDF5 file: chunking, compression and non-CGNS attributes."""

import contextlib
import math
from typing import Any

import numpy as np
from h5py import h5a, h5d, h5o, h5p, h5t, h5z

from cgnsview.storage.handle import FileChangedError
from cgnsview.storage.hdf5.library import LibraryArray, attribute_names
from cgnsview.storage.hdf5.objects import DATA, NODE_ATTRIBUTES, NODE_MEMBERS, Group
from cgnsview.storage.hdf5.reader import Hdf5Source
from cgnsview.storage.output import Output
from cgnsview.storage.record import Record
from cgnsview.storage.stored import stored_versions
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link
from cgnsview.tree.text import decode, encode

# These two filters would round edited values.
_LOSSY = (h5z.FILTER_NBIT, h5z.FILTER_SCALEOFFSET)


def chunking(record: Record | None, data: Array) -> Any:
    """The creation properties that store `data` as its node's values were stored, if that was in chunks."""
    if record is None or record.chunking is None:
        return None
    chunk, filters, _ = record.chunking
    limits = max_shape(record, data)
    if not all(limits):
        return None
    if len(chunk) != len(limits):
        chunk = (*(1 for _ in limits[1:]), math.prod(chunk))
    creation = h5p.create(h5p.DATASET_CREATE)
    creation.set_obj_track_times(False)
    creation.set_chunk(tuple(map(min, chunk, limits)))
    set_fill_value(record, data, creation)
    for code, flags, parameters in filters:
        if data is record.data or code not in _LOSSY:
            creation.set_filter(code, flags, () if code == h5z.FILTER_SHUFFLE else parameters)
    return creation


def max_shape(record: Record, data: Array) -> tuple[int, ...]:
    """The shape, in HDF5's order, to which a solver may extend the chunked dataset of `data`."""
    shape, limits = data.shape[::-1], record.chunking.max_shape
    if len(limits) != len(shape):
        return shape
    return tuple(max(size, limit or 0) for size, limit in zip(shape, limits, strict=True))


def set_fill_value(record: Record, data: Array, creation: Any) -> None:
    """Give `creation` the fill value that the node had, unless its data type has changed."""
    fill_value = record.fill_value
    if fill_value is not None and fill_value.dtype == data.dtype:
        creation.set_fill_value(fill_value.view("i1") if data.data_type == "C1" else fill_value)


def copy_chunks(data: Array, target: Any, output: Output) -> bool:
    """Copy the chunks of an unedited array without decompressing them. False if `target` differs."""
    stored = next((each for each in stored_versions(data) if isinstance(each, LibraryArray)), None)
    try:
        return stored is not None and _copy_raw_chunks(stored, target, output)
    except FileChangedError:
        return False  # Reading the values finds another copy, or names the node in its error.


def _copy_raw_chunks(data: LibraryArray, target: Any, output: Output) -> bool:
    with data.library.opened(data.dataset) as source:
        if _storage(source) != _storage(target):
            return False
        chunk = source.get_create_plist().get_chunk()
        counts = [-(-size // step) for size, step in zip(source.shape, chunk, strict=True)]
        if source.get_num_chunks() != math.prod(counts):
            return False
    for index in np.ndindex(*counts):
        corner = tuple(count * step for count, step in zip(index, chunk, strict=True))
        with data.library.opened(data.dataset) as source:
            mask, raw = source.read_direct_chunk(corner)
        target.write_direct_chunk(corner, raw, mask)
        output.advance(data.nbytes // math.prod(counts))
    return True


def _storage(dataset: Any) -> tuple:
    creation = dataset.get_create_plist()
    if creation.get_layout() != h5d.CHUNKED:
        return ()
    filters = [creation.get_filter(index)[::2] for index in range(creation.get_nfilters())]
    return dataset.get_type(), dataset.shape, creation.get_chunk(), filters


def user_block(root: Record | None) -> bytes:
    """The bytes in front of the HDF5 file that `root` came from."""
    if root is None or not isinstance(root.source, Hdf5Source) or not root.source.superblock.base:
        return b""
    source = _unchanged_version(root).source
    return source.handle.read(0, source.superblock.base) if isinstance(source, Hdf5Source) else b""


def _unchanged_version(record: Record) -> Record:
    """The node in a file that has not changed: a saved copy or the original, and HDF5 rather than ADF."""
    versions = []
    for find_copy in record.copies.newest_first():
        with contextlib.suppress(ReadError):
            versions.append(find_copy())
    unchanged = [version for version in (*versions, record) if not version.source.handle.is_outdated()]
    if not unchanged:
        raise FileChangedError(path=record.path or "/", file=str(record.source.path))
    return next((version for version in unchanged if isinstance(version.source, Hdf5Source)), unchanged[0])


def copy_extras(record: Record, target: Any) -> None:
    """Copy the attributes and members of the record's group that are no part of CGNS."""
    record = _unchanged_version(record)
    try:
        _copy_extras(record, target)
    except FileChangedError as error:
        raise FileChangedError(path=record.path or "/", file=str(record.source.path)) from error


def _copy_extras(record: Record, target: Any) -> None:
    # The extras of a damaged header are dropped, since the user has accepted the loss.
    if not isinstance(record.source, Hdf5Source) or (record.error and not record.only_data_damaged):
        return
    library = record.source.library
    group = record.source.describe(record.addresses[-1], record.path)
    assert isinstance(group, Group)
    with library.opened(record.path) as source:
        _copy_attributes(source, target, NODE_ATTRIBUTES)
        if DATA in group.members and not record.error and target.links.exists(encode(DATA)):
            _copy_attributes(h5o.open(source, encode(DATA)), h5o.open(target, encode(DATA)), frozenset())
    for name, member in group.members.items():
        if name in NODE_MEMBERS or (not record.link and record.child(name)):
            continue
        with library.opened(record.path) as source:
            if not isinstance(member, Link):
                h5o.copy(source, encode(name), target, encode(name))
            elif member.file:
                target.links.create_external(encode(name), encode(member.file), encode(member.path))
            else:
                target.links.create_soft(encode(name), encode(member.path))


def _copy_attributes(source: Any, target: Any, skipped: frozenset[str]) -> None:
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
