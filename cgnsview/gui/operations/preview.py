"""The 3D preview of an operation: the mesh before or after it, with the counts and bounds of both."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QRadioButton, QVBoxLayout, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.operations import jobs
from cgnsview.gui.operations.jobs import MeshPicture
from cgnsview.gui.viewer import opengl
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.scene.render.camera import default_rotation, opening_view
from cgnsview.scene.render.layers import MESH
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.gui.viewer.canvas import Canvas

_HEADINGS = ("Zones", "Vertices", "Cells", "x", "y", "z")
# Both meshes share one view, unless the smaller would then fill less than this part of it.
_SMALLEST_SHARE = 0.15
_MOST_CELLS_WITH_EDGES = 100_000


class MeshPreview(QWidget):
    """Call `close_canvas` before this widget is deleted."""

    def __init__(self, tasks: Tasks, opengl_error: str) -> None:
        super().__init__()
        self._tasks = tasks
        self.canvas: Canvas | None = None
        self._closed = self._moved = False
        self.before, self.after = QRadioButton("Before"), QRadioButton("After")
        self.after.setChecked(True)
        self.after.toggled.connect(self._present)
        self.edges = QCheckBox("Edges")
        self.edges.toggled.connect(self._present)
        self.pictures: dict[QRadioButton, MeshPicture | None] = {self.before: None, self.after: None}
        self.figures = {side: [widgets.label() for _ in _HEADINGS] for side in self.pictures}
        self.message = widgets.label("Starting the 3D view…", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._lay_out()
        if opengl_error:
            self._fail(CgnsError(opengl_error))
        else:
            opengl.prepare(tasks, self, self._add_canvas, self._fail)

    def _lay_out(self) -> None:
        table, below = QGridLayout(), QHBoxLayout()
        table.setHorizontalSpacing(14)
        table.setVerticalSpacing(2)
        for column, heading in enumerate(_HEADINGS, 1):
            table.addWidget(widgets.label(heading, "muted"), 0, column)
        for row, (side, labels) in enumerate(self.figures.items(), 1):
            for column, widget in enumerate((side, *labels)):
                table.addWidget(widget, row, column)
        below.addLayout(table)
        below.addStretch()
        below.addWidget(self.edges, 0, Qt.AlignmentFlag.AlignTop)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self.message, 1)
        self._column.addLayout(below)

    def show_before(self, root: Node) -> None:
        self._draw(self.before, root)

    def show_after(self, root: Node | None) -> None:
        """Without a result, the mesh is shown as it is."""
        if root is None:
            self._tasks.drop((self, self.after))
            self._set(self.after, None)
        else:
            self._draw(self.after, root)

    def close_canvas(self) -> None:
        self._closed = True
        self._tasks.drop_owned(self)
        if self.canvas:
            self.canvas.close()
            self.canvas = None

    def _draw(self, side: QRadioButton, root: Node) -> None:
        work: Callable[[], MeshPicture] = partial(jobs.picture, root)
        on_done = partial(self._set, side)
        self._tasks.run("", work, on_done, key=(self, side), owner=self, priority=Priority.PICTURE)

    def _set(self, side: QRadioButton, picture: MeshPicture | None) -> None:
        if picture and not any(self.pictures.values()):
            self.edges.setChecked(picture.cells <= _MOST_CELLS_WITH_EDGES)
        self.pictures[side] = picture
        for label, text in zip(self.figures[side], _figures(picture), strict=True):
            label.setText(text)
        self._present()

    def _add_canvas(self) -> None:
        from cgnsview.gui.viewer.canvas import Canvas

        if self._closed:
            return
        self.canvas = Canvas()
        self.canvas.setAccessibleName("Preview")
        self.canvas.moved.connect(self._on_moved)
        self.canvas.resized.connect(self._present)
        self.message.hide()
        self._column.insertWidget(0, self.canvas, 1)
        self._present()

    def _fail(self, error: CgnsError) -> None:
        self.message.setText(f"There is no 3D view: {error.cause}.")

    def _on_moved(self) -> None:
        self._moved = True

    def _present(self) -> None:
        shown = (self.after.isChecked() and self.pictures[self.after]) or self.pictures[self.before]
        if not (self.canvas and shown):
            return
        self.canvas.show_layer(MESH, shown.layer)
        self.canvas.show_edges(self.edges.isChecked())
        if len(shown.samples):
            views = {
                each: opening_view(each.samples, each.layer.body)
                for each in self.pictures.values()
                if each and len(each.samples)
            }
            subjects = [points for _, points in views.values()]
            rotation, points = views[shown]
            both = np.concatenate(subjects)
            if min(map(_size, subjects)) >= _SMALLEST_SHARE * _size(both):
                # The camera stays where it is between Before and After.
                first = next(iter(views))
                rotation, points = views[first][0] if first.layer.body else default_rotation(both), both
            self.canvas.fit(points, None if self._moved else rotation)


def _size(points: np.ndarray) -> float:
    return float(np.ptp(points, axis=0).max())


def _figures(picture: MeshPicture | None) -> list[str]:
    if picture is None:
        return [""] * len(_HEADINGS)
    # Rounding noise, as after a rotation, would otherwise show as 6e-17.
    bounds = np.where(abs(picture.bounds) < 1e-6 * _size(picture.bounds), 0, picture.bounds)
    ranges = [f"{low:.4g} to {high:.4g}" if len(picture.samples) else "" for low, high in bounds.T]
    return [f"{picture.zones:,}", f"{picture.vertices:,}", f"{picture.cells:,}", *ranges]
