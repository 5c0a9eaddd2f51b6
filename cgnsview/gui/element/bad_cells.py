"""The drop-down list of a file's bad cells, which says "Bad cell 3 of 13" while it is closed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.element.jobs import BadCellList


class BadCellChooser(QComboBox):
    chosen = Signal(object)  # InspectionTarget

    def __init__(self) -> None:
        super().__init__()
        self.caption = ""
        self.setAccessibleName("Bad cells")
        self.setToolTip("List the cells that are inverted, twisted, tangled or otherwise invalid")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(13)
        self.setMaxVisibleItems(20)
        self.setStyleSheet("QComboBox { combobox-popup: 0; }")
        self._listing: BadCellList | None = None
        self.activated.connect(self._on_activated)
        self.show_list(None)

    def show_list(self, listing: BadCellList | None) -> None:
        """None stands for a list that is not ready."""
        self._listing = listing
        titles = [printable(title) for title, _ in listing.entries] if listing else []
        self.clear()
        self.addItems(titles)
        self.setCurrentIndex(listing.current if listing else -1)
        self.setEnabled(bool(titles))
        self.view().setMinimumWidth(
            self.fontMetrics().horizontalAdvance(max(titles, key=len, default="")) + 50
        )
        self.caption = listing.caption if listing else "Counting…"
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance(self.caption) + 36)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, option = QStylePainter(self), QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self.caption
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def _on_activated(self, index: int) -> None:
        if self._listing:
            self.chosen.emit(self._listing.entries[index][1])
