"""The OpenGL widget that shows a scene, with mouse and keyboard control of the camera.

Importing this module is slow, and a `Canvas` needs OpenGL: see `opengl.prepare`.
"""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QResizeEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget
from pyvistaqt import QtInteractor

from cgnsview.gui.common import theme
from cgnsview.gui.viewer.annotations import CanvasAnnotations
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.render.layers import Layer
from cgnsview.scene.render.renderer import SceneRenderer, silence_opengl_warnings
from cgnsview.scene.style import palette

# The rotation in radians for a drag across half the height.
_ROTATION_SPEED = 2.2
_ZOOM_STEP = 1.25
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOMS = {Qt.Key.Key_Plus: _ZOOM_STEP, Qt.Key.Key_Equal: _ZOOM_STEP, Qt.Key.Key_Minus: 1 / _ZOOM_STEP}


class _RepaintWhenUncovered(QObject):
    """Repaints on expose events. With a native OpenGL child, Qt does not do so after a menu or a resize."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Expose and isinstance(canvas := self.parent(), QWidget):
            (canvas if watched is canvas.windowHandle() else canvas.window()).update()
        return False


class Canvas(QtInteractor):
    """Call `close` before deleting a canvas, while its OpenGL context can still free VTK's resources."""

    # Positions are logical pixels in the widget.
    clicked = Signal(QPointF, object)  # and the keyboard's modifiers
    double_clicked = Signal(QPointF)
    menu_requested = Signal(QPointF)
    # The user moved the camera.
    moved = Signal()
    resized = Signal()
    camera_changed = Signal()

    def __init__(self) -> None:
        # No parent is given, because the widget must become a native window before it gets a parent.
        super().__init__(auto_update=False, multi_samples=0, lighting="none")
        silence_opengl_warnings()
        # pyvista would load a dropped file itself, and a pinch would zoom VTK's camera, which must stay
        # fixed.
        self.setAcceptDrops(False)
        self.ungrabGesture(Qt.GestureType.PinchGesture)
        self._pressed_at: QPointF | None = None
        self._last = QPointF()
        self.scene_renderer = SceneRenderer(self.render_window, self.renderer)
        self.annotations = CanvasAnnotations(self, self.scene_renderer)
        self.setMouseTracking(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAccessibleName("3D view")
        # The canvas needs its own native window. Otherwise Qt destroys and recreates the main window for
        # OpenGL.
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontCreateNativeWidgetSiblings)
        self.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
        self.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
        self._uncovering = _RepaintWhenUncovered(self)
        self._needs_second_frame = False
        self.frameSwapped.connect(self._on_frame_swapped)
        theme.events.changed.connect(self._follow_theme)
        self._follow_theme()

    def set_camera(self, camera: Camera) -> None:
        self.scene_renderer.camera = camera
        self.annotations.refresh()
        self.update()
        self.camera_changed.emit()

    def show_layer(self, key: str, layer: Layer | None) -> None:
        if self.scene_renderer.show(key, layer):
            self.update()
        self.annotations.refresh()

    def show_edges(self, shown: bool) -> None:
        if shown != self.scene_renderer.edges:
            self.scene_renderer.edges = shown
            self.update()

    def fit(self, points: np.ndarray, rotation: np.ndarray | None = None) -> None:
        """Show all `points`, first setting the camera's `rotation` if one is given."""
        camera = (
            self.scene_renderer.camera
            if rotation is None
            else replace(self.scene_renderer.camera, rotation=rotation)
        )
        aspect = max(self.width(), 1) / max(self.height(), 1)
        self.set_camera(camera.fitted(points, aspect, self.annotations.covered()))

    def to_view(self, position: QPointF) -> tuple[float, float]:
        half = max(self.height(), 1) / 2
        return (position.x() - self.width() / 2) / half, 1 - position.y() / half

    def position_of(self, point: np.ndarray) -> QPointF:
        """The widget position of a point in the file's coordinates."""
        x, y, _ = self.scene_renderer.camera.to_view(np.asarray(point, float)) * self.height() / 2
        return QPointF(self.width() / 2 + x, self.height() / 2 - y)

    def paintGL(self) -> None:
        self.scene_renderer.prepare(self.devicePixelRatioF())
        super().paintGL()

    def showEvent(self, event: QShowEvent) -> None:
        for handle in filter(None, (self.windowHandle(), self.window().windowHandle())):
            handle.installEventFilter(self._uncovering)
        super().showEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.annotations.refresh()
        self.resized.emit()
        self._needs_second_frame = QApplication.platformName().startswith("wayland")
        super().resizeEvent(event)

    def _on_frame_swapped(self) -> None:
        """On Wayland, the first frame after a resize can have the old size, and so a black strip."""
        if self._needs_second_frame:
            self._needs_second_frame = False
            QTimer.singleShot(0, self, self.update)

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._move(self.scene_renderer.camera.zoomed(1 + event.value(), *self.to_view(event.position())))
            return True
        return bool(super().event(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None:
            if (event.position() - self._pressed_at).manhattanLength() < QApplication.startDragDistance() / 2:
                return
            self._pressed_at = None
        (x0, y0), (x, y) = self.to_view(self._last), self.to_view(event.position())
        self._last = event.position()
        left = event.buttons() == Qt.MouseButton.LeftButton
        if left and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._move(
                self.scene_renderer.camera.rotated((0, 0, np.arctan2(x0 * y - y0 * x, x0 * x + y0 * y)))
            )
        elif event.buttons():
            self._drag(
                x - x0, y - y0, pan=not left or bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_at, self._pressed_at = self._pressed_at, None
        if pressed_at is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(pressed_at, event.modifiers())
        elif pressed_at is not None and event.button() == Qt.MouseButton.RightButton:
            self.menu_requested.emit(pressed_at)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed_at, self._last = None, event.position()
        if event.button() == Qt.MouseButton.LeftButton:
            self.double_clicked.emit(event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._move(
            self.scene_renderer.camera.zoomed(
                _ZOOM_STEP ** (event.angleDelta().y() / 120), *self.to_view(event.position())
            )
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ARROWS:
            right, up = _ARROWS[key]
            self._drag(right / 12, up / 12, pan=bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif key in _ZOOMS:
            self._move(self.scene_renderer.camera.zoomed(_ZOOMS[key], 0, 0))
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def _drag(self, right: float, up: float, pan: bool) -> None:
        self._move(
            self.scene_renderer.camera.panned(right, up)
            if pan
            else self.scene_renderer.camera.rotated((-_ROTATION_SPEED * up, _ROTATION_SPEED * right, 0))
        )

    def _move(self, camera: Camera) -> None:
        self.set_camera(camera)
        self.moved.emit()

    def _follow_theme(self) -> None:
        self.scene_renderer.theme = palette.DARK if theme.is_dark() else palette.LIGHT
        self.set_camera(self.scene_renderer.camera)
