"""A node as stored in its file, with links not followed, and the base class of the two readers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cgnsview.storage.copies import SavedCopies
from cgnsview.storage.handle import FileChangedError, Handle
from cgnsview.storage.quirks import Quirk
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.progress import checkpoint, yield_to_event_loop

MAX_DEPTH = 100
MAX_SHARED_NODES = 20_000
_BATCH = 256
TOO_DEEP = f"nodes are nested more than {MAX_DEPTH} deep"

# A child's name, and where its header is or, for a bare HDF5 link, its target.
Entry = tuple[str, int | Link]


class Extras(NamedTuple):
    """What the HDF5 group of a node holds beside CGNS."""

    # An HDF5 file whose group 'node' has the attributes and the members that are not links.
    image: bytes
    members: dict[str, Link | None]


class Record:
    """The `origin` of every node that was read from a file. Rare fields are class defaults, for speed."""

    label = ""
    data: Array | None = None
    link: Link | None = None
    error: str | None = None
    quirks: tuple[Quirk, ...] = ()
    # What the reader needs to list the children. False for a leaf.
    listing: Any = None
    # Whether only the values are lost, so that setting new values fixes the node.
    only_data_damaged = False
    # The name and type that the file states, where they are not those of the node.
    stated_name: str | None = None
    stated_type: str | None = None
    flags = 1
    # Whether the HDF5 group has attributes or members that CGNS does not know.
    has_extras = False
    # The `Chunking` of its HDF5 dataset, and the dataset's fill value as an array of one element.
    chunking: Any = None
    fill_value: Any = None
    # Each gives this node's record in a file to which a save has copied its extras.
    copies: SavedCopies[Callable[[], Record]] = SavedCopies()
    _children: dict[str, Record] | None = None

    def __init__(self, source: Source, name: str, path: str, addresses: tuple[int, ...]) -> None:
        self.source = source
        self.name = name
        self.path = path
        # The header addresses of its ancestors, followed by its own.
        self.addresses = addresses

    @property
    def children(self) -> Sequence[Record]:
        return list(self._by_name().values())

    def child(self, name: str) -> Record | None:
        return self._by_name().get(name)

    def note(self, quirk: Quirk) -> None:
        self.quirks += (quirk,)

    def _by_name(self) -> dict[str, Record]:
        if self._children is None:
            self._children = self.source.children(self) if self.listing else {}
        return self._children


def record_of(node: Node) -> Record | None:
    """How the node was stored, if it was read from a file and is not a link."""
    return node.origin if isinstance(node.origin, Record) else None


class Source(ABC):
    """One open file. It refers to no record, so it is freed as soon as the last of them is."""

    container: str
    version: str

    def __init__(self, handle: Handle, path: Path) -> None:
        self.handle = handle
        self.path = path
        self._parents: dict[int, str] = {}
        self._shared = 0

    @abstractmethod
    def root(self) -> Record: ...

    @abstractmethod
    def entries(self, record: Record) -> Sequence[Entry]: ...

    @abstractmethod
    def fill(self, record: Record) -> bool:
        """Read the header at the record's address into it. False if the object is not a node."""

    def extras(self, record: Record) -> Extras | None:
        return None

    def read_ahead(self, addresses: Iterable[int]) -> None:
        self.handle.read_ahead(addresses)

    def close(self) -> None:
        self.handle.close()

    def children(self, parent: Record) -> dict[str, Record]:
        yield_to_event_loop()
        reads = self.handle.reads
        try:
            children = self._children(parent)
        except ReadError as error:
            if self.handle.is_outdated():
                raise FileChangedError from error
            raise
        # A read that failed because of the change would otherwise pass for damage to one child.
        if self.handle.reads != reads and self.handle.is_outdated():
            raise FileChangedError
        return children

    def _children(self, parent: Record) -> dict[str, Record]:
        if len(parent.addresses) > MAX_DEPTH:
            raise ReadError(TOO_DEEP)
        entries = self.entries(parent)
        if self._parents.setdefault(parent.addresses[-1], parent.path) != parent.path:
            self._shared += len(entries)
            if self._shared > MAX_SHARED_NODES:
                raise ReadError(f"more than {MAX_SHARED_NODES:,} nodes of the file have several parents")
        children: dict[str, Record] = {}
        ahead = 0
        for index, (name, target) in enumerate(entries):
            if self.handle.latency.is_high and index >= ahead:
                ahead = index + _BATCH
                self.read_ahead([at for _, at in entries[index:ahead] if isinstance(at, int)])
            if index % _BATCH == _BATCH - 1:
                checkpoint()
            record = self._child(parent, name, target)
            if record is not None:
                children[name if name not in children else f"{name}/{len(children)}"] = record
        return children

    def _child(self, parent: Record, name: str, target: int | Link) -> Record | None:
        path = f"{parent.path}/{name}"
        if isinstance(target, Link):
            record = Record(self, name, path, parent.addresses)
            record.link = target
            record.note(Quirk("bare-link", "It is a bare HDF5 link, not a node of type LK"))
            return record
        record = Record(self, name, path, (*parent.addresses, target))
        try:
            if target in parent.addresses:
                raise ReadError("it contains itself")
            if not self.fill(record):
                parent.has_extras = True
                parent.note(
                    Quirk("foreign-object", f"It holds the HDF5 object '{name}', which is not a node")
                )
                return None
        except ReadError as error:
            record.error = f"the node is damaged: {error.cause}"
        return record
