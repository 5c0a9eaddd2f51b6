"""The dialog that shows the plan for a reader, and writes its result to a new file."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
)

from cgnsview.gui.common import widgets
from cgnsview.gui.operations.outcome import OutcomeList, limited_rows
from cgnsview.gui.problems.reader_choice import ReaderChoice, target_reader
from cgnsview.gui.readers import jobs
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.readers.planning import Plan

_LAST_READER = "export/reader"


class ExportDialog(QDialog):
    def __init__(self, window: Workbench, file: OpenFile) -> None:
        super().__init__(window)
        self._window, self._file = window, file
        self.plan: Plan | None = None
        self.setWindowTitle(printable(f"Export For: {file.title}"))
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        first = target_reader(window.settings) or str(window.settings.value(_LAST_READER, ""))
        self.reader = ReaderChoice(window.tasks, "Choose a reader", first)
        self.reader.load_titles()
        self.description = widgets.wrapped(role="muted")
        self.outcome = OutcomeList()
        self.advice = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.advice.setAccessibleName("Settings for the reader")
        self.advice.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.drop = QCheckBox("Leave out the data that cannot be kept")
        self.progress = QProgressBar(textVisible=False, maximum=0)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.export_button = self._buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export_button.setProperty("role", "primary")
        self.export_button.setDefault(True)
        self._lay_out()
        self.reader.currentIndexChanged.connect(self._make_plan)
        self.drop.toggled.connect(self._update_button)
        self._buttons.accepted.connect(self._export)
        self._buttons.rejected.connect(self.reject)
        file.root_changed.connect(self._make_plan)
        window.file_removed.connect(self._on_file_removed)
        window.closing.connect(self.reject)
        self._make_plan()

    def _lay_out(self) -> None:
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(widgets.label("Reader"))
        row.addWidget(self.reader)
        row.addWidget(
            widgets.label("The open file does not change.", "muted"), 1, Qt.AlignmentFlag.AlignRight
        )
        column.addLayout(row)
        column.addWidget(self.description)
        column.addWidget(widgets.label("Plan", "heading"))
        column.addWidget(self.outcome, 3)
        column.addWidget(self.advice, 2)
        for widget in (self.progress, self.drop, self._buttons):
            column.addWidget(widget)
        self.progress.setMaximumHeight(8)
        self.resize(720, 600)

    def done(self, code: int) -> None:
        self._window.tasks.drop_owned(self)
        self.plan = None
        super().done(code)
        self.deleteLater()

    def _on_file_removed(self, file: OpenFile) -> None:
        if file is self._file:
            self.reject()

    def _make_plan(self) -> None:
        self._window.tasks.drop(self)
        self.plan, reader = None, self.reader.name
        # Consent was given to the losses that were listed, and not to the next ones.
        self.drop.setChecked(False)
        for widget in (self.drop, self.advice, self.description):
            widget.hide()
        self._set_busy(bool(reader))
        if not reader:
            self.outcome.show_message("Choose the program that is to read the file.")
            return
        self._window.settings.setValue(_LAST_READER, reader)
        self.outcome.show_message("Making the plan…")
        work = partial(jobs.make_plan, self._file.document, self._file.root, reader)
        self._window.tasks.run("", work, self._on_planned, self._on_failed, key=self)

    def _on_planned(self, plan: Plan) -> None:
        self.plan = plan
        self.outcome.show_rows(_rows(plan))
        self.description.setText(plan.profile.description)
        self.description.show()
        self.advice.setPlainText("\n".join(map(printable, plan.advice)).strip())
        self.advice.setVisible(bool(plan.advice))
        self.drop.setVisible(bool(plan.losses) and not plan.obstacles)
        self._set_busy(False)

    def _on_failed(self, error: CgnsError) -> None:
        self.outcome.show_rows([("error", str(error)), *(_rows(self.plan) if self.plan else [])])
        self._set_busy(False)

    def _set_busy(self, busy: bool) -> None:
        self.progress.setVisible(busy)
        self._update_button()

    def _update_button(self) -> None:
        plan = self.plan
        possible = plan is not None and not plan.obstacles and (not plan.losses or self.drop.isChecked())
        self.export_button.setEnabled(possible and self.progress.isHidden())

    def _export(self) -> None:
        assert self.plan
        source = self._file.document.path or Path(self._file.title)
        suggested = source.with_name(f"{source.stem}-{self.plan.profile.name}.cgns")
        name, _ = QFileDialog.getSaveFileName(self, "Export", str(suggested), "CGNS (*.cgns *.hdf *.adf)")
        if not name or self.plan is None:
            return
        path = Path(name)
        # The dialog asked about replacing `name` only, so an existing file of another name is left alone.
        if not path.suffix and not path.exists() and not path.with_suffix(".cgns").exists():
            path = path.with_suffix(".cgns")
        open_paths = [file.document.path for file in self._window.files if file.document.path]
        work = partial(jobs.write, self.plan, path, open_paths)
        self._set_busy(True)
        self._window.tasks.run(
            "", work, partial(self._on_written, path), self._on_failed, key=self, owner=self
        )

    def _on_written(self, path: Path, _: None) -> None:
        assert self.plan
        self._window.notify(printable(f"Wrote {path.name} for {self.plan.profile.title}"))
        if self.plan.advice:
            # The user still has to copy these settings.
            self.outcome.show_rows([("fine", f"Wrote {path}"), *_rows(self.plan)])
            self._set_busy(False)
        else:
            self.accept()


def _rows(plan: Plan) -> list[tuple[str, str]]:
    """What stands in the way comes first, so that it is never scrolled out of sight."""
    title = plan.profile.title
    if plan.obstacles:
        return limited_rows("error", [f"No conversion suits {title}.", *plan.obstacles])
    steps = [
        ". ".join([f"{number}. {step.title}", step.reason, *step.changes])
        for number, step in enumerate(plan.steps, 1)
    ]
    return [
        *limited_rows("error", [f"Will be lost: {loss}" for loss in plan.losses]),
        *limited_rows("error", [f"This error remains: {each.path}: {each.message}" for each in plan.errors]),
        *limited_rows("note", steps or [f"The file already has the form that {title} needs."]),
        *limited_rows("warning", plan.warnings),
    ]
