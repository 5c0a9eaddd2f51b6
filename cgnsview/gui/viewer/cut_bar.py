"""The controls of the cut plane: its direction, its position, and what it shows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QSizePolicy, QSlider, QVBoxLayout

from cgnsview.gui.common import widgets
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.scene.render import cut_plane
from cgnsview.scene.render.camera import Camera, rotation_along
from cgnsview.scene.style.view_options import ClipPlane
from cgnsview.tree.errors import CgnsError

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer

_STEPS = 1000
_DIRECTIONS = ("x", "y", "z", "View")
_VIEW_DIRECTION = _DIRECTIONS.index("View")
_MODES = ("Flat slice", "Whole cells")


class CutBar(ControlBar):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        # The range of the slider. It follows the camera, and stays the same while only the plane moves.
        self._span: cut_plane.Span = (0.0, 1.0)
        self._span_for: tuple = ()
        self.direction = _choice("Normal of the cut: an axis, or the view direction", _DIRECTIONS)
        self.direction.setPlaceholderText("Other")
        self.direction.activated.connect(self._set_direction)
        self.mode = _choice("Show the slice in the plane, or the whole cells behind it", _MODES)
        self.mode.activated.connect(self._set_mode)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Position of the cut")
        self.slider.setToolTip("Move the plane through what is in view")
        self.slider.setRange(0, _STEPS)
        self.slider.setSingleStep(10)
        self.slider.setPageStep(100)
        self.slider.valueChanged.connect(self._slide)
        self.position = self._entry(
            "A coordinate such as 1.5, or a percentage such as 60%", self._type_position
        )
        self.percentage = self._entry("Position as a percentage", self._type_percentage)
        self.position.setFixedWidth(self.fontMetrics().horizontalAdvance("-0.000123456") + 12)
        self.percentage.setFixedWidth(self.fontMetrics().horizontalAdvance("-1000.5%") + 12)
        self.subject = widgets.label(role="muted")
        self.origin = self._entry("A point on the plane: x, y, z", self._type_origin)
        self.normal = self._entry("The normal of the plane: x, y, z", self._type_normal)
        self.flip_button = widgets.tool_button("flip-horizontal", "Keep the other side", self._flip)
        self.face_button = widgets.tool_button(
            "eye-arrow-right-outline", "Look straight at the cut", self._face
        )
        self._lay_out()
        viewer.view_changed.connect(self.refresh)
        viewer.drawn.connect(self.refresh)

    def _lay_out(self) -> None:
        upper, lower, rows = QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        close = widgets.tool_button("close", "Remove the cut", self.toggle)
        place = (self.direction, widgets.label("at"), self.position, self.percentage, self.subject)
        for widget in (widgets.label("Cut"), *place, self.slider, close):
            upper.addWidget(widget, int(widget is self.slider))
        vectors = (widgets.label("Origin"), self.origin, widgets.label("Normal"), self.normal)
        for widget in (self.mode, *vectors, self.flip_button, self.face_button):
            lower.addWidget(widget, 3 if widget is self.origin else 2 * (widget is self.normal))
        for entry in (self.origin, self.normal):
            entry.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        rows.setSpacing(1)
        for row in (upper, lower):
            row.setSpacing(6)
            rows.addLayout(row)
        self.row.setContentsMargins(8, 1, 4, 1)
        self.row.addLayout(rows)

    def _entry(self, tip: str, apply: Callable[[ClipPlane, str], None]) -> QLineEdit:
        entry = QLineEdit()
        entry.setAccessibleName(tip)
        entry.setToolTip(tip)

        def finish() -> None:
            if entry.isModified() and (plane := self._viewer.view.clip):
                entry.setModified(False)
                try:
                    apply(plane, entry.text())
                except CgnsError as error:
                    self._viewer.workbench.notify(error.cause)
                    self.refresh()

        entry.editingFinished.connect(finish)
        return entry

    def toggle(self) -> None:
        viewer = self._viewer
        if viewer.view.clip:
            viewer.change_view(clip=None)
        elif viewer.canvas and viewer.drawing:
            self._set_direction(cut_plane.first_axis(viewer.drawing, self._camera()))

    def place(self, normal: np.ndarray, origin: np.ndarray) -> None:
        """Put the plane through `origin`, where its handle then is."""
        viewer, old = self._viewer, self._viewer.view.clip
        # The slice of a surface is only a line.
        flat = old.flat if old else bool(viewer.drawing and viewer.drawing.has_volume)
        viewer.state.cut_origin = origin
        viewer.change_view(clip=ClipPlane(tuple((normal + 0.0).tolist()), float(origin @ normal), flat))

    def origin_of(self, plane: ClipPlane) -> np.ndarray:
        """The point of the plane that is nearest to the last origin."""
        point, normal = self._viewer.state.cut_origin, np.array(plane.normal)
        return np.asarray(point - (point @ normal) * normal + plane.distance * normal)

    def _camera(self) -> Camera:
        assert self._viewer.canvas
        return self._viewer.canvas.scene_renderer.camera

    def _aspect(self) -> float:
        assert self._viewer.canvas
        return max(self._viewer.canvas.width(), 1) / max(self._viewer.canvas.height(), 1)

    def _set_direction(self, index: int) -> None:
        """Cut through the middle of what is in view. Whole cells are kept on the far side."""
        if self._viewer.canvas and (drawing := self._viewer.drawing):
            towards_camera = self._camera().rotation[2]
            if index == _VIEW_DIRECTION:
                normal = towards_camera
            else:
                normal = np.eye(3)[index] * (-1 if towards_camera[index] < -1e-9 else 1)
            self.place(normal, cut_plane.centre_of_view(drawing, self._camera(), self._aspect()))
            self.percentage.setFocus()
            self.percentage.selectAll()

    def _set_mode(self, index: int) -> None:
        if plane := self._viewer.view.clip:
            self._viewer.change_view(clip=replace(plane, flat=index == 0))

    def _move_to(self, plane: ClipPlane, position: cut_plane.PlanePosition, span: cut_plane.Span) -> None:
        """Positions are along `_forwards`, so that flipping the plane changes no number."""
        self._viewer.change_view(clip=replace(plane, distance=_sign(plane) * position.distance(span)))

    def _slide(self, step: int) -> None:
        if plane := self._viewer.view.clip:
            self._move_to(plane, cut_plane.PlanePosition(100 * step / _STEPS, True), self._span)

    def _type_position(self, plane: ClipPlane, text: str) -> None:
        if drawing := self._viewer.drawing:
            self._move_to(
                plane, cut_plane.parse_position(text), cut_plane.subject_span(drawing, _forwards(plane))
            )

    def _type_percentage(self, plane: ClipPlane, text: str) -> None:
        self._type_position(plane, text.strip().removesuffix("%") + "%")

    def _type_origin(self, plane: ClipPlane, text: str) -> None:
        self.place(np.array(plane.normal), cut_plane.parse_vector(text))

    def _type_normal(self, plane: ClipPlane, text: str) -> None:
        self.place(cut_plane.parse_normal(text), self.origin_of(plane))

    def _flip(self) -> None:
        if plane := self._viewer.view.clip:
            self._viewer.change_view(clip=plane.flipped())

    def _face(self) -> None:
        if (plane := self._viewer.view.clip) and (canvas := self._viewer.canvas):
            rotation = rotation_along(np.array(plane.normal))
            canvas.set_camera(replace(self._camera(), focal_point=self.origin_of(plane), rotation=rotation))
            canvas.moved.emit()

    def refresh(self) -> None:
        viewer = self._viewer
        plane, drawing = viewer.view.clip, viewer.drawing
        self.setVisible(plane is not None)
        if not (plane and drawing and viewer.canvas):
            return
        forwards, along = _forwards(plane), _sign(plane) * plane.distance + 0.0
        self.direction.setCurrentIndex(int(forwards.argmax()) if forwards.max() == 1 else -1)
        self.mode.setCurrentIndex(0 if plane.flat else 1)
        self.flip_button.setEnabled(not plane.flat)
        low, high = cut_plane.subject_span(drawing, forwards)
        subject = "the walls" if drawing.layer.body else "the mesh"
        misses = drawing.view.clip == plane and plane.flat and not drawing.slices
        self.subject.setText(f"of {subject}" + (", cuts no cell" if misses else ""))
        self.percentage.setToolTip(f"0% is at {low:.6g} and 100% is at {high:.6g}, the ends of {subject}")
        for entry, text in (
            (self.position, f"{along:.6g}"),
            (self.percentage, f"{round(100 * (along - low) / (high - low or 1), 1) + 0.0:g}%"),
            (self.origin, ", ".join(f"{part + 0.0:.6g}" for part in self.origin_of(plane))),
            (self.normal, ", ".join(f"{part:.4g}" for part in plane.normal)),
        ):
            if not entry.isModified() and entry.text() != text:
                selected = entry.hasSelectedText()
                entry.setText(text)
                entry.setCursorPosition(0)
                if selected:
                    entry.selectAll()
        self._update_slider(plane, along)

    def _update_slider(self, plane: ClipPlane, along: float) -> None:
        drawing, forwards = self._viewer.drawing, _forwards(plane)
        assert drawing
        wanted = (self._camera(), forwards.tolist(), drawing.extent.tolist())
        is_outside = not self._span[0] <= along <= self._span[1]
        if (wanted != self._span_for or is_outside) and not self.slider.isSliderDown():
            self._span_for = wanted
            centre = self.origin_of(plane)
            self._span = cut_plane.span_in_view(drawing, self._camera(), self._aspect(), forwards, centre)
        low, high = self._span
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_STEPS * np.clip((along - low) / (high - low or 1), 0, 1)))


def _choice(tip: str, options: tuple[str, ...]) -> QComboBox:
    box = QComboBox()
    box.addItems(options)
    box.setAccessibleName(tip)
    box.setToolTip(tip)
    return box


def _sign(plane: ClipPlane) -> float:
    return 1.0 if max(plane.normal, key=abs) > 0 else -1.0


def _forwards(plane: ClipPlane) -> np.ndarray:
    """The normal, reversed if its largest component is negative."""
    return _sign(plane) * np.array(plane.normal) + 0.0
