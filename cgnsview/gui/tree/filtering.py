"""Filters the tree to the nodes that match a search, and their ancestors."""

from itertools import islice

from PySide6.QtCore import QObject, Qt, Signal

from cgnsview.gui.tree.items import NodeItem
from cgnsview.gui.tree.view import TreeView
from cgnsview.sids.search import search

MAX_MATCHES = 500


class TreeFilter(QObject):
    changed = Signal()

    def __init__(self, view: TreeView) -> None:
        super().__init__(view)
        self.text = ""
        self.by = "name"
        self.matches: list[str] = []
        self.truncated = False
        self._view = view
        # By `id`, because items cannot be hashed.
        self._hidden: dict[int, NodeItem] = {}
        self._found: dict[int, NodeItem] = {}
        self._ancestors: dict[int, NodeItem] = {}
        self._expanded: list[NodeItem] = []
        view.file.root_changed.connect(self._search)
        view.file.selection_changed.connect(self._on_selection)
        # The row of a selected node can appear later, once its parent has been read.
        view.itemSelectionChanged.connect(self._on_selection, Qt.ConnectionType.QueuedConnection)

    def set(self, text: str, by: str) -> None:
        if (text, by) != (self.text, self.by):
            self.text, self.by = text, by
            self._search()

    def _search(self) -> None:
        file, text, by = self._view.file, self.text, self.by
        root, key = file.root, ("filter", id(self))
        if not text:
            file.tasks.drop(key)
            if self._hidden or self.matches:
                self._show([])
            return

        def find() -> list[str]:
            return [place.path for place in islice(search(root, text, by), MAX_MATCHES + 1)]

        file.tasks.run("Searching", find, self._show, key=key)

    def _show(self, paths: list[str]) -> None:
        self.matches, self.truncated = paths[:MAX_MATCHES], len(paths) > MAX_MATCHES
        found = list(filter(None, map(self._view.root_item.find, self.matches)))
        self._found = {id(item): item for item in found}
        self._ancestors = _ancestors_of(found)
        if self.text:
            self._ancestors[id(self._view.root_item)] = self._view.root_item
        self._expand_only(list(self._ancestors.values()))
        self._hide_rows()
        self.changed.emit()

    def _hide_rows(self) -> None:
        """Hide all rows but the matches, the selected nodes, and the ancestors of both."""
        view = self._view
        selected = list(filter(None, map(view.root_item.find, view.file.selection)))
        # The descendants of a match stay visible, so that they can be expanded and edited.
        outside = [
            item for item in selected if self.text and self._found.keys().isdisjoint(_ancestors_of([item]))
        ]
        parents = self._ancestors | _ancestors_of(outside) | {id(item): item for item in outside}
        hidden = {
            id(row): row
            for key, item in parents.items()
            if key not in self._found
            for row in item.child_items or ()
            if id(row) not in parents and id(row) not in self._found
        }
        for key in [*map(id, selected), *_ancestors_of(selected)]:
            hidden.pop(key, None)
        for key in self._hidden.keys() - hidden.keys():
            self._hidden[key].setHidden(False)
        for row in hidden.values():
            if not row.isHidden():
                row.setHidden(True)
        self._hidden = hidden
        for item in selected:
            view.reveal(item)

    def _expand_only(self, items: list[NodeItem]) -> None:
        """Expand `items`, and collapse the items that an earlier search expanded."""
        # While a layout is pending, the view does not lay itself out again for each change.
        self._view.scheduleDelayedItemsLayout()
        for item in self._expanded:
            item.setExpanded(False)
        self._expanded = [item for item in items if not item.isExpanded()]
        for item in self._expanded:
            item.setExpanded(True)

    def _on_selection(self) -> None:
        if self.text:
            self._hide_rows()


def _ancestors_of(items: list[NodeItem]) -> dict[int, NodeItem]:
    ancestors: dict[int, NodeItem] = {}
    for item in items:
        while item.parent_item and id(item.parent_item) not in ancestors:
            item = item.parent_item
            ancestors[id(item)] = item
    return ancestors
