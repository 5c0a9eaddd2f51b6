"""The description of the inspected element, and the table of its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from cgnsview.checks.report import DetailedFinding
from cgnsview.gui.common import theme, widgets
from cgnsview.gui.problems.card import FindingCard
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.mesh.quality.inspection import Inspection

_HEADINGS = ("Node", "Vertex", "x", "y", "z", "Belongs at", "On faces")
_VERTEX, _BELONGS, _FACES = 1, 5, 6
# A polyhedron can have any number of nodes, and the table is filled on the GUI thread.
_MAX_ROWS = 2000
_PADDING = 10
_MAX_FIXES = 2


class ElementNodeTable(QWidget):
    chosen_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._element: Inspection | None = None
        self._user_has_scrolled = False
        self.title = widgets.label("", "heading", wrap=True)
        self.error_label = widgets.label("", "error", wrap=True)
        self.facts = widgets.label("", "muted", wrap=True)
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        table = self.table = QTableWidget(0, len(_HEADINGS))
        table.setAccessibleName("Nodes")
        table.setHorizontalHeaderLabels(_HEADINGS)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setAlternatingRowColors(True)
        table.setMinimumHeight(50)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        table.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        )
        table.itemSelectionChanged.connect(self.chosen_changed)
        # A table that is still being laid out has no range to scroll in.
        table.verticalScrollBar().rangeChanged.connect(self._scroll_to_misplaced_node)
        table.verticalScrollBar().actionTriggered.connect(self._note_scrolling)
        table.itemSelectionChanged.connect(self._note_scrolling)
        self.fix_cards: list[FindingCard] = []
        column = self._column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 4, 2)
        column.setSpacing(2)
        for widget in (self.title, self.error_label, self.facts, table):
            column.addWidget(widget, int(widget is table))
        theme.events.changed.connect(self._fill)

    @property
    def chosen(self) -> int:
        rows = self.table.selectionModel().selectedRows()
        return rows[0].row() if rows else -1

    def show_element(self, element: Inspection) -> None:
        self._element = element
        self.title.setText(printable(element.title))
        self.error_label.setText(element.issue)
        self.error_label.setVisible(bool(element.issue))
        # No-break spaces keep each name and value on one line.
        facts = (
            f"{name} {value}".replace(" ", "\N{NO-BREAK SPACE}") for name, value in element.facts.items()
        )
        self.facts.setText("  ·  ".join(facts))
        self._fill()
        self._user_has_scrolled = False
        self._scroll_to_misplaced_node()

    def show_fixes(self, file: OpenFile | None, findings: Sequence[DetailedFinding]) -> None:
        for card in self.fix_cards:
            card.hide()
            card.deleteLater()
        self.fix_cards = [FindingCard(file, finding) for finding in findings[:_MAX_FIXES]] if file else []
        for card in self.fix_cards:
            card.show_only_fix()
            self._column.insertWidget(self._column.indexOf(self.facts), card)

    def _note_scrolling(self) -> None:
        self._user_has_scrolled = True

    def _scroll_to_misplaced_node(self) -> None:
        if self._element is None or self._user_has_scrolled:
            return
        first = self.table.model().index(int(next(iter(self._element.misplaced), 0)), 0)
        self.table.scrollTo(first, QTableWidget.ScrollHint.PositionAtTop)

    def _fill(self) -> None:
        element, table = self._element, self.table
        if element is None:
            return
        table.blockSignals(True)
        table.setRowCount(0)
        table.setRowCount(min(len(element.points), _MAX_ROWS))
        for node in range(table.rowCount()):
            misplaced = element.belongs[node] != node
            for column, text in enumerate(_row(element, node)):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if misplaced:
                    item.setForeground(theme.colour("error"))
                table.setItem(node, column, item)
        table.setColumnHidden(_VERTEX, not element.vertices)
        table.setColumnHidden(_BELONGS, not len(element.misplaced))
        table.setColumnHidden(_FACES, element.target is not None or len(element.faces) < 2)
        for column in range(len(_HEADINGS)):
            table.resizeColumnToContents(column)
            table.setColumnWidth(column, table.columnWidth(column) + _PADDING)
        table.blockSignals(False)


def _row(element: Inspection, node: int) -> list[str]:
    digits, belongs = 9 if element.target else 4, element.belongs[node]
    point = element.points[node] if element.target else element.points[node].round(12)
    return [
        f"N{node + 1}",
        element.vertices[node] if element.vertices else "",
        *(f"{value + 0:.{digits}g}" for value in point),
        f"N{belongs + 1}" if belongs != node else "",
        "" if element.target else " ".join(face.name for face in element.faces if node in face.nodes),
    ]
