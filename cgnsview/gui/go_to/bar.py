"""The bar below the 3D view that goes to a place, and says what it found."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QHBoxLayout, QPushButton

from cgnsview.gui.common import widgets
from cgnsview.gui.go_to.box import GoToBox
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.scene.render.camera import rotation_facing
from cgnsview.scene.render.layers import MARKER
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.go_to.jobs import Arrival

# The camera leaves this much room round the marked cells, to show where they are.
_ROOM = 1.5


class GoToBar(Panel):
    """The mark is removed by an edit, because the edit may give its numbers to other cells."""

    def __init__(self, workbench: Workbench, box: GoToBox) -> None:
        super().__init__(workbench)
        self.box, self._viewer = box, workbench.viewer
        self.arrival: Arrival | None = None
        # A number without a zone refers to the zone that was last selected or gone to.
        self._current = ""
        self.message = widgets.wrapped()
        self.inspect_button = QPushButton("Inspect")
        self.inspect_button.setToolTip("Show this cell in the Element panel")
        self.inspect_button.clicked.connect(self._inspect)
        self.close_button = widgets.tool_button("close", "Remove the mark", self.clear)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 4, 2)
        for widget in (self.message, self.inspect_button, self.close_button):
            row.addWidget(widget, int(widget is self.message))
        box.field.returnPressed.connect(self._go_to_typed)
        box.field.escaped.connect(self.clear)
        box.from_zero.clicked.connect(self._go_to_typed)
        box.setEnabled(False)
        self.hide()

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        signals = [(file.place_requested, self._on_requested), (file.regions_requested, self._on_regions)]
        return [*super().subscriptions(file), *signals]

    def on_file(self) -> None:
        self.box.setEnabled(self.file is not None)
        self.clear()
        self._current = self.file.selection[0] if self.file and self.file.selection else ""

    def on_root(self) -> None:
        self.clear()

    def on_selection(self) -> None:
        if self.file and self.file.selection:
            self._current = self.file.selection[0]
            # A click on the mesh must not lose the mark, but a node chosen in the tree needs the view.
            if not (self._viewer.canvas and self._viewer.canvas.underMouse()):
                self.clear()

    def clear(self) -> None:
        self.tasks.drop(self)
        if self.arrival:
            self._viewer.hide_highlight(False)
        self.arrival = None
        self._viewer.set_overlay(MARKER, None)
        self.hide()

    def _go_to_typed(self) -> None:
        if text := self.box.field.text().strip():
            self._go_to(text, first=0 if self.box.from_zero.isChecked() else 1, is_typed=True)
        else:
            self.clear()

    def _on_requested(self, text: str) -> None:
        self._go_to(text, first=1, is_typed=False)

    def _on_regions(self, _regions: object, zoom: bool) -> None:
        if zoom:
            self.clear()

    def _go_to(self, text: str, first: int, is_typed: bool) -> None:
        if not self.file:
            return
        root, step, current = self.file.root, self._viewer.view.step, self._current

        def search() -> Arrival:
            from cgnsview.gui.go_to.jobs import arrive

            return arrive(root, step, text, first, current)

        self.tasks.run(
            "Searching",
            search,
            lambda arrival: self._show(arrival, is_typed),
            self._show_error if is_typed else lambda _: self.clear(),
            key=self,
            owner=self,
        )

    def _show(self, arrival: Arrival, is_typed: bool) -> None:
        assert self.file
        self.clear()
        destination = arrival.destination
        if destination.is_node:
            self.file.select([destination.path])
            self._viewer.zoom_to_selection()
            self.workbench.notify(destination.description)
            return
        self.arrival, self._current = arrival, destination.path
        self._say(destination.description, "")
        self._viewer.hide_highlight(True)
        self._viewer.set_overlay(MARKER, lambda _: arrival.marker.drawables)
        self._zoom(arrival)
        if is_typed:
            self.box.field.selectAll()
            if destination.cell is not None:
                self.file.cell_reached.emit(destination.path, destination.cell)

    def _zoom(self, arrival: Arrival) -> None:
        viewer = self._viewer
        points = arrival.marker.points + viewer.view.offsets.get(arrival.destination.path, 0)
        if viewer.canvas and len(points):
            viewer.set_rotation(rotation_facing(points, viewer.canvas.scene_renderer.camera.rotation))
            middle = points.mean(axis=0)
            viewer.zoom_to(middle + _ROOM * (points - middle))
            # Otherwise the first drawing of a large file, which may still be running, would reset the camera.
            viewer.state.camera = viewer.canvas.scene_renderer.camera

    def _show_error(self, error: CgnsError) -> None:
        self.clear()
        self._say(str(error), "error")

    def _say(self, text: str, role: str) -> None:
        self.message.setText(printable(text))
        widgets.set_role(self.message, role)
        self.inspect_button.setVisible(bool(self.arrival and self.arrival.destination.cell is not None))
        self.show()

    def _inspect(self) -> None:
        if self.file and self.arrival:
            self.file.element_requested.emit(self.arrival.destination.path, self.arrival.destination.cell)
