"""The page of the Problems panel that lists the checks that could not be made, under what blocks them."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from cgnsview.checks.not_checked import BlockedChecks
from cgnsview.checks.rule import REGISTERED
from cgnsview.gui.common import theme
from cgnsview.gui.common.widgets import tooltip
from cgnsview.tree.text import counted, printable

_PATH = Qt.ItemDataRole.UserRole


class NotCheckedList(QTreeWidget):
    # The path of a heading's first blocker, or of the first node on which a rule was skipped.
    node_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Checks that could not be made")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)

    def set_groups(self, groups: list[BlockedChecks]) -> None:
        self.clear()
        for group in groups:
            heading = QTreeWidgetItem(self, [printable(group.title)])
            heading.setFirstColumnSpanned(True)
            heading.setToolTip(0, tooltip(group.title))
            heading.setData(0, _PATH, next((each.path for each in group.blockers), None))
            for rule, paths in sorted(group.paths.items()):
                more = f" and {counted(len(paths) - 1, 'other node')}" if len(paths) > 1 else ""
                row = QTreeWidgetItem(heading, [rule, printable(f"{paths[0]}{more}")])
                row.setForeground(1, theme.colour("muted"))
                row.setToolTip(0, tooltip(REGISTERED[rule].summary if rule in REGISTERED else rule))
                row.setData(0, _PATH, paths[0])
        self.expandAll()
        self.resizeColumnToContents(0)
        if len(groups) > 1:
            self.collapseAll()

    def _choose(self, item: QTreeWidgetItem) -> None:
        if path := item.data(0, _PATH):
            self.node_chosen.emit(path)
