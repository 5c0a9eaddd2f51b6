"""Copies what no node shows into the saved HDF5 file: chunking, compression and non-CGNS attributes."""

import contextlib
import io
import itertools
import math
from typing import Any

import h5py
import numpy as np
from h5py import h5g, h5o, h5p, h5z

from cgnsview.storage.handle import FileChangedError
from cgnsview.storage.hdf5.library import LibraryArray
from cgnsview.storage.hdf5.objects import DATA, NODE_ATTRIBUTES
from cgnsview.storage.hdf5.queries import chunk_storage, copy_attributes
from cgnsview.storage.hdf5.reader import Hdf5Source
from cgnsview.storage.output import Output
from cgnsview.storage.record import Record
from cgnsview.storage.stored import DamagedValuesError, stored_versions
from cgnsview.tree.arrays import CHUNK_BYTES, Array
from cgnsview.tree.errors import ReadError
from cgnsview.tree.text import encode

# These two filters would round edited values.
_LOSSY = (h5z.FILTER_NBIT, h5z.FILTER_SCALEOFFSET)
# These check their few parameters.
_ROBUST = (h5z.FILTER_DEFLATE, h5z.FILTER_SHUFFLE, h5z.FILTER_FLETCHER32)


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
    filters = [
        (code, flags, () if code == h5z.FILTER_SHUFFLE else parameters)
        for code, flags, parameters in filters
        if data is record.data or code not in _LOSSY
    ]
    for each in filters if _are_safe(filters, record, data, creation.get_chunk()) else ():
        creation.set_filter(*each)
    return creation


def _are_safe(filters: list[tuple], record: Record, data: Array, chunk: tuple[int, ...]) -> bool:
    """Whether writing through `filters` leaves the library alive. Their parameters may be damaged."""
    if all(code in _ROBUST for code, _, _ in filters) or not isinstance(record.source, Hdf5Source):
        return True
    dtype = np.dtype("i1") if data.data_type == "C1" else data.dtype
    size = math.prod(chunk) * dtype.itemsize
    try:
        record.source.library.ask("try_filters", record.path, filters, chunk, dtype, data_bytes=size)
    except DamagedValuesError:
        return False
    return True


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
    except ReadError:
        return False  # Reading the values finds another copy, or names the node in its error.


def _copy_raw_chunks(data: LibraryArray, target: Any, output: Output) -> bool:
    chunk = target.get_create_plist().get_chunk()
    starts = [range(0, size, step) for size, step in zip(target.shape, chunk, strict=True)]
    count = math.prod(map(len, starts))
    if not data.ask("has_chunks_like", target.get_type().encode(), chunk_storage(target), count):
        return False
    corners, step = itertools.product(*starts), max(1, CHUNK_BYTES * count // data.nbytes)
    while batch := list(itertools.islice(corners, step)):
        for corner, (mask, raw) in zip(batch, data.ask("raw_chunks", batch), strict=True):
            target.write_direct_chunk(corner, raw, mask)
            output.advance(data.nbytes // count)
    return True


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
    except ReadError as error:
        raise type(error)(error.cause, path=record.path or "/", file=str(record.source.path)) from error


def _copy_extras(record: Record, target: Any) -> None:
    extras = record.source.extras(record)
    if extras is None:
        return
    with h5py.File(io.BytesIO(extras.image), "r") as file:
        source = h5g.open(file.id, b"node")
        copy_attributes(source, target, NODE_ATTRIBUTES)
        if source.links.exists(encode(DATA)) and target.links.exists(encode(DATA)):
            copy_attributes(h5o.open(source, encode(DATA)), h5o.open(target, encode(DATA)), frozenset())
        for name, link in extras.members.items():
            if link is None:
                h5o.copy(source, encode(name), target, encode(name))
            elif link.file:
                target.links.create_external(encode(name), encode(link.file), encode(link.path))
            else:
                target.links.create_soft(encode(name), encode(link.path))
