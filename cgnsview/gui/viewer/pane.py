"""The 3D viewer widget: it follows the current file and shows the layers that workers build.

Until a file is open it shows only a label, because VTK takes longer to load than the rest of the program.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Qt, Signal, SignalInstance
from PySide6.QtWidgets import QVBoxLayout, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.viewer import jobs, opengl
from cgnsview.gui.viewer.clicks import ClickHandler
from cgnsview.gui.viewer.cut_bar import CutBar
from cgnsview.gui.viewer.cut_handle import CutHandle
from cgnsview.gui.viewer.new_bc import NewBCBar
from cgnsview.gui.viewer.planes_bar import PlanesBar
from cgnsview.gui.viewer.state import ViewerFileState, load_view_settings, save_view_settings
from cgnsview.gui.viewer.warning_bar import DrawingWarningBar
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.scene.render.camera import Camera, opening_view, rotation_facing, with_surroundings
from cgnsview.scene.render.layers import MESH, SELECTION, Layer
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node

if TYPE_CHECKING:
    from cgnsview.gui.viewer.canvas import Canvas
    from cgnsview.mesh.core.region import Region
    from cgnsview.scene.compose.drawing import Drawing
    from cgnsview.scene.style.colouring import Colouring
    from cgnsview.scene.style.drawables import Drawable

_QUICK_SECONDS = 0.3


class Viewer(Panel):
    """Settings made through the methods apply to the current file, and may be made before `ready`."""

    # OpenGL works, and a `Canvas` can be created.
    ready = Signal()
    # A new drawing of the mesh is displayed.
    drawn = Signal()
    view_changed = Signal()
    # The height of the bars round the picture has changed by this many pixels.
    bars_grew = Signal(int)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.canvas: Canvas | None = None
        # Why there is no 3D view, once that is known.
        self.opengl_error = ""
        self._started = False
        self._drawing_since = 0.0
        self._bars_height = 0
        self._states: dict[OpenFile, ViewerFileState] = {}
        self.state = ViewerFileState(load_view_settings(workbench.settings))
        self.message = widgets.label("Starting the 3D view…", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(24)
        self.warning_bar, self.new_bc = DrawingWarningBar(self), NewBCBar(self)
        self.cut_bar, self.planes_bar = CutBar(self), PlanesBar(self)
        self.cut_handle: CutHandle | None = None
        self.clicks = ClickHandler(self)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        for widget in (self.warning_bar, self.message, self.cut_bar, self.planes_bar, self.new_bc):
            self._column.addWidget(widget, int(widget is self.message))
        workbench.file_removed.connect(self._on_file_removed)
        workbench.closing.connect(self._close_canvas)

    @property
    def available(self) -> bool:
        return self.canvas is not None

    @property
    def view(self) -> ViewSettings:
        return self.state.view

    @property
    def drawing(self) -> Drawing | None:
        return self.state.drawing

    def change_view(self, **changes: Any) -> None:
        """Change fields of the `ViewSettings`, and redraw."""
        self.state.view = replace(self.view, **changes)
        save_view_settings(self.workbench.settings, changes)
        # While a slider is dragged, cancelling each fast drawing for the next one would never show a result.
        if self.state.pending and self.state.quick:
            self.state.outdated = True
        else:
            self._draw_mesh()
        self.view_changed.emit()
        self.workbench.commands.refresh()

    def set_colouring(self, colouring: Colouring | None) -> None:
        if colouring is not self.view.colouring:
            self.change_view(colouring=colouring)

    def set_zone_offsets(self, offsets: Mapping[str, np.ndarray]) -> None:
        """Offset zones, given by path, for the exploded view. The file is not changed."""
        if offsets or self.view.offsets:
            self.change_view(offsets={path: np.asarray(offset, float) for path, offset in offsets.items()})

    def set_overlay(self, key: str, build: Callable[[Node], Sequence[Drawable]] | None) -> None:
        """Draw the result of `build(root)`, which runs off the GUI thread and again after each edit."""
        if build:
            self.state.overlays[key] = build
            self._draw_overlay(key)
        elif self.state.overlays.pop(key, None):
            self.tasks.drop((self, key))
            self._show(key, None)

    def add_bar(self, bar: QWidget) -> None:
        """Put the controls of another feature below the 3D view."""
        self._column.addWidget(bar)

    def hide_highlight(self, muted: bool) -> None:
        """Hide the highlight until the selection changes, keeping the mesh faded so that an overlay shows."""
        if self.canvas and muted != self.canvas.scene_renderer.selection_hidden:
            self.canvas.scene_renderer.selection_hidden = muted
            self.canvas.update()

    def zoom_to(self, points: np.ndarray) -> None:
        if self.canvas and len(points):
            self.state.fitted = np.asarray(points, float)
            self._keep_fitted()

    def zoom_to_selection(self) -> None:
        self.state.zoom_wanted = True
        self.highlight_in_full()

    def highlight_in_full(self) -> None:
        """Fill the selection and fade the rest, also if a click made the selection."""
        self.state.clicked = None
        self._draw_selection()

    def zoom_to_body(self) -> None:
        if self.drawing and self.drawing.layer.body:
            self.zoom_to(self.drawing.layer.body.points)

    def fit(self, rotation: np.ndarray | None = None) -> None:
        """Show the whole mesh."""
        if self.canvas and self.drawing:
            self.state.fitted = self.drawing.samples
            self.canvas.fit(self.drawing.samples, rotation)

    def set_rotation(self, rotation: np.ndarray) -> None:
        if self.canvas:
            self.canvas.set_camera(replace(self.canvas.scene_renderer.camera, rotation=rotation))
            self._keep_fitted()

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        signals = [(file.hidden_changed, self._draw_mesh), (file.regions_requested, self._show_regions)]
        signals += [(file.picked, self._draw_selection), (file.report_changed, self._show_faulty_interfaces)]
        return [*super().subscriptions(file), *signals]

    def on_file(self) -> None:
        for key in (MESH, SELECTION, *self.state.overlays):
            self.tasks.drop((self, key))
        self.state.pending = False
        self.hide_highlight(False)
        if self.canvas:
            self.state.camera = self.canvas.scene_renderer.camera
            for key in self.state.layers:
                self.canvas.show_layer(key, None)
        self.state = ViewerFileState(load_view_settings(self.workbench.settings))
        if self.file:
            self.state = self._states.setdefault(self.file, self.state)
            self._start()
        self._restore()
        self._draw_mesh()
        self.view_changed.emit()

    def on_root(self) -> None:
        self.state.regions, self.state.fitted, self.state.clicked = (), None, None
        self._draw_mesh()

    def on_selection(self) -> None:
        self.state.regions, self.state.zoom_wanted, self.state.clicked = (), False, None
        self.hide_highlight(False)
        self._draw_selection()

    def _start(self) -> None:
        if not self._started:
            self._started = True
            opengl.prepare(self.tasks, self, self._add_canvas, self._fail, Priority.PICTURE)

    def _add_canvas(self) -> None:
        from cgnsview.gui.viewer.canvas import Canvas

        self.canvas = Canvas()
        self.canvas.moved.connect(self._on_moved)
        self.canvas.resized.connect(self._keep_fitted)
        self.canvas.resized.connect(self._measure_bars)
        self.clicks.attach(self.canvas)
        self.canvas.camera_changed.connect(self.cut_bar.refresh)
        self.cut_handle = CutHandle(self, self.canvas)
        self._column.insertWidget(1, self.canvas, 1)
        self._restore()
        self.ready.emit()

    def _fail(self, error: CgnsError) -> None:
        self.opengl_error = error.cause
        self.tasks.drop((self, MESH))
        self.message.setText(
            f"There is no 3D view: {error.cause}.\nThe tree, the editors and the checks still work."
        )
        self.workbench.commands.refresh()

    def _restore(self) -> None:
        if self.canvas:
            self.canvas.set_camera(self.state.camera or Camera())
            for key, layer in self.state.layers.items():
                self.canvas.show_layer(key, layer)
        self._present()

    def _present(self) -> None:
        """Update the camera, the messages and the menus for the current drawing."""
        self.warning_bar.refresh()
        if self.canvas:
            self.message.hide()
            self.canvas.show_edges(self.view.style != "surface")
            self.canvas.show()
            if self.drawing and self.state.camera is None and len(self.drawing.samples):
                self._column.activate()
                rotation, self.state.fitted = opening_view(self.drawing.samples, self.drawing.layer.body)
                self.canvas.fit(self.state.fitted, rotation)
                self.state.camera = self.canvas.scene_renderer.camera
        self.workbench.commands.refresh()

    def _draw_mesh(self) -> None:
        if not self.file or self.opengl_error:
            return
        state, root = self.state, self.file.root
        if state.root is not None and state.root is not root and self.view.isolated:
            followed = (follow(state.root, root, path) for path in self.view.isolated)
            state.view = replace(self.view, isolated=tuple(filter(None, followed)))
        state.root, state.pending, state.outdated = root, True, False
        self._drawing_since = time.monotonic()
        view, previous = replace(self.view, hidden=self.file.hidden), self.drawing
        self.tasks.run(
            "Drawing",
            lambda: jobs.draw(root, view, previous),
            self._on_drawn,
            self._on_not_drawn,
            key=(self, MESH),
            on_cancel=lambda: self._on_not_drawn(CgnsError("drawing was cancelled")),
            priority=Priority.PICTURE,
        )

    def _on_drawn(self, drawing: Drawing) -> None:
        self.state.drawing, self.state.pending, self.state.interrupted = drawing, False, ""
        self._show(MESH, drawing.layer)
        self._present()
        self._draw_selection()
        for key in self.state.overlays:
            self._draw_overlay(key)
        self.state.quick = time.monotonic() - self._drawing_since < _QUICK_SECONDS
        if self.state.outdated:
            self._draw_mesh()
        self.drawn.emit()
        self._show_faulty_interfaces()

    def _show_faulty_interfaces(self) -> None:
        report, drawing = self.file and self.file.report, self.drawing
        if not (self.file and report and drawing) or report.root is not self.file.root or report.pending:
            return
        # Most warnings are about how an interface is written, and its faces would only be in the way.
        faults = (
            each for each in report.findings if each.severity == "error" or each.rule == "interface-gap"
        )
        nodes = {"/".join(path.split("/")[:5]) for finding in faults for path in finding.paths}
        if (faulty := frozenset(nodes & drawing.interfaces)) != self.view.faulty:
            self.change_view(faulty=faulty)

    def _on_not_drawn(self, error: CgnsError) -> None:
        self.state.pending, self.state.interrupted = False, str(error)
        self.warning_bar.refresh()

    def _draw_selection(self) -> None:
        drawing, regions = self.drawing, self.state.regions
        if self.file and drawing and not self.state.pending:
            paths = self.file.selection
            pick = self.file.pick if paths and paths == self.state.clicked else None
            self.tasks.run(
                "Highlighting",
                lambda: jobs.highlight(drawing, paths, regions, pick),
                self._on_highlighted,
                key=(self, SELECTION),
            )

    def _on_highlighted(self, layer: Layer) -> None:
        self._show(SELECTION, layer)
        if self.state.zoom_wanted:
            self.state.zoom_wanted = False
            if not len(points := layer.samples()):
                self.fit()
                return
            if self.canvas and self.drawing:
                self.set_rotation(rotation_facing(points, self.canvas.scene_renderer.camera.rotation))
                # A finding is easier to understand with the neighbouring cells in view.
                self.zoom_to(
                    with_surroundings(points, self.drawing.samples) if self.state.regions else points
                )

    def _show_regions(self, regions: Sequence[Region], zoom: bool) -> None:
        self.state.regions, self.state.zoom_wanted = tuple(regions), zoom
        self._draw_selection()

    def _draw_overlay(self, key: str) -> None:
        drawing, build = self.drawing, self.state.overlays[key]
        if drawing and not self.state.pending:
            self.tasks.run(
                "Drawing",
                lambda: jobs.overlay(drawing, build),
                lambda layer: self._show(key, layer),
                key=(self, key),
                owner=self,
            )

    def _show(self, key: str, layer: Layer | None) -> None:
        self.state.layers.pop(key, None)
        if layer:
            self.state.layers[key] = layer
        if self.canvas:
            self.canvas.show_layer(key, layer)
        self.warning_bar.refresh()

    def _on_moved(self) -> None:
        self.state.fitted = None

    def _keep_fitted(self) -> None:
        if self.canvas and self.state.fitted is not None:
            self.canvas.fit(self.state.fitted)

    def _measure_bars(self) -> None:
        if self.canvas and self.message.isHidden():
            earlier, self._bars_height = self._bars_height, self.height() - self.canvas.height()
            if self._bars_height != earlier:
                self.bars_grew.emit(self._bars_height - earlier)

    def _on_file_removed(self, file: OpenFile) -> None:
        state = self._states.pop(file, None)
        if state and state.drawing:
            self.tasks.disposal.add([*state.drawing.parts, *state.drawing.geometries.values()])

    def _close_canvas(self) -> None:
        if self.canvas:
            self.canvas.close()
            self.canvas = None
