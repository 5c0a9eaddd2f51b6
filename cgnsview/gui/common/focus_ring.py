"""Draws a ring inside the widget that the keyboard has moved the focus to."""

import shiboken6
from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QApplication, QWidget

from cgnsview.gui.common import theme

_WIDTH = 2


class FocusRing(QWidget):
    """Qt's styles mark the focus faintly or not at all, and never on a view or a 3D canvas."""

    def __init__(self, focused: QWidget) -> None:
        super().__init__(focused)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(focused.rect())
        focused.installEventFilter(self)
        self.show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.setGeometry(watched.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        focused = self.parentWidget()
        # A primary button has the accent colour itself.
        role = "text" if focused and focused.property("role") == "primary" else "accent"
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme.colour(role), _WIDTH))
        inset = _WIDTH / 2
        painter.drawRoundedRect(QRectF(self.rect()).adjusted(inset, inset, -inset, -inset), 3, 3)


class FocusFollower(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._ring: FocusRing | None = None
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._on_focus_changed)

    def _on_focus_changed(self, _old: QWidget | None, focused: QWidget | None) -> None:
        if self._ring is not None and shiboken6.isValid(self._ring):
            self._ring.hide()
            self._ring.deleteLater()
        self._ring = None
        clicked = QApplication.mouseButtons() != Qt.MouseButton.NoButton
        if focused and not clicked and not focused.isWindow() and not QApplication.activePopupWidget():
            self._ring = FocusRing(focused)


def grab_without_ring(widget: QWidget) -> QPixmap:
    rings = [ring for ring in widget.findChildren(FocusRing) if not ring.isHidden()]
    for ring in rings:
        ring.hide()
    picture = widget.grab()
    for ring in rings:
        ring.show()
    return picture
