"""The Qt item model for the tree of changes."""

import math
from enum import IntEnum
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.compare.changes import NodeChange
from cgnsview.tree.place import name_of
from cgnsview.tree.text import printable

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_COLUMNS = ("Node", "Largest difference", "Change from the other file to this file")
_ICONS = {
    "added": ("plus-circle-outline", "fine"),
    "removed": ("minus-circle-outline", "error"),
    "changed": ("not-equal-variant", "warning"),
    "unreadable": ("file-alert-outline", "error"),
    "": ("folder-outline", "muted"),
}


class _ChangeColumn(IntEnum):
    NAME = 0
    LARGEST = 1
    DESCRIPTION = 2


class ChangeModel(QAbstractItemModel):
    def __init__(self) -> None:
        super().__init__()
        self.top = NodeChange()
        self._icons = {kind: theme.icon(*icon) for kind, icon in _ICONS.items()}

    def set_top(self, top: NodeChange) -> None:
        self.beginResetModel()
        # The old rows must outlive the reset, as indexes do not keep them alive.
        old, self.top = self.top, top
        self.endResetModel()
        del old

    def change_at(self, index: Index) -> NodeChange:
        return index.internalPointer() if index.isValid() else self.top

    def index(self, row: int, column: int, parent: Index = _TOP) -> QModelIndex:
        if not self.hasIndex(row, column, parent):
            return QModelIndex()
        return self.createIndex(row, column, self.change_at(parent).children[row])

    def parent(self, index: Index = _TOP) -> QModelIndex:  # type: ignore[override]
        above = self.change_at(index).parent
        return QModelIndex() if above is None or above is self.top else self.createIndex(above.row, 0, above)

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.column() > 0 else len(self.change_at(parent).children)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(_COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        return _COLUMNS[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if not index.isValid():
            return None
        change, column = self.change_at(index), index.column()
        if role == Qt.ItemDataRole.DisplayRole:
            return printable(_text(change, column))
        if role == Qt.ItemDataRole.ToolTipRole:
            return widgets.tooltip(change.path if column == _ChangeColumn.NAME else _text(change, column))
        if role == Qt.ItemDataRole.DecorationRole and column == _ChangeColumn.NAME:
            return self._icons[change.kind]
        if role == Qt.ItemDataRole.ForegroundRole and column != _ChangeColumn.NAME and not change.own:
            return theme.colour("muted")
        return None


def _text(change: NodeChange, column: int) -> str:
    if column == _ChangeColumn.NAME:
        return name_of(change.path)
    if column == _ChangeColumn.LARGEST:
        return {None: "", math.inf: "NaN or ∞"}.get(change.largest, f"{change.largest or 0:.4g}")
    return "; ".join(difference.message for difference in change.own) or change.summary
