"""Lists the members of HDF5 groups that are stored in a symbol table or a fractal heap."""

import bisect
import operator
import struct
from collections.abc import Callable, Iterable, Iterator

from cgnsview.storage.hdf5 import messages
from cgnsview.storage.hdf5.checksum import verified
from cgnsview.storage.hdf5.messages import UNDEFINED, Unusual, address_at
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link
from cgnsview.tree.text import decode

Member = tuple[int, bytes, int | Link]
ORDER_AND_NAME = operator.itemgetter(0, 1)
Read = Callable[[int, int], bytes]
# Is told the addresses that will be read next.
ReadAhead = Callable[[Iterable[int]], None]
_GARBLED = "its list of children is garbled"
_SYMBOL = struct.Struct("<QQI4xI12x")
# A name's hash, and the kind, offset and length of its link in the heap.
_NAME_RECORD = struct.Struct("<4xBIH")
_ORDER_RECORD_BYTES = 15
BLOCK_HEAD = 17
_MAX_NAME = 1024


def no_read_ahead(_: Iterable[int]) -> None:
    pass


def salvaged(listing: Iterator[Member], damage: str | None) -> tuple[list[Member], str | None]:
    """The members that could be read, and what stopped the rest."""
    found = []
    try:
        for member in listing:
            found.append(member)
    except ReadError as error:
        damage = error.cause
    return found, damage


def in_symbol_table(read: Read, tree: int, heap: int) -> Iterator[Member]:
    """The groups of HDF5 1.6, which keep no order."""
    signature, size, start = struct.unpack("<4s4xQ8xQ", read(heap, 32))
    if signature != b"HEAP":
        raise ReadError(_GARBLED)

    def text(offset: int) -> bytes:
        raw, end, _ = read(start + offset, min(size - offset, _MAX_NAME)).partition(b"\0")
        if not end:
            raise Unusual
        return raw

    pending, seen = [tree], set()
    while pending:
        address = pending.pop()
        signature, count = struct.unpack("<4s2xH", read(address, 8))
        if address in seen or signature not in (b"TREE", b"SNOD"):
            raise ReadError(_GARBLED)
        seen.add(address)
        if signature == b"TREE":
            pending += struct.unpack(f"<{2 * count}Q", read(address + 24, 16 * count))[1::2]
            continue
        for name, header, kind, target in _SYMBOL.iter_unpack(read(address + 8, count * _SYMBOL.size)):
            yield 0, text(name), Link("", decode(text(target))) if kind == 2 else header


def in_fractal_heap(read: Read, heap: int, tree: int, read_ahead: ReadAhead) -> Iterator[Member]:
    """The groups of HDF5 1.8 that have more than eight members."""
    blocks = heap_blocks(read, heap)
    read_ahead(address for _, address, _ in blocks)
    has_checksum = bool(read(heap + 9, 1)[0] & 2)
    offsets, contents = [], []
    damage = None
    for offset, address, size in blocks:
        offsets.append(offset)
        try:
            contents.append(_direct_block(read(address, size), has_checksum))
        except ReadError as error:
            contents.append(b"")
            damage = error
    for kind, offset, length in name_records(read, tree, read_ahead):
        if kind:
            raise Unusual
        index = bisect.bisect(offsets, offset) - 1
        start = offset - offsets[index]
        if contents[index]:
            yield messages.link(contents[index][start : start + length])
    if damage:
        raise damage


def heap_blocks(read: Read, heap: int) -> list[tuple[int, int, int]]:
    """The heap offset, address and size of each direct block of a fractal heap."""
    header = read(heap, 146)
    id_length, filters = struct.unpack_from("<HH", header, 5)
    width, first, largest, bits, _, root, rows = struct.unpack_from("<HQQHHQH", header, 110)
    if header[:4] == b"FRHP" and (id_length != 7 or filters or bits != 32):
        raise Unusual
    verified(header, b"FRHP")
    return list(_blocks(read, root, 0, rows, (width, first, largest))) if rows else [(0, root, first)]


def _direct_block(block: bytes, has_checksum: bool) -> bytes:
    if has_checksum:  # It lies within the block, and counts as zeros.
        checksum = block[BLOCK_HEAD : BLOCK_HEAD + 4]
        verified(block[:BLOCK_HEAD] + bytes(4) + block[BLOCK_HEAD + 4 :] + checksum, b"FHDB")
    return block


def _blocks(
    read: Read, address: int, offset: int, rows: int, table: tuple[int, int, int]
) -> Iterator[tuple[int, int, int]]:
    """The heap offset, address and size of each direct block below an indirect one. Rows double in size."""
    width, first, largest = table
    block = verified(read(address, BLOCK_HEAD + 8 * rows * width + 4), b"FHIB")
    if block[13:17] != struct.pack("<I", offset):
        raise ReadError(_GARBLED)
    for index in range(rows * width):
        size = first << max(index // width - 1, 0)
        (child,) = address_at(block, BLOCK_HEAD + 8 * index)
        if child != UNDEFINED and size <= largest:
            yield offset, child, size
        elif child != UNDEFINED:
            yield from _blocks(
                read, child, offset, min((size // (first * width)).bit_length(), rows - 1), table
            )
        offset += size


def name_records(
    read: Read, tree: int, read_ahead: ReadAhead = no_read_ahead
) -> Iterator[tuple[int, int, int]]:
    for records in index_records(read, tree, (_NAME_RECORD.size,), read_ahead):
        yield from _NAME_RECORD.iter_unpack(records)


def index_records(
    read: Read,
    tree: int,
    record_sizes: tuple[int, ...] = (_NAME_RECORD.size, _ORDER_RECORD_BYTES),
    read_ahead: ReadAhead = no_read_ahead,
) -> Iterator[bytes]:
    """The records in each node of a group's index by name or by creation order."""
    node_size, record, depth, root, count = struct.unpack_from(
        "<IHH2xQH", verified(read(tree, 38), b"BTHD"), 6
    )
    if record not in record_sizes or depth > 16:
        raise Unusual
    # A pointer to a child counts the child's records, and above the lowest level all those below it.
    most = (node_size - 10) // record
    count_bytes, pointer_bytes = _bytes_for(most), [0]
    for level in range(depth):
        pointer = 8 + count_bytes + (_bytes_for(most) if level else 0)
        pointer_bytes.append(pointer)
        own = (node_size - 10 - pointer) // (record + pointer)
        most = (own + 1) * most + own
    pending, seen = [(root, count, depth)] if count else [], set()
    while pending:
        address, count, level = pending.pop()
        if address in seen:
            raise ReadError(_GARBLED)
        seen.add(address)
        end, pointer = 6 + count * record, pointer_bytes[level]
        node = verified(read(address, end + (count + 1) * pointer + 4), b"BTIN" if level else b"BTLF")
        yield node[6:end]
        for start in range(end, len(node) - 4, pointer) if level else ():
            below = int.from_bytes(node[start + 8 : start + 8 + count_bytes], "little")
            pending.append((address_at(node, start)[0], below, level - 1))
        if level:
            read_ahead(child for child, _, _ in pending)


def _bytes_for(number: int) -> int:
    return (number.bit_length() + 7) // 8
