"""Turns stored records into nodes, following links as they are reached."""

import os
import threading
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cgnsview.storage.link_search import find_file
from cgnsview.storage.opening import read_root
from cgnsview.storage.quirks import Quirk
from cgnsview.storage.record import MAX_DEPTH, TOO_DEEP, Record, Source
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link, Node, new_root
from cgnsview.tree.place import is_within, split

MAX_LINK_DEPTH = 40
# How many nodes may be shown again behind two links, and behind more: links can multiply without end.
MAX_REPEATS = {2: 2_000_000, 3: 50_000}
_MAX_HOPS = 1000

Item = Record | Node


class LinkOrigin(NamedTuple):
    """The `origin` of a link."""

    # A relative file name in the link starts from the folder of this file. None before the first save.
    beside: Path | None
    # The file that the link names, if it names one and that file was found.
    found: Path | None
    record: Record | None
    target: Record | None
    # Whether the link itself lives in a linked file.
    is_borrowed: bool = False

    @property
    def quirks(self) -> tuple[Quirk, ...]:
        return self.record.quirks if self.record else ()


class LinkScope(NamedTuple):
    """The tree of one file. The paths of its internal links start at `root`."""

    root: Item
    file: Path | None


class Position(NamedTuple):
    """Where in which file a node lives, and the links by which it was reached."""

    scope: LinkScope
    path: str
    links: tuple[tuple[LinkScope, str], ...] = ()
    depth: int = 0


class LinkSearch(NamedTuple):
    """The arguments of `find_file`."""

    name: str
    beside: Path | None
    container: str


class Files:
    """The files that one document has opened, each once."""

    def __init__(self) -> None:
        # What each search for a linked file has found.
        self.searches: dict[LinkSearch, Path | None] = {}
        self._scopes: dict[str, LinkScope] = {}
        self._lock = threading.RLock()

    def open(self, path: Path) -> LinkScope:
        key = os.path.realpath(path)
        with self._lock:
            if key not in self._scopes:
                self._scopes[key] = LinkScope(read_root(path), path)
            return self._scopes[key]

    def linked_file(self, item: Item, scope: LinkScope) -> Path | None:
        assert item.link
        search = LinkSearch(item.link.file, _beside(item, scope), container_of(_link_record(item)))
        found = self.searches[search] = find_file(*search)
        return found

    def opened(self, path: Path) -> Source | None:
        """The file at `path`, if it has been opened."""
        scope = self._scopes.get(os.path.realpath(path))
        return scope.root.source if scope and isinstance(scope.root, Record) else None

    def close(self) -> None:
        with self._lock:
            for scope in self._scopes.values():
                assert isinstance(scope.root, Record)
                scope.root.source.close()


class Resolver:
    """Makes the nodes of one tree. Each path behind a link gets its own node, so loops can be detected."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._shown: set[int] = set()
        self._repeats: Counter[int] = Counter()

    def root(self, path: Path) -> Node:
        scope = self._files.open(path)
        return new_root(self._children(scope.root, Position(scope, "")), scope.root).replace(
            error=scope.root.error
        )

    def link(self, item: Item, position: Position) -> Node:
        """The link `item` at `position`, with the label, data and children of its target."""
        assert item.link
        beside = _beside(item, position.scope)
        found = self._files.linked_file(item, position.scope) if item.link.file else None
        record = _link_record(item)
        links = (*position.links, (position.scope, position.path))
        is_borrowed = links[0][0].root is not position.scope.root
        try:
            if len(links) > MAX_LINK_DEPTH:
                raise ReadError(f"links are nested more than {MAX_LINK_DEPTH} deep")
            target, scope, path = self._follow(item, position.scope, [], [0])
            if any(above.root is scope.root and is_within(inner, path or "/") for above, inner in links):
                raise ReadError(f"circular link: {item.link} contains this link")
        except ReadError as error:
            origin = LinkOrigin(beside, found, record, None, is_borrowed)
            return Node(item.name, "", link=item.link, error=error.cause, origin=origin)
        children = partial(self._children, target, Position(scope, path, links, position.depth))
        return Node(
            item.name,
            target.label,
            target.data,
            () if _is_leaf(target) else children,
            link=item.link,
            error=target.error,
            origin=LinkOrigin(beside, found, record, _record_of(target), is_borrowed),
        )

    def _children(self, parent: Item, position: Position) -> list[Node]:
        scope, path, links, depth = position
        items = parent.children
        if not items and parent.error and isinstance(parent, Node):
            raise ReadError(parent.error)
        if links:
            self._count(parent, len(items), position)
        nodes = []
        for item in items:
            if item.link is None and _is_leaf(item):
                children: partial | tuple = ()
            else:
                below = Position(scope, f"{path}/{item.name}", links, depth + 1)
                if item.link:
                    nodes.append(self.link(item, below))
                    continue
                children = partial(self._children, item, below)
            origin = item if isinstance(item, Record) else item.origin
            nodes.append(Node(item.name, item.label, item.data, children, error=item.error, origin=origin))
        return nodes

    def _count(self, parent: Item, children: int, position: Position) -> None:
        if position.depth >= MAX_DEPTH:
            raise ReadError(TOO_DEEP)
        level = min(len(position.links), 3)
        if level > 1 and id(parent) in self._shown:
            self._repeats[level] += children
            if self._repeats[level] > MAX_REPEATS[level]:
                raise ReadError(f"links within links repeat more than {MAX_REPEATS[level]:,} nodes")
        self._shown.add(id(parent))

    def _follow(
        self, item: Item, scope: LinkScope, chain: list[Item], hops: list[int]
    ) -> tuple[Item, LinkScope, str]:
        """The final target of the link `item`, through any further links, with its file and path."""
        link = item.link
        assert link
        hops[0] += 1
        if item in chain:
            raise ReadError(f"circular link: {link} leads back to itself")
        if len(chain) > MAX_LINK_DEPTH or hops[0] > _MAX_HOPS:
            raise ReadError(f"links are nested more than {MAX_LINK_DEPTH} deep")
        if link.file:
            scope = self._open(link, self._files.linked_file(item, scope))
        target, path = scope.root, ""
        for name in split(link.path):
            child = target if name == "." else target.child(name)
            if child is None:
                raise ReadError(f"broken link: {link.file or 'this file'} has no node {link.path}")
            if child.link:
                target, scope, path = self._follow(child, scope, [*chain, item], hops)
            elif child is not target:
                target, path = child, f"{path}/{name}"
        return target, scope, path

    def _open(self, link: Link, file: Path | None) -> LinkScope:
        if file is None:
            raise ReadError(f"broken link: the file {link.file} was not found")
        try:
            return self._files.open(file)
        except ReadError as error:
            raise ReadError(f"broken link: {link.file}: {error.cause}") from error


def container_of(record: Record | None) -> str:
    """The format of the file that holds a link. A link that is not saved yet counts as HDF5."""
    return record.source.container if record else "hdf5"


def _link_record(item: Item) -> Record | None:
    return item if isinstance(item, Record) else item.origin and item.origin.record


def _beside(item: Item, scope: LinkScope) -> Path | None:
    origin = item.origin if isinstance(item, Node) else None
    return (origin.beside if isinstance(origin, LinkOrigin) else None) or scope.file


def _record_of(item: Item) -> Record | None:
    return item if isinstance(item, Record) else item.origin


def _is_leaf(item: Item) -> bool:
    return not item.listing if isinstance(item, Record) else item.children_loaded and not item.children
