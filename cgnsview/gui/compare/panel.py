"""The Compare panel: how the current file differs from its saved state, or from another file."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QTreeView,
    QVBoxLayout,
)

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.common import widgets
from cgnsview.gui.compare.changes import NodeChange, build_change_tree, copy_subtrees
from cgnsview.gui.compare.model import ChangeModel
from cgnsview.gui.files.opening import FILTER
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.tree.node_transfer import describe_nodes, outermost
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.text import printable

_MAX_EXPANDED = 200


@dataclass(eq=False)
class _Comparison:
    """What a file is compared with: another tab, a document opened for this, or None for its saved state."""

    other: OpenFile | Document | None = None
    tolerance: float = 0.0


class ComparePanel(Panel):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._comparisons: dict[OpenFile, _Comparison] = {}
        self._comparison = _Comparison()
        self._choices: list[OpenFile | Document | None] = []
        self._compared: tuple = ()
        self.other = QComboBox()
        self.other.setAccessibleName("Compare with")
        self.other.setFixedWidth(150)
        self.other.activated.connect(self._on_chosen)
        self.tolerance = QLineEdit("0")
        self.tolerance.setAccessibleName("Tolerance")
        self.tolerance.setToolTip("Real values are equal if they differ by no more than this tolerance")
        self.tolerance.setFixedWidth(60)
        self.tolerance.editingFinished.connect(self._on_tolerance)
        self.summary = widgets.label(role="muted")
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.take_button, self.give_button = QPushButton("Take Theirs"), QPushButton("Give Ours")
        self.take_button.setToolTip("Replace the selected nodes with those of the other file")
        self.give_button.setToolTip("Replace the selected nodes in the other file with those of this file")
        self.take_button.clicked.connect(self._take)
        self.give_button.clicked.connect(self._give)
        self.model, self.view = ChangeModel(), QTreeView()
        self._lay_out()
        workbench.file_removed.connect(self._on_file_removed)
        workbench.closing.connect(self._close_all)

    def _lay_out(self) -> None:
        self.model.setParent(self)
        self.view.setModel(self.model)
        self.view.setUniformRowHeights(True)
        self.view.setIndentation(14)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.view.setColumnWidth(0, 200)
        self.view.resizeColumnToContents(1)
        self.view.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.view.clicked.connect(self._reveal)
        self.view.activated.connect(self._reveal)
        row = QHBoxLayout()
        row.setContentsMargins(4, 3, 4, 3)
        row.setSpacing(6)
        choices = (widgets.label("With"), self.other, widgets.label("Tolerance"), self.tolerance)
        for widget in (*choices, self.summary, self.take_button, self.give_button):
            row.addWidget(widget, int(widget is self.summary))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        column.addWidget(self.view, 1)

    def compare_with(self, other: OpenFile | Document | None) -> None:
        self._set_other(self._comparison, other)
        self.workbench.show_panel("compare")
        self._refresh()

    def choose_file(self) -> None:
        path = self.file and self.file.document.path
        name, _ = QFileDialog.getOpenFileName(self, "Compare with", str(path.parent) if path else "", FILTER)
        if name:
            then = partial(self._on_opened, self.file)
            self.tasks.run(f"Opening {Path(name).name}", lambda: cgnsview.open(name), then, owner=self)

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        return [(file.state_changed, self._refresh)]

    def on_file(self) -> None:
        self._comparison = (
            self._comparisons.setdefault(self.file, _Comparison()) if self.file else _Comparison()
        )
        self.tolerance.setText(f"{self._comparison.tolerance:g}")
        self.tasks.drop(self)
        self._compared = ()
        self._show_changes(NodeChange())
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _on_opened(self, file: OpenFile | None, document: Document) -> None:
        if file is self.file:
            self.compare_with(document)
        else:
            self.tasks.run("", document.close)

    def _on_chosen(self, index: int) -> None:
        if index < len(self._choices):
            self.compare_with(self._choices[index])
        else:
            self._list_choices()
            self.choose_file()

    def _on_tolerance(self) -> None:
        text = self.tolerance.text().strip()
        try:
            tolerance = float(text.replace(",", ".") or 0)
        except ValueError:
            tolerance = math.nan
        if 0 <= tolerance < math.inf:
            self._comparison.tolerance = tolerance
            self._refresh()
        else:
            self.workbench.notify(f"'{text}' is not a number of 0 or more")
            self.tolerance.setText(f"{self._comparison.tolerance:g}")

    def _set_other(self, comparison: _Comparison, other: OpenFile | Document | None) -> None:
        old, comparison.other = comparison.other, other
        if isinstance(old, Document) and old is not other:
            self.tasks.run("", old.close)

    def _other_side(self) -> tuple[Node, Path | None, str]:
        """The root, file path and title of what the current file is compared with."""
        assert self.file
        other, document = self._comparison.other, self.file.document
        if other is None:
            return document.saved_root, document.path, "the saved state"
        return other.root, (other.document if isinstance(other, OpenFile) else other).path, _title(other)

    def _list_choices(self) -> None:
        other, tabs = self._comparison.other, [file for file in self.workbench.files if file is not self.file]
        self._choices = [None, *tabs, *([other] if isinstance(other, Document) else [])]
        self.other.clear()
        self.other.addItems([*(printable(_title(choice)) for choice in self._choices), "Another file…"])
        self.other.setCurrentIndex(self._choices.index(other))

    def _refresh(self) -> None:
        if not (self.file and self.isVisible()):
            return
        self._list_choices()
        wanted = self._other_side()[0], self.file.root, self._comparison.tolerance
        if wanted != self._compared:
            self._compared = wanted
            self._show_message("Comparing…")
            self.view.setEnabled(False)
            self._enable_buttons()
            work, cancelled = partial(build_change_tree, *wanted), partial(self._fail, CgnsError("cancelled"))
            self.tasks.run("Comparing", work, self._show_changes, self._fail, key=self, on_cancel=cancelled)

    def _show_changes(self, top: NodeChange) -> None:
        self.model.set_top(top)
        self.view.setEnabled(True)
        if top.counts.total() <= _MAX_EXPANDED:
            self.view.expandAll()
        elif len(top.children) == 1:
            self.view.expand(self.model.index(0, 0))
        self._show_message(top.summary or "No differences")
        self._enable_buttons()

    def _fail(self, error: CgnsError) -> None:
        self._compared = ()
        self._show_changes(NodeChange())
        self._show_message(f"Not compared: {error}")

    def _show_message(self, text: str) -> None:
        self.summary.setText(printable(text))
        self.summary.setToolTip(widgets.tooltip(text))

    def _enable_buttons(self) -> None:
        chosen = self.view.isEnabled() and self.view.selectionModel().hasSelection()
        self.take_button.setEnabled(chosen)
        self.give_button.setEnabled(chosen)
        self.give_button.setVisible(isinstance(self._comparison.other, OpenFile))

    def _reveal(self, index: QModelIndex) -> None:
        change = self.model.change_at(index)
        if self.file:
            self.file.select(
                [change.parent.path if change.kind == "removed" and change.parent else change.path]
            )

    def _take(self) -> None:
        assert self.file
        self._copy(self.file, *self._other_side())

    def _give(self) -> None:
        other = self._comparison.other
        assert self.file and isinstance(other, OpenFile)
        self._copy(other, self.file.root, self.file.document.path, self.file.title)

    def _copy(self, target: OpenFile, source: Node, file: Path | None, title: str) -> None:
        paths = outermost(
            self.model.change_at(index).path for index in self.view.selectionModel().selectedRows()
        )
        edit = partial(
            copy_subtrees, source=source, paths=paths, from_file=file, to_file=target.document.path
        )
        target.apply(f"Take {describe_nodes(paths)} from {title}", edit, self._refresh)

    def _on_file_removed(self, file: OpenFile) -> None:
        self._set_other(self._comparisons.pop(file, _Comparison()), None)
        self._choices = []
        for comparison in self._comparisons.values():
            if comparison.other is file:
                comparison.other = None
        if self.isVisible():
            self._refresh()
        else:
            self.on_file()

    def _close_all(self) -> None:
        for comparison in self._comparisons.values():
            if isinstance(comparison.other, Document):
                comparison.other.close()


def _title(other: OpenFile | Document | None) -> str:
    if isinstance(other, Document):
        return other.path.name if other.path else "Untitled"
    return other.title if other else "Saved state"
