"""The list that says what an operation will change, what to beware of, and what will be lost."""

from collections.abc import Sequence

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextCursor, QTextDocument, QTextImageFormat, QTextLength, QTextTableFormat
from PySide6.QtWidgets import QTextEdit

from cgnsview.gui.common import theme
from cgnsview.operations.core import OperationResult
from cgnsview.tree.text import printable

_MOST_OF_A_KIND = 200
_ICON_SIZE = 16


class OutcomeList(QTextEdit):
    """A text widget, because a list view cuts off some wrapped lines, and its text cannot be copied."""

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True, undoRedoEnabled=False)
        self.setAccessibleName("What will change")

    def lines(self) -> list[str]:
        without_icons = self.toPlainText().replace("\N{OBJECT REPLACEMENT CHARACTER}", "")
        return [line for line in without_icons.splitlines() if line]

    def show_message(self, text: str, severity: str = "note") -> None:
        self.show_rows([(severity, text)])

    def show_result(self, result: OperationResult) -> None:
        """The losses come first, so that they are never scrolled out of sight."""
        losses = limited_rows("error", [f"Will be lost: {loss}" for loss in result.losses])
        changes = limited_rows("note", result.changes or ["There is nothing to change."])
        self.show_rows([*losses, *limited_rows("warning", result.warnings), *changes])

    def show_rows(self, rows: list[tuple[str, str]]) -> None:
        """Each row is the name of a badge and a text."""
        self.clear()
        for severity in {severity for severity, _ in rows}:
            pixmap = theme.badge_pixmap(severity, _ICON_SIZE, self.devicePixelRatioF())
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(severity), pixmap)
        style, cursor, icon = QTextTableFormat(), QTextCursor(self.document()), QTextImageFormat()
        style.setBorder(0)
        style.setCellPadding(2)
        style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
        style.setColumnWidthConstraints([QTextLength(QTextLength.Type.FixedLength, 24), QTextLength()])
        icon.setWidth(_ICON_SIZE)
        icon.setHeight(_ICON_SIZE)
        cursor.beginEditBlock()
        table = cursor.insertTable(len(rows), 2, style)
        for row, (severity, text) in enumerate(rows):
            icon.setName(severity)
            table.cellAt(row, 0).firstCursorPosition().insertImage(icon)
            table.cellAt(row, 1).firstCursorPosition().insertText(printable(text))
        cursor.endEditBlock()
        self.moveCursor(QTextCursor.MoveOperation.Start)


def limited_rows(severity: str, lines: Sequence[str]) -> list[tuple[str, str]]:
    more = [f"And {len(lines) - _MOST_OF_A_KIND:,} more"] if len(lines) > _MOST_OF_A_KIND else []
    return [(severity, line) for line in (*lines[:_MOST_OF_A_KIND], *more)]
