"""Makes a tree read from the file that a save has written, instead of the files that it came from."""

import contextlib
import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from cgnsview.storage.handle import Handle
from cgnsview.storage.opening import open_source
from cgnsview.storage.record import Record
from cgnsview.storage.resolver import LinkOrigin
from cgnsview.storage.stored import StoredArray
from cgnsview.tree.arrays import CHUNK_BYTES, Array, MemoryArray, PatchedArray
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint

# The index of each node among its siblings, from the root down. Names will not do: ADF allows duplicates.
Indices = tuple[int, ...]
# This much of the values that only undo or redo can bring back is cached in memory by a save.
_UNDO_CACHE_BYTES = 32 << 20


class SavedFile:
    """A file that a save has written. Its nodes are read only when they are needed."""

    def __init__(self, temporary: Path, path: Path, freed_bytes: int) -> None:
        self.freed_bytes = freed_bytes
        self.source = open_source(Handle(temporary), path)
        self._children: dict[Indices, Sequence[Record]] = {}
        self._lock = threading.RLock()

    def record(self, indices: Indices) -> Record:
        if not indices:
            return self.source.root()
        parent = indices[:-1]
        with self._lock:
            if parent not in self._children:
                self._children[parent] = self.record(parent).children
            return self._children[parent][indices[-1]]


class SavedArray(StoredArray):
    """The values of one node of a `SavedFile`."""

    __slots__ = ("_file", "_indices")

    def __init__(self, file: SavedFile, indices: Indices, path: str, like: Array) -> None:
        super().__init__(Record(file.source, "", path, ()), like.data_type, like.shape)
        self._file = file
        self._indices = indices

    def as_stored(self) -> Array:
        record = self._file.record(self._indices)
        if record.data is None:
            raise ReadError(record.error or "the saved file has no values for this node")
        return record.data

    def _flat(self, start: int, stop: int) -> np.ndarray:
        return self.as_stored().read_flat(start, stop)

    def _slab(self, ranges: Sequence[range]) -> np.ndarray:
        return self.as_stored().read_slab(tuple(slice(axis.start, axis.stop) for axis in ranges))


class Redirection:
    """Prepared before `file` replaces the target, since that may fail or be cancelled, and applied after."""

    def __init__(self, root: Node, file: SavedFile) -> None:
        self.file = file
        self._arrays: dict[StoredArray, Array] = {}
        self._records: dict[Record, Indices] = {}
        self._visited: set[Node] = set()
        # The same object, unless some values were computed on reading, as after a change of data type.
        self.root = self._visit(root, (), "")

    def cache_history(self, roots: Iterable[Node]) -> None:
        """Read the values that only the undo steps `roots` have, as far as there is room.

        They are not in the saved file, and another program may yet overwrite the file that has them.
        """
        room, pending = _UNDO_CACHE_BYTES, list(roots)
        while pending:
            node = pending.pop()
            if node.link or node in self._visited:
                continue
            checkpoint()
            self._visited.add(node)
            pending += [child for child in node.children if child not in self._visited]
            data = node.data.base if isinstance(node.data, PatchedArray) else node.data
            if isinstance(data, StoredArray) and data not in self._arrays and data.nbytes <= room:
                with contextlib.suppress(ReadError):  # An undo will report it.
                    self._arrays[data] = MemoryArray(data.read())
                    room -= data.nbytes

    def apply(self, owner: object) -> None:
        """Register the copies, in place of those from the previous save by `owner`."""
        for array, copy in self._arrays.items():
            array.copies = array.copies.with_copy(owner, copy)
        for record, indices in self._records.items():
            record.copies = record.copies.with_copy(owner, partial(self.file.record, indices))

    def _visit(self, node: Node, indices: Indices, path: str) -> Node:
        self._visited.add(node)
        record = node.origin.record if isinstance(node.origin, LinkOrigin) else node.origin
        # The root has the user block. A dataset's attributes are not saved if its values were removed.
        has_extras = isinstance(record, Record) and (record.has_extras or not indices)
        if record and has_extras and (node.data is not None or record.data is None):
            self._records[record] = indices
        if node.link:
            return node
        data = node.data
        if data is not None and not data.in_memory:
            saved = SavedArray(self.file, indices, path, data)
            if isinstance(data, StoredArray):
                self._arrays[data] = saved
            elif isinstance(data, PatchedArray) and isinstance(data.base, StoredArray):
                # With the edit reversed, the saved values also serve the steps before it in the undo history.
                original = np.concatenate([np.empty(0, data.dtype), *_values_at(data.base, data.positions)])
                self._arrays.setdefault(data.base, PatchedArray(saved, data.positions, original))
            else:
                node = node.replace(value=saved)
        if not node.children:
            return node
        checkpoint()
        children = tuple(
            self._visit(child, (*indices, index), f"{path}/{child.name}")
            for index, child in enumerate(node.children)
        )
        return node if children == node.children else node.replace(children=children)


def _values_at(data: Array, positions: np.ndarray) -> Iterator[np.ndarray]:
    """The values at the sorted flat `positions`, read in bounded memory."""
    chunk_numbers = positions // (CHUNK_BYTES // data.dtype.itemsize)
    for group in np.split(positions, np.flatnonzero(np.diff(chunk_numbers)) + 1):
        if group.size:
            yield data.read_flat(int(group[0]), int(group[-1]) + 1)[group - group[0]]
