"""Writes a tree as an HDF5 file that HDF5 1.8 reads, laid out as the CGNS library lays it out."""

import functools
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5a, h5d, h5f, h5fd, h5g, h5p, h5s, h5t

from cgnsview.storage.hdf5 import objects, passthrough
from cgnsview.storage.hdf5.library import boxes
from cgnsview.storage.hdf5.queries import chunk_cache
from cgnsview.storage.output import NODE_COST, Output
from cgnsview.storage.paths import as_saved
from cgnsview.storage.record import Record, record_of
from cgnsview.tree.arrays import DTYPES, Array, MemoryArray
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.text import NAME_LENGTH, encode

_COMPACT_BYTES = 4096
_ORDERED = h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED
_DATA = encode(objects.DATA)


def write_hdf5(root: Node, output: Output, file: Path) -> None:
    user_block = passthrough.user_block(record_of(root))
    creation = h5p.create(h5p.FILE_CREATE)
    creation.set_link_creation_order(_ORDERED)
    creation.set_obj_track_times(False)
    creation.set_userblock(len(user_block))
    access = file_access(output)
    writer = Hdf5Writer(output, file)
    handle = h5f.create(repr(output).encode(), h5f.ACC_TRUNC, creation, access)
    try:
        writer.write_root(h5g.open(handle, b"/"), root)
    except CgnsError:
        raise
    except objects.H5PY_ERRORS as error:
        output.advance()  # A failed write is the likelier cause.
        raise OSError(f"HDF5 cannot write '{writer.name}' ({error})") from error
    finally:
        h5py.File(handle).close()
        access.close()
    writer.write_postponed()
    if user_block:
        output.seek(0)
        output.write(user_block)


def file_access(output: Output) -> Any:
    access = h5p.create(h5p.FILE_ACCESS)
    access.set_libver_bounds(h5f.LIBVER_V18, h5f.LIBVER_V18)
    access.set_fileobj_driver(h5fd.fileobj_driver, output)
    access.set_fclose_degree(h5f.CLOSE_STRONG)
    return access


class GroupAttributes(NamedTuple):
    name: str
    label: str
    data_type: str
    flags: int = 1

    def texts(self) -> list[tuple[bytes, bytes]]:
        """The key and the stored bytes of each attribute that is a string."""
        fields = (b"name", self.name, NAME_LENGTH), (b"label", self.label, NAME_LENGTH)
        return [
            (key, encode(text).ljust(width, b"\0") + b"\0")
            for key, text, width in (*fields, (b"type", self.data_type, 2))
        ]


def attributes_of(node: Node) -> GroupAttributes:
    """The attributes of the group of a node that is not a link."""
    name, data_type, record = node.name, node.data_type, record_of(node)
    if record is None:
        return GroupAttributes(name, node.label, data_type)
    # Even a wrong attribute is kept until its node is edited: other readers go by it.
    name = record.stated_name if record.stated_name is not None and name == record.name else name
    data_type = record.stated_type if record.stated_type and node.data is record.data else data_type
    return GroupAttributes(name, node.label, data_type, record.flags)


class Hdf5Writer:
    def __init__(self, output: Output, file: Path) -> None:
        self.postponed: list[tuple[int, Array]] = []
        self.name = "/"
        self._output = output
        self._file = file
        self._group = h5p.create(h5p.GROUP_CREATE)
        self._group.set_link_creation_order(_ORDERED)
        self._group.set_obj_track_times(False)
        self._compact = _dataset_creation(h5d.COMPACT)
        self._contiguous = _dataset_creation(h5d.CONTIGUOUS)
        self._scalar = h5s.create(h5s.SCALAR)
        self._space = functools.cache(h5s.create_simple)
        self._string = functools.cache(_string_type)
        self._types = {name: h5t.py_create(dtype.newbyteorder("<")) for name, dtype in DTYPES.items()}
        self._types["C1"] = h5t.STD_I8LE

    def write_root(self, group: Any, root: Node) -> None:
        self._describe(group, GroupAttributes(objects.ROOT_NAME, objects.ROOT_LABEL, "MT"))
        self._text(group, objects.FORMAT, objects.LITTLE_ENDIAN)
        self._text(group, objects.VERSION, f"HDF5 Version {h5py.version.hdf5_version}".ljust(32, "\0"))
        self._children(group, root)

    def write_child(self, group: Any, child: Node) -> None:
        self._output.advance(NODE_COST)
        self.name = child.name
        self._node(h5g.create(group, encode(child.name), gcpl=self._group), child)

    def write_values(self, group: Any, node: Node) -> None:
        if node.data is None:
            return
        record = record_of(node)
        creation = passthrough.chunking(record, node.data)
        if record is None or creation is None:
            self._dataset(group, _DATA, node.data, record)
        else:
            self._chunked(group, node.data, creation, passthrough.max_shape(record, node.data))

    def write_postponed(self) -> None:
        """Large values go straight into the space that HDF5 allocated, so h5py's global lock stays free."""
        for offset, data in self.postponed:
            self._output.write_array(offset, data)

    def _children(self, group: Any, node: Node) -> None:
        for child in node.children:
            self.write_child(group, child)
        if (record := record_of(node)) and record.has_extras:
            passthrough.copy_extras(record, group)

    def _node(self, group: Any, node: Node) -> None:
        if node.link:
            self._link(group, node, as_saved(node, self._file))
            return
        attributes = attributes_of(node)
        self._describe(group, attributes)
        self._flags(group, attributes.flags)
        self.write_values(group, node)
        self._children(group, node)

    def _link(self, group: Any, node: Node, link: Link) -> None:
        record = node.origin and node.origin.record
        self._describe(group, GroupAttributes(node.name, record.label if record else "", "LK"))
        self._flags(group, record.flags if record else 1)
        target = objects.hdf5_link(link)
        if link.file:
            group.links.create_external(encode(objects.LINK), encode(target.file), encode(target.path))
        else:
            group.links.create_soft(encode(objects.LINK), encode(target.path))
        self._text(group, objects.LINK_PATH, link.path)
        if link.file:
            self._text(group, objects.LINK_FILE, link.file)
        if record and record.has_extras:
            passthrough.copy_extras(record, group)

    def _describe(self, group: Any, attributes: GroupAttributes) -> None:
        for key, raw in attributes.texts():
            string = self._string(len(raw))
            h5a.create(group, key, string, self._scalar).write(np.frombuffer(raw, "u1"), string)

    def _flags(self, group: Any, value: int) -> None:
        flags = np.array([value]).astype("<i4")
        h5a.create(group, b"flags", h5t.STD_I32LE, self._space((1,))).write(flags, h5t.STD_I32LE)

    def _text(self, group: Any, name: str, text: str) -> None:
        self._dataset(group, encode(name), MemoryArray(np.frombuffer(encode(text) + b"\0", "S1")))

    def _dataset(self, group: Any, name: bytes, data: Array, record: Record | None = None) -> None:
        stored, space = self._types[data.data_type], self._space(data.shape[::-1])
        is_large = data.nbytes > _COMPACT_BYTES
        creation = self._contiguous if is_large else self._compact
        if record is not None and record.fill_value is not None:
            creation = creation.copy()
            passthrough.set_fill_value(record, data, creation)
        if is_large:
            dataset = h5d.create(group, name, stored, space, creation)
            self.postponed.append((dataset.get_offset(), data))
        elif data.size:
            dataset = h5d.create(group, name, stored, space, creation)
            dataset.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(data.read().T), stored)
        else:
            h5d.create(group, name, stored, space)

    def _chunked(self, group: Any, data: Array, creation: Any, max_shape: tuple[int, ...]) -> None:
        stored, shape = self._types[data.data_type], data.shape[::-1]
        access = chunk_cache(creation, shape, data.dtype.itemsize) if creation.get_nfilters() else None
        dataset = h5d.create(group, _DATA, stored, self._space(shape, max_shape), creation, dapl=access)
        if not data.size or passthrough.copy_chunks(data, dataset, self._output):
            return
        for start, values in data.chunks():
            for corner, sizes in boxes(shape, start, start + values.size):
                box, values = np.split(values, [np.prod(sizes)])
                space = dataset.get_space()
                space.select_hyperslab(corner, sizes)
                dataset.write(h5s.create_simple(sizes), space, np.ascontiguousarray(box), stored)
                self._output.advance(box.nbytes)


def _dataset_creation(layout: int) -> Any:
    creation = h5p.create(h5p.DATASET_CREATE)
    creation.set_layout(layout)
    creation.set_alloc_time(h5d.ALLOC_TIME_EARLY)
    creation.set_fill_time(h5d.FILL_TIME_NEVER)
    creation.set_obj_track_times(False)
    return creation


def _string_type(size: int) -> Any:
    string = h5t.C_S1.copy()
    string.set_size(size)
    return string
