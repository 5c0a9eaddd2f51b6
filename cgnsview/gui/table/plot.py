"""The widget that shows a plot in place of the table."""

from functools import partial

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from cgnsview.gui.common import theme
from cgnsview.gui.table.plot_rendering import PlotStyle, draw
from cgnsview.gui.table.sheet import SheetArray
from cgnsview.gui.workers.tasks import Tasks


class Plot(QWidget):
    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self._request: tuple[list[SheetArray], int, bool, bool] | None = None
        self.image = QImage()
        self._resized = QTimer(self, singleShot=True, interval=80)
        self._resized.timeout.connect(self._draw)
        theme.events.changed.connect(self._draw)
        self.setAccessibleName("Plot")

    def show_curves(self, sources: list[SheetArray], first: int, converted: bool, logarithmic: bool) -> None:
        self._request = (sources, first, converted, logarithmic)
        self._draw()

    def clear(self) -> None:
        self._tasks.drop(self)
        self._request, self.image = None, QImage()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), theme.colour("base"))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self.rect(), self.image)

    def _draw(self) -> None:
        if self._request:
            colours = (theme.colour(role).name() for role in ("base", "text", "border"))
            plot_style = PlotStyle(self.width(), self.height(), self.devicePixelRatioF(), *colours)
            self._tasks.run("Plotting", partial(draw, *self._request, plot_style), self._on_drawn, key=self)

    def _on_drawn(self, pixels: np.ndarray) -> None:
        height, width, _ = pixels.shape
        self.image = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()
        self.update()
