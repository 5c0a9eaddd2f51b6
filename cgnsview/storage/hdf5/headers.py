"""Reads the common HDF5 object headers straight from the file, several times faster than through h5py.

Every read is checked against the file's size and every checksum is verified. Whatever is not understood
in full raises `Unusual`, and is left to the library.
"""

import math
import struct
from collections.abc import Iterator
from typing import Any

from cgnsview.storage.hdf5 import members, messages
from cgnsview.storage.hdf5.checksum import checksum_of, verified
from cgnsview.storage.hdf5.footprint import Footprint
from cgnsview.storage.hdf5.messages import UNDEFINED, Unusual, address_at
from cgnsview.storage.hdf5.objects import Chunking, Dataset, Group
from cgnsview.storage.hdf5.strings import Strings
from cgnsview.tree.errors import ReadError

_DATASPACE, _LINK_INFO, _DATATYPE, _FILL_VALUE, _LINK, _LAYOUT = 1, 2, 3, 5, 6, 8
_ATTRIBUTE, _CONTINUATION, _SYMBOL_TABLE, _ATTRIBUTE_INFO = 12, 16, 17, 21
# Only an object that has several hard links has this message.
_REFERENCE_COUNT = 22
_SINGLE = frozenset(
    (
        _DATASPACE,
        _LINK_INFO,
        _DATATYPE,
        _FILL_VALUE,
        _LAYOUT,
        _SYMBOL_TABLE,
        _ATTRIBUTE_INFO,
        _REFERENCE_COUNT,
    )
)
# Padding, the old form of fill values, group settings, comments and times.
_IGNORED = frozenset((0, 4, 10, 13, 14, 18))
_PADDING, _CACHE_IMAGE = 0, 24
_SHARED = 2
_MAX_CHUNK_BYTES, _MAX_CHUNKS = 1 << 20, 1000
_MAX_CACHED, _MAX_CACHED_BYTES = 4096, 512
_OLD_MESSAGE = struct.Struct("<HHB").unpack_from
_NEW_MESSAGE = struct.Struct("<BHB").unpack_from
_TWO_ADDRESSES = struct.Struct("<QQ").unpack_from
_GARBLED = "its header is garbled"
_GARBLED_INDEX = "its index of chunks is garbled"

# The bodies of the messages that come once, by type; then the attributes, links and continuations, parsed.
Messages = tuple[dict[int, bytes], list[tuple], list[members.Member], list[tuple[int, ...]]]


class Headers:
    def __init__(
        self, read: members.Read, base: int = 0, read_ahead: members.ReadAhead = members.no_read_ahead
    ) -> None:
        self._read_ahead: members.ReadAhead = lambda addresses: read_ahead(base + at for at in addresses)
        self._base = base
        self._read = (lambda address, size: read(base + address, size)) if base else read
        self.footprint = Footprint()
        self._note_extent = self.footprint.extents.extend
        self._note_member = self.footprint.members.append
        self._strings = Strings(self._read)
        # Chunks that hold no address recur throughout a file: labels, types, zone types, transforms.
        self._cache: dict[bytes, Any] = {}

    def describe(self, address: int) -> Group | Dataset:
        try:
            return self._describe(address)
        except (struct.error, LookupError, ValueError, ZeroDivisionError) as error:
            raise ReadError(_GARBLED) from error

    def has_cache_image(self, extension: int) -> bool:
        """Whether the superblock extension names a metadata cache image, or is too large to tell.

        The image holds the current object headers. What lies at their own addresses is stale or empty.
        """
        try:
            chunk, start, head = self._first_chunk(extension)
            unpack, checksum_bytes = (_OLD_MESSAGE, 0) if head == 8 else (_NEW_MESSAGE, 4)
            chunks = [chunk[start:]]
            for chunk in chunks:
                start = 0
                while start + head <= len(chunk) - checksum_bytes:
                    kind, size, _ = unpack(chunk, start)
                    if kind == _CACHE_IMAGE or len(chunks) > _MAX_CHUNKS:
                        return True
                    if kind == _CONTINUATION:
                        address, length = _TWO_ADDRESSES(chunk, start + head)
                        signature_bytes = 0 if head == 8 else 4
                        chunks.append(self._read(address, min(length, _MAX_CHUNK_BYTES))[signature_bytes:])
                    start += head + size
        except Unusual:
            return True
        except (ReadError, struct.error):
            return False  # The library would refuse the whole file, whose nodes may well be readable.
        return False

    def cleaned_chunks(self, address: int) -> Iterator[tuple[int, bytes]]:
        """The address and the new content of each chunk of a version 2 header whose padding is not zero.

        HDF5 turns a message that it has moved into padding, and may leave its bytes there.
        """
        first, start, head = self._first_chunk(address)
        chunks = [(address, verified(first, b"OHDR"), start)]
        for address, chunk, start in chunks:
            cleaned = bytearray(chunk[:-4])
            while start + head <= len(cleaned):
                kind, size, _ = _NEW_MESSAGE(chunk, start)
                body, start = start + head, start + head + size
                if start > len(cleaned):
                    raise ReadError(_GARBLED)
                if kind == _PADDING:
                    cleaned[body:start] = bytes(size)
                elif kind == _CONTINUATION:
                    further, length = _TWO_ADDRESSES(chunk, body)
                    chunks.append((further, verified(self._read(further, length), b"OCHK"), 4))
            if cleaned != chunk[:-4]:
                yield address, bytes(cleaned) + checksum_of(bytes(cleaned))

    def _describe(self, address: int) -> Group | Dataset:
        first, start, head = self._first_chunk(address)
        self._note_extent((address, len(first)))
        if type(cached := self._cache.get(first)) is Dataset:
            return cached
        found = _parse(first if head == 8 else verified(first, b"OHDR"), start, head)
        single, attributes, links, continuations = found
        damage = self._continue(found, head) if continuations else None
        if damage and _LINK_INFO not in single and _SYMBOL_TABLE not in single:
            raise ReadError(damage)
        if head == 8 or _REFERENCE_COUNT in single:
            self.footprint.is_standard = False
        info = single.get(_ATTRIBUTE_INFO)
        if info and address_at(info, 4 if info[1] & 1 else 2)[0] != UNDEFINED:
            raise Unusual
        if _LAYOUT not in single:
            return self._group(single, attributes, links, damage)
        if single[_LAYOUT][:2] == b"\x03\x02":
            self.footprint.is_standard = False
            return self._plain_chunks(single, bool(attributes))
        values, length = messages.layout(single[_LAYOUT], self._base)
        if messages.is_variable_string(single[_DATATYPE]):
            self._strings.first(
                self._read(values - self._base, length) if isinstance(values, int) else values
            )
        dtype, shape = messages.datatype(single[_DATATYPE]), messages.dataspace(single[_DATASPACE])
        dataset = Dataset(dtype, shape, values, length, bool(attributes))
        if isinstance(values, int):
            self._note_extent((address_at(single[_LAYOUT], 2)[0], length))
        elif not continuations and _REFERENCE_COUNT not in single:
            self._add_to_cache(first, dataset)
        return dataset

    def _plain_chunks(self, single: dict[int, bytes], has_attributes: bool) -> Dataset:
        """Some writers store every array, even three integers, in unfiltered chunks of whole layers."""
        dtype, shape = messages.datatype(single[_DATATYPE]), messages.dataspace(single[_DATASPACE])
        layout, rank = single[_LAYOUT], len(shape)
        tree, layers, *others = struct.unpack_from(f"<Q{layout[2]}I", layout, 3)
        if (
            tree == UNDEFINED
            or not (shape and layers)
            or others != [*shape[1:], dtype.itemsize]
            or messages.is_extendable(single[_DATASPACE])
        ):
            raise Unusual
        signature, level, count = struct.unpack("<5sBH", self._read(tree, 8))
        if signature != b"TREE\x01":
            raise ReadError(_GARBLED_INDEX)
        # Only the library reads an index of several levels, or fills in chunks that were never written.
        if level or count != -(-shape[0] // layers):
            raise Unusual
        if layers != shape[0] and messages.has_fill_value(single.get(_FILL_VALUE)):
            raise Unusual
        # Each chunk has its length, a mask of skipped filters, its corner and its address.
        entry, extents = struct.Struct(f"<IIQ{8 * rank}sQ"), []
        entries = entry.iter_unpack(self._read(tree + 24, count * entry.size))
        for index, (length, mask, layer, corner, address) in enumerate(entries):
            if (length, mask, layer) != (layers * math.prod(others), 0, index * layers) or any(corner):
                raise ReadError(_GARBLED_INDEX)
            extents.append((self._base + address, length))
        chunking = Chunking((layers, *shape[1:]), [])
        return Dataset(dtype, shape, extents, sum(size for _, size in extents), has_attributes, chunking)

    def _first_chunk(self, address: int) -> tuple[bytes, int, int]:
        """The chunk, where its messages start, and the size of a message's head: 8 in version 1."""
        prefix = self._read(address, 34)
        if prefix[:5] == b"OHDR\x02":
            flags = prefix[5]
            field = 6 + (16 if flags & 32 else 0) + (4 if flags & 16 else 0)
            start, head = field + (1 << (flags & 3)), 6 if flags & 4 else 4
            size = start + int.from_bytes(prefix[field:start], "little") + 4
        elif prefix[:2] == b"\x01\x00":
            start, head, size = 16, 8, 16 + int.from_bytes(prefix[8:12], "little")
        else:
            raise ReadError(_GARBLED)
        if size > _MAX_CHUNK_BYTES:
            raise Unusual
        return self._read(address, size), start, head

    def _continue(self, found: Messages, head: int) -> str | None:
        """Add the messages of the header's further chunks, which may name more. Returns any read error."""
        single, attributes, links, continuations = found
        damage = None
        for address, size in continuations:
            if len(continuations) > _MAX_CHUNKS:
                raise ReadError("its header has no end")
            if size > _MAX_CHUNK_BYTES:
                raise Unusual
            try:
                chunk = self._read(address, size)
                self._note_extent((address, size))
                more = self._cache.get(chunk)
                if type(more) is not tuple:
                    more = _parse(chunk, 0, 8) if head == 8 else _parse(verified(chunk, b"OCHK"), 4, head)
                    if not more[2] and not more[3]:
                        self._add_to_cache(chunk, more)
            except ReadError as error:
                damage = error.cause
                continue
            single |= more[0]
            attributes += more[1]
            links += more[2]
            continuations += more[3]
        return damage

    def _group(
        self, single: dict[int, bytes], found: list[tuple], links: list[members.Member], damage: str | None
    ) -> Group:
        if info := single.get(_LINK_INFO):
            tracked = info[1] & 1 == 1
            heap, tree = _TWO_ADDRESSES(info, 10 if tracked else 2)
            if heap != UNDEFINED:
                by_order = address_at(info, 26) if info[1] & 3 == 3 else ()
                self.footprint.large_groups.append((heap, tree, *by_order))
                links, damage = members.salvaged(
                    members.in_fractal_heap(self._read, heap, tree, self._read_ahead), damage
                )
        elif table := single.get(_SYMBOL_TABLE):
            tracked = False
            links, damage = members.salvaged(
                members.in_symbol_table(self._read, *_TWO_ADDRESSES(table)), damage
            )
        else:
            raise Unusual
        if len(links) > 1:
            links.sort(key=members.ORDER_AND_NAME)
        attributes, targets = {}, {}
        odd: tuple[str, ...] = ()
        variable: tuple[str, ...] = ()
        for name, value, is_odd in found:
            if is_odd:
                if isinstance(value, bytes) and name in ("name", "label", "type"):
                    variable = tuple(sorted((*variable, name)))
                if value is None:
                    damage = f"the type of its attribute '{name}' is garbled"
                try:
                    value = self._strings.first(value) if isinstance(value, bytes) else value
                except ReadError as error:
                    value, damage = None, error.cause
                if name in ("name", "label", "type"):
                    odd = tuple(sorted((*odd, name)))
                else:
                    value = None
            attributes[name] = value
        for _, name, target in links:
            targets[name.decode("utf-8", "surrogateescape")] = target
            if type(target) is int:
                self._note_member(target)
        return Group(attributes, odd, targets, tracked, damage, variable)

    def _add_to_cache(self, chunk: bytes, parsed: Any) -> None:
        if len(self._cache) >= _MAX_CACHED:
            self._cache = {}
        if len(chunk) <= _MAX_CACHED_BYTES:
            self._cache[chunk] = parsed


def _parse(chunk: bytes, start: int, head: int) -> Messages:
    unpack, end = (_OLD_MESSAGE, len(chunk)) if head == 8 else (_NEW_MESSAGE, len(chunk) - 4)
    found: Messages = ({}, [], [], [])
    single, attributes, links, continuations = found
    last = end - head
    while start <= last:
        kind, size, flags = unpack(chunk, start)
        body = start + head
        start = body + size
        if kind in _IGNORED or (kind == _FILL_VALUE and flags & _SHARED):
            continue
        if flags & _SHARED:
            raise Unusual
        if kind == _CONTINUATION:
            continuations.append(_TWO_ADDRESSES(chunk, body))
        elif kind in _SINGLE:
            single[kind] = chunk[body:start]
        elif kind == _ATTRIBUTE:
            attributes.append(messages.attribute(chunk[body:start]))
        elif kind == _LINK:
            links.append(messages.link(chunk[body:start]))
        else:
            raise Unusual
    if start > end:
        raise ReadError(_GARBLED)
    return found
