"""The model, view and delegate of the list in the Problems panel.

The list is a table that collapses its own groups, because QTreeView calls Python even for hidden rows.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics, QKeyEvent, QPainter
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from cgnsview.checks.report import DetailedFinding
from cgnsview.gui.common import theme
from cgnsview.gui.common.widgets import tooltip
from cgnsview.gui.problems.groups import FindingGroup
from cgnsview.tree.place import split
from cgnsview.tree.text import printable

Index = QModelIndex | QPersistentModelIndex
_ICON = 16
_GAP = 6
# A group of this size starts collapsed, so that it does not push the other groups out of view.
_COLLAPSED_FROM = 6


class FindingModel(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.groups: list[FindingGroup] = []
        self.by_node = False
        self._opened: dict[str, bool] = {}
        self._starts = [0]

    def set_groups(self, groups: list[FindingGroup], by_node: bool) -> None:
        self.beginResetModel()
        self.groups, self.by_node = groups, by_node
        self._count_rows()
        self.endResetModel()

    def is_open(self, group: FindingGroup) -> bool:
        return self._opened.get(group.title, len(group.findings) < _COLLAPSED_FROM or len(self.groups) == 1)

    def set_open(self, number: int, opened: bool) -> None:
        group, first = self.groups[number], self._starts[number] + 1
        if opened == self.is_open(group):
            return
        begin = self.beginInsertRows if opened else self.beginRemoveRows
        begin(QModelIndex(), first, first + len(group.findings) - 1)
        self._opened[group.title] = opened
        self._count_rows()
        (self.endInsertRows if opened else self.endRemoveRows)()
        self.dataChanged.emit(self.index(first - 1), self.index(first - 1))

    def position(self, row: int) -> tuple[int, int]:
        """The index of a row's group, and of its finding in that group (-1 for the group's heading)."""
        number = bisect_right(self._starts, row) - 1
        return number, row - self._starts[number] - 1

    def row_of(self, number: int, member: int) -> int:
        """The inverse of `position`. Expands the group if the row is hidden."""
        if member >= 0:
            self.set_open(number, True)
        return self._starts[number] + member + 1

    def item(self, row: int) -> FindingGroup | DetailedFinding:
        number, member = self.position(row)
        return self.groups[number] if member < 0 else self.groups[number].findings[member]

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else self._starts[-1]

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if not index.isValid() or role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        item = self.item(index.row())
        lines = (item.title, item.summary) if isinstance(item, FindingGroup) else (item.path, item.message)
        text = "\n".join(filter(None, lines))
        return tooltip(text) if role == Qt.ItemDataRole.ToolTipRole else printable(text, keep="\n")

    def _count_rows(self) -> None:
        sizes = (1 + len(group.findings) if self.is_open(group) else 1 for group in self.groups)
        self._starts = list(accumulate(sizes, initial=0))


class FindingList(QTableView):
    # Emitted for a click or a key press, but not when gaining focus moves the current row.
    row_chosen = Signal(QModelIndex)

    def __init__(self, rows: FindingModel) -> None:
        super().__init__()
        self._rows = rows
        self.setModel(rows)
        self.setItemDelegate(_RowPainter(self))
        self.setAccessibleName("Problems")
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(_ICON)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.pressed.connect(self.row_chosen)
        self.clicked.connect(self._on_clicked)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right) and self.currentIndex().isValid():
            number, _ = self._rows.position(self.currentIndex().row())
            if event.key() == Qt.Key.Key_Left:
                self.setCurrentIndex(self._rows.index(self._rows.row_of(number, -1)))
            self._rows.set_open(number, event.key() == Qt.Key.Key_Right)
        else:
            super().keyPressEvent(event)
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if self.currentIndex().isValid() and (entered or self.currentIndex().row() != before):
            self.row_chosen.emit(self.currentIndex())

    def _on_clicked(self, index: QModelIndex) -> None:
        number, member = self._rows.position(index.row())
        if member < 0:
            self._rows.set_open(number, not self._rows.is_open(self._rows.groups[number]))


class _RowPainter(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        rows = index.model()
        assert isinstance(rows, FindingModel)
        item, ratio = rows.item(index.row()), painter.device().devicePixelRatioF()
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.colour("selection"))
        space = option.rect.adjusted(4, 0, -4, 0)
        top = space.top() + (space.height() - _ICON) // 2
        badge = theme.badge_pixmap(item.severity.value, _ICON, ratio)
        if isinstance(item, FindingGroup):
            chevron = "chevron-down" if rows.is_open(item) else "chevron-right"
            painter.drawPixmap(space.left(), top, theme.pixmap(chevron, "muted", _ICON, ratio))
            painter.drawPixmap(space.left() + _ICON + 2, top, badge)
            space.setLeft(space.left() + 2 * _ICON + _GAP)
            bold = QFont(option.font)
            bold.setWeight(QFont.Weight.DemiBold)
            _draw(painter, space, item.title, bold, "text", 0.85)
            _draw(painter, space, f"{len(item.findings):,}", option.font, item.severity.value)
            _draw(painter, space, item.summary, option.font, "muted")
        else:
            if item.fix:
                wrench = theme.pixmap("wrench-outline", "accent", _ICON, ratio)
                painter.drawPixmap(space.right() - _ICON, top, wrench)
                space.setRight(space.right() - _ICON - _GAP)
            painter.drawPixmap(space.left() + 2 * _ICON, top, badge)
            space.setLeft(space.left() + 3 * _ICON + _GAP)
            _draw(
                painter,
                space,
                item.rule if rows.by_node else short_path(item.path),
                option.font,
                "muted",
                0.45,
            )
            _draw(painter, space, item.message, option.font, "text")
        painter.restore()


def _draw(painter: QPainter, space: QRect, text: str, font: QFont, role: str, share: float = 1.0) -> None:
    """Draw text at the left of `space`, in at most `share` of its width, and shrink `space` by the text."""
    metrics = QFontMetrics(font)
    elide = Qt.TextElideMode.ElideRight if share == 1.0 else Qt.TextElideMode.ElideMiddle
    shown = metrics.elidedText(printable(text), elide, int(space.width() * share))
    painter.setFont(font)
    painter.setPen(theme.colour(role))
    painter.drawText(space, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
    space.setLeft(space.left() + metrics.horizontalAdvance(shown) + 2 * _GAP)


def short_path(path: str) -> str:
    """The part of a path that distinguishes findings: the zone and its section, BC or similar child."""
    names = [name for name in split(path) if name not in ("ZoneBC", "ZoneGridConnectivity")]
    return "/".join(names[1:3] or names) or "/"
