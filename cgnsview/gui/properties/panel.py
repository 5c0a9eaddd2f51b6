"""The Properties panel: a form for the selected nodes."""

import itertools
import time
from collections.abc import Hashable
from functools import partial

import shiboken6
from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from cgnsview.gui.common.widgets import wrapped
from cgnsview.gui.editors.editor import Change, without_node
from cgnsview.gui.editors.inputs import LineInput, MultilineInput
from cgnsview.gui.editors.texts import ArraySummary
from cgnsview.gui.properties.form import Form, FormField, apply_change, read_form
from cgnsview.gui.properties.header import FormHeader
from cgnsview.gui.properties.measurements import Measurements, MeasurementSummary
from cgnsview.gui.properties.overview import Overview, read_overview
from cgnsview.gui.properties.reader_summary import ReaderSummary
from cgnsview.gui.properties.row import FormRow, row_key
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.follow import follow
from cgnsview.tree.place import name_of

# For these labels, the form shows only the node's own findings: those of its descendants are too many.
_OWN_FINDINGS_ONLY = ("CGNSTree_t", "CGNSBase_t", "Zone_t", "ZoneBC_t", "ZoneGridConnectivity_t")
# After this many seconds of creating rows, the panel lets the event loop run before it continues.
_TIME_SLICE = 0.015


class PropertiesPanel(Panel):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.form: Form | None = None
        self.rows: dict[Hashable, FormRow] = {}
        # The file that `form` came from. Until the next form arrives, it need not be the current one.
        self._source: OpenFile | None = None
        # Incremented whenever the form switches to other nodes.
        self._form_generation = 0
        # The path and format of the file when the form was read. Save As changes them, but not the tree.
        self._stored_as: object = None
        self.header = FormHeader(workbench, self._refresh)
        self.readers = ReaderSummary(self.tasks)
        self.overview, self.measurements = Overview(), Measurements(workbench)
        self._footer = wrapped("", "muted")
        page = QWidget()
        self._column = QVBoxLayout(page)
        self._column.setContentsMargins(8, 4, 8, 8)
        self._column.setSpacing(5)
        self._column.addWidget(self.header)
        self._column.addWidget(self.overview)
        self._column.addWidget(self.measurements)
        self._column.addWidget(self.readers)
        self._column.addWidget(self._footer)
        self._column.addStretch(1)
        self.scroller = QScrollArea()
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setWidgetResizable(True)
        self.scroller.setWidget(page)
        self.scroller.setMinimumWidth(260)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.setSpacing(0)
        outer.addWidget(self.scroller, 1)
        self.summary = MeasurementSummary(self.measurements, self.scroller)
        outer.addWidget(self.summary)
        self.header.height_changed.connect(self._keep_scroll_position)
        workbench.commit_requested.connect(self._commit)
        self._clear()

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        return [*super().subscriptions(file), (file.state_changed, self._on_state)]

    def _on_state(self) -> None:
        if self.file and self._stored_as != (self.file.document.path, self.file.document.container):
            self._refresh()

    def on_file(self) -> None:
        self.overview.hide()
        self._clear()
        self._refresh()

    def on_root(self) -> None:
        self._refresh()

    def on_selection(self) -> None:
        if not self._shows_selection():
            self._commit()
        self._refresh()

    def on_report(self) -> None:
        self.readers.show_file(self.file if self.file and not self.file.selection else None)
        form = self.form
        path = form.paths[0] if form and len(form.paths) == 1 else None
        self.header.findings.show_node(
            self._source, path, below=form is not None and form.label not in _OWN_FINDINGS_ONLY
        )

    def _keep_scroll_position(self, growth: int) -> None:
        """Keep the visible fields in place when the header above them changes its height."""
        bar = self.scroller.verticalScrollBar()
        if bar.value() > 0:
            position = bar.value() + growth
            # The scroll area gives the bar its new range only after this.
            bar.setMaximum(max(bar.maximum(), position))
            bar.setValue(position)

    def _shows_selection(self) -> bool:
        """Whether the form shows the nodes that are selected now, even if they were renamed."""
        form, file = self.form, self.file
        if form is None or file is None or len(form.paths) != len(file.selection):
            return False
        return form.paths == file.selection or file.selection == tuple(
            follow(form.root, file.root, path) for path in form.paths
        )

    def _commit(self) -> None:
        for row in list(self.rows.values()):
            row.commit()
            if cause := row.refusal():
                self._warn(row.field, cause)

    def _warn(self, field: FormField, cause: str) -> None:
        self.workbench.warn(f"{field.title} was not changed at {field.places[0].path}. {cause}")

    def _refresh(self) -> None:
        self._stored_as = self.file and (self.file.document.path, self.file.document.container)
        if self.file is None or not self.file.selection:
            self._clear()
            if self.file:
                read = partial(read_overview, self.file.root, self.file.document.container)
                self.tasks.run(
                    "",
                    read,
                    self._show_overview,
                    key=self,
                    priority=Priority.PICTURE,
                )
            return
        root, paths, file = self.file.root, self.file.selection, self.file.document.path
        raw = self.header.raw.isChecked()
        self.tasks.run("", lambda: read_form(root, paths, raw, file), self._show, key=self)

    def _show_overview(self, rows: dict[str, str]) -> None:
        assert self.file
        show = partial(self.overview.show_overview, self.file.title)
        show(rows)
        if "MIXED" in rows.get("Elements", ""):
            read = partial(read_overview, self.file.root, self.file.document.container, split_mixed=True)
            self.tasks.run("", read, show, key=self, owner=self, priority=Priority.LATER)

    def _clear(self) -> None:
        self.tasks.drop(self)
        self._form_generation += 1
        self._set_rows([])
        self.form = self._source = None
        self.header.hide()
        self.on_report()
        self._footer.setText("Select a node to see and edit its properties.")
        self._footer.show()

    def _show(self, form: Form) -> None:
        assert self.file
        if not self._shows_selection():
            self._form_generation += 1
            for row in self.rows.values():
                row.commit()
                row.revert_input()
            self.scroller.verticalScrollBar().setValue(0)
        self._set_rows(form.fields)
        self.form, self._source = form, self.file
        self.header.show_form(self.file, form)
        self.header.show()
        self.overview.hide()
        self.on_report()
        self._footer.setText(f"{form.left_out:,} more children are in the tree.")
        self._footer.setVisible(form.left_out > 0)

    def _set_rows(self, fields: list[FormField]) -> None:
        """Reuse rows where possible, so that an edit moves neither the focus nor the scroll bar."""
        wanted = {row_key(field): field for field in fields}
        for key in self.rows.keys() - wanted.keys():
            self._discard(self.rows[key])
        rows: dict[Hashable, FormRow] = {}
        deadline, made = time.monotonic() + _TIME_SLICE, False
        for key, field in wanted.items():
            row = self.rows.get(key)
            if row is None and made and time.monotonic() > deadline:
                continue
            if row is None:
                row = self._new_row(field)
                made = True
            rows[key] = row
            if self._column.indexOf(row) != len(rows):
                self._column.removeWidget(row)
                self._column.insertWidget(len(rows), row)
            row.show_field(field)
            row.show()
        self.rows = rows
        if len(rows) < len(wanted):
            self.tasks.run("", lambda: fields, self._set_rows, key=self)
        elif made:
            self._set_tab_order()

    def _discard(self, row: FormRow) -> None:
        row.commit()
        if row.isAncestorOf(self.window().focusWidget()):
            # Qt would hand the focus to some other field, and scroll there.
            self.scroller.setFocus()
        self._column.removeWidget(row)
        row.hide()
        row.deleteLater()

    def _new_row(self, field: FormField) -> FormRow:
        row = FormRow(field)
        row.editor.changed.connect(self._apply)
        row.editor.jump_requested.connect(self._jump)
        if isinstance(row.editor, ArraySummary):
            row.editor.opened.connect(self._open_data)
        return row

    def _set_tab_order(self) -> None:
        stops = [
            widget
            for row in self.rows.values()
            for widget in (*row.editor.findChildren(QWidget), row.remove)
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
        ]
        stops = [widget for widget in stops if widget.window() is self.window()]
        for first, second in itertools.pairwise([self.header.raw, *stops]):
            QWidget.setTabOrder(first, second)

    def _apply(self, change: Change, text_input: LineInput | MultilineInput | None) -> None:
        row = next((row for row in self.rows.values() if row.editor is self.sender()), None)
        file, form, generation = self._source, self.form, self._form_generation
        if row is None or form is None or file is None or file not in self.workbench.files:
            return
        field = row.field

        def refused(error: CgnsError) -> None:
            if generation == self._form_generation and shiboken6.isValid(row) and not row.isHidden():
                row.editor.refuse(text_input, str(error) if len(field.places) > 1 else error.cause)
            else:
                self._warn(field, error.cause)

        def done() -> None:
            # The typed text may equal the stored value. Then the tree does not change, and nothing else
            # refreshes the form.
            if file is self.file and file.root is form.root:
                self._refresh()

        if not any(other.refused for other in row.editor.text_inputs()):
            row.message.clear()
        file.apply(
            _description(form, field, change),
            lambda root: apply_change(root, field.places, change),
            done,
            refused,
        )

    def _jump(self, path: str) -> None:
        if self.file and path:
            self.file.select([path])

    def _open_data(self, path: str) -> None:
        self._jump(path)
        self.workbench.show_panel("data")


def _description(form: Form, field: FormField, change: Change) -> str:
    subject = name_of(form.paths[0]) if len(form.paths) == 1 else f"{len(form.paths):,} nodes"
    if field.key == "Name":
        return f"Rename {subject}"
    return f"{'Remove' if change is without_node else 'Set'} {field.title} of {subject}"
