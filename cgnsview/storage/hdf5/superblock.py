"""Finds and parses the HDF5 superblock, which may follow a user block."""

from typing import NamedTuple

from cgnsview.storage.handle import Handle
from cgnsview.tree.errors import ReadError

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# Ordinary write access, and single-writer/multiple-reader (SWMR) write access.
_WRITE_ACCESS_FLAGS = 0b101


class Superblock(NamedTuple):
    # The size of the user block. Addresses count from here.
    base: int
    # The size that the whole file should have.
    end: int
    root: int
    # Whether addresses and lengths take the usual eight bytes.
    is_usual: bool
    # The address of the header that holds further settings of the file, if there is one.
    extension: int | None
    # Whether a writer has opened the file and not yet closed it. Only version 3 records that.
    is_open_for_writing: bool
    version: int


def find_superblock(handle: Handle) -> int | None:
    offset = 0
    while offset + len(_SIGNATURE) <= handle.file_version.size:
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
    has_extension = version >= 2 and addresses[1] != 256**width - 1
    return Superblock(
        base,
        end,
        root=addresses[5 if version < 2 else 3],
        is_usual=width == length_width == 8,
        extension=addresses[1] if has_extension else None,
        is_open_for_writing=version == 3 and bool(head[11] & _WRITE_ACCESS_FLAGS),
        version=version,
    )
