"""The BCs panel: the table, its filter, and the controls that set the type and family of many BCs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QApplication, QCheckBox, QHBoxLayout, QLineEdit, QStackedWidget, QVBoxLayout

from cgnsview.checks.wording import sentence
from cgnsview.gui.bcs.rows import BcColumn, BcRow, spreadsheet_text
from cgnsview.gui.bcs.table import BcModel, BcTable
from cgnsview.gui.common.banner import Offers
from cgnsview.gui.common.widgets import label, tool_button
from cgnsview.gui.editors.choices import display_order
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox, NameComboBox
from cgnsview.gui.editors.editor import SEVERAL_VALUES
from cgnsview.gui.editors.inline_message import InlineMessage
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.sids.enumerations import BC_TYPES
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

if TYPE_CHECKING:
    from cgnsview.gui.bcs.jobs import BcListing
    from cgnsview.operations.core import OperationResult

_BY_FAMILY = "bcs/by_family"
_TYPES = display_order(tuple(sorted(BC_TYPES)))


class BcsPanel(Panel):
    """The BCs are measured only while the panel is visible."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._panel_visible = False
        self._listed_root: Node | None = None
        self._listing: BcListing | None = None
        self._syncing_selection = False
        self.model = BcModel()
        self.table = BcTable(self.model)
        self.filter = QLineEdit(placeholderText="Filter BCs: wall, type:inflow", clearButtonEnabled=True)
        self.by_family = QCheckBox("Group by family")
        self.model.by_family = bool(workbench.settings.value(_BY_FAMILY, False, bool))
        self.by_family.setChecked(self.model.by_family)
        self.subject = label(role="muted")
        self.type = ChoiceComboBox("Set the type", self._set_type)
        self.family = NameComboBox("Set the family", self._on_family_entered)
        self.copy_button = tool_button(
            "content-copy", "Copy all listed BCs, for a spreadsheet", lambda: self._copy(self.model.listed)
        )
        self.message = InlineMessage(beside=True)
        self.empty = label(role="muted")
        self._lay_out()
        self.setFocusProxy(self.filter)
        self.filter.textChanged.connect(self._on_filter)
        self.filter.returnPressed.connect(self.table.selectAll)
        self.filter.returnPressed.connect(self.table.setFocus)
        self.by_family.toggled.connect(self._on_grouping)
        self.model.modelReset.connect(self.on_selection)
        self.table.selectionModel().selectionChanged.connect(self._on_rows_selected)
        self.table.doubleClicked.connect(self._on_double_click)
        self.table.copy_requested.connect(lambda: self._copy(self.table.selected_bcs() or self.model.listed))
        self.on_file()

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        bar.setSpacing(6)
        bar.addWidget(self.filter, 5)
        bar.addWidget(self.by_family)
        bar.addSpacing(10)
        bar.addWidget(self.subject)
        bar.addWidget(label("Type"))
        bar.addWidget(self.type, 5)
        bar.addWidget(label("Family"))
        bar.addWidget(self.family, 3)
        bar.addWidget(self.copy_button)
        self.subject.setMinimumWidth(40)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self.table)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 0)
        column.setSpacing(3)
        column.addLayout(bar)
        column.addWidget(self.message)
        column.addWidget(self._pages, 1)

    def set_panel_visible(self, visible: bool) -> None:
        self._panel_visible = visible
        self._list()

    def on_file(self) -> None:
        self.tasks.drop(self)
        self.tasks.drop((self, "family"))
        self._listed_root = self._listing = None
        self.filter.clear()
        self.model.expanded = set()
        self.family.entry.revert()
        self._show_rows([], "Measuring…" if self.file else "No file is open")
        self.on_report()
        self.on_root()

    def on_root(self) -> None:
        self.message.clear()
        self._list()

    def on_report(self) -> None:
        self.model.set_report(self.file.report if self.file else None)

    def on_selection(self) -> None:
        if not self._syncing_selection:
            self._syncing_selection = True
            try:
                self.table.select_paths(set(self.file.selection) if self.file else ())
            finally:
                self._syncing_selection = False
        self._show_controls()

    def _on_rows_selected(self) -> None:
        if self.file and not self._syncing_selection:
            self._syncing_selection = True
            try:
                self.file.select(bc.key for bc in self.table.selected_bcs())
            finally:
                self._syncing_selection = False
            self._show_controls()

    def _list(self) -> None:
        if self.file and self._panel_visible and self.file.root is not self._listed_root:
            root, previous = self.file.root, self._listing
            self._listed_root = root
            self.tasks.run(
                "Measuring BCs",
                lambda: _jobs().listing_of(root, previous),
                self._on_listing,
                lambda error: self._on_not_listed(str(error)),
                key=self,
                on_cancel=lambda: self._on_not_listed(
                    "Measuring was cancelled. It starts again when this panel is next shown."
                ),
            )

    def _on_listing(self, listing: BcListing) -> None:
        self._listing = listing
        position = self.table.verticalScrollBar().value()
        self._show_rows(listing.rows, "This file has no BCs")
        self.table.verticalScrollBar().setValue(position)

    def _on_not_listed(self, cause: str) -> None:
        self._listed_root = None
        self._show_rows([], cause)

    def _show_rows(self, bcs: list[BcRow], why_empty: str) -> None:
        self.model.all_bcs = bcs
        self.model.arrange()
        self.empty.setText(why_empty)
        self._pages.setCurrentWidget(self.table if bcs else self.empty)

    def _on_filter(self, text: str) -> None:
        self.model.filter = text.strip()
        self.model.arrange()

    def _on_grouping(self, by_family: bool) -> None:
        self.workbench.settings.setValue(_BY_FAMILY, by_family)
        self.model.by_family = by_family
        self.model.arrange()

    def _selected(self) -> list[BcRow]:
        """The listed BCs that are selected, including those in a collapsed family."""
        paths = set(self.file.selection) if self.file else set()
        return [bc for bc in self.model.listed if bc.key in paths]

    def _targets(self) -> list[BcRow]:
        """The BCs that an edit changes: the selected ones, or else all that the filter has found."""
        return self._selected() or (self.model.listed if self.model.filter else [])

    def _show_controls(self) -> None:
        targets = self._targets()
        if targets:
            kind = "selected BC" if self._selected() else "listed BC"
            self.subject.setText(f"Change {counted(len(targets), kind)}:")
        elif self.model.filter:
            self.subject.setText("No BC matches the filter")
        else:
            self.subject.setText("Select BCs to change:")
        placeholder = SEVERAL_VALUES if targets else " "
        self.type.show_choice(_TYPES, _shared(targets, BcColumn.TYPE), placeholder)
        families = self._listing.families if self._listing else []
        family = _shared(targets, BcColumn.FAMILY)
        self.family.show_name(families, family, "None" if family == "" else placeholder)
        self.type.setEnabled(bool(targets))
        self.family.setEnabled(bool(targets))
        self.copy_button.setEnabled(bool(self.model.listed))

    def _on_double_click(self, index: QModelIndex) -> None:
        if index.column() == BcColumn.TYPE:
            self.type.showPopup()
        elif index.column() == BcColumn.FAMILY:
            self.family.setFocus()
            self.family.entry.selectAll()
        elif not self.table.toggle_family(index.row()):
            self.workbench.viewer.zoom_to_selection()

    def _copy(self, bcs: list[BcRow]) -> None:
        QApplication.clipboard().setText(spreadsheet_text(bcs, self.model.report))
        self.workbench.notify(f"Copied {counted(len(bcs), 'BC')}")

    def _set_type(self, bc_type: str) -> None:
        if self.file and (paths := [bc.key for bc in self._targets()]):
            description = f"Set the type of {counted(len(paths), 'BC')} to {bc_type}"
            self._apply(self.file, description, lambda root: _jobs().set_type(root, paths, bc_type))

    def _on_family_entered(self, text: str) -> None:
        file, name, paths = self.file, text.strip(), [bc.key for bc in self._targets()]
        if file and paths:
            root = file.root
            self.tasks.run(
                "",
                lambda: _jobs().is_new_family(root, paths, name),
                partial(self._set_family, file, paths, name),
                partial(self._on_refused, file),
                key=(self, "family"),
            )

    def _set_family(self, file: OpenFile, paths: list[str], name: str, is_new: bool) -> None:
        count = counted(len(paths), "BC")
        description = f"Put {count} into the family {name}" if name else f"Remove the family of {count}"
        apply = partial(self._apply, file, description, lambda root: _jobs().set_family(root, paths, name))
        if is_new:
            offers: Offers = {"Create Family": apply, "Cancel": self._dismiss}
            question = f"There is no family {name}. Create it, and put {count} into it?"
            self.message.show_message(question, "note", offers)
        else:
            apply()

    def _apply(self, file: OpenFile, description: str, edit: Callable[[Node], OperationResult]) -> None:
        results: list[OperationResult] = []

        def new_root(root: Node) -> Node:
            results.append(edit(root))
            return results[-1].root

        self.message.clear()
        file.apply(
            description, new_root, lambda: self._on_edited(file, results[-1]), partial(self._on_refused, file)
        )

    def _on_edited(self, file: OpenFile, result: OperationResult) -> None:
        self.workbench.notify(". ".join(result.changes) or "Nothing was changed")
        if result.warnings and file is self.file:
            more = f" (and {len(result.warnings) - 1:,} more)" if len(result.warnings) > 1 else ""
            self.message.show_message(result.warnings[-1] + more, "warning", {"Dismiss": self._dismiss})

    def _on_refused(self, file: OpenFile, error: CgnsError) -> None:
        if file is self.file:
            text = f"Nothing was changed. {sentence(str(error))}"
            self.message.show_message(text, "error", {"Dismiss": self._dismiss})
            self._show_controls()
        else:
            self.workbench.show_error(error)

    def _dismiss(self) -> None:
        self.message.clear()
        self._show_controls()


def _shared(bcs: list[BcRow], column: BcColumn) -> str | None:
    """The text that all the BCs have in the column, if there is one."""
    texts = {bc.texts[column] for bc in bcs}
    return texts.pop() if len(texts) == 1 else None


def _jobs() -> Any:
    """Import the jobs module. The import is slow, so call this only from workers."""
    from cgnsview.gui.bcs import jobs

    return jobs
