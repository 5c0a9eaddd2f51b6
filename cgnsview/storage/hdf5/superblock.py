"""Finds the start of an HDF5 file, which may follow a user block."""

from typing import NamedTuple

from cgnsview.storage.handle import Handle
from cgnsview.tree.errors import ReadError

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


class Superblock(NamedTuple):
    # The size of the user block. Addresses count from here.
    base: int
    # The size that the whole file should have.
    end: int
    root: int
    # Whether addresses and lengths take the usual eight bytes.
    is_usual: bool


def find_superblock(handle: Handle) -> int | None:
    offset = 0
    while offset + len(_SIGNATURE) <= handle.stamp.size:
        if handle.read(offset, len(_SIGNATURE)) == _SIGNATURE:
            return offset
        offset = max(512, 2 * offset)
    return None


def read_superblock(handle: Handle, base: int) -> Superblock:
    head = handle.read(base, 16)
    version = head[8]
    if version > 3:
        raise ReadError(f"its superblock has the unknown version {version}")
    width, length_width = head[13:15] if version < 2 else head[9:11]
    if width not in (2, 4, 8):
        raise ReadError("its superblock is garbled")
    raw = handle.read(base + (24, 28, 12, 12)[version], 6 * width)
    addresses = [int.from_bytes(raw[start : start + width], "little") for start in range(0, len(raw), width)]
    # A user block may have been put in front after the file was written.
    end = addresses[2] - addresses[0] + base
    return Superblock(base, end, addresses[5 if version < 2 else 3], width == length_width == 8)
