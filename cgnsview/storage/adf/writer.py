"""Writes a tree as an ADF file, in one pass: a node's header follows its data and its children."""

import time
from pathlib import Path

import numpy as np

from cgnsview.storage.adf import layout
from cgnsview.storage.adf.layout import BLOCK, CHILD, CHUNK_HEAD_BYTES, NODE, Numbers
from cgnsview.storage.adf.reader import AdfSource
from cgnsview.storage.output import NODE_COST, Output
from cgnsview.storage.paths import as_saved
from cgnsview.storage.quirks import UNWRITTEN_ZEROS, quirks_of
from cgnsview.storage.record import Record, record_of
from cgnsview.tree.arrays import Array, MemoryArray
from cgnsview.tree.node import Node
from cgnsview.tree.text import encode

_FREE_TABLE_BYTES = 80
_ROOT = layout.FILE_HEADER_BYTES + _FREE_TABLE_BYTES
# The CGNS library enlarges a table of children by half, which would never enlarge a table of size 1.
_MIN_CAPACITY = 8


def write_adf(root: Node, output: Output, file: Path, largest_dimension: int) -> None:
    source = root.origin.source if isinstance(root.origin, Record) else None
    old = source if isinstance(source, AdfSource) else None
    # Programs built before CGNS 3 read only version A, whose dimensions have eight hex digits.
    as_text = old is not None and old.numbers.as_text and largest_dimension < 2**32
    _AdfWriter(output, file, Numbers(as_text, "<")).write(root, old.created if old else time.ctime())


class _AdfWriter:
    def __init__(self, output: Output, file: Path, numbers: Numbers) -> None:
        self._output = output
        self._file = file
        self._numbers = numbers
        self._end = _ROOT + NODE.size

    def write(self, root: Node, created: str) -> None:
        self._put(_ROOT, self._header(root, layout.ROOT_NAME, layout.ROOT_LABEL))
        pointer = self._numbers.pointer
        version = b"A02011>" if self._numbers.as_text else b"B02012>"
        parts = [
            b"\xc0\xa8\xa3\xa9" + layout.SIGNATURE + version,
            b"AdF0" + _field(created, 28) + b"AdF1" + _field(time.ctime(), 28),
            # Little-endian, and the sizes of char, short, int, long, float, double and pointers to them.
            b"AdF2LLAdF3" + b"010204080408" + b"08" * 6,
            b"AdF4" + pointer(_ROOT) + pointer(self._end - 1) + pointer(layout.FILE_HEADER_BYTES),
            pointer(None) + b"AdF5",
            b"fCbt" + pointer(None) * 6 + b"Fcte",
        ]
        self._put(0, b"".join(parts))
        self._put(self._end, b" " * (-self._end % BLOCK))

    def _header(self, node: Node, name: str, label: str) -> bytes:
        """Write the data and the descendants of `node`, and return its header."""
        self._output.advance(NODE_COST)
        data_type, data = self._content(node)
        unwritten = UNWRITTEN_ZEROS in quirks_of(node)
        chunk = self._data(data) if data is not None and data.size and not unwritten else None
        children = () if node.link else node.children
        capacity = max(len(children), _MIN_CAPACITY) if children else 0
        table = self._table(children, capacity) if children else None
        shape = data.shape if data is not None else ()
        return NODE.pack(
            b"NoDe",
            _field(name),
            _field(label),
            b"%08X" % len(children),
            b"%08X" % capacity,
            self._numbers.pointer(table),
            _field(data_type),
            b"%02X" % len(shape),
            self._numbers.dimensions(shape),
            b"%04X" % (chunk is not None),
            self._numbers.pointer(chunk),
            b"TaiL",
        )

    def _content(self, node: Node) -> tuple[str, Array | None]:
        if node.link:
            link = as_saved(node, self._file)
            return "LK", MemoryArray(np.frombuffer(encode(f"{link.file}>{link.path}"), "S1"))
        record = record_of(node)
        if record is not None and node.data is None and record.data is None:
            return record.stated_type or "MT", None
        return node.data_type, node.data

    def _table(self, children: tuple[Node, ...], capacity: int) -> int:
        entries = []
        for child in children:
            header = self._header(child, child.name, "" if child.link else child.label)
            address = self._allocate(NODE.size)
            self._put(address, header)
            entries.append(CHILD.pack(_field(child.name), self._numbers.pointer(address)))
        unused = CHILD.pack(_field("unused entry in sub-node-table"), self._numbers.pointer(None))
        address = self._chunk(b"SNTb", capacity * CHILD.size, b"snTE")
        self._put(address + CHUNK_HEAD_BYTES, b"".join(entries) + unused * (capacity - len(children)))
        return address

    def _data(self, data: Array) -> int:
        address = self._chunk(b"DaTa", data.nbytes, b"dEnD")
        self._output.write_array(address + CHUNK_HEAD_BYTES, data)
        return address

    def _chunk(self, opening: bytes, length: int, closing: bytes) -> int:
        address = self._allocate(CHUNK_HEAD_BYTES + length + len(closing))
        end = address + CHUNK_HEAD_BYTES + length
        self._put(address, opening + self._numbers.pointer(end))
        self._put(end, closing)
        return address

    def _allocate(self, size: int) -> int:
        """As in the library, what fits in one block does not straddle two. The gap is filled with z."""
        left = -self._end % BLOCK
        if left < size <= BLOCK:
            self._put(self._end, b"z" * left)
            self._end += left
        self._end += size
        return self._end - size

    def _put(self, address: int, raw: bytes) -> None:
        self._output.seek(address)
        self._output.write(raw)


def _field(text: str, width: int = 32) -> bytes:
    return encode(text).ljust(width)[:width]
