"""The dialog that creates a link or changes its target."""

import os
from pathlib import Path

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QWidget,
)

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.storage.links import set_link
from cgnsview.storage.paths import as_saved
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place, join, name_of


class LinkDialog(QDialog):
    """Creates a link under `parent`, or retargets `existing`.

    The dialog stays open if the edit is refused.
    """

    def __init__(self, owner: QWidget, file: OpenFile, parent: str, existing: Node | None = None) -> None:
        super().__init__(owner)
        self.setWindowTitle("Retarget Link" if existing else "New Link")
        self.setMinimumWidth(480)
        self._file, self._parent, self._new = file, parent, existing is None
        link = as_saved(existing, file.document.path) if existing and existing.link else Link("", "")
        self.target_file = QLineEdit(link.file, placeholderText="Empty for this file")
        self.target_path = QLineEdit(link.path, placeholderText="/Base/Zone/GridCoordinates")
        self.name = QLineEdit(
            existing.name if existing else "", placeholderText="The name of the target node"
        )
        self.name.setEnabled(self._new)
        self.refusal = widgets.label(role="error", wrap=True)
        file_row = QHBoxLayout()
        file_row.addWidget(self.target_file)
        file_row.addWidget(widgets.tool_button("folder-open-outline", "Choose a file", self._browse))
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self._apply)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        form = QFormLayout(self)
        form.addRow("Target file", file_row)
        form.addRow("Target node", self.target_path)
        form.addRow("Name", self.name)
        form.addRow(self.refusal)
        form.addRow(buttons)

    def _browse(self) -> None:
        own = self._file.document.path
        chosen, _ = QFileDialog.getOpenFileName(self, "Target File", str(own.parent) if own else "")
        if chosen and own and Path(chosen).anchor == own.absolute().anchor:
            # A relative link survives the two files being moved together.
            chosen = Path(os.path.relpath(chosen, own.parent)).as_posix()
        if chosen:
            self.target_file.setText(chosen)

    def _apply(self) -> None:
        link = Link(self.target_file.text().strip(), self.target_path.text().strip())
        name = self.name.text() or name_of(link.path)
        file, parent, new = self._file, self._parent, self._new

        def edit(root: Node) -> Node:
            if not name_of(link.path):
                raise EditError("Enter the path of the node to link to")
            if new and Place(root).at(parent).child(name):
                raise EditError(f"There is already a node named '{name}' here")
            return set_link(root, parent, name, link, file.document.path)

        def done() -> None:
            file.select([join(parent, name)])
            self.accept()

        file.apply(f"{'Link' if new else 'Retarget'} {name}", edit, done, self._refuse)

    def _refuse(self, error: CgnsError) -> None:
        self.refusal.setText(error.cause)
