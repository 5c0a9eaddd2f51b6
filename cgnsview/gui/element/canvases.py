"""Two canvases that show an element and its reference element side by side, with linked cameras."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.viewer import opengl
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.render.layers import Layer
from cgnsview.tree.errors import CgnsError

if TYPE_CHECKING:
    from cgnsview.gui.viewer.canvas import Canvas
    from cgnsview.scene.compose.element_view import ElementScene, ElementScenes

# The margin in pixels for the labels, which are drawn above their nodes.
_HEADROOM = 18


class ElementCanvases(QWidget):
    """The canvases are created on first use, because VTK is slow to load."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.canvases: list[Canvas] = []
        self._tasks = workbench.tasks
        self._scenes: ElementScenes | None = None
        self._started = False
        # The camera rotation of the reference element, once the user has moved it.
        self._dragged_rotation: np.ndarray | None = None
        self.message = widgets.label("Starting the 3D view…", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(2)
        self._row.addWidget(self.message)
        workbench.closing.connect(self._close)

    def show_scenes(self, scenes: ElementScenes | None, refit: bool = True) -> None:
        self._scenes = scenes
        if scenes and not self._started:
            self._started = True
            opengl.prepare(self._tasks, self, self._add_canvases, self._fail)
        for canvas, scene in zip(self.canvases, self._shown(), strict=False):
            canvas.show_layer("element", scene.layer if scene else None)
            canvas.setVisible(scene is not None)
        if refit:
            self._row.activate()
            self._fit()
        self._place_labels()

    def reset_rotation(self) -> None:
        """Let the next scenes have their default view."""
        self._dragged_rotation = None

    def _shown(self) -> list[ElementScene | None]:
        return [self._scenes.element, self._scenes.reference] if self._scenes else [None, None]

    def _rotations(self) -> list[np.ndarray]:
        if self._scenes is None:
            return []
        rotation = self._scenes.rotation if self._dragged_rotation is None else self._dragged_rotation
        return [rotation @ self._scenes.alignment.T, rotation]

    def _add_canvases(self) -> None:
        from cgnsview.gui.viewer.canvas import Canvas

        self.message.hide()
        for index, name in enumerate(("The element", "The standard's reference element")):
            canvas = Canvas()
            canvas.setAccessibleName(name)
            canvas.annotations.show_axes = False
            canvas.moved.connect(partial(self._on_moved, index))
            canvas.resized.connect(self._fit)
            canvas.double_clicked.connect(self._fit)
            self._row.addWidget(canvas, 2 if index else 3)
            self.canvases.append(canvas)
        corner = QHBoxLayout(self.canvases[1])
        corner.setContentsMargins(6, 2, 6, 2)
        corner.addWidget(
            widgets.label("Reference", "muted"), 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
        )
        self.show_scenes(self._scenes)

    def _fail(self, error: CgnsError) -> None:
        self.message.setText(f"There is no 3D view: {error.cause}.")

    def _fit(self) -> None:
        for canvas, scene, rotation in zip(self.canvases, self._shown(), self._rotations(), strict=False):
            if scene:
                width, height = max(canvas.width(), 1), max(canvas.height(), 1)
                covered = min(scene.label_width / width, 0.4)
                camera = Camera(rotation=rotation).fitted(scene.extent, width / height, covered)
                canvas.set_camera(
                    replace(camera, parallel_scale=camera.parallel_scale * (1 + _HEADROOM / height))
                )
        self._place_labels()

    def _place_labels(self) -> None:
        for canvas, scene in zip(self.canvases, self._shown(), strict=False):
            labels = scene.visible_labels(canvas.scene_renderer.camera, canvas.height()) if scene else []
            if labels != list(canvas.scene_renderer.layer("labels").labels):
                canvas.show_layer("labels", Layer(labels=labels))

    def _on_moved(self, index: int) -> None:
        if self._scenes:
            rotation = self.canvases[index].scene_renderer.camera.rotation
            self._dragged_rotation = rotation if index else rotation @ self._scenes.alignment
            other = self.canvases[1 - index]
            other.set_camera(replace(other.scene_renderer.camera, rotation=self._rotations()[1 - index]))
            self._place_labels()

    def _close(self) -> None:
        while self.canvases:
            self.canvases.pop().close()
