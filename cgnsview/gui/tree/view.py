"""The tree view of one file. Workers load children and summaries as their rows become visible."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QToolTip

from cgnsview.gui import widgets
from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.tree.delegate import EYE_WIDTH, Index, RowDelegate
from cgnsview.gui.tree.descriptions import summaries, tip
from cgnsview.gui.tree.dragging import DraggingTree
from cgnsview.gui.tree.icons import can_hide
from cgnsview.gui.tree.items import Item
from cgnsview.tree.place import Place, is_within


class TreeView(DraggingTree):
    rename_requested = Signal(str, str)

    def __init__(self, file: OpenFile) -> None:
        super().__init__(file)
        self.top = Item(file.root, None)
        self._revision = 0
        self._unsummarised: list[Item] = []
        self._following = False
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setItemDelegate(RowDelegate(self))
        self.addTopLevelItem(self.top)
        self.itemExpanded.connect(self._on_expanded)
        self.itemSelectionChanged.connect(self._on_rows_selected)
        file.root_changed.connect(self._on_root)
        file.selection_changed.connect(self._follow_selection)
        for signal in (file.report_changed, file.hidden_changed, file.state_changed):
            signal.connect(self._repaint)
        self._read(["/"], self._open_first_levels)

    def item_at(self, index: Index) -> Item:
        item = self.itemFromIndex(index)
        assert isinstance(item, Item)
        return item

    def summary_of(self, item: Item) -> str:
        """The cached summary. If it is out of date, a worker reads it again and the row is repainted."""
        if item.summary_revision != self._revision:
            item.summary_revision = self._revision
            if not self._unsummarised:
                QTimer.singleShot(0, self, self._summarise)
            self._unsummarised.append(item)
        return item.summary

    def reveal(self, item: Item) -> None:
        while item.above:
            item = item.above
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
            item = self.top.find(path)
            while item and item.above and any(is_within(item.above.path, above) for above in covering):
                hidden |= {
                    row.path for row in item.above.rows or () if row is not item and can_hide(row.node)
                }
                item = item.above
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

    def _open_first_levels(self) -> None:
        self.top.setExpanded(True)
        bases = [row for row in self.top.rows or () if row.node.label == "CGNSBase_t"]
        for base in bases if len(bases) <= 3 else bases[:1]:
            base.setExpanded(True)
        self._follow_selection()

    def _on_expanded(self, item: Item) -> None:
        if item.node.children_loaded:
            self._fill(item)
        else:
            self._read([item.path], lambda: self._fill(item))

    def _fill(self, item: Item) -> None:
        if item.fill():
            self._repaint()

    def _summarise(self) -> None:
        items, self._unsummarised = self._unsummarised, []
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
        self._following = True
        try:
            self.top.become(self.file.root)
        finally:
            self._following = False
        self._follow_selection(scroll=False)
        self._repaint()

    def _selected_paths(self) -> list[str]:
        return [item.path for item in self.selectedItems() if isinstance(item, Item)]

    def _on_rows_selected(self) -> None:
        if not self._following:
            self.file.select(self._selected_paths())

    def _follow_selection(self, scroll: bool = True, read: bool = True) -> None:
        paths = list(self.file.selection)
        if set(paths) == set(self._selected_paths()):
            return
        items = [item for item in map(self.top.find, paths) if item]
        if read and len(items) < len(paths):
            self._read(paths, lambda: self._follow_selection(scroll, read=False))
            return
        selection = QItemSelection()
        for item in items:
            self.reveal(item)
        for index in map(self.indexFromItem, items):
            selection.select(index, index)
        self._following = True
        try:
            if items:
                self.setCurrentItem(items[0], 0, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        finally:
            self._following = False
        if items and scroll:
            self.scrollToItem(items[0])

    def _eye_under(self, event: QMouseEvent) -> Item | None:
        position = event.position().toPoint()
        item = self.itemAt(position)
        on_eye = (
            event.button() == Qt.MouseButton.LeftButton
            and position.x() >= self.viewport().width() - EYE_WIDTH
        )
        return item if on_eye and isinstance(item, Item) and can_hide(item.node) else None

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
        if not isinstance(event, QHelpEvent) or not isinstance(item := self.itemAt(event.pos()), Item):
            return super().viewportEvent(event)
        root, path, report, position = self.file.root, item.path, self.file.report, event.globalPos()
        self.file.tasks.run(
            "",
            lambda: tip(root, path, report),
            lambda text: QToolTip.showText(position, widgets.tooltip(text), self),
            key="tooltip",
            owner=self,
        )
        return True
