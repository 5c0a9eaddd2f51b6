"""The item delegate that paints a tree row: icon, name, summary, label, check badge and visibility icon."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPixmap
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from cgnsview.gui.common import theme
from cgnsview.gui.tree.icons import can_hide, icon_of
from cgnsview.gui.tree.items import NodeItem
from cgnsview.tree.place import is_within
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.tree.view import TreeView

Index = QModelIndex | QPersistentModelIndex
EYE_WIDTH = 22
_ICON = 16
_GAP = 6
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class RowDelegate(QStyledItemDelegate):
    def __init__(self, view: TreeView) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, max(22, self._view.fontMetrics().height() + 6))

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        item = self._view.item_at(index)
        path, rect = item.path, QRect(option.rect)
        hidden = any(is_within(path, above) for above in self._view.file.hidden)
        painter.save()
        if item.isSelected():
            painter.fillRect(rect, theme.colour("selection"))
        elif option.state & QStyle.StateFlag.State_HasFocus:
            painter.fillRect(rect, theme.colour("hover"))
        if can_hide(item.node):
            eye = ("eye-off-outline", "text") if hidden else ("eye-outline", "disabled")
            _draw_icon(painter, self._pixmap(*eye), rect.right() - EYE_WIDTH + 3, rect)
        rect.setRight(rect.right() - EYE_WIDTH)
        self._paint_badge(painter, path, rect)
        painter.setOpacity(0.5 if hidden else 1.0)
        _draw_icon(painter, self._pixmap(*icon_of(item.node)), rect.left() + 1, rect)
        rect.setLeft(rect.left() + _ICON + _GAP)
        self._paint_texts(painter, item, rect)
        painter.restore()

    def _paint_badge(self, painter: QPainter, path: str, rect: QRect) -> None:
        """Paint the badge at the right of `rect`, and shrink `rect` by the badge's width."""
        report = self._view.file.report
        badge = report.badge(path) if report else None
        state = badge.state if badge else "unchecked"
        rect.setRight(rect.right() - _ICON)
        painter.setOpacity(0.55 if state in ("fine", "note") else 1.0)
        _draw_icon(painter, theme.badge_pixmap(state, 15, self._view.devicePixelRatioF()), rect.right(), rect)
        painter.setOpacity(1.0)
        count = {"error": badge.errors, "warning": badge.warnings}.get(state, 0) if badge else 0
        if count > 1:
            text = str(count) if count < 1000 else "999+"
            font = self._small_font()
            width = QFontMetrics(font).horizontalAdvance(text) + 2
            rect.setRight(rect.right() - width)
            _draw_text(painter, QRect(rect.right(), rect.top(), width, rect.height()), text, font, state)
        rect.setRight(rect.right() - _GAP)

    def _paint_texts(self, painter: QPainter, item: NodeItem, rect: QRect) -> None:
        """Paint the name, then the summary, then the label if there is space left."""
        file, node = self._view.file, item.node
        name_font, small = self._view.font(), self._small_font()
        name = printable(node.name if item.parent_item else file.title)
        saved = file.document.saved_root
        changed = saved is not None and item.node_in(saved) is not node
        name_font.setItalic(changed)
        rect.setLeft(rect.left() + _draw_text(painter, rect, name, name_font, "text"))
        if changed:
            rect.setLeft(rect.left() + _draw_text(painter, rect, " •", self._view.font(), "accent"))
        rect.setLeft(rect.left() + _GAP + 2)
        if summary := self._view.summary_of(item):
            role = "error" if node.error else "icon"
            rect.setLeft(rect.left() + _draw_text(painter, rect, printable(summary), small, role) + _GAP + 2)
        label = printable(node.label) if item.parent_item else ""
        width = QFontMetrics(small).horizontalAdvance(label) + 1
        if rect.width() >= width:
            rect.setLeft(max(rect.left(), rect.right() - width))
            painter.setOpacity(painter.opacity() * 0.75)
            _draw_text(painter, rect, label, small, "muted")

    def _pixmap(self, name: str, role: str) -> QPixmap:
        return theme.pixmap(name, role, _ICON, self._view.devicePixelRatioF())

    def _small_font(self) -> QFont:
        font = self._view.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        return font

    def updateEditorGeometry(self, editor: QWidget, option: Any, index: Index) -> None:
        editor.setGeometry(option.rect.adjusted(_ICON + 2, 0, 0, 0))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        item = self._view.item_at(index)
        if isinstance(editor, QLineEdit) and editor.text() != item.text(0):
            self._view.rename_requested.emit(item.path, editor.text())


def _draw_icon(painter: QPainter, pixmap: QPixmap, left: int, row: QRect) -> None:
    height = round(pixmap.deviceIndependentSize().height())
    painter.drawPixmap(left, row.top() + (row.height() - height) // 2, pixmap)


def _draw_text(painter: QPainter, rect: QRect, text: str, font: QFont, role: str) -> int:
    """Draw as much of `text` as fits, and return the drawn width."""
    metrics = QFontMetrics(font)
    shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, max(rect.width(), 0))
    painter.setFont(font)
    painter.setPen(theme.colour(role))
    painter.drawText(rect, _LEFT, shown)
    return metrics.horizontalAdvance(shown)
