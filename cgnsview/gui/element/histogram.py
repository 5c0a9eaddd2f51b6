"""The quality histogram. Clicking a bar selects it and all the bars of worse cells."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from cgnsview.gui.common import theme
from cgnsview.scene.style.drawables import SELECTED

if TYPE_CHECKING:
    from cgnsview.mesh.quality.distribution import Distribution

_MARGIN = 8
_TICKS = 4


class Histogram(QWidget):
    """Bar heights are logarithmic, so that one bad cell is visible beside a million good cells."""

    chosen_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.distribution: Distribution | None = None
        self.chosen: int | None = None
        self.setMinimumHeight(60)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Histogram of cell quality")

    def set_distribution(self, distribution: Distribution | None) -> None:
        self.distribution, self.chosen = distribution, None
        self.update()

    def bar_rect(self, bar: int) -> QRectF:
        assert self.distribution
        counts, left = self.distribution.counts, self._left()
        width, top = (self.width() - left - _MARGIN) / len(counts), self._level(counts[bar])
        return QRectF(left + bar * width, top, width, self._level(0) - top)

    def count_ticks(self) -> list[int]:
        """The counts on the vertical axis: the greatest, and the powers of ten that have room below it."""
        assert self.distribution
        ticks = [int(self.distribution.counts.max())]
        for power in range(len(str(ticks[0])) - 1, -1, -1):
            if self._level(10**power) - self._level(ticks[-1]) >= self.fontMetrics().height():
                ticks.append(10**power)
        return ticks

    def _level(self, count: int) -> float:
        assert self.distribution
        line = self.fontMetrics().height()
        floor = self.height() - line - 6
        return floor - (floor - line / 2 - 2) * math.log1p(count) / math.log1p(self.distribution.counts.max())

    def _left(self) -> int:
        """Where the bars begin, after the title and the numbers of the count axis."""
        assert self.distribution
        metrics = self.fontMetrics()
        return metrics.height() + metrics.horizontalAdvance(f"{self.distribution.counts.max():,}") + 14

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("base"))
            if distribution := self.distribution:
                chosen = (
                    range(0)
                    if self.chosen is None
                    else range(len(distribution.counts))[distribution.as_bad_as(self.chosen)]
                )
                for bar in range(len(distribution.counts)):
                    rect = self.bar_rect(bar)
                    if bar in chosen:
                        painter.fillRect(
                            QRectF(rect.x(), 0, rect.width(), rect.bottom()), theme.colour("warning_base")
                        )
                    usual = theme.colour("error" if distribution.edges[bar + 1] <= 0 else "accent")
                    painter.fillRect(
                        rect.adjusted(0.5, 0, -0.5, 0), QColor(SELECTED) if bar in chosen else usual
                    )
                self._paint_axis(painter, distribution)
                self._paint_count_axis(painter, distribution)

    def _paint_count_axis(self, painter: QPainter, distribution: Distribution) -> None:
        left, floor, line = self._left(), round(self._level(0)), self.fontMetrics().height()
        painter.drawLine(left, 2, left, floor)
        for count in self.count_ticks():
            level = round(self._level(count))
            painter.drawLine(left - 3, level, left, level)
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(QRectF(0, level - line / 2, left - 6, line), right, f"{count:,}")
        painter.rotate(-90)
        title = f"{distribution.counted_noun.capitalize()}s"
        painter.drawText(QRectF(-self.height(), 2, self.height(), line), Qt.AlignmentFlag.AlignCenter, title)

    def _paint_axis(self, painter: QPainter, distribution: Distribution) -> None:
        floor, count = round(self.bar_rect(0).bottom()), len(distribution.counts)
        painter.setPen(theme.colour("muted"))
        painter.drawLine(self._left(), floor, self.width() - _MARGIN, floor)
        for edge in {count - count * tick // _TICKS for tick in range(_TICKS + 1)}:
            x, text = self._left() + edge * self.bar_rect(0).width(), f"{distribution.edges[edge]:.3g}"
            width = self.fontMetrics().horizontalAdvance(text)
            painter.drawLine(round(x), floor, round(x), floor + 3)
            left = min(max(x - width / 2, 2), self.width() - width - 2)
            painter.drawText(round(left), floor + 4 + self.fontMetrics().ascent(), text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.distribution:
            self._choose(self._bar_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if self.distribution and step:
            last = len(self.distribution.counts) - 1
            worst = last if self.distribution.worst_is_high else 0
            self._choose(worst if self.chosen is None else min(max(self.chosen + step, 0), last))
        elif event.key() == Qt.Key.Key_Escape and self.chosen is not None:
            self._choose(None)
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (distribution := self.distribution):
            bar = self._bar_at(event.x())
            low, high = distribution.edges[bar : bar + 2]
            text = f"{low:.3g} to {high:.3g}: {distribution.counts[bar]:,}"
            QToolTip.showText(event.globalPos(), text)
            return True
        return super().event(event)

    def _bar_at(self, x: float) -> int:
        assert self.distribution
        return min(
            max(int((x - self._left()) / self.bar_rect(0).width()), 0), len(self.distribution.counts) - 1
        )

    def _choose(self, bar: int | None) -> None:
        if bar != self.chosen:
            self.chosen = bar
            self.update()
            self.chosen_changed.emit()
