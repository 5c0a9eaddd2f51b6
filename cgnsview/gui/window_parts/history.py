"""The Undo and Redo commands, and the History panel, where a click goes to any step."""

from collections.abc import Callable

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.text import printable


class HistoryPanel(Panel):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.steps = QListWidget()
        self.steps.setUniformItemSizes(True)
        self.steps.currentRowChanged.connect(self._go_to)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.steps)
        theme.events.changed.connect(self.on_file)

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        return [(file.state_changed, self.on_file)]

    def on_file(self) -> None:
        history, position = (
            (list(self.file.document.history), self.file.document.position) if self.file else ([], 0)
        )
        self.steps.blockSignals(True)
        self.steps.clear()
        self.steps.addItems(["As opened", *map(printable, history)] if self.file else [])
        for row in range(position + 1, self.steps.count()):
            _mark_undone(self.steps.item(row))
        self.steps.setCurrentRow(position)
        self.steps.blockSignals(False)
        for name, row in (("undo", position - 1), ("redo", position)):
            step = widgets.menu_text(history[row]) if 0 <= row < len(history) else ""
            self.workbench.commands[name].setText(f"&{name.capitalize()} {step[:48]}".strip())

    def undo(self) -> None:
        if self.file:
            self._step(self.file, "Undo", "Undone", self.file.document.undo)

    def redo(self) -> None:
        if self.file:
            self._step(self.file, "Redo", "Redone", self.file.document.redo)

    def _step(self, file: OpenFile, title: str, outcome: str, move: Callable[[], None]) -> None:
        """Name the step in the status bar, which may still say that it was done."""
        passed: list[str] = []

        def work() -> None:
            start = file.document.position
            move()
            first, last = sorted((start, file.document.position))
            passed.extend(file.document.history[first:last])

        def done() -> None:
            if passed:
                self.workbench.notify(f"{outcome}: {passed[0]}")

        file.enqueue(title, work, done)

    def can_undo(self) -> bool:
        return self.file is not None and self.file.document.position > 0

    def can_redo(self) -> bool:
        return self.file is not None and self.file.document.position < len(self.file.document.history)

    def _go_to(self, position: int) -> None:
        if self.file and position >= 0:
            document = self.file.document
            self.file.enqueue("Undo", lambda: document.go_to(min(position, len(document.history))))


def _mark_undone(item: QListWidgetItem) -> None:
    item.setText(f"{item.text()}  (undone)")
    item.setForeground(theme.colour("muted"))


def install(window: Workbench) -> HistoryPanel:
    """Add Undo and Redo. The caller docks the returned panel, so that its tab comes last."""
    panel = HistoryPanel(window)
    for spec in (
        ActionSpec(
            "undo",
            "&Undo",
            panel.undo,
            "undo",
            QKeySequence.StandardKey.Undo,
            panel.can_undo,
            section="history",
            toolbar=True,
        ),
        ActionSpec(
            "redo",
            "&Redo",
            panel.redo,
            "redo",
            "Ctrl+Shift+Z or Ctrl+Y",
            panel.can_redo,
            section="history",
            toolbar=True,
        ),
    ):
        window.add_action("Edit", spec)
    return panel
