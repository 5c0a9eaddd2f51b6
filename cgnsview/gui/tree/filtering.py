"""Filters the tree to the nodes that match a search, and their ancestors."""

from itertools import islice

from PySide6.QtCore import QObject, Signal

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
        self._hidden: list[NodeItem] = []
        self._expanded: list[NodeItem] = []
        view.file.root_changed.connect(self._search)
        view.file.selection_changed.connect(self._on_selection)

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
        top = self._view.root_item
        found = {id(item): item for item in map(top.find, self.matches) if item}
        ancestors = {id(top): top} if self.text else {}
        for item in found.values():
            while item.parent_item and id(item.parent_item) not in ancestors:
                item = item.parent_item
                ancestors[id(item)] = item
        # The descendants of a match stay visible, so that they can be expanded and edited.
        filtered_parents = [item for key, item in ancestors.items() if key not in found]
        wanted = ancestors.keys() | found.keys()
        for item in self._hidden:
            item.setHidden(False)
        self._hidden = [
            row for item in filtered_parents for row in item.child_items or () if id(row) not in wanted
        ]
        for item in self._hidden:
            item.setHidden(True)
        self._expand_only(list(ancestors.values()))
        self._keep_selection_visible()
        self.changed.emit()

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
        if self._hidden:
            self._keep_selection_visible()

    def _keep_selection_visible(self) -> None:
        for item in filter(None, map(self._view.root_item.find, self._view.file.selection)):
            self._view.reveal(item)
            while item.parent_item:
                item.setHidden(False)
                item = item.parent_item
