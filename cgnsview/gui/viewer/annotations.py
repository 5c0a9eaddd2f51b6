"""Shows the legend, colour bars and axes over a canvas. The legend can be scrolled and clicked."""

from PIL import Image
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QHelpEvent, QImage, QMouseEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QLabel, QToolTip, QWidget

from cgnsview.gui.common import widgets
from cgnsview.scene.render import annotations
from cgnsview.scene.render.layers import LegendEntry
from cgnsview.scene.render.renderer import SceneRenderer


class CanvasAnnotations(QObject):
    entry_clicked = Signal(object)
    eye_clicked = Signal(object)

    def __init__(self, canvas: QWidget, scene_renderer: SceneRenderer) -> None:
        super().__init__(canvas)
        self.show_axes = self.show_legend = True
        self.entries: list[LegendEntry] = []
        self.legend_label = QLabel(canvas)
        self.legend_label.setCursor(Qt.CursorShape.PointingHandCursor)
        self.legend_label.installEventFilter(self)
        self._canvas, self._scene_renderer = canvas, scene_renderer
        self._labels: list[QLabel] = []
        self._first = 0.0
        self._rows = 0
        # The legend and the colour bars are cached, because rotating the mesh changes only the axes.
        self._drawn_for: tuple = ()
        self._placed_for: tuple = ()
        self._legend: Image.Image | None = None
        self._bars: list[Image.Image] = []

    def covered(self) -> float:
        """The fraction of the canvas width that the legend covers."""
        if self.legend_label.isHidden():
            return 0.0
        return min(0.4, self.legend_label.width() / self._canvas.width())

    def refresh(self) -> None:
        canvas, scene_renderer, ratio = self._canvas, self._scene_renderer, self._canvas.devicePixelRatioF()
        self._redraw(ratio)
        # Repainting a label can force a whole 3D frame, so nothing is done unless something has changed.
        wanted = (self._drawn_for, scene_renderer.camera.rotation.tolist(), canvas.size(), self.show_axes)
        if wanted == self._placed_for:
            return
        self._placed_for = wanted
        axes = annotations.axes(scene_renderer.camera.rotation, scene_renderer.theme, ratio)
        size = round(canvas.width() * ratio), round(canvas.height() * ratio)
        while len(self._labels) <= len(self._bars):
            self._labels.append(QLabel(canvas))
            self._labels[-1].setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        unused = list(self._labels)
        for image, (x, y) in annotations.layout(size, axes, self._legend, self._bars):
            label = self.legend_label if image is self._legend else unused.pop(0)
            label.setPixmap(_pixmap(image, ratio))
            label.setGeometry(
                round(x / ratio), round(y / ratio), round(image.width / ratio), round(image.height / ratio)
            )
            label.setVisible(image is not axes or self.show_axes)
        if self._legend is None:
            unused.append(self.legend_label)
        for label in unused:
            label.hide()

    def _redraw(self, ratio: float) -> None:
        has_room = self.show_legend and annotations.has_room(self._canvas.width(), self._canvas.height())
        entries = self._scene_renderer.legend() if has_room else []
        # Layers arrive in any order. Sorting keeps the colour bars in the same order at each time step.
        bars = sorted(self._scene_renderer.colour_bars(), key=lambda bar: bar[0].title)
        theme = self._scene_renderer.theme
        self._rows = annotations.legend_rows(len(entries), self._canvas.height())
        self._first = min(max(self._first, 0), len(entries) - self._rows)
        wanted = (entries, int(self._first), self._rows, bars, theme, ratio)
        if wanted != self._drawn_for:
            self._drawn_for, self.entries = wanted, entries
            self._legend = (
                annotations.legend(entries, int(self._first), self._rows, theme, ratio, eyes=True)
                if entries
                else None
            )
            self._bars = [annotations.colour_bar(*bar, theme, ratio) for bar in bars]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            self._first -= event.angleDelta().y() / 40
            self.refresh()
        elif isinstance(event, QHelpEvent):
            entry = self._entry_at(event.y())
            tip = entry.name if entry else "Scroll for more"
            if entry and self._is_on_eye(entry, event.x()):
                tip = f"{'Show' if entry.hidden else 'Hide'} {entry.name}"
            QToolTip.showText(event.globalPos(), widgets.tooltip(tip))
        elif isinstance(event, QMouseEvent):
            presses = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
            if event.type() in presses and (entry := self._entry_at(event.position().y())):
                on_eye = self._is_on_eye(entry, event.position().x())
                (self.eye_clicked if on_eye else self.entry_clicked).emit(entry)
        else:
            return False
        event.accept()
        return True

    def _is_on_eye(self, entry: LegendEntry, x: float) -> bool:
        return bool(entry.paths) and x >= self.legend_label.width() - annotations.EYE

    def _entry_at(self, y: float) -> LegendEntry | None:
        row = int(y - annotations.PADDING / 2) // annotations.ROW
        return self.entries[int(self._first) + row] if 0 <= row < self._rows else None


def _pixmap(image: Image.Image, ratio: float) -> QPixmap:
    pixels = image.tobytes()
    pixmap = QPixmap.fromImage(QImage(pixels, *image.size, QImage.Format.Format_RGBA8888).copy())
    pixmap.setDevicePixelRatio(ratio)
    return pixmap
