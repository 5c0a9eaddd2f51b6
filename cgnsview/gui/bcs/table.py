"""The Qt model and view of the BC table."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence, QMouseEvent

from cgnsview.gui.bcs import rows
from cgnsview.gui.bcs.rows import BcColumn, BcRow
from cgnsview.gui.common import theme
from cgnsview.gui.common.row_table import RowTable
from cgnsview.gui.common.widgets import tooltip
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.checks.report import Report

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_CHEVRON_WIDTH = 24


class BcModel(QAbstractTableModel):
    """Sorts and filters its own list, because a proxy model would call into Python for every comparison."""

    def __init__(self) -> None:
        super().__init__()
        self.all_bcs: list[BcRow] = []
        # The BCs that pass the filter, and the rows that show them.
        self.listed: list[BcRow] = []
        self.rows: list[BcRow] = []
        self.report: Report | None = None
        self.filter = ""
        self.by_family = False
        self.expanded: set[str] = set()
        self._order = -1, Qt.SortOrder.AscendingOrder

    def arrange(self) -> None:
        """Rebuild the rows after a change of the attributes."""
        self.beginResetModel()
        self.rows = self.listed = self._sorted(rows.filtered(self.all_bcs, self.filter))
        if self.by_family:
            headings = self._sorted(rows.family_headings(self.listed))
            self.listed = [bc for heading in headings for bc in heading.members]
            self.rows = rows.with_members(headings, self.expanded)
        self.endResetModel()

    def set_report(self, report: Report | None) -> None:
        self.report = report
        if self._order[0] == BcColumn.PROBLEMS:
            self.arrange()
        elif self.rows:
            last = self.index(len(self.rows) - 1, BcColumn.PROBLEMS)
            self.dataChanged.emit(self.index(0, BcColumn.PROBLEMS), last)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self.arrange()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(BcColumn)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _alignment(section)
        if role == Qt.ItemDataRole.ToolTipRole and section in (BcColumn.FACES, BcColumn.AREA):
            return "In 2-D, these are the number of edges and their length"
        return BcColumn(section).heading if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = self.rows[index.row()], BcColumn(index.column())
        if role == Qt.ItemDataRole.DisplayRole:
            return self._text(row, column)
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(self._tip(row, column))
        if role == Qt.ItemDataRole.DecorationRole and column is BcColumn.PROBLEMS:
            return theme.badge_icon(rows.badge_of(row, self.report)[0])
        if role == Qt.ItemDataRole.DecorationRole and column is BcColumn.ZONE and row.members:
            return theme.icon("chevron-down" if row.key in self.expanded else "chevron-right")
        if role == Qt.ItemDataRole.FontRole and row.members:
            font = QFont()
            font.setWeight(QFont.Weight.DemiBold)
            return font
        return _alignment(column) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def _text(self, row: BcRow, column: BcColumn) -> str:
        if column is BcColumn.FACES:
            return "unknown" if row.faces is None else f"{row.faces:,}"
        if column is BcColumn.AREA:
            return "unknown" if row.area is None else f"{row.area:.6g}"
        if column is BcColumn.PROBLEMS:
            return rows.badge_of(row, self.report)[1]
        return printable(row.texts[column])

    def _tip(self, row: BcRow, column: BcColumn) -> str:
        if column in (BcColumn.FACES, BcColumn.AREA):
            return row.problem
        if column is BcColumn.PROBLEMS:
            findings = self.report.at(row.key) if self.report and not row.members else ()
            return "\n".join(finding.message for finding in findings)
        if column is BcColumn.TYPE and row.type_is_inherited:
            return f"{row.texts[column]}, from its family"
        return row.key if column is BcColumn.NAME else row.texts[column]

    def _sorted(self, unsorted: list[BcRow]) -> list[BcRow]:
        column, order = self._order
        if column < 0:
            return unsorted
        key = rows.sort_key(BcColumn(column), self.report)
        return sorted(unsorted, key=key, reverse=order == Qt.SortOrder.DescendingOrder)


class BcTable(RowTable):
    copy_requested = Signal()

    def __init__(self, model: BcModel) -> None:
        widest = {
            BcColumn.TYPE: "BCWallViscousIsothermal",
            BcColumn.FACES: "10,000,000",
            BcColumn.AREA: "1.23456e-100",
            BcColumn.PROBLEMS: "....not checked",
        }
        super().__init__(model, "BCs", {int(column): text for column, text in widest.items()})
        self._model = model
        self.setSelectionMode(RowTable.SelectionMode.ExtendedSelection)

    def selected_bcs(self) -> list[BcRow]:
        """The selected BCs in the order of the table. A family's heading stands for all its listed BCs."""
        selection = self.selectionModel().selection()
        spans = (range(span.top(), span.bottom() + 1) for span in map(selection.at, range(selection.count())))
        numbers = sorted({number for span in spans for number in span})
        return list(dict.fromkeys(bc for number in numbers for bc in self._model.rows[number].bcs))

    def select_paths(self, paths: Collection[str]) -> None:
        model, selection = self._model, QItemSelection()
        wanted = {number for number, row in enumerate(model.rows) if all(bc.key in paths for bc in row.bcs)}
        # Qt is slow with thousands of separate spans, so neighbouring rows are joined.
        firsts = sorted(number for number in wanted if number - 1 not in wanted)
        lasts = sorted(number for number in wanted if number + 1 not in wanted)
        for first, last in zip(firsts, lasts, strict=True):
            selection.select(model.index(first, 0), model.index(last, len(BcColumn) - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if firsts and self.currentIndex().row() not in wanted:
            self._set_current_row(firsts[0])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if event.position().x() > _CHEVRON_WIDTH or not self.toggle_family(index.row()):
            super().mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_requested.emit()
        elif event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.toggle_family(self.currentIndex().row(), event.key() == Qt.Key.Key_Right)
        else:
            super().keyPressEvent(event)

    def toggle_family(self, number: int, expand: bool | None = None) -> bool:
        """Expand or collapse the family in this row. Returns whether the row is a family's heading."""
        model = self._model
        if number < 0 or not model.rows[number].members:
            return False
        key = model.rows[number].key
        if expand != (key in model.expanded):
            position = self.verticalScrollBar().value()
            model.expanded ^= {key}
            model.arrange()
            self._set_current_row(number)
            self.verticalScrollBar().setValue(position)
        return True

    def _set_current_row(self, number: int) -> None:
        index = self._model.index(number, 0)
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)


def _alignment(column: int) -> Qt.AlignmentFlag:
    is_number = column in (BcColumn.FACES, BcColumn.AREA)
    side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
