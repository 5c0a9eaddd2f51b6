"""Checks each open file in the background, on opening and after every edit, and publishes its report."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal

from cgnsview.checks.report import Report
from cgnsview.checks.rule import Severity
from cgnsview.gui.problems.checkers import checker_of, drop_checker, set_reader
from cgnsview.gui.problems.reader_choice import TARGET_READER, target_reader
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.tree.errors import CgnsError

_SILENCED = "problems/silenced"
_SHOW_NOTES = "problems/show_notes"


@dataclass(eq=False)
class _Watch:
    # A token for the running check, so that late results from an older check are ignored.
    running: object | None = None
    stopped: bool = False
    # The path and the format of the file at the last check. A reader may care about both.
    stored_as: object = None


class BackgroundChecker(QObject):
    """Publishes reports without the silenced rules, and without notes unless `show_notes` is set."""

    changed = Signal()
    _partial = Signal(object, object, object)  # file, the running check, report

    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._settings = window.settings
        self._tasks = window.tasks
        self.watches: dict[OpenFile, _Watch] = {}
        self.silenced = frozenset(str(self._settings.value(_SILENCED, "")).split())
        self.show_notes = bool(self._settings.value(_SHOW_NOTES, False, bool))
        self.reader = target_reader(self._settings)
        self._partial.connect(self._on_partial, Qt.ConnectionType.QueuedConnection)
        window.file_added.connect(self._on_file_added)
        window.file_removed.connect(self._on_file_removed)

    def set_silenced(self, rule: str, silenced: bool) -> None:
        self.silenced = self.silenced | {rule} if silenced else self.silenced - {rule}
        self._settings.setValue(_SILENCED, " ".join(sorted(self.silenced)))
        self._check_all()

    def set_show_notes(self, shown: bool) -> None:
        self.show_notes = shown
        self._settings.setValue(_SHOW_NOTES, shown)
        self._check_all()

    def set_reader(self, reader: str) -> None:
        """Check for this reader from now on, or with an empty string for none."""
        self.reader = reader
        self._settings.setValue(TARGET_READER, reader)
        self._check_all()

    def check(self, file: OpenFile) -> None:
        """Update the file's report. Only the parts that changed or were not finished are checked."""
        watch, root, running = self.watches[file], file.root, object()
        watch.running, watch.stopped = running, False
        watch.stored_as = file.document.path, file.document.container
        set_reader(file, self.reader)
        silenced, hidden = self.silenced, [] if self.show_notes else [Severity.NOTE]

        def work() -> Report:
            def partial(report: Report) -> None:
                self._partial.emit(file, running, report.without(silenced, hidden))

            return checker_of(file).check(root, partial).without(silenced, hidden)

        def done(report: Report) -> None:
            watch.running = None
            file.set_report(report)

        def stopped() -> None:
            watch.running, watch.stopped = None, True
            if file.report and file.report.root is not root:
                file.set_report(Report(root, [], pending=["/"]))
            self.changed.emit()

        def failed(error: CgnsError) -> None:
            stopped()
            self._tasks.failed.emit(error)

        priority = Priority.RECHECK if file.report and not file.report.pending else Priority.LATER
        self._tasks.run(
            f"Checking {file.title}",
            work,
            done,
            failed,
            key=watch,
            on_cancel=stopped,
            owner=file,
            priority=priority,
        )
        self.changed.emit()

    def _check_all(self) -> None:
        for file in self.watches:
            self.check(file)
        self.changed.emit()

    def _on_file_added(self, file: OpenFile) -> None:
        self.watches[file] = _Watch()
        file.root_changed.connect(self._on_root_changed)
        file.state_changed.connect(self._on_state_changed)
        self.check(file)

    def _on_root_changed(self) -> None:
        file = self.sender()
        if isinstance(file, OpenFile) and file in self.watches:
            self.check(file)

    def _on_state_changed(self) -> None:
        file = self.sender()
        if self.reader and isinstance(file, OpenFile) and file in self.watches:
            stored_as = file.document.path, file.document.container
            if self.watches[file].stored_as != stored_as:
                self.check(file)

    def _on_file_removed(self, file: OpenFile) -> None:
        drop_checker(file)
        del self.watches[file]

    def _on_partial(self, file: OpenFile, running: object, report: Report) -> None:
        if file in self.watches and self.watches[file].running is running:
            file.set_report(report)
