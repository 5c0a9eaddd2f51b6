"""Fills the Mesh menu with the operations. They are imported late, to keep start-up fast."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from cgnsview.gui.common import widgets
from cgnsview.gui.operations import jobs
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority

if TYPE_CHECKING:
    from cgnsview.operations.core import Operation


def install(window: Workbench) -> None:
    MeshMenu(window)


class MeshMenu(QObject):
    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self._menu = window.commands.menu("Mesh")
        # macOS does not show an empty menu.
        self._placeholder = self._menu.addAction("Loading…")
        self._placeholder.setEnabled(False)
        self._filled = False
        self._menu.aboutToShow.connect(self._fill)
        window.file_added.connect(self._load)

    def _load(self) -> None:
        if not self._filled:
            self._window.tasks.run("", jobs.operations, self._fill, key=self, priority=Priority.LATER)

    def _fill(self, operations: list[Operation] | None = None) -> None:
        if self._filled:
            return
        from cgnsview.operations.core import OperationGroup

        self._filled = True
        self._menu.removeAction(self._placeholder)
        for operation in operations or jobs.operations():
            on_top = operation.group is OperationGroup.TRANSFORM
            path = "Mesh" if on_top else f"Mesh/{_title_case(operation.group.heading)}"
            spec = ActionSpec(
                f"mesh_{operation.name}",
                f"{_title_case(operation.title)}…",
                partial(self._start, operation),
                enabled=self._window.has_file,
                section="transform" if on_top else "form",
            )
            self._window.add_action(path, spec).setStatusTip(operation.summary)

    def _start(self, operation: Operation) -> None:
        window = self._window
        if file := window.current:
            window.commit_requested.emit()
            work = partial(jobs.selected_zones, file.root, file.selection)
            window.tasks.run("", work, partial(self._open, operation, file), key=(self, "open"), owner=file)

    def _open(self, operation: Operation, file: OpenFile, selected: jobs.SelectedZones) -> None:
        from cgnsview.gui.operations.dialog import OperationDialog

        if file in self._window.files:
            OperationDialog(self._window, file, operation, selected).show()


def _title_case(text: str) -> str:
    small = {"a", "and", "as", "by", "for", "from", "of", "or", "per", "the", "to"}
    return widgets.menu_text(" ".join(w if w in small else w[:1].upper() + w[1:] for w in text.split()))
