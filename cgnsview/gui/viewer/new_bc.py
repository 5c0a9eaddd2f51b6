"""The bar for creating a BC from faces that are picked in the 3D view."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QPushButton, QSpinBox, QVBoxLayout

from cgnsview.gui.common import widgets
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.sids.enumerations import BC_TYPES
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer
    from cgnsview.gui.viewer.state import ViewerFileState
    from cgnsview.scene.compose.face_set import FaceSet
    from cgnsview.scene.compose.identify import Pick

_OVERLAY = "new BC"
_HINT = "Click faces to add or remove them"


class NewBCBar(ControlBar):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        self.faces: FaceSet | None = None
        # Clicks can arrive faster than workers finish, and each change builds on the previous result.
        self._queue: list[Callable[[FaceSet, Node], FaceSet]] = []
        self.status = widgets.label(_HINT)
        self.angle = QSpinBox(suffix="°", minimum=0, maximum=180, value=30)
        self.angle.setToolTip(
            "Feature angle: the selection stops at sharper edges, and at existing BCs and interfaces"
        )
        self.name = QLineEdit("NewBC", placeholderText="Name")
        self.name.returnPressed.connect(self._create)
        self.kind = QComboBox()
        self.kind.addItems([name for name in BC_TYPES if name != "FamilySpecified"])
        self.kind.setCurrentText("BCWall")
        self.grow_button = _button("Grow", self._grow)
        self.clear_button = _button("Clear", lambda: self._set(None))
        self.create_button = _button("Create BC", self._create)
        self.create_button.setProperty("role", "primary")
        self._lay_out()
        self._escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), viewer, self.stop)
        self._escape.setEnabled(False)
        self._state: ViewerFileState | None = None
        viewer.view_changed.connect(self._stop_if_file_changed)
        viewer.drawn.connect(self._check_still_valid)

    def _lay_out(self) -> None:
        choosing, naming, rows = QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        for widget in (
            self.status,
            self.grow_button,
            widgets.label("up to", "muted"),
            self.angle,
            self.clear_button,
        ):
            choosing.addWidget(widget, int(widget is self.status))
        for control in (self.name, self.kind, self.create_button, _button("Cancel", self.stop)):
            naming.addWidget(control, int(control is self.name))
        rows.addLayout(choosing)
        rows.addLayout(naming)
        self.row.addLayout(rows)

    def toggle(self) -> None:
        if self.isVisible():
            self.stop()
        elif self._viewer.file:
            self._viewer.file.select([])
            self._state = self._viewer.state
            self._set(None)
            self._escape.setEnabled(True)
            self.show()

    def stop(self) -> None:
        self._viewer.tasks.drop(self)
        self._queue.clear()
        if self._state and self._state is not self._viewer.state:
            self._state.overlays.pop(_OVERLAY, None)
            self._state.layers.pop(_OVERLAY, None)
        self._state = None
        self._set(None)
        self._escape.setEnabled(False)
        self.hide()
        self._viewer.workbench.commands.refresh()

    def toggle_face(self, pick: Pick | None) -> None:
        if pick and self.isVisible():
            self._change(lambda faces, root: faces.with_face_toggled(root, pick))

    def _grow(self) -> None:
        degrees = self.angle.value()
        self._change(lambda faces, root: faces.grown(root, degrees))

    def _change(self, change: Callable[[FaceSet, Node], FaceSet]) -> None:
        self._queue.append(change)
        if len(self._queue) == 1:
            self._run_next()

    def _run_next(self) -> None:
        if not (self._queue and self._viewer.file):
            return
        change, faces, root = self._queue[0], self.faces, self._viewer.file.root

        def job() -> FaceSet:
            from cgnsview.scene.compose.face_set import FaceSet

            return change(faces or FaceSet(), root)

        def finish(result: FaceSet | None, error: CgnsError | None = None) -> None:
            self._queue.pop(0)
            self._set(result)
            if error:
                self._show_error(error)
            self._run_next()

        self._viewer.tasks.run(
            "Choosing faces",
            job,
            finish,
            lambda e: finish(faces, e),
            self,
            on_cancel=lambda: finish(faces),
            owner=self,
        )

    def _set(self, faces: FaceSet | None) -> None:
        self.faces = faces if faces and faces.count else None
        self._viewer.set_overlay(_OVERLAY, self.faces.drawables if self.faces else None)
        self.status.setText(self.faces.summary if self.faces else _HINT)
        widgets.set_role(self.status, "")
        for button in (self.grow_button, self.clear_button, self.create_button):
            button.setEnabled(self.faces is not None)

    def _show_error(self, error: CgnsError) -> None:
        self.status.setText(printable(error.cause[0].upper() + error.cause[1:]))
        widgets.set_role(self.status, "error")

    def _create(self) -> None:
        file, faces = self._viewer.file, self.faces
        if not (file and faces):
            return
        name, kind, created = self.name.text().strip(), self.kind.currentText(), []

        def edit(root: Node) -> Node:
            root, paths = faces.added_to(root, name, kind)
            created.extend(paths)
            return root

        def finish() -> None:
            self.stop()
            file.select(created)

        file.apply(f"New BC {name}", edit, finish, self._show_error)

    def _stop_if_file_changed(self) -> None:
        if self._state and self._state is not self._viewer.state:
            self.stop()

    def _check_still_valid(self) -> None:
        if self.faces:
            self._change(lambda faces, root: faces.still_valid(root))


def _button(title: str, run: Callable[[], object]) -> QPushButton:
    button = QPushButton(title)
    button.clicked.connect(lambda: run())
    return button
