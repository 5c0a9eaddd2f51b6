"""Shows the axes and bounding boxes of selected nodes, and offers to revolve an axisymmetric mesh."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox

from cgnsview.gui.common import widgets
from cgnsview.gui.fields import jobs
from cgnsview.gui.fields.display import FieldDisplay
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.scene.render.camera import view_rotation

_SYMMETRY = "Axisymmetry_t"


class MarkerBar(ControlBar):
    def __init__(self, display: FieldDisplay) -> None:
        super().__init__(display.viewer)
        self._display = display
        self._drawn_for: tuple = ()
        self.revolve = QCheckBox("Revolve about the axis")
        self.revolve.clicked.connect(self._toggle_revolved)
        self.row.addWidget(widgets.label("The mesh is axisymmetric.", "muted"))
        self.row.addWidget(self.revolve, 1)
        display.changed.connect(self._refresh)

    def toggles(self) -> list[ActionSpec]:
        display = self._display
        return [
            ActionSpec(
                "markers",
                "Rotation &Axes and Bounding Boxes",
                self._toggle_all,
                enabled=lambda: bool(display.state.marker_labels),
                checked=lambda: display.state.all_markers,
                section="markers",
            ),
            ActionSpec(
                "revolve",
                "Re&volved Mesh",
                self._toggle_revolved,
                enabled=lambda: _SYMMETRY in display.state.marker_labels,
                checked=lambda: display.state.revolved,
                section="markers",
            ),
        ]

    def _toggle_all(self) -> None:
        self._display.state.all_markers ^= True
        self._refresh()

    def _toggle_revolved(self) -> None:
        display = self._display
        display.state.revolved ^= True
        self._refresh()
        if display.state.revolved and (drawing := display.viewer.drawing):
            # Errors are ignored here, because the viewer draws the same geometry and reports them.
            find = partial(jobs.revolved_points, drawing)
            display.tasks.run("", find, self._look_at, lambda _: None, key=self)
        else:
            display.tasks.drop(self)
            display.viewer.fit()

    def _look_at(self, points: np.ndarray) -> None:
        if self._display.state.revolved:
            self._display.viewer.set_rotation(view_rotation("oblique"))
            self._display.viewer.zoom_to(points)

    def _refresh(self) -> None:
        state, file, viewer = self._display.state, self._display.file, self._display.viewer
        state.revolved &= _SYMMETRY in state.marker_labels
        self.revolve.setChecked(state.revolved)
        self.setVisible(state.revolved or _SYMMETRY in state.selected_markers.values())
        paths = None if state.all_markers else tuple(state.selected_markers)
        # Bounding boxes belong to the stored grids, which a time step replaces, so the stored root is used.
        root, pane = state.listed, viewer.state
        wanted = (id(state), id(root), paths, state.revolved)
        if file is None or root is None or wanted == self._drawn_for:
            return
        self._drawn_for = wanted
        for key, build, shown in (
            ("markers", partial(jobs.markers, root=root, paths=paths), paths != ()),
            ("revolved", jobs.revolved, state.revolved),
        ):
            viewer.set_overlay(key, partial(jobs.on_drawing, pane, build) if shown else None)
