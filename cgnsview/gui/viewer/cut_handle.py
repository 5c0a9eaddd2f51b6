"""The handle of the cut plane in the 3D view: drag its ball to move the plane, and its tip to turn it."""

from __future__ import annotations

from enum import Enum, auto
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent

from cgnsview.scene.render.camera import rotation_along
from cgnsview.scene.style import palette
from cgnsview.scene.style.drawables import Lines, Points

if TYPE_CHECKING:
    from cgnsview.gui.viewer.canvas import Canvas
    from cgnsview.gui.viewer.pane import Viewer

LAYER = "cut handle"
# In view coordinates, where the view is 2 high.
_LENGTH = 0.3
_HALF_FRAME = 0.1
_GRAB_PIXELS = 10
# A normal that is shorter than this on the screen points at the camera.
_END_ON = 0.25


class Grip(Enum):
    BALL = auto()
    TIP = auto()


class CutHandle(QObject):
    def __init__(self, viewer: Viewer, canvas: Canvas) -> None:
        super().__init__(viewer)
        self._viewer, self._canvas = viewer, canvas
        self._drawn_for: tuple | None = None
        self._grip: Grip | None = None
        # The pointer in view coordinates, and the plane's origin and normal, when the drag began.
        self._start = (np.zeros(2), np.zeros(3), np.zeros(3))
        canvas.installEventFilter(self)
        canvas.camera_changed.connect(self._refresh)
        viewer.view_changed.connect(self._refresh)

    def ends(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The ball and the tip, in the file's coordinates."""
        plane = self._viewer.view.clip
        if plane is None:
            return None
        origin = self._viewer.cut_bar.origin_of(plane)
        length = _LENGTH * self._canvas.scene_renderer.camera.parallel_scale
        return origin, origin + length * np.array(plane.normal)

    def _refresh(self) -> None:
        ends = self.ends()
        wanted = ends and tuple(np.ravel(ends).tolist())
        if wanted == self._drawn_for:
            return
        self._drawn_for = wanted
        plane = self._viewer.view.clip
        if ends is None or plane is None:
            self._canvas.show_layer(LAYER, None)
            return
        # The drawing of the mesh has loaded this module already.
        from cgnsview.scene.compose.overlays import layer_of

        origin, tip = ends
        across = rotation_along(np.array(plane.normal))[:2]
        size = _HALF_FRAME * self._canvas.scene_renderer.camera.parallel_scale
        frame = origin + size * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ across
        starts, stops = np.vstack([frame, origin]), np.vstack([np.roll(frame, 1, axis=0), tip])
        # White rims keep the handle visible on any colour of a field.
        drawables = (
            Lines(starts, stops, "#ffffff", 4.0),
            Lines(starts, stops, palette.CUT, 2.0),
            Points(np.array(ends), "#ffffff", 15.0),
            Points(origin[None], palette.CUT, 13.0),
            Points(tip[None], palette.CUT, 9.0),
        )
        self._canvas.show_layer(LAYER, layer_of(drawables))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        if event.type() == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.LeftButton:
            return self._grab(event.position())
        if self._grip is None:
            return False
        if event.type() == QEvent.Type.MouseMove:
            self._drag(np.array(self._canvas.to_view(event.position())))
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._grip = None
            self._canvas.unsetCursor()
        return True

    def _grab(self, position: QPointF) -> bool:
        self._grip, ends, plane = None, self.ends(), self._viewer.view.clip
        if ends is None or plane is None:
            return False
        for grip, point in zip(Grip, ends, strict=True):
            offset = self._canvas.position_of(point) - position
            if np.hypot(offset.x(), offset.y()) <= _GRAB_PIXELS:
                self._grip = grip
                self._start = np.array(self._canvas.to_view(position)), ends[0], np.array(plane.normal)
                self._canvas.setCursor(Qt.CursorShape.ClosedHandCursor)
                return True
        return False

    def _drag(self, pointer: np.ndarray) -> None:
        camera, (pressed_at, origin, normal) = self._canvas.scene_renderer.camera, self._start
        moved, seen = pointer - pressed_at, camera.rotation @ normal
        if self._grip is Grip.BALL:
            on_screen = np.hypot(*seen[:2])
            # Seen end on, the normal has no direction on the screen, so dragging up moves along it.
            steps = moved @ seen[:2] / on_screen**2 if on_screen > _END_ON else moved[1]
            origin = origin + steps * camera.parallel_scale * normal
        else:
            # The tip stays under the pointer, on a sphere round the ball.
            sideways = seen[:2] + moved / _LENGTH
            depth = np.copysign(np.sqrt(max(0.0, 1 - sideways @ sideways)), seen[2])
            normal = np.append(sideways, depth) @ camera.rotation
            normal /= np.linalg.norm(normal)
        self._viewer.cut_bar.place(normal, origin)
