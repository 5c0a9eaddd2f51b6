"""The bytes of an HDF5 file that its objects take up. All other bytes are free space."""

import struct
from array import array
from collections.abc import Iterator

import numpy as np

from cgnsview.storage.hdf5 import members
from cgnsview.storage.hdf5.checksum import checksum_of, verified
from cgnsview.storage.hdf5.messages import UNDEFINED, Unusual, address_at

_HUGE_INDEX_IN_HEAP, _FREE_LIST_IN_HEAP, _FREE_LIST_BYTES = 22, 38, 82


class Footprint:
    """Grows as object headers are read. It is complete for the objects read only while `is_standard`."""

    def __init__(self) -> None:
        # Addresses and sizes in turn. A large file has hundreds of thousands.
        self.extents = array("Q")
        # The addresses of the objects that the groups refer to.
        self.members = array("Q")
        # The addresses of the heap and the indexes of each group that has more than eight members.
        self.large_groups: list[tuple[int, ...]] = []
        # Whether every object so far is stored in a form that a full save would keep.
        self.is_standard = True

    def has_all_members(self) -> bool:
        """Whether every member of every group was read too, so that no other byte of the file is in use."""
        return set(self.extents[::2]).issuperset(self.members[:])

    def ranges(self, read: members.Read) -> np.ndarray:
        """The rows (start, stop) of all that the objects take up. They may overlap."""
        extents = self.extents[:]

        def noting_read(address: int, size: int) -> bytes:
            extents.extend((address, size))
            return read(address, size)

        for heap, *indexes in self.large_groups:
            for _, address, size in members.heap_blocks(noting_read, heap):
                extents.extend((address, size))
            for index in indexes:
                if index != UNDEFINED:
                    list(members.index_records(noting_read, index))
            if address_at(read(heap + _HUGE_INDEX_IN_HEAP, 8))[0] != UNDEFINED:
                raise Unusual
            (free_list,) = address_at(read(heap + _FREE_LIST_IN_HEAP, 8))
            if free_list != UNDEFINED:
                header = verified(noting_read(free_list, _FREE_LIST_BYTES), b"FSHD")
                address, _, size = struct.unpack_from("<QQQ", header, 54)
                if address != UNDEFINED:
                    extents.extend((address, size))
        return np.array(extents, np.int64).reshape(-1, 2).cumsum(axis=1)

    def cleaned_heap_blocks(self, read: members.Read) -> Iterator[tuple[int, bytes]]:
        """The address and the new content of each block that still has the names of removed members."""
        head = members.BLOCK_HEAD
        for heap, names, *_ in self.large_groups:
            links = np.array(list(members.name_records(read, names)), np.int64).reshape(-1, 3)
            has_checksum = read(heap + 9, 1)[0] & 2
            for offset, address, size in members.heap_blocks(read, heap):
                block = read(address, size)
                starts = links[:, 1] - offset
                used = np.stack([starts, starts + links[:, 2]], axis=1)[(starts >= 0) & (starts < size)]
                cleaned = bytearray(block)
                for start, stop in without([(head + (4 if has_checksum else 0), size)], used).tolist():
                    cleaned[start:stop] = bytes(stop - start)
                if cleaned != block:
                    if has_checksum:
                        cleaned[head : head + 4] = bytes(4)
                        cleaned[head : head + 4] = checksum_of(bytes(cleaned))
                    yield address, bytes(cleaned)


def without(ranges: np.ndarray | list[tuple[int, int]], removed: np.ndarray) -> np.ndarray:
    """The sorted rows (start, stop) of what lies in one of `ranges` and in none of `removed`."""
    kept = np.array(ranges, np.int64).reshape(-1, 2)
    ends = np.sort(np.concatenate([kept.ravel(), removed.ravel()]))

    def is_covered(rows: np.ndarray) -> np.ndarray:
        started, stopped = (np.sort(column).searchsorted(ends[:-1], "right") for column in rows.T)
        return started > stopped

    wanted = is_covered(kept) & ~is_covered(removed) & (ends[:-1] < ends[1:])
    return np.stack([ends[:-1][wanted], ends[1:][wanted]], axis=1)
