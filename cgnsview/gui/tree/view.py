"""The tree view of one file. Workers load children and summaries as their rows become visible."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QToolTip

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.tree.delegate import EYE_WIDTH, Index, RowDelegate
from cgnsview.gui.tree.descriptions import summaries, tooltip_text
from cgnsview.gui.tree.drag_drop import DragDropTree
from cgnsview.gui.tree.icons import can_hide
from cgnsview.gui.tree.items import NodeItem
from cgnsview.tree.place import Place, is_within


class TreeView(DragDropTree):
    rename_requested = Signal(str, str)

    def __init__(self, file: OpenFile) -> None:
        super().__init__(file)
        self.root_item = NodeItem(file.root, None)
        self._revision = 0
        self._pending_summaries: list[NodeItem] = []
        self._syncing_selection = False
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setItemDelegate(RowDelegate(self))
        self.addTopLevelItem(self.root_item)
        self.itemExpanded.connect(self._on_expanded)
        self.itemSelectionChanged.connect(self._on_rows_selected)
        file.root_changed.connect(self._on_root)
        file.selection_changed.connect(self._sync_selection)
        for signal in (file.report_changed, file.hidden_changed, file.state_changed):
            signal.connect(self._repaint)
        self._read(["/"], self._show_first_levels)

    def item_at(self, index: Index) -> NodeItem:
        item = self.itemFromIndex(index)
        assert isinstance(item, NodeItem)
        return item

    def summary_of(self, item: NodeItem) -> str:
        """The cached summary. If it is out of date, a worker reads it again and the row is repainted."""
        if item.summary_revision != self._revision:
            item.summary_revision = self._revision
            if not self._pending_summaries:
                QTimer.singleShot(0, self, self._load_summaries)
            self._pending_summaries.append(item)
        return item.summary

    def reveal(self, item: NodeItem) -> None:
        while item.parent_item:
            item = item.parent_item
            if not item.isExpanded():
                # While a layout is pending, the view does not lay itself out again for each change.
                self.scheduleDelayedItemsLayout()
                item.setExpanded(True)

    def toggle_hidden(self, paths: Iterable[str]) -> None:
        hidden = set(self.file.hidden)
        for path in paths:
            covering = [above for above in hidden if is_within(path, above)]
            hidden = {other for other in hidden if not is_within(other, path) and other not in covering}
            if not covering:
                hidden.add(path)
            # Showing one node under a hidden parent leaves its siblings hidden.
            item = self.root_item.find(path)
            while (
                item
                and item.parent_item
                and any(is_within(item.parent_item.path, above) for above in covering)
            ):
                hidden |= {
                    row.path
                    for row in item.parent_item.child_items or ()
                    if row is not item and can_hide(row.node)
                }
                item = item.parent_item
        self.file.set_hidden(hidden)

    def _repaint(self) -> None:
        self.viewport().update()

    def _read(self, paths: list[str], then: Callable[[], object]) -> None:
        """Load the node at each path, with its ancestors and children, and call `then`."""
        root = Place(self.file.root)

        def read() -> None:
            for place in filter(None, map(root.find, paths)):
                _ = place.node.children

        self.file.tasks.run("Reading the tree", read, lambda _: then(), owner=self)

    def _show_first_levels(self) -> None:
        self.expand_first_levels()
        self._sync_selection()

    def expand_first_levels(self) -> None:
        self.root_item.setExpanded(True)
        bases = [row for row in self.root_item.child_items or () if row.node.label == "CGNSBase_t"]
        for base in bases if len(bases) <= 3 else bases[:1]:
            base.setExpanded(True)

    def _on_expanded(self, item: NodeItem) -> None:
        if item.node.children_loaded:
            self._fill(item)
        else:
            self._read([item.path], lambda: self._fill(item))

    def _fill(self, item: NodeItem) -> None:
        if item.populate():
            self._repaint()

    def _load_summaries(self) -> None:
        items, self._pending_summaries = self._pending_summaries, []
        root, paths, revision = self.file.root, [item.path for item in items], self._revision

        def show(texts: list[str]) -> None:
            for item, text in zip(items, texts, strict=True):
                if item.summary_revision == revision:
                    item.summary = text
                    item.update_indicator()
            self._repaint()

        self.file.tasks.run("", lambda: summaries(root, paths), show, owner=self)

    def _on_root(self) -> None:
        self._revision += 1
        self._syncing_selection = True
        try:
            self.root_item.update_node(self.file.root)
        finally:
            self._syncing_selection = False
        self._sync_selection(scroll=False)
        self._repaint()

    def _selected_paths(self) -> list[str]:
        return [item.path for item in self.selectedItems() if isinstance(item, NodeItem)]

    def _on_rows_selected(self) -> None:
        if not self._syncing_selection:
            self.file.select(self._selected_paths())

    def _sync_selection(self, scroll: bool = True, read: bool = True) -> None:
        paths = list(self.file.selection)
        if set(paths) == set(self._selected_paths()):
            return
        items = [item for item in map(self.root_item.find, paths) if item]
        if read and len(items) < len(paths):
            self._read(paths, lambda: self._sync_selection(scroll, read=False))
            return
        selection = QItemSelection()
        for item in items:
            self.reveal(item)
        for index in map(self.indexFromItem, items):
            selection.select(index, index)
        self._syncing_selection = True
        try:
            if items:
                self.setCurrentItem(items[0], 0, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        finally:
            self._syncing_selection = False
        if items and scroll:
            self.scrollToItem(items[0])

    def _eye_under(self, event: QMouseEvent) -> NodeItem | None:
        position = event.position().toPoint()
        item = self.itemAt(position)
        on_eye = (
            event.button() == Qt.MouseButton.LeftButton
            and position.x() >= self.viewport().width() - EYE_WIDTH
        )
        return item if on_eye and isinstance(item, NodeItem) and can_hide(item.node) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if item := self._eye_under(event):
            self.toggle_hidden([item.path])
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if item := self._eye_under(event):
            self.toggle_hidden([item.path])
        else:
            super().mouseDoubleClickEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or not isinstance(item := self.itemAt(event.pos()), NodeItem):
            return super().viewportEvent(event)
        root, path, report, position = self.file.root, item.path, self.file.report, event.globalPos()
        self.file.tasks.run(
            "",
            lambda: tooltip_text(root, path, report),
            lambda text: QToolTip.showText(position, widgets.tooltip(text), self),
            key="tooltip",
            owner=self,
        )
        return True
