"""An inline message with optional buttons, shown next to the input or table that it is about."""

from PySide6.QtWidgets import QBoxLayout, QFrame, QHBoxLayout, QPushButton

from cgnsview.gui.common import widgets
from cgnsview.gui.common.banner import Offers
from cgnsview.gui.common.widgets import wrapped
from cgnsview.tree.text import printable


class InlineMessage(QFrame):
    """Hidden while its text is empty. The buttons are below the text, unless `beside` is set."""

    def __init__(self, beside: bool = False) -> None:
        super().__init__()
        self._label = wrapped()
        self._buttons = QHBoxLayout()
        direction = QBoxLayout.Direction.LeftToRight if beside else QBoxLayout.Direction.TopToBottom
        box = QBoxLayout(direction, self)
        box.setContentsMargins(8, 4, 6, 4)
        box.setSpacing(4)
        box.addWidget(self._label, 1)
        box.addLayout(self._buttons)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._label.text()

    def show_message(self, text: str, severity: str = "error", button_actions: Offers | None = None) -> None:
        for old in self.findChildren(QPushButton):
            old.hide()
            old.deleteLater()
        self._label.setText(printable(text, keep="\n"))
        widgets.set_role(self, f"{severity}_base")
        for title, run in (button_actions or {}).items():
            button = QPushButton(widgets.menu_text(title))
            button.clicked.connect(lambda _=False, run=run: run())
            self._buttons.addWidget(button)
        self.setVisible(bool(text))

    def clear(self) -> None:
        self.hide()
