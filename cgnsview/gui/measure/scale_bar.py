"""The scale bar over the 3D view. The projection is parallel, so the scale holds at every depth."""

import math

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from cgnsview.gui.common import theme
from cgnsview.gui.viewer.pane import Viewer
from cgnsview.gui.workers.scheduler import Priority

# In logical pixels. The bar stands to the right of the axes.
_LONGEST = 120
_LEFT, _BOTTOM, _PADDING, _HEIGHT = 88, 10, 8, 30
# A narrower or lower view has no room for the bar.
_SMALLEST_VIEW = 360, 160


def round_length(most: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that is at most `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return next((digit * power for digit in (5, 2) if digit * power <= most), power)


class LengthScaleBar(QWidget):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        self.wanted = True
        self.text, self.pixels, self._unit = "", 0.0, ""
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setAccessibleName("Scale bar")
        self.hide()
        viewer.ready.connect(self._attach)
        viewer.drawn.connect(self._read_unit)
        viewer.workbench.current_changed.connect(self._forget_unit)

    def toggle(self) -> None:
        self.wanted = not self.wanted
        self._refresh()

    def _attach(self) -> None:
        canvas = self._viewer.canvas
        assert canvas
        self.setParent(canvas)
        canvas.camera_changed.connect(self._refresh)
        canvas.resized.connect(self._refresh)
        self._refresh()

    def _read_unit(self) -> None:
        drawing, file = self._viewer.drawing, self._viewer.file
        assert drawing

        def read() -> str:
            from cgnsview.gui.measure.jobs import unit_of

            return unit_of(drawing)

        def show(unit: str) -> None:
            self._set_unit(unit if self._viewer.file is file else "")

        self._viewer.tasks.run(
            "", read, show, lambda _: show(""), self, owner=self, priority=Priority.PICTURE
        )

    def _forget_unit(self) -> None:
        self._set_unit("")

    def _set_unit(self, unit: str) -> None:
        self._unit = unit
        self._refresh()

    def _refresh(self) -> None:
        canvas, drawing = self._viewer.canvas, self._viewer.drawing
        if not canvas:
            return
        per_pixel = 2 * canvas.scene_renderer.camera.parallel_scale / max(canvas.height(), 1)
        has_room = canvas.width() >= _SMALLEST_VIEW[0] and canvas.height() >= _SMALLEST_VIEW[1]
        has_scale = drawing is not None and len(drawing.samples) > 0 and 0 < per_pixel < 1e300
        self.setVisible(self.wanted and has_room and has_scale)
        if not has_scale:
            return
        length = round_length(_LONGEST * per_pixel)
        text, pixels = f"{length:g} {self._unit}".strip(), length / per_pixel
        width = max(math.ceil(pixels), self.fontMetrics().horizontalAdvance(text)) + 2 * _PADDING
        self.setGeometry(_LEFT, canvas.height() - _BOTTOM - _HEIGHT, width, _HEIGHT)
        # A repaint can force a whole 3D frame, and a rotation does not change the bar.
        if (text, pixels) != (self.text, self.pixels):
            self.text, self.pixels = text, pixels
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        left, level = (self.width() - self.pixels) / 2, _HEIGHT - 7
        right, card = left + self.pixels, QColor(theme.colour("base"))
        card.setAlphaF(0.8)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(card)
            painter.drawRoundedRect(self.rect(), 6, 6)
            painter.setPen(QPen(self.palette().text().color(), 1.5))
            painter.drawLine(QLineF(left, level, right, level))
            for x in (left, right):
                painter.drawLine(QLineF(x, level - 4, x, level + 3))
            painter.drawText(QRectF(0, 1, self.width(), level - 3), Qt.AlignmentFlag.AlignCenter, self.text)
