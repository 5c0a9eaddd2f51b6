"""Handles clicks in the 3D view: selection, centring the camera and the context menu."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtWidgets import QMenu

from cgnsview.gui.viewer import visibility
from cgnsview.scene.render.layers import MESH, SELECTION, LegendEntry

if TYPE_CHECKING:
    from cgnsview.gui.viewer.canvas import Canvas
    from cgnsview.gui.viewer.pane import Viewer
    from cgnsview.scene.compose.identify import Pick

_MENU = ("zoom_to_selection", "fit", "", "isolate", "hide", "show_all", "", "new_bc", "screenshot")


class ClickHandler(QObject):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        # While a tool such as the ruler is set, it gets the clicks.
        self.tool: Callable[[QPointF], None] | None = None

    def attach(self, canvas: Canvas) -> None:
        canvas.clicked.connect(self._on_click)
        canvas.double_clicked.connect(self._on_double_click)
        canvas.menu_requested.connect(self._on_menu)
        canvas.annotations.entry_clicked.connect(self._on_legend)
        canvas.annotations.eye_clicked.connect(self._on_eye)

    def _pick(self, position: QPointF, then: Callable[[Pick | None], object]) -> None:
        viewer = self._viewer
        canvas, drawing, file = viewer.canvas, viewer.drawing, viewer.file
        if not (canvas and drawing and file):
            return
        batches = [batch for key in (MESH, SELECTION) for batch in canvas.scene_renderer.layer(key).batches]
        aim = (canvas.scene_renderer.camera, *canvas.to_view(position), 2 / canvas.height())

        def find() -> Pick | None:
            from cgnsview.scene.compose.identify import identify
            from cgnsview.scene.render.picking import hit_at

            hit = hit_at(batches, *aim)
            return identify(drawing, hit) if hit else None

        viewer.tasks.run("", find, lambda pick: viewer.file is file and then(pick), owner=file)

    def _on_click(self, position: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        if self.tool:
            self.tool(position)
        elif self._viewer.new_bc.isVisible():
            self._pick(position, self._viewer.new_bc.toggle_face)
        else:
            self._pick(
                position,
                lambda pick: self._select(pick, bool(modifiers & Qt.KeyboardModifier.ControlModifier)),
            )

    def _select(self, pick: Pick | None, adding: bool) -> None:
        file = self._viewer.file
        assert file
        kept = list(file.selection) if adding else []
        if pick and pick.path in kept:
            kept.remove(pick.path)
        elif pick:
            kept.append(pick.path)
        if self._viewer.state.regions:
            file.regions_requested.emit((), False)
        file.select(kept)
        self._viewer.state.clicked = tuple(kept) if pick else None
        file.set_pick(pick)
        self._viewer.workbench.notify(pick.text if pick else "")

    def _on_double_click(self, position: QPointF) -> None:
        self._pick(position, self._centre_on)

    def _centre_on(self, pick: Pick | None) -> None:
        if pick and (canvas := self._viewer.canvas) and not self._viewer.new_bc.isVisible():
            canvas.set_camera(replace(canvas.scene_renderer.camera, focal_point=pick.drawn_at))
            canvas.moved.emit()

    def _on_legend(self, entry: LegendEntry) -> None:
        if self._viewer.file and entry.paths:
            self._viewer.file.select(entry.paths)
            self._viewer.highlight_in_full()

    def _on_eye(self, entry: LegendEntry) -> None:
        visibility.toggle_entry(self._viewer, entry)

    def _on_menu(self, position: QPointF) -> None:
        commands = self._viewer.workbench.commands
        menu = QMenu(self._viewer.workbench)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for name in _MENU:
            if name:
                menu.addAction(commands[name])
            else:
                menu.addSeparator()
        menu.insertMenu(menu.actions()[2], commands.menu("View/Look From"))
        assert self._viewer.canvas
        menu.popup(self._viewer.canvas.mapToGlobal(position.toPoint()))
