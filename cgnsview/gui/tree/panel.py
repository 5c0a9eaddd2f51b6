"""The Tree panel: a filter box above the tree of the current file."""

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QStackedWidget,
    QVBoxLayout,
)

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.tree.filtering import TreeFilter
from cgnsview.gui.tree.view import TreeView
from cgnsview.tree.text import counted

_HINTS = {
    "name": "Filter: wall, Block*",
    "label": "Filter: BC_t",
    "value": "Filter: BCWall, 1.4",
    "path": "Filter: /Base/*/ZoneBC/*",
}


class TreePanel(Panel):
    rename_requested = Signal(str, str)
    menu_requested = Signal(QPoint)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._trees: dict[OpenFile, tuple[TreeView, TreeFilter]] = {}
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.addAction(theme.icon("magnify", "muted"), QLineEdit.ActionPosition.LeadingPosition)
        self.by = QComboBox()
        self.by.setToolTip("What to search")
        for by in _HINTS:
            self.by.addItem(by.capitalize(), by)
        self.found = widgets.label(role="muted")
        self.found.hide()
        self.stack = QStackedWidget()
        row = self.bar = QHBoxLayout()
        row.setSpacing(2)
        row.addWidget(self.search, 1)
        row.addWidget(self.by)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 2, 0, 0)
        column.setSpacing(4)
        column.addLayout(row)
        column.addWidget(self.found)
        column.addWidget(self.stack, 1)
        self._debounce_timer = QTimer(self, singleShot=True, interval=180)
        self._debounce_timer.timeout.connect(self._apply_filter)
        self.search.textEdited.connect(self._on_typed)
        self.search.returnPressed.connect(self._select_matches)
        self.by.activated.connect(self._apply_filter)
        workbench.file_added.connect(self._add)
        workbench.file_removed.connect(self._remove)
        workbench.commit_requested.connect(self._commit_name)
        self.on_file()

    @property
    def view(self) -> TreeView | None:
        return self._trees[self.file][0] if self.file else None

    def on_file(self) -> None:
        text, by = "", "name"
        if self.file:
            view, tree_filter = self._trees[self.file]
            self.stack.setCurrentWidget(view)
            view.setFocus()
            text, by = tree_filter.text, tree_filter.by
        self.search.setText(text)
        self.search.setPlaceholderText(_HINTS[by])
        self.by.setCurrentIndex(self.by.findData(by))
        self._count_matches()

    def focus_search(self) -> None:
        self.workbench.show_panel("tree")
        self.search.setFocus()
        self.search.selectAll()

    def _commit_name(self) -> None:
        """Apply a rename that is still being typed, as if Enter were pressed."""
        if (view := self.view) and (editor := view.findChild(QLineEdit)) and editor.isVisible():
            view.commitData(editor)
            view.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def _add(self, file: OpenFile) -> None:
        view = TreeView(file)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._on_context_menu)
        view.rename_requested.connect(self.rename_requested)
        tree_filter = TreeFilter(view)
        tree_filter.changed.connect(self._count_matches)
        self._trees[file] = view, tree_filter
        self.stack.addWidget(view)

    def _remove(self, file: OpenFile) -> None:
        view, tree_filter = self._trees.pop(file)
        self.tasks.drop_owned(view)
        self.tasks.drop_owned(tree_filter)
        self.stack.removeWidget(view)
        view.deleteLater()

    def _on_context_menu(self, position: QPoint) -> None:
        if self.view:
            self.menu_requested.emit(self.view.viewport().mapToGlobal(position))

    def _on_typed(self) -> None:
        self._debounce_timer.start()

    def _apply_filter(self) -> None:
        self.search.setPlaceholderText(_HINTS[self.by.currentData()])
        if self.file:
            self._trees[self.file][1].set(self.search.text().strip(), self.by.currentData())

    def _count_matches(self) -> None:
        tree_filter = self._trees[self.file][1] if self.file else None
        self.found.setVisible(bool(tree_filter and tree_filter.text))
        if tree_filter:
            count = len(tree_filter.matches)
            text = (
                f"The first {count} matches" if tree_filter.truncated else counted(count, "match", "matches")
            )
            self.found.setText(
                f"{text}. Enter selects {'them' if count > 1 else 'it'}." if count else "No match"
            )

    def _select_matches(self) -> None:
        if self.file and self.view and (matches := self._trees[self.file][1].matches):
            self.file.select(matches)
            self.view.setFocus()
