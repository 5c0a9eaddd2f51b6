"""Findings as cards, each with its Fix button, for any panel that shows a node."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from cgnsview.checks.report import DetailedFinding, Report
from cgnsview.gui.common import theme
from cgnsview.gui.common.widgets import set_role, tooltip, wrapped
from cgnsview.gui.problems.checkers import checker_of
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import is_within

_MAX_CARDS = 4


def can_fix(file: OpenFile, finding: DetailedFinding) -> bool:
    """Whether the finding has a fix and belongs to the report of the current tree."""
    report = file.report
    if finding.fix is None or report is None or report.root is not file.root or file.busy:
        return False
    return finding in report.at(finding.path)


def apply_fix(file: OpenFile, finding: DetailedFinding) -> None:
    """Apply the fix of a finding in `file.report`, as one undoable edit."""
    fix, checked = finding.fix, file.root
    if fix is None or not can_fix(file, finding):
        return

    def edit(root: Node) -> Node:
        # A fix that is applied twice, or after another edit, could bring the error back.
        if root is not checked:
            raise EditError("The file has changed since this problem was found; choose the fix again")
        from cgnsview.checks.fixing import fix_one

        return fix_one(root, finding, checker_of(file))

    file.apply(fix.description, edit)


def is_among_cards(report: Report, finding: DetailedFinding) -> bool:
    """Whether the finding always has a card while its node is selected."""
    return len(report.at(finding.path)) <= _MAX_CARDS


class FindingCard(QFrame):
    def __init__(self, file: OpenFile, finding: DetailedFinding, shared: bool = False) -> None:
        """`shared` is set if the card is shown for another node than the one that the message is about."""
        super().__init__()
        self.finding = finding
        self.fix_button: QPushButton | None = None
        self._file = file
        self.setProperty("role", f"{finding.severity}_base")
        self.setToolTip(tooltip(f"{finding.rule} ({finding.severity})\n{finding.path}"))
        badge = self._badge = QLabel()
        badge.setPixmap(theme.badge_pixmap(finding.severity.value, 16, self.devicePixelRatioF()))
        grid = self._grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setSpacing(6)
        grid.setColumnStretch(1, 1)
        grid.addWidget(badge, 0, 0, Qt.AlignmentFlag.AlignTop)
        self.shared = shared
        self.message = wrapped(f"At {finding.path}: {finding.message}" if shared else finding.message)
        grid.addWidget(self.message, 0, 1, 1, 2)
        if finding.fix:
            self.fix_button = QPushButton("Fix")
            self.fix_button.setAccessibleDescription(
                f"{finding.fix.description}. {finding.fix.unsafe_reason}".strip()
            )
            self.fix_button.clicked.connect(self._fix)
            if finding.fix.safe:
                set_role(self.fix_button, "primary")
            else:
                grid.addWidget(wrapped(f"Unsafe: {finding.fix.unsafe_reason}"), 2, 1, 1, 2)
            grid.addWidget(wrapped(finding.fix.description, "heading"), 1, 1)
            grid.addWidget(self.fix_button, 1, 2, Qt.AlignmentFlag.AlignTop)
            file.state_changed.connect(self._enable_fix)
            file.report_changed.connect(self._enable_fix)
            self._enable_fix()

    def show_only_fix(self) -> None:
        """For a panel that describes the fault itself. The message moves to the tooltip."""
        self.message.hide()
        self.setToolTip(tooltip(self.finding.message))
        self._grid.setContentsMargins(8, 3, 4, 3)
        self._grid.setVerticalSpacing(0)
        self._badge.hide()

    def _enable_fix(self) -> None:
        assert self.fix_button
        self.fix_button.setEnabled(can_fix(self._file, self.finding))

    def _fix(self) -> None:
        apply_fix(self._file, self.finding)
        self._enable_fix()


class FindingCards(QWidget):
    """The findings of one node. Call `show_node` whenever the selection or the report changes."""

    def __init__(self) -> None:
        super().__init__()
        self.cards: list[FindingCard] = []
        self._more = wrapped("", "muted")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._column.addWidget(self._more)
        self.hide()

    def show_node(self, file: OpenFile | None, path: str | None, below: bool = False) -> None:
        """`below` includes the findings of the descendants, for a form that shows a whole BC or interface."""
        findings = _findings_of(file.report, path, below) if file and path and file.report else []
        shown = [(each, not is_within(each.path, path or "/")) for each in findings[:_MAX_CARDS]]
        if file is None or shown != [(card.finding, card.shared) for card in self.cards]:
            for card in self.cards:
                card.hide()
                card.deleteLater()
            self.cards = [FindingCard(file, finding, shared) for finding, shared in shown] if file else []
            for index, card in enumerate(self.cards):
                self._column.insertWidget(index, card)
        self._more.setText(f"{len(findings) - len(shown):,} more in the Problems panel")
        self._more.setVisible(len(findings) > len(shown))
        self.setVisible(bool(findings))


def _findings_of(report: Report, path: str, below: bool) -> list[DetailedFinding]:
    findings: Sequence[DetailedFinding] = report.at(path)
    if below and sum(report.badge(path)[1:]) > len(findings):
        findings = [each for each in report.findings if any(is_within(at, path) for at in each.paths)]
    return sorted(findings, key=lambda finding: (finding.path != path, finding.severity.rank))
