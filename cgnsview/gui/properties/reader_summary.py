"""The lines of the file overview that say what each reader makes of the file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from cgnsview.gui.common import theme
from cgnsview.gui.common.widgets import label, tooltip, wrapped
from cgnsview.gui.problems import jobs
from cgnsview.gui.problems.checkers import container_of, general_checker_of
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.gui.workers.tasks import Tasks

if TYPE_CHECKING:
    from cgnsview.readers.checking import Assessment

_BADGES = {"READS": "fine", "LOSES": "warning", "REFUSES": "error", "UNKNOWN": "unchecked"}
_MOST_CAUSES = 3
_ICON_SIZE = 14


class ReaderSummary(QWidget):
    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        # The verdict of each reader by its title, and the state of the file that they were asked for.
        self.verdicts: dict[str, QLabel] = {}
        self._subject: object = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 10)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(2, 1)
        self.hide()

    def show_file(self, file: OpenFile | None) -> None:
        """This waits for the check, whose results it uses, so that it never slows the opening of a file."""
        if file is None or file.report is None or file.report.pending or file.report.root is not file.root:
            self._tasks.drop(self)
            self._subject = None
            self.hide()
            return
        root, container, path = subject = file.root, container_of(file), file.document.path
        if subject != self._subject:
            self._subject = subject

            def work() -> list[Assessment]:
                return jobs.assess_all(general_checker_of(file).check(root), container, path)

            self.hide()
            self._tasks.run("", work, self._show, key=self, priority=Priority.LATER)

    def _show(self, assessments: list[Assessment]) -> None:
        for old in self.findChildren(QLabel):
            old.hide()
            old.deleteLater()
        self.verdicts = {}
        self._grid.addWidget(label("Readers", "heading"), 0, 0, 1, 3)
        for row, (profile, verdict, causes) in enumerate(assessments, start=1):
            icon, text = QLabel(), wrapped(verdict.value)
            icon.setPixmap(theme.badge_pixmap(_BADGES[verdict.name], _ICON_SIZE, self.devicePixelRatioF()))
            reasons = {cause.rule: cause.message for cause in causes}
            text.setToolTip(tooltip("\n\n".join([*reasons.values()][:_MOST_CAUSES] or [profile.version])))
            for column, widget in enumerate((label(profile.title, "muted"), icon, text)):
                self._grid.addWidget(widget, row, column)
            self.verdicts[profile.title] = text
        self.show()
