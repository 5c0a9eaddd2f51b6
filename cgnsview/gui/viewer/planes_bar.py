"""The control bar of the i, j, k grid planes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QSpinBox

from cgnsview.gui.common import widgets
from cgnsview.gui.viewer.control_bar import ControlBar

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer


def _slider(name: str) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setAccessibleName(name)
    return slider


class PlanesBar(ControlBar):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        self.axes: list[tuple[QCheckBox, QSlider, QSpinBox]] = []
        for name in "ijk":
            shown, slider, index = QCheckBox(name), _slider(f"Index of the {name} plane"), QSpinBox()
            index.setKeyboardTracking(False)
            slider.valueChanged.connect(index.setValue)
            index.valueChanged.connect(self._apply)
            shown.clicked.connect(self._apply)
            for widget in (shown, slider, index):
                self.row.addWidget(widget, int(widget is slider))
            self.row.addSpacing(6)
            self.axes.append((shown, slider, index))
        self.row.addWidget(widgets.tool_button("close", "Show the boundary again", self.toggle))
        viewer.view_changed.connect(self._refresh)
        viewer.drawn.connect(self._refresh)

    def toggle(self) -> None:
        viewer = self._viewer
        if viewer.view.planes:
            viewer.change_view(planes=None)
        elif viewer.drawing:
            viewer.change_view(planes=tuple((size + 1) // 2 for size in viewer.drawing.block_shape))

    def _apply(self) -> None:
        self._viewer.change_view(
            planes=tuple(index.value() if on.isChecked() else None for on, _, index in self.axes)
        )

    def _refresh(self) -> None:
        planes, drawing = self._viewer.view.planes, self._viewer.drawing
        self.setVisible(planes is not None)
        if planes and drawing:
            for (shown, slider, index), plane, size in zip(
                self.axes, planes, drawing.block_shape, strict=True
            ):
                shown.setChecked(plane is not None)
                for control in (slider, index):
                    with QSignalBlocker(control):
                        control.setRange(1, max(size, 1))
                        control.setValue(plane or control.value())
                    control.setEnabled(plane is not None)
