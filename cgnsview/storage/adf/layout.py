"""The binary structures of ADF, and its two encodings of numbers: hex text (version A) and binary (B)."""

import functools
import struct
from typing import Literal

from cgnsview.tree.errors import ReadError

SIGNATURE = b"ADF Database Version "
BLOCK = 4096
FILE_HEADER_BYTES = 186
# Tag, name, label, children, room for children, their table, type, rank, dimensions, chunks, data, tag.
NODE = struct.Struct("4s32s32s8s8s12s32s2s96s4s12s4s")
CHILD = struct.Struct("32s12s")
# A table or a data chunk starts with a tag and a pointer to its closing tag.
CHUNK_HEAD_BYTES = 16
ROOT_NAME, ROOT_LABEL = "ADF MotherNode", "Root Node of ADF File"


@functools.lru_cache(1024)
def from_hex(text: bytes) -> int:
    if text.strip(b"0123456789ABCDEFabcdef"):
        raise ReadError("a number in its header is garbled")
    return int(text, 16)


class Numbers:
    """Pointers and dimensions, as text or as binary numbers of byte order `order`."""

    def __init__(self, as_text: bool, order: Literal["<", ">"]) -> None:
        self.as_text = as_text
        self.order = order
        self._pointer = struct.Struct(f"{order}QI")

    def address(self, pointer: bytes) -> int:
        if self.as_text:
            return from_hex(pointer[:8]) * BLOCK + from_hex(pointer[8:])
        block, offset = self._pointer.unpack(pointer)
        return block * BLOCK + offset

    def pointer(self, address: int | None) -> bytes:
        block, offset = (0, BLOCK) if address is None else divmod(address, BLOCK)
        return b"%08X%04X" % (block, offset) if self.as_text else self._pointer.pack(block, offset)

    def shape(self, dimensions: bytes, rank: int) -> tuple[int, ...]:
        if self.as_text:
            return tuple(from_hex(dimensions[8 * axis : 8 * axis + 8]) for axis in range(rank))
        return struct.unpack_from(f"{self.order}{rank}Q", dimensions)

    def dimensions(self, shape: tuple[int, ...]) -> bytes:
        sizes = shape + (0,) * (12 - len(shape))
        return b"%08X" * 12 % sizes if self.as_text else struct.pack(f"{self.order}12Q", *sizes)
