"""Notification banners above the 3D pane. They stay until dismissed, and can have action buttons."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from cgnsview.gui.common import theme, widgets

_MAX_BANNERS = 3
# The title of each button, and the function that it calls.
Offers = Mapping[str, Callable[[], object]]


class Banner(QFrame):
    def __init__(self, text: str, severity: str, button_actions: Offers) -> None:
        super().__init__()
        self.text = text
        self.about: object = None
        self.setProperty("role", f"{severity}_base")
        icon = QLabel()
        icon.setPixmap(theme.badge_pixmap(severity, 18, self.devicePixelRatioF()))
        message = widgets.label(text, wrap=True)
        message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # A long path must not widen the window.
        message.setMinimumWidth(120)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 5, 4, 5)
        row.addWidget(icon)
        row.addWidget(message, 1)
        for title, run in button_actions.items():
            button = QPushButton(title)
            button.clicked.connect(self.dismiss)
            button.clicked.connect(lambda _=False, run=run: run())
            row.addWidget(button)
        row.addWidget(widgets.tool_button("close", "Dismiss", self.dismiss))

    def dismiss(self) -> None:
        self.hide()
        self.deleteLater()


class Banners(QWidget):
    """A column of the most recent banners."""

    def __init__(self) -> None:
        super().__init__()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(2)

    def showing(self) -> list[Banner]:
        return [banner for banner in self.findChildren(Banner) if not banner.isHidden()]

    def post(self, text: str, severity: str, button_actions: Offers) -> Banner:
        for age, old in enumerate(reversed(self.showing()), start=1):
            if old.text == text or age >= _MAX_BANNERS:
                old.dismiss()
        banner = Banner(text, severity, button_actions)
        self._column.addWidget(banner)
        banner.show()
        return banner
