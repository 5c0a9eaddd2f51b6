"""Reads variable-length strings from the global heap. HDF5 can loop for ever if that heap is damaged."""

import struct

from cgnsview.storage.hdf5.members import Read
from cgnsview.tree.errors import ReadError
from cgnsview.tree.text import decode

_HEAD = struct.Struct("<4sB3xQ")
_OBJECT = struct.Struct("<H6xQ")
_REFERENCE = struct.Struct("<IQI")
_MAX_COLLECTIONS = 64
_GARBLED = "its heap of strings is garbled"


class Strings:
    def __init__(self, read: Read) -> None:
        self._read = read
        self._collections: dict[int, dict[int, bytes]] = {}

    def first(self, references: bytes) -> str:
        """The first of the strings referred to. Raises `ReadError` unless all of them are valid."""
        texts = [self._text(*reference) for reference in _REFERENCE.iter_unpack(references)]
        return decode(texts[0]) if texts else ""

    def _text(self, length: int, address: int, index: int) -> bytes:
        if not address:
            return b""
        objects = self._collections.get(address)
        if objects is None:
            if len(self._collections) >= _MAX_COLLECTIONS:
                self._collections = {}
            objects = self._collections[address] = self._collection(address)
        if index not in objects or len(objects[index]) != length:
            raise ReadError(_GARBLED)
        return objects[index]

    def _collection(self, address: int) -> dict[int, bytes]:
        signature, version, size = _HEAD.unpack(self._read(address, _HEAD.size))
        if signature != b"GCOL" or version != 1:
            raise ReadError(_GARBLED)
        raw, start, objects = self._read(address, size), _HEAD.size, {}
        while start + _OBJECT.size <= size:
            index, length = _OBJECT.unpack_from(raw, start)
            # Object 0 is the free space at the end, and counts its own head.
            end = start + _OBJECT.size + length + -length % 8 if index else start + length
            if end > size or (not index and end < size):
                raise ReadError(_GARBLED)
            objects[index] = raw[start + _OBJECT.size : start + _OBJECT.size + length]
            start = end
        return objects
