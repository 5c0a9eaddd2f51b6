"""The list that says what an operation will change, what to beware of, and what will be lost."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from cgnsview.gui.common import theme
from cgnsview.operations.core import OperationResult
from cgnsview.tree.text import printable

_MOST_OF_A_KIND = 200


class OutcomeList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("What will change")
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)

    def lines(self) -> list[str]:
        return [self.item(row).text() for row in range(self.count())]

    def show_message(self, text: str, severity: str = "note") -> None:
        self.clear()
        self._add([text], theme.badge_icon(severity))

    def show_result(self, result: OperationResult) -> None:
        """The losses come first, so that they are never scrolled out of sight."""
        self.clear()
        self._add([f"Will be lost: {loss}" for loss in result.losses], theme.badge_icon("error"))
        self._add(result.warnings, theme.badge_icon("warning"))
        self._add(result.changes or ["There is nothing to change."], theme.badge_icon("note"))

    def _add(self, lines: Sequence[str], icon: QIcon) -> None:
        more = [f"And {len(lines) - _MOST_OF_A_KIND:,} more"] if len(lines) > _MOST_OF_A_KIND else []
        for line in (*lines[:_MOST_OF_A_KIND], *more):
            self.addItem(QListWidgetItem(icon, printable(line)))
