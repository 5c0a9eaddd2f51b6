"""Single-line and multi-line text inputs that have no length limit and signal when input is confirmed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QPaintEvent, QPalette
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QStyle, QStyleOptionFrame, QStylePainter, QWidget

from cgnsview.gui.common import theme, widgets
from cgnsview.tree.text import printable

_NO_LIMIT = 2**31 - 1


def mark_refused(widget: QWidget, refused: bool) -> None:
    palette = QPalette()
    if refused:
        palette.setColor(QPalette.ColorRole.Base, theme.colour("error_base"))
        palette.setColor(QPalette.ColorRole.Text, theme.colour("error"))
    widget.setPalette(palette)


class LineInput(QLineEdit):
    """Emits `entered` on Enter or loss of focus, if the text was changed. Escape reverts the text."""

    entered = Signal(str)
    reverted = Signal()

    def __init__(self, name: str, on_enter: Callable[[str], object] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        # Qt's default limit would silently truncate a long paste.
        self.setMaxLength(_NO_LIMIT)
        self.pending = False
        self.refused = False
        self._stored = ""
        self.textEdited.connect(self._on_edited)
        self.editingFinished.connect(self.commit)
        if on_enter:
            self.entered.connect(on_enter)

    def sizeHint(self) -> QSize:
        return QSize(40, super().sizeHint().height())

    def show_text(self, text: str) -> None:
        """Show the stored value, unless the input holds unconfirmed or refused text."""
        self._stored = printable(text)
        if not self.pending and not self.refused and self.text() != self._stored:
            self.setText(self._stored)
            self.setCursorPosition(0)
        # A long real does not fit in a narrow field.
        self.setToolTip(widgets.tooltip(text) if 8 < len(text) < 200 else "")

    def commit(self) -> None:
        if self.pending:
            self.pending = False
            self.set_refused(False)
            self.entered.emit(self.text())

    def set_refused(self, refused: bool) -> None:
        self.refused = refused
        mark_refused(self, refused)

    def revert(self) -> None:
        self.pending = False
        self.set_refused(False)
        self.show_text(self._stored)
        self.reverted.emit()

    def event(self, event: QEvent) -> bool:
        return _handle_key(self, event) or super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Without the focus, elide long text in the middle, so that the exponent of a real stays visible."""
        room = self.rect().adjusted(4, 0, -4, 0) if self.hasFrame() else self.rect().adjusted(2, 0, 0, 0)
        if self.hasFocus() or self.fontMetrics().horizontalAdvance(self.text()[:200]) <= room.width():
            super().paintEvent(event)
            return
        painter, option = QStylePainter(self), QStyleOptionFrame()
        self.initStyleOption(option)
        painter.drawPrimitive(QStyle.PrimitiveElement.PE_PanelLineEdit, option)
        painter.setPen(self.palette().text().color())
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, room.width())
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)

    def _on_edited(self) -> None:
        self.pending = True


class MultilineInput(QPlainTextEdit):
    """The multi-line form of `LineInput`. Enter starts a new line, and Ctrl+Enter confirms."""

    entered = Signal(str)
    reverted = Signal()

    def __init__(self, name: str, on_enter: Callable[[str], object]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setTabChangesFocus(True)
        self.refused = False
        self._stored = ""
        self.entered.connect(on_enter)

    @property
    def pending(self) -> bool:
        return self.document().isModified()

    def text(self) -> str:
        # toPlainText would turn no-break spaces into spaces.
        return self.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")

    def show_text(self, text: str) -> None:
        self._stored = printable(text, keep="\n\t")
        if not self.pending and not self.refused and self.text() != self._stored:
            self.setPlainText(self._stored)

    def commit(self) -> None:
        if self.pending:
            self.document().setModified(False)
            self.set_refused(False)
            self.entered.emit(self.text())

    def set_refused(self, refused: bool) -> None:
        self.refused = refused
        mark_refused(self, refused)

    def revert(self) -> None:
        self.document().setModified(False)
        self.set_refused(False)
        self.show_text(self._stored)
        self.reverted.emit()

    def event(self, event: QEvent) -> bool:
        return _handle_key(self, event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if enter and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.commit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.commit()


def _handle_key(text_input: LineInput | MultilineInput, event: QEvent) -> bool:
    """Escape reverts typed text. If nothing was typed, Undo and Redo go to the window."""
    if event.type() not in (QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride):
        return False
    assert isinstance(event, QKeyEvent)
    if not text_input.pending and not text_input.refused:
        history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
        if history:
            event.ignore()
        return history
    if event.key() != Qt.Key.Key_Escape:
        return False
    if event.type() == QEvent.Type.KeyPress:
        text_input.revert()
    event.accept()
    return True
