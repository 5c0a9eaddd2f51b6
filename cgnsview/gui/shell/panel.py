"""The base class of panels, which connects a panel to the signals of the current file."""

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QWidget

from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench


class Panel(QWidget):
    """Subclasses override the `on_` methods that they need. Panels are created before any file is open."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.workbench = workbench
        self.tasks = workbench.tasks
        self.file: OpenFile | None = None
        workbench.current_changed.connect(self._on_current_changed)

    def on_file(self) -> None:
        """Called when `self.file` changes to another file or None. No other `on_` method is called then."""

    def on_root(self) -> None:
        """Called after an edit. The paths in the selection are already updated for renamed nodes."""

    def on_selection(self) -> None:
        """Called when the selection changes."""

    def on_report(self) -> None:
        """Called when the findings change."""

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        """The (signal, slot) pairs that are connected while `file` is current. Subclasses can add pairs."""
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
