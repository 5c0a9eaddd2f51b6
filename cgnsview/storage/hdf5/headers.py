"""Reads the common HDF5 object headers straight from the file, several times faster than through h5py.

Every read is checked against the file's size and every checksum is verified. Whatever is not understood
in full raises `Unusual`, and is left to the library.
"""

import struct

from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5 import members, messages
from cgnsview.storage.hdf5.checksum import verified
from cgnsview.storage.hdf5.messages import UNDEFINED, Unusual, address_at
from cgnsview.storage.hdf5.objects import Dataset, Group
from cgnsview.tree.errors import ReadError

_DATASPACE, _LINK_INFO, _DATATYPE, _LINK, _LAYOUT = 1, 2, 3, 6, 8
_ATTRIBUTE, _CONTINUATION, _SYMBOL_TABLE, _ATTRIBUTE_INFO = 12, 16, 17, 21
_USED = frozenset((_DATASPACE, _LINK_INFO, _DATATYPE, _LAYOUT, _SYMBOL_TABLE, _ATTRIBUTE_INFO))
# Padding, fill values, group settings, comments, times and reference counts.
_IGNORED = frozenset((0, 4, 5, 10, 13, 14, 18, 22))
_SHARED = 2
_MAX_CHUNK_BYTES, _MAX_CHUNKS = 1 << 20, 1000
_OLD_MESSAGE = struct.Struct("<HHB").unpack_from
_NEW_MESSAGE = struct.Struct("<BHB").unpack_from
_TWO_ADDRESSES = struct.Struct("<QQ").unpack_from


class Headers:
    def __init__(self, handle: Handle, base: int) -> None:
        self._base = base
        self._read = (lambda address, size: handle.read(base + address, size)) if base else handle.read

    def describe(self, address: int) -> Group | Dataset:
        try:
            single, attributes, links = self._messages(address)
            if (info := single.get(_ATTRIBUTE_INFO)) and address_at(info, 4 if info[1] & 1 else 2)[
                0
            ] != UNDEFINED:
                raise Unusual
            if _LAYOUT in single:
                values, length = messages.layout(single[_LAYOUT], self._base)
                dtype, shape = messages.datatype(single[_DATATYPE]), messages.dataspace(single[_DATASPACE])
                return Dataset(dtype, shape, values, length, bool(attributes))
            return self._group(single, attributes, links)
        except (struct.error, LookupError, ValueError, ZeroDivisionError) as error:
            raise ReadError("its header is garbled") from error

    def _group(self, single: dict[int, bytes], bodies: list[bytes], links: list[bytes]) -> Group:
        if info := single.get(_LINK_INFO):
            tracked = bool(info[1] & 1)
            heap, tree = _TWO_ADDRESSES(info, 10 if tracked else 2)
            found = (
                map(messages.link, links)
                if heap == UNDEFINED
                else members.in_fractal_heap(self._read, heap, tree)
            )
        elif table := single.get(_SYMBOL_TABLE):
            tracked, found = False, members.in_symbol_table(self._read, *_TWO_ADDRESSES(table))
        else:
            raise Unusual
        ordered = sorted(found, key=_order_and_name)
        attributes, odd = {}, []
        for name, value, is_odd in map(messages.attribute, bodies):
            attributes[name] = value
            if is_odd:
                odd.append(name)
        targets = {name.decode("utf-8", "surrogateescape"): target for _, name, target in ordered}
        return Group(attributes, tuple(sorted(odd)) if odd else (), targets, tracked)

    def _messages(self, address: int) -> tuple[dict[int, bytes], list[bytes], list[bytes]]:
        """The bodies of the messages that come once, by type; of the attributes; and of the links."""
        chunk, start, head, is_new = self._first_chunk(address)
        unpack, tail = (_NEW_MESSAGE, 4) if is_new else (_OLD_MESSAGE, 0)
        single: dict[int, bytes] = {}
        attributes: list[bytes] = []
        links: list[bytes] = []
        continuations: list[bytes] = []
        for _ in range(_MAX_CHUNKS):
            last = len(chunk) - tail - head
            while start <= last:
                kind, size, flags = unpack(chunk, start)
                start += head + size
                if kind in _IGNORED:
                    continue
                body = chunk[start - size : start]
                if flags & _SHARED:
                    raise Unusual
                if kind == _ATTRIBUTE:
                    attributes.append(body)
                elif kind in _USED:
                    single[kind] = body
                elif kind == _LINK:
                    links.append(body)
                elif kind == _CONTINUATION:
                    continuations.append(body)
                else:
                    raise Unusual
            if start > last + head:
                raise ReadError("its header is garbled")
            if not continuations:
                return single, attributes, links
            chunk, start = self._chunk(*_TWO_ADDRESSES(continuations.pop())), tail
            if is_new:
                verified(chunk, b"OCHK")
        raise ReadError("its header has no end")

    def _first_chunk(self, address: int) -> tuple[bytes, int, int, bool]:
        """The chunk, where its messages start, the size of a message's head, and whether it is version 2."""
        prefix = self._read(address, 16)
        if prefix[:5] == b"OHDR\x02":
            flags = prefix[5]
            start, width = 6 + (16 if flags & 32 else 0) + (4 if flags & 16 else 0), 1 << (flags & 3)
            raw = prefix[start : start + width] if start + width <= 16 else self._read(address + start, width)
            chunk = self._chunk(address, start + width + int.from_bytes(raw, "little") + 4)
            return verified(chunk, b"OHDR"), start + width, 6 if flags & 4 else 4, True
        if prefix[:2] == b"\x01\x00":
            return self._chunk(address + 16, int.from_bytes(prefix[8:12], "little")), 0, 8, False
        raise ReadError("its header is garbled")

    def _chunk(self, address: int, size: int) -> bytes:
        if size > _MAX_CHUNK_BYTES:
            raise Unusual
        return self._read(address, size)


def _order_and_name(member: members.Member) -> tuple[int, bytes]:
    return member[:2]
