"""Reads ADF files of every header version and both byte orders."""

import functools
import math
from pathlib import Path

import numpy as np

from cgnsview.storage import stored
from cgnsview.storage.adf.layout import CHILD, CHUNK_HEAD_BYTES, FILE_HEADER_BYTES, NODE, Numbers, from_hex
from cgnsview.storage.handle import Handle
from cgnsview.storage.quirks import Quirk
from cgnsview.storage.record import Entry, Record, Source
from cgnsview.tree.arrays import DTYPES, Array, MemoryArray
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link
from cgnsview.tree.text import decode
from cgnsview.tree.values import MAX_DIMENSIONS


class AdfSource(Source):
    container = "adf"

    def __init__(self, handle: Handle, path: Path) -> None:
        super().__init__(handle, path)
        header = handle.read(0, FILE_HEADER_BYTES)
        if header[32:36] != b"AdF0" or header[182:] != b"AdF5":
            raise ReadError("its header is garbled")
        if header[100:101] not in b"BLN":
            raise ReadError("its numbers are not in IEEE format (Cray files cannot be read)")
        self.version = decode(header[4:32]).partition(">")[0]
        self.created, self.modified = _text(header[36:64]), _text(header[68:96])
        self.numbers = Numbers(header[25:26] != b"B", ">" if header[100:101] == b"B" else "<")
        self._root = self.numbers.address(header[134:146])
        self._end = self.numbers.address(header[146:158]) + 1
        self._is_first_version = header[25:28] == b"A01"
        self._short_longs = header[112:114] == b"04" and self.numbers.as_text

    def root(self) -> Record:
        record = Record(self, "", "", (self._root,))
        self.fill(record)
        if (size := self.handle.file_version.size) < self._end:
            record.note(Quirk("cut-off", f"The file has {size:,} of its {self._end:,} bytes"))
        return record

    def entries(self, record: Record) -> list[Entry]:
        count, pointer = record.listing
        try:
            start, length = self._chunk(self.numbers.address(pointer), b"SNTb", b"snTE")
            if count * CHILD.size > length:
                raise ReadError(f"it claims {count:,} children, and has room for {length // CHILD.size:,}")
            table = self.handle.read(start, count * CHILD.size)
        except ReadError as error:
            raise ReadError(f"its list of children is damaged: {error.cause}") from error
        return [(_text(name), self._address_or_none(child)) for name, child in CHILD.iter_unpack(table)]

    def fill(self, record: Record) -> bool:
        fields = NODE.unpack(self.handle.read(record.addresses[-1], NODE.size))
        tag, _, label, children, _, table, data_type, rank, dimensions, chunks, data, tail = fields
        if tag != b"NoDe" or tail != b"TaiL":
            raise ReadError("its header is garbled")
        record.label = _text(label)
        if count := from_hex(children):
            record.listing = count, table
        data_type = _text(data_type).upper()
        if data_type in ("MT", ""):
            return True
        record.only_data_damaged = True
        if from_hex(rank) > MAX_DIMENSIONS:
            raise ReadError(f"it claims {from_hex(rank)} dimensions")
        shape = self.numbers.shape(dimensions, from_hex(rank))
        if data_type == "LK":
            record.link = self._link(self._array(record, "C1", shape or (0,), from_hex(chunks), data))
        elif data_type not in DTYPES:
            raise ReadError(f"its data type '{data_type}' is not one of CGNS's")
        elif shape:
            record.data = self._array(record, data_type, shape, from_hex(chunks), data)
        else:
            record.stated_type = data_type
        return True

    def _address_or_none(self, pointer: bytes) -> int:
        """A garbled pointer leads to the file's header, and so damages only its own node."""
        try:
            return self.numbers.address(pointer)
        except ReadError:
            return 0

    def _link(self, data: Array) -> Link:
        text = decode(data.read().tobytes())
        # Version A01 separates the file name from the path with a space.
        file, separator, path = text.partition(" " if self._is_first_version and ">" not in text else ">")
        return Link(file, path) if separator else Link("", file)

    def _array(
        self, record: Record, data_type: str, shape: tuple[int, ...], chunks: int, data: bytes
    ) -> Array:
        size = math.prod(shape)
        if not chunks or not size:
            return stored.unwritten(record, data_type, shape)
        extents = self._extents(self.numbers.address(data), chunks)
        dtype = DTYPES[data_type].newbyteorder(self.numbers.order)
        stored_bytes = sum(length for _, length in extents)
        if self._short_longs and data_type in ("I8", "U8") and stored_bytes < 8 * size:
            dtype = np.dtype(f"{self.numbers.order}{dtype.kind}4")
        if not size * dtype.itemsize <= stored_bytes <= self.handle.file_version.size:
            raise ReadError(f"it claims {size:,} values, but the file holds {stored_bytes:,} bytes for it")
        small = stored.is_small(data_type, size)
        if small and len(extents) == 1:
            raw = self.handle.read(extents[0][0], size * dtype.itemsize)
            return stored.SmallArray(raw, dtype, data_type, shape)
        array = stored.PlainArray(record, data_type, shape, dtype, extents)
        return MemoryArray(array.read()) if small else array

    def _extents(self, address: int, chunks: int) -> list[tuple[int, int]]:
        if chunks == 1:
            return [self._chunk(address, b"DaTa", b"dEnD")]
        start, length = self._chunk(address, b"DCtb", b"dcTE")
        if length < 24 * chunks:
            raise ReadError("its table of data chunks is too short")
        table = self.handle.read(start, 24 * chunks)
        starts = [self.numbers.address(table[entry : entry + 12]) for entry in range(0, len(table), 24)]
        return [self._chunk(start, b"DaTa", b"dEnD") for start in starts]

    def _chunk(self, address: int, opening: bytes, closing: bytes) -> tuple[int, int]:
        """The offset and length of what lies between a pair of tags."""
        head = self.handle.read(address, CHUNK_HEAD_BYTES)
        if head[:4] == opening:
            start, end = address + CHUNK_HEAD_BYTES, self.numbers.address(head[4:])
            if start <= end and self.handle.read(end, 4) == closing:
                return start, end - start
        raise ReadError(f"the block at byte {address:,} is garbled")


@functools.lru_cache(4096)
def _text(field: bytes) -> str:
    return decode(field).rstrip(" ")
