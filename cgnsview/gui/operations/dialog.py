"""The dialog of an operation. It computes the result for its preview, and applies that very result."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from cgnsview.gui.common import widgets
from cgnsview.gui.operations import jobs
from cgnsview.gui.operations.form import ParameterForm
from cgnsview.gui.operations.outcome import OutcomeList
from cgnsview.gui.operations.preview import MeshPreview
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.tasks import Task
from cgnsview.operations.core import Operation, OperationResult
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.node import Node
from cgnsview.tree.text import printable

# In milliseconds: the pause after typing before the result is computed again.
_TYPING_PAUSE = 250
_FORM_WIDTH = 400


class OperationDialog(QDialog):
    def __init__(
        self, window: Workbench, file: OpenFile, operation: Operation, selected: jobs.SelectedZones
    ) -> None:
        super().__init__(window)
        self._window, self._file, self._operation = window, file, operation
        # The result for the form as it is now, once that is known.
        self.computed: OperationResult | None = None
        self._task: Task | None = None
        self._finished = False
        self.setWindowTitle(printable(f"{operation.title}: {file.title}"))
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        path = file.document.path
        self.form = ParameterForm(operation, selected, str(path.parent) if path else "")
        self.outcome = OutcomeList()
        self.preview = MeshPreview(window.tasks, window.viewer.opengl_error)
        self.drop = QCheckBox("Leave out the data that cannot be kept")
        self.progress = QProgressBar(textVisible=False)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        title = "Save As…" if operation.makes_file else "Apply"
        self.apply_button = self._buttons.addButton(title, QDialogButtonBox.ButtonRole.AcceptRole)
        self.apply_button.setProperty("role", "primary")
        self.apply_button.setDefault(True)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE)
        self._poll = QTimer(self, interval=150)
        self._lay_out()
        self._connect()
        self._on_root()

    def _lay_out(self) -> None:
        left = QWidget()
        left.setFixedWidth(_FORM_WIDTH)
        column, row, whole = QVBoxLayout(left), QHBoxLayout(), QVBoxLayout(self)
        column.setContentsMargins(0, 0, 6, 0)
        column.addWidget(widgets.wrapped(self._operation.description))
        column.addSpacing(6)
        heading = widgets.label("What will change", "heading")
        for widget in (self.form, heading, self.outcome, self.progress, self.drop):
            column.addWidget(widget, int(widget is self.outcome))
        row.addWidget(left)
        row.addWidget(self.preview, 1)
        whole.addLayout(row, 1)
        whole.addWidget(self._buttons)
        self.outcome.setMinimumHeight(110)
        self.progress.setMaximumHeight(8)
        self.progress.hide()
        self.drop.hide()
        # The wrapped texts need more height than the layout's own minimum tells.
        left.setMinimumHeight(column.minimumHeightForWidth(_FORM_WIDTH))
        self.resize(1060, 620)

    def _connect(self) -> None:
        self.form.changed.connect(self._on_changed)
        self.drop.toggled.connect(self._update_button)
        self._pause.timeout.connect(self._compute)
        self._poll.timeout.connect(self._show_progress)
        self._buttons.accepted.connect(self._save if self._operation.makes_file else self._apply)
        self._buttons.rejected.connect(self.reject)
        self._file.root_changed.connect(self._on_root)
        self._window.file_removed.connect(self._on_file_removed)
        self._window.closing.connect(self.reject)

    def done(self, code: int) -> None:
        self._finished = True
        self._pause.stop()
        self._window.tasks.drop_owned(self)
        self.preview.close_canvas()
        self.computed = self._task = None
        super().done(code)
        self.deleteLater()

    def _on_file_removed(self, file: OpenFile) -> None:
        if file is self._file:
            self.reject()

    def _on_root(self) -> None:
        if self._finished:
            return
        self.preview.show_before(self._file.root)
        self._on_changed()
        self._compute()

    def _on_changed(self) -> None:
        self._window.tasks.drop(self)
        self.computed = self._task = None
        # Consent was given to the losses that were listed, and not to the next ones.
        self.drop.setChecked(False)
        self._update_button()
        self._pause.start()

    def _compute(self) -> None:
        self._pause.stop()
        if missing := self.form.missing():
            self._show_nothing(f"Fill in: {', '.join(parameter.label for parameter in missing)}", "note")
            return
        file, arguments = self._file, self.form.arguments()
        work = partial(jobs.compute, file.document, file.root, self._operation, arguments)
        self.outcome.show_message("Computing the result…")
        self._watch(self._window.tasks.run("", work, self._on_computed, self._on_refused, key=self))

    def _watch(self, task: Task) -> None:
        self._task = task
        self._poll.start()
        self._update_button()

    def _show_progress(self) -> None:
        self.progress.setVisible(self._task is not None)
        if self._task is None:
            self._poll.stop()
            return
        fraction = self._task.progress.fraction
        self.progress.setMaximum(1000 if fraction else 0)
        self.progress.setValue(round(1000 * (fraction or 0)))

    def _on_computed(self, result: OperationResult) -> None:
        self.computed, self._task = result, None
        self.outcome.show_result(result)
        self.preview.show_after(result.root)
        self.drop.setVisible(bool(result.losses))
        self._update_button()

    def _on_refused(self, error: CgnsError) -> None:
        self._task = None
        text = str(error)
        self._show_nothing(text if error.file else text[:1].upper() + text[1:], "error")

    def _show_nothing(self, text: str, severity: str) -> None:
        self.outcome.show_message(text, severity)
        self.preview.show_after(None)
        self.drop.hide()

    def _update_button(self) -> None:
        result = self.computed
        useful = result is not None and (result.root is not self._file.root or self._operation.makes_file)
        accepted = result is not None and (not result.losses or self.drop.isChecked())
        self.apply_button.setEnabled(useful and accepted and self._task is None)

    def _apply(self) -> None:
        result, previewed, window = self.computed, self._file.root, self._window
        assert result

        def edit(root: Node) -> Node:
            if root is not previewed:
                raise EditError("The file changed after the preview was made; choose the operation again")
            return result.root

        self.accept()
        self._file.apply(self._operation.title, edit, lambda: window.notify("; ".join(result.changes)))

    def _save(self) -> None:
        assert self.computed
        document, root = self._file.document, self.computed.root
        source = document.path or Path(self._file.title)
        suggested = source.with_name(f"{source.stem}-{self._operation.name}.cgns")
        name, _ = QFileDialog.getSaveFileName(self, "Save As", str(suggested), "CGNS (*.cgns *.hdf *.adf)")
        if not name:
            return
        path = Path(name)
        # The dialog asked about replacing `name` only, so an existing file of another name is left alone.
        if not path.suffix and not path.exists() and not path.with_suffix(".cgns").exists():
            path = path.with_suffix(".cgns")
        open_paths = [file.document.path for file in self._window.files if file.document.path]
        work = partial(jobs.save_new_file, root, path, document.container, open_paths)
        on_saved = partial(self._on_saved, path)
        self._watch(self._window.tasks.run("", work, on_saved, self._on_not_saved, key=self, owner=self))

    def _on_saved(self, path: Path, _: None) -> None:
        self.accept()
        self._window.open_path(path)

    def _on_not_saved(self, error: CgnsError) -> None:
        self._task = None
        self.outcome.show_message(str(error), "error")
        self._update_button()
