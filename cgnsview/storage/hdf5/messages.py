"""Parses the HDF5 object header messages that CGNS files use. The same few recur, so most are cached."""

import math
import struct
from functools import lru_cache

import numpy as np

from cgnsview.storage.hdf5.objects import NODE_ATTRIBUTES
from cgnsview.tree.node import Link
from cgnsview.tree.text import decode

UNDEFINED = 2**64 - 1
# By size: the sign's position, then the offset, precision, exponent, mantissa and bias of IEEE reals.
_REALS = {
    4: (31, struct.pack("<HHBBBBI", 0, 32, 23, 8, 0, 23, 127)),
    8: (63, struct.pack("<HHBBBBI", 0, 64, 52, 11, 0, 52, 1023)),
}
_SIZES = struct.Struct("<HHH")
address_at = struct.Struct("<Q").unpack_from


class Unusual(Exception):
    """The object may be valid, but only the HDF5 library can read it."""


@lru_cache(maxsize=256)
def datatype(body: bytes) -> np.dtype:
    kind, bits, sign, _, size = struct.unpack_from("<BBBBI", body)
    order = ">" if bits & 1 else "<"
    if kind & 15 == 0 and size in (1, 2, 4, 8) and body[8:12] == struct.pack("<HH", 0, 8 * size):
        return np.dtype(f"{order}{'i' if bits & 8 else 'u'}{size}")
    if kind & 15 == 1 and bits & 0xFE == 0x20 and _REALS.get(size) == (sign, body[8:20]):
        return np.dtype(f"{order}f{size}")
    raise Unusual


def is_variable_string(body: bytes) -> bool:
    return body[0] & 15 == 9 and body[1] & 15 == 1


@lru_cache(maxsize=1024)
def dataspace(body: bytes) -> tuple[int, ...]:
    version, rank = body[0], body[1]
    if version not in (1, 2) or (version == 2 and body[3] > 1):
        raise Unusual
    return struct.unpack_from(f"<{rank}Q", body, 8 if version == 1 else 4)


@lru_cache(maxsize=1024)
def is_extendable(body: bytes) -> bool:
    """Whether a dataspace has a maximum shape that differs from its shape."""
    shape = dataspace(body)
    start = (8 if body[0] == 1 else 4) + 8 * len(shape)
    return bool(body[2] & 1) and struct.unpack_from(f"<{len(shape)}Q", body, start) != shape


def has_fill_value(body: bytes | None) -> bool:
    """Whether the writer may have set a fill value. Without the message, it may be stored elsewhere."""
    if body is None:
        return True
    return bool(body[1] & 0x20) if body[0] == 3 else bool(body[3] and any(body[4:8]))


def layout(body: bytes, base: int) -> tuple[bytes | int, int]:
    """The values or their offset in the file, and their length."""
    if body[0] in (3, 4) and body[1] == 0:
        values = body[4 : 4 + (body[2] | body[3] << 8)]
        return values, len(values)
    if body[0] in (3, 4) and body[1] == 1:
        address, length = struct.unpack_from("<QQ", body, 2)
        if address != UNDEFINED:
            return base + address, length
    raise Unusual


@lru_cache(maxsize=4096)
def attribute(body: bytes) -> tuple[str, str | int | bytes | None, bool]:
    """The name, the value if it is one of CGNS's own, and whether it is text of an odd form.

    For strings of variable length, the value is their references into the heap, or None if their type is
    garbled.
    """
    version = body[0]
    if version not in (1, 2, 3) or (version > 1 and body[1]):
        raise Unusual
    start, parts = 9 if version == 3 else 8, []
    for size in _SIZES.unpack_from(body, 2):
        parts.append(body[start : start + size])
        start += size + (-size % 8 if version == 1 else 0)
    name, stored, space = decode(parts[0]), parts[1], parts[2]
    if is_variable_string(stored):
        return name, body[start : start + 16 * math.prod(dataspace(space))], True
    # Of variable length, and neither a string nor a sequence: HDF5 would crash on reading it.
    if stored[0] & 15 == 9 and stored[1] & 15 > 1:
        return name, None, True
    if name not in NODE_ATTRIBUTES:
        return name, None, False
    shape = dataspace(space)
    if shape not in ((), (1,)):
        raise Unusual
    if name == "flags":
        dtype = datatype(stored)
        if dtype.kind == "f":
            raise Unusual
        return name, int(np.frombuffer(body, dtype, 1, start)[0]), False
    # A string that ends with, or is padded by, NULs.
    if stored[0] & 15 != 3 or stored[1] & 15 > 1:
        raise Unusual
    return name, decode(body[start : start + int.from_bytes(stored[4:8], "little")]), bool(shape)


def link(body: bytes) -> tuple[int, bytes, int | Link]:
    """The creation order, the name and the target."""
    if body[:2] == b"\x01\x04":  # As the CGNS library writes it.
        end = 11 + body[10]
        return address_at(body, 2)[0], body[11:end], address_at(body, end)[0]
    flags, start, kind, order = body[1], 2, 0, 0
    if flags & 8:
        kind, start = body[2], 3
    if flags & 4:
        order, start = address_at(body, start)[0], start + 8
    if flags & 16:
        start += 1
    if body[0] != 1 or flags & 3 or kind not in (0, 1, 64):
        raise Unusual
    end = start + 1 + body[start]
    name = body[start + 1 : end]
    if kind == 0:
        return order, name, address_at(body, end)[0]
    value = body[end + 2 : end + 2 + (body[end] | body[end + 1] << 8)]
    if kind == 1:
        return order, name, Link("", decode(value))
    file, _, path = value[1:].partition(b"\0")
    return order, name, Link(decode(file), decode(path))
