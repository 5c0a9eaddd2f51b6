"""Keeps open the files that a document reads from, so that they survive being replaced or deleted."""

import weakref

from cgnsview.storage.record import Record, Source
from cgnsview.storage.stored import StoredArray
from cgnsview.tree.node import Node

# Further files, as when a thousand links are inlined, are reopened by name when they are needed.
_MAX_HELD = 32


class OpenFileRefs:
    def __init__(self) -> None:
        self._sources: set[Source] = set()
        # Weak, so that the disk space of an earlier save is freed once no array reads from it.
        self._saved: weakref.WeakSet[Source] = weakref.WeakSet()

    def __del__(self) -> None:
        for source in (*self._sources, *self._saved):
            source.handle.holders -= 1

    def hold(self, source: Source) -> None:
        if source not in self._sources and len(self._sources) < _MAX_HELD:
            self._sources.add(source)
            source.handle.hold()

    def hold_saved(self, source: Source) -> None:
        """Hold a file that the document has written, for as long as any node reads from it."""
        self._saved.add(source)
        source.handle.hold()

    def hold_added(self, old: Node | None, new: Node) -> None:
        """Hold the files of the nodes that an edit brought in from elsewhere."""
        if new.link:
            return
        if isinstance(new.origin, Record):
            self.hold(new.origin.source)
        if isinstance(new.data, StoredArray):
            self.hold(new.data.source)
        if new.children_loaded:
            unchanged = set(old.children) if old and old.children_loaded else ()
            for child in new.children:
                if child not in unchanged:
                    self.hold_added(old.child(child.name) if old and unchanged else None, child)

    def release(self) -> None:
        sources = (*self._sources, *self._saved)
        self._sources.clear()
        self._saved.clear()
        for source in sources:
            source.handle.holders -= 1
            source.close()
