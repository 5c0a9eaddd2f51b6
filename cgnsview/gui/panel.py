"""The base of every widget that shows something about the current file."""

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QWidget

from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.workbench import Workbench


class Panel(QWidget):
    """Override the hooks that matter. Panels are made before any file is open."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.workbench = workbench
        self.tasks = workbench.tasks
        self.file: OpenFile | None = None
        workbench.current_changed.connect(self._on_current_changed)

    def on_file(self) -> None:
        """`self.file` is now another file, or None. No other hook is called for the switch."""

    def on_root(self) -> None:
        """The file was edited. Its selection has already followed any rename."""

    def on_selection(self) -> None:
        """Other nodes are selected."""

    def on_report(self) -> None:
        """There are new findings."""

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        """The (signal, method) pairs to keep connected while `file` is current. Extend it for more."""
        return [
            (file.root_changed, self.on_root),
            (file.selection_changed, self.on_selection),
            (file.report_changed, self.on_report),
        ]

    def _on_current_changed(self) -> None:
        if self.file:
            for signal, method in self.subscriptions(self.file):
                signal.disconnect(method)
        self.file = self.workbench.current
        if self.file:
            for signal, method in self.subscriptions(self.file):
                signal.connect(method)
        self.on_file()
