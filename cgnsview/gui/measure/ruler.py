"""The ruler: measures the distance between two vertices that are clicked in the 3D view."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.scene.render.layers import MESH
from cgnsview.scene.style.drawables import SELECTED, Drawable, Labels, Lines, Points
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.measure.jobs import RulerEnd

_OVERLAY = "ruler"


class Ruler(Panel):
    """While the ruler is on, a click in the 3D view sets one of its ends instead of selecting."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._viewer = workbench.viewer
        self.ends: list[RulerEnd] = []
        # Clicks can arrive faster than workers finish, and their order matters.
        self._clicks: list[tuple] = []
        self._step: int | None = None
        self.reading = widgets.wrapped()
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 4, 2)
        row.addWidget(self.reading, 1)
        row.addWidget(widgets.tool_button("close", "Close the ruler (Esc)", self.stop))
        self._escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), workbench, self.stop)
        self._viewer.view_changed.connect(self._on_view_changed)
        self.stop()

    def is_on(self) -> bool:
        return not self.isHidden()

    def toggle(self) -> None:
        if self.is_on():
            self.stop()
            return
        self._viewer.new_bc.stop()
        self._viewer.clicks.tool = self._on_click
        self._step = self._viewer.view.step
        self._set_cursor(Qt.CursorShape.CrossCursor)
        self._escape.setEnabled(True)
        self.show()

    def stop(self) -> None:
        self._viewer.clicks.tool = None
        self._set_cursor(Qt.CursorShape.ArrowCursor)
        self._escape.setEnabled(False)
        self._start_again()
        self.hide()
        self.workbench.commands.refresh()

    def on_file(self) -> None:
        self.stop()

    def on_root(self) -> None:
        self._start_again()

    def _on_view_changed(self) -> None:
        """The vertices of a moving mesh are elsewhere at another time step."""
        if self._step != self._viewer.view.step:
            self._step = self._viewer.view.step
            self._start_again()

    def _set_cursor(self, shape: Qt.CursorShape) -> None:
        if self._viewer.canvas:
            self._viewer.canvas.setCursor(shape)

    def _start_again(self) -> None:
        self.tasks.drop(self)
        self._clicks.clear()
        self._show([])

    def _on_click(self, position: QPointF) -> None:
        canvas, drawing = self._viewer.canvas, self._viewer.drawing
        if canvas and drawing:
            renderer = canvas.scene_renderer
            aim = (renderer.camera, *canvas.to_view(position), 2 / canvas.height())
            self._clicks.append((drawing, renderer.layer(MESH).batches, *aim))
            if len(self._clicks) == 1:
                self._snap_next()

    def _snap_next(self) -> None:
        click = self._clicks[0]

        def snap() -> RulerEnd | None:
            from cgnsview.gui.measure.jobs import snapped

            return snapped(*click)

        self.tasks.run("", snap, self._add, lambda _: self._add(None), key=self)

    def _add(self, end: RulerEnd | None) -> None:
        self._clicks.pop(0)
        if end:
            self.workbench.statusBar().clearMessage()
            self._show([*self.ends, end] if len(self.ends) == 1 else [end])
        else:
            self.workbench.notify("There is no vertex here. Click on the mesh.")
        if self._clicks:
            self._snap_next()

    def _show(self, ends: list[RulerEnd]) -> None:
        self.ends = ends
        self._viewer.set_overlay(_OVERLAY, (lambda _: _drawables(ends)) if ends else None)
        self.reading.setText(printable(_reading(ends)))
        self.reading.setToolTip(widgets.tooltip("\n".join(map(_end_text, ends))))


def _end_text(end: RulerEnd) -> str:
    return f"{end.name} at ({', '.join(f'{value + 0:.6g}' for value in end.position)})"


def _length_text(first: RulerEnd, second: RulerEnd) -> str:
    unit = first.unit if first.unit == second.unit else ""
    return f"{np.linalg.norm(second.position - first.position):.6g} {unit}".strip()


def _reading(ends: list[RulerEnd]) -> str:
    if not ends:
        return "Ruler: click the first vertex. Zoom in where vertices are close together."
    if len(ends) == 1:
        return f"From {_end_text(ends[0])}. Click the second vertex."
    steps = zip("xyz", ends[1].position - ends[0].position, strict=True)
    return "     ".join(
        [f"Distance {_length_text(*ends)}", *(f"Δ{axis} {step + 0:.6g}" for axis, step in steps)]
    )


def _drawables(ends: list[RulerEnd]) -> list[Drawable]:
    drawables: list[Drawable] = [Points(end.position[None], SELECTED, 11, zone=end.zone) for end in ends]
    if len(ends) == 2:
        first, second = ends
        start, stop = first.position[None], second.position[None]
        drawables.append(Lines(start, stop, SELECTED, 3, zone=first.zone, end_zone=second.zone))
        drawables.append(Labels((start + stop) / 2, [_length_text(first, second)], zone=first.zone))
    return drawables
