"""Drag and drop of nodes. A drag moves nodes within a file, and copies them with Ctrl or between files."""

from collections.abc import Sequence

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QDrag, QDropEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem

from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.tree.items import NodeItem
from cgnsview.gui.tree.node_transfer import CopiedNodes

MIME_TYPE = "application/x-cgnsview-nodes"
_Position = QAbstractItemView.DropIndicatorPosition


class NodeMimeData(QMimeData):
    """The dragged nodes, for use in this process, and their paths as text for other programs."""

    def __init__(self, file: OpenFile) -> None:
        super().__init__()
        self.file = file
        self.copied = CopiedNodes.from_selection(file)
        self.setData(MIME_TYPE, b"")
        self.setText("\n".join(self.copied.paths))


class DragDropTree(QTreeWidget):
    def __init__(self, file: OpenFile) -> None:
        super().__init__()
        self.file = file
        self.setDragDropMode(QAbstractItemView.DragDropMode.DragDrop)
        self.setDefaultDropAction(Qt.DropAction.MoveAction)
        self.setAutoExpandDelay(700)

    def mimeTypes(self) -> list[str]:
        return [MIME_TYPE]

    def mimeData(self, items: Sequence[QTreeWidgetItem]) -> QMimeData:
        return NodeMimeData(self.file)

    def supportedDropActions(self) -> Qt.DropAction:
        return Qt.DropAction.MoveAction | Qt.DropAction.CopyAction

    def startDrag(self, actions: Qt.DropAction) -> None:
        # Qt's implementation would remove the rows after a move, but only an edit may change the rows.
        data = NodeMimeData(self.file)
        if data.copied.nodes:
            drag = QDrag(self)
            drag.setMimeData(data)
            drag.exec(actions, Qt.DropAction.MoveAction)
            drag.deleteLater()

    def dropEvent(self, event: QDropEvent) -> None:
        data, target = event.mimeData(), self.itemAt(event.position().toPoint())
        position = self.dropIndicatorPosition()
        self.stopAutoScroll()
        self.setState(QAbstractItemView.State.NoState)
        self.viewport().update()
        if not isinstance(data, NodeMimeData) or not isinstance(target, NodeItem):
            return
        parent, index = target.path, None
        if target.parent_item and position in (_Position.AboveItem, _Position.BelowItem):
            parent = target.parent_item.path
            index = target.parent_item.indexOfChild(target)
            if position == _Position.BelowItem:
                index += 1
        if data.file is self.file and event.dropAction() == Qt.DropAction.MoveAction:
            data.copied.move(self.file, parent, index)
        else:
            data.copied.insert(self.file, "Copy", parent, index)
        event.accept()
