"""The model, view and delegate of the list in the Problems panel.

The list is a table that collapses its own groups, because QTreeView calls Python even for hidden rows.
"""

from bisect import bisect_right
from collections.abc import Collection
from itertools import accumulate
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QFont, QFontMetrics, QKeyEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.gui.common import theme
from cgnsview.gui.common.widgets import tooltip
from cgnsview.gui.problems.groups import FindingGroup
from cgnsview.tree.place import split
from cgnsview.tree.text import printable

Index = QModelIndex | QPersistentModelIndex
_ICON = 16
_GAP = 6
_PADDING = 7
# The most of a row's width that the node or rule before the message takes.
_LEAD_SHARE = 0.35
_WRAP = Qt.TextFlag.TextWordWrap
# A group of warnings or notes of this size starts collapsed, so that it does not push the others out of view.
_COLLAPSED_FROM = 6


class FindingModel(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.groups: list[FindingGroup] = []
        self.by_node = False
        self.repeated_names: frozenset[str] = frozenset()
        self._opened: dict[str, bool] = {}
        self._starts = [0]

    def set_groups(self, groups: list[FindingGroup], by_node: bool) -> None:
        self.beginResetModel()
        self.groups, self.by_node = groups, by_node
        self._count_rows()
        self.endResetModel()

    def is_open(self, group: FindingGroup) -> bool:
        small = len(group.findings) < _COLLAPSED_FROM or len(self.groups) == 1
        return self._opened.get(group.title, small or group.severity is Severity.ERROR)

    def set_all_open(self, opened: bool) -> None:
        self._opened |= {group.title: opened for group in self.groups}
        self.set_groups(self.groups, self.by_node)

    def forget_opened(self) -> None:
        self._opened = {}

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
        self._current_moved = False
        self._wrap_timer = QTimer(self, singleShot=True, interval=0)
        self._wrap_timer.timeout.connect(self._wrap_visible_rows)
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
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _PADDING)
        self.pressed.connect(self.row_chosen)
        self.clicked.connect(self._on_clicked)
        for signal in (
            rows.modelReset,
            rows.rowsInserted,
            rows.rowsRemoved,
            self.verticalScrollBar().valueChanged,
        ):
            signal.connect(self.refresh_rows)

    def refresh_rows(self) -> None:
        self._wrap_timer.start()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._wrap_timer.start()

    def _wrap_visible_rows(self) -> None:
        """Give each row in view the height of its whole message. Measuring all rows would take too long."""
        current = self.currentIndex()
        follow = current.isValid() and 0 <= self.rowViewportPosition(current.row()) < self.viewport().height()
        row, changed = max(self.rowAt(0), 0), False
        while row < self._rows.rowCount() and self.rowViewportPosition(row) < self.viewport().height():
            height = _row_height(self._rows, row, self.viewport().width(), self.fontMetrics())
            changed |= height != self.rowHeight(row)
            self.setRowHeight(row, height)
            row += 1
        if changed and follow and self._current_moved:
            self.scrollTo(current)
        self._current_moved = False

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self._current_moved = True
        self._wrap_timer.start()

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
        # The first line of the row.
        space = option.rect.adjusted(4, 0, -4, 0)
        space.setHeight(option.fontMetrics.height() + _PADDING)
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
            painter.drawPixmap(space.left() + 2 * _ICON, top, badge)
            space.setLeft(space.left() + 3 * _ICON + _GAP)
            _draw(
                painter,
                space,
                _lead(rows, item, option.rect.width(), option.fontMetrics),
                option.font,
                "muted",
            )
            painter.setPen(theme.colour("text"))
            area = _message_area(rows, item, option.rect, option.fontMetrics)
            painter.drawText(area, _WRAP, printable(item.message))
        painter.restore()


def _lead(rows: FindingModel, finding: DetailedFinding, width: int, metrics: QFontMetrics) -> str:
    text = finding.rule if rows.by_node else short_path(finding.path, rows.repeated_names)
    return metrics.elidedText(printable(text), Qt.TextElideMode.ElideMiddle, int(width * _LEAD_SHARE))


def _message_area(rows: FindingModel, finding: DetailedFinding, row: QRect, metrics: QFontMetrics) -> QRect:
    lead_width = metrics.horizontalAdvance(_lead(rows, finding, row.width(), metrics))
    return row.adjusted(4 + 3 * _ICON + 3 * _GAP + lead_width, _PADDING // 2, -4 - _ICON - _GAP, 0)


def _row_height(rows: FindingModel, row: int, width: int, metrics: QFontMetrics) -> int:
    item, height = rows.item(row), metrics.height()
    if isinstance(item, DetailedFinding):
        area = _message_area(rows, item, QRect(0, 0, width, height), metrics)
        height = max(height, metrics.boundingRect(area, _WRAP, printable(item.message)).height())
    return height + _PADDING


def _draw(painter: QPainter, space: QRect, text: str, font: QFont, role: str, share: float = 1.0) -> None:
    """Draw text at the left of `space`, in at most `share` of its width, and shrink `space` by the text."""
    metrics = QFontMetrics(font)
    elide = Qt.TextElideMode.ElideRight if share == 1.0 else Qt.TextElideMode.ElideMiddle
    shown = metrics.elidedText(printable(text), elide, int(space.width() * share))
    painter.setFont(font)
    painter.setPen(theme.colour(role))
    painter.drawText(space, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
    space.setLeft(space.left() + metrics.horizontalAdvance(shown) + 2 * _GAP)


def short_path(path: str, repeated_names: Collection[str] = ()) -> str:
    """The part of a path that distinguishes findings: the zone and its section, BC or similar child."""
    names = [name for name in split(path) if name not in ("ZoneBC", "ZoneGridConnectivity")]
    with_base = len(names) < 2 or names[1] in repeated_names
    return "/".join(names[0 if with_base else 1 : 3]) or "/"
