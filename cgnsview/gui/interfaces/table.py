"""The Qt model and view of the interface table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QResizeEvent

from cgnsview.gui.common import theme
from cgnsview.gui.common.row_table import RowTable
from cgnsview.gui.common.widgets import tooltip
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.checks.interface_listing import InterfaceRow

_COLUMNS = ("Interface", "Zone", "Type", "Donor", "Size", "Worst gap")
_NAME, _TYPE, _SIZE, _GAP = 0, 2, 4, 5
_TOP = QModelIndex()
Index = QModelIndex | QPersistentModelIndex


class InterfaceModel(QAbstractTableModel):
    """Sorts and filters its own list, because a proxy model would call into Python for every comparison."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[InterfaceRow] = []
        self.all_rows: list[InterfaceRow] = []
        self._filter = ""
        self._order = -1, Qt.SortOrder.AscendingOrder
        self._icons = {state: theme.badge_icon(state) for state in ("error", "warning", "fine", "unchecked")}

    def set_rows(self, rows: list[InterfaceRow]) -> None:
        self.all_rows = rows
        self._arrange()

    def set_filter(self, text: str) -> None:
        self._filter = text.strip().lower()
        self._arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self._arrange()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(_COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _alignment(section)
        return _COLUMNS[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = self.rows[index.row()], index.column()
        if role == Qt.ItemDataRole.DisplayRole:
            return printable(row.texts[column])
        if role == Qt.ItemDataRole.DecorationRole and column == _GAP:
            return self._icons[row.state]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip({_NAME: row.path, _GAP: row.tip}.get(column, row.texts[column]))
        return _alignment(column) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def _arrange(self) -> None:
        self.beginResetModel()
        self.rows = [
            row for row in self.all_rows if not self._filter or self._filter in "\n".join(row.texts).lower()
        ]
        column, order = self._order
        if column >= 0:
            self.rows.sort(key=lambda row: row.keys[column], reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()


class InterfaceTable(RowTable):
    def __init__(self, model: InterfaceModel) -> None:
        widest = {_TYPE: "1-to-1, periodic", _SIZE: "1025×1025", _GAP: "....not measured"}
        super().__init__(model, "Interfaces", widest)
        self.setSelectionMode(RowTable.SelectionMode.SingleSelection)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())


def _alignment(column: int) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column == _SIZE else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
