"""The control bars of the clip plane and of the i, j, k grid planes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QSlider, QSpinBox

from cgnsview.gui.common import widgets
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.scene.style.view_options import ClipPlane

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer

_STEPS = 1000
_DIRECTIONS = ("x", "y", "z", "View")
_VIEW_DIRECTION = _DIRECTIONS.index("View")


def _slider(name: str) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setAccessibleName(name)
    return slider


class ClipBar(ControlBar):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        self.direction = QComboBox()
        self.direction.addItems(_DIRECTIONS)
        self.direction.setToolTip("The normal of the clip plane: a coordinate axis, or the view direction")
        self.direction.activated.connect(self._set_direction)
        self.slider = _slider("Position of the clip plane")
        self.slider.setRange(0, _STEPS)
        self.slider.setSingleStep(5)
        self.slider.setPageStep(50)
        self.slider.valueChanged.connect(self._slide)
        self.position = widgets.label(role="muted")
        self.position.setMinimumWidth(self.fontMetrics().horizontalAdvance("x ≤ -0.0001234"))
        self.flip_button = widgets.tool_button("flip-horizontal", "Keep the other side", self._flip)
        close = widgets.tool_button("close", "Stop clipping", self.toggle)
        for widget in (
            widgets.label("Clip"),
            self.direction,
            self.slider,
            self.position,
            self.flip_button,
            close,
        ):
            self.row.addWidget(widget, int(widget is self.slider))
        viewer.view_changed.connect(self._refresh)

    def toggle(self) -> None:
        viewer = self._viewer
        if viewer.view.clip:
            viewer.change_view(clip=None)
        elif viewer.canvas and viewer.drawing:
            # Clip along the axis nearest to the view direction, ignoring axes along which the mesh is flat.
            size = np.ptp(viewer.drawing.extent, axis=0)
            alignment = np.abs(viewer.canvas.scene_renderer.camera.rotation[2]) + 0.01
            has_depth = size > 0.02 * size.max()
            self._set_direction(int((alignment * has_depth).argmax()))

    def _set_direction(self, index: int) -> None:
        """Clip through the centre of the mesh, removing the half that is nearer to the camera."""
        if self._viewer.canvas:
            towards_camera = self._viewer.canvas.scene_renderer.camera.rotation[2]
            if index == _VIEW_DIRECTION:
                normal = towards_camera
            else:
                normal = np.eye(3)[index] * (-1 if towards_camera[index] < -1e-9 else 1)
            self._viewer.change_view(clip=ClipPlane(tuple(normal.tolist()), sum(self._span(normal)) / 2))

    def _slide(self, step: int) -> None:
        if clip := self._viewer.view.clip:
            low, high = self._span(np.array(clip.normal))
            self._viewer.change_view(clip=ClipPlane(clip.normal, low + (high - low) * step / _STEPS))

    def _flip(self) -> None:
        if clip := self._viewer.view.clip:
            self._viewer.change_view(clip=ClipPlane(tuple(-part for part in clip.normal), -clip.distance))

    def _span(self, normal: np.ndarray) -> tuple[float, float]:
        drawing = self._viewer.drawing
        ends = np.sort((drawing.extent if drawing else np.zeros((2, 3))) * normal, axis=0).sum(axis=1)
        return float(ends[0]), float(ends[1])

    def _refresh(self) -> None:
        clip = self._viewer.view.clip
        self.setVisible(clip is not None)
        if clip:
            normal = np.array(clip.normal)
            axis, (low, high) = int(np.abs(normal).argmax()), self._span(normal)
            on_axis = abs(normal[axis]) == 1
            self.direction.setCurrentIndex(axis if on_axis else _VIEW_DIRECTION)
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_STEPS * np.clip((clip.distance - low) / (high - low or 1), 0, 1)))
            kept = f"{'xyz'[axis]} {'≤' if normal[axis] > 0 else '≥'} {clip.distance * normal[axis] + 0:.5g}"
            self.position.setText(kept if on_axis else f"{clip.distance:.5g}")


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
