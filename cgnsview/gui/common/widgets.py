"""Factories for labels, tooltips, buttons and dialogs that show text from a file as plain text."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QSizePolicy, QToolButton, QWidget

from cgnsview.gui.common import theme
from cgnsview.tree.text import printable


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A plain-text label. `role` is "muted", "error", "warning" or "heading"."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(printable(text, keep="\n"))
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def wrapped(text: str = "", role: str = "") -> QLabel:
    """A selectable, word-wrapped label that never widens its panel, even for a very long word."""
    widget = label(text, role, wrap=True)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    policy.setHeightForWidth(True)
    widget.setSizePolicy(policy)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    """Restyle a widget. A QFrame takes "error_base", "warning_base" or "note_base"; a button "primary"."""
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def tooltip(text: str) -> str:
    """Escape `text` for a tooltip, where Qt would interpret a name such as <b> as markup."""
    escaped = html.escape(printable(text, keep="\n"))
    return f'<p style="white-space: pre-wrap">{escaped}</p>' if text else ""


def menu_text(text: str) -> str:
    """Escape `text` for a menu, tab or button, where & would mark a mnemonic."""
    return printable(text).replace("&", "&&")


def tool_button(icon: str, tip: str, on_click: Callable[[], object] | None = None) -> QToolButton:
    button = QToolButton()
    button.setIcon(theme.icon(icon))
    button.setAutoRaise(True)
    button.setToolTip(tooltip(tip))
    button.setAccessibleName(tip)
    if on_click:
        button.clicked.connect(lambda: on_click())
    return button


def ask(parent: QWidget, question: str, detail: str, *answers: str) -> str | None:
    """Show a modal question, and return the chosen answer or None for Cancel. The first is the default."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "cgnsview", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setIconPixmap(theme.pixmap("alert-outline", "warning", 40, parent.devicePixelRatioF()))
    box.setText(printable(f"{question}\n\n{detail}".strip(), keep="\n"))
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, button in zip(answers, buttons, strict=True) if button is clicked), None)
