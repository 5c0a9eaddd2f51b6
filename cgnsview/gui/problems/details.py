"""The right side of the Problems panel: a rule's explanation, or a whole finding with its fix."""

import re

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from cgnsview.checks.report import DetailedFinding
from cgnsview.gui.common.widgets import set_role, tool_button, wrapped
from cgnsview.gui.problems.card import FindingCard
from cgnsview.gui.problems.groups import FindingGroup, rule_titled
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.tree.text import counted


class Details(QScrollArea):
    silence_requested = Signal(str)
    fix_rule_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.card: FindingCard | None = None
        self._item: FindingGroup | DetailedFinding | None = None
        self._rule = ""
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(200)
        self.hide()

    def show_item(self, file: OpenFile | None, item: FindingGroup | DetailedFinding | None) -> None:
        if item is self._item:
            return
        self._item, self.card = item, None
        rule = rule_titled(item.title if isinstance(item, FindingGroup) else item.rule) if item else None
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(4, 0, 0, 0)
        column.setSpacing(4)
        if file and isinstance(item, DetailedFinding):
            self.card = FindingCard(file, item)
            column.addWidget(self.card)
        if rule:
            self._rule = rule.name
            column.addLayout(self._heading())
            if isinstance(item, FindingGroup) and any(finding.fix for finding in item.findings):
                unsafe = [each.fix for each in item.findings if each.fix and not each.fix.safe]
                column.addLayout(self._fix_all(rule.fixes, safe=not unsafe))
                if unsafe:
                    count = counted(len(unsafe), "unsafe fix", "unsafe fixes")
                    column.addWidget(wrapped(f"This includes {count}. {unsafe[0].unsafe_reason}", "warning"))
            # Remove the line breaks inside paragraphs, so that the label can wrap the text.
            column.addWidget(wrapped(re.sub(r"(?<=\S)\n(?=[^\s-])", " ", rule.explanation), "muted"))
        column.addStretch(1)
        if old := self.takeWidget():
            # This call may come from a button of the old page, so the page is deleted later.
            old.setParent(self)
            old.deleteLater()
        self.setWidget(page)
        self.setVisible(bool(rule or self.card))

    def _heading(self) -> QHBoxLayout:
        silence = tool_button("bell-off-outline", "Silence this rule")
        silence.clicked.connect(self._silence)
        row = QHBoxLayout()
        row.addWidget(wrapped(self._rule, "heading"), 1)
        row.addWidget(silence)
        return row

    def _fix_all(self, description: str, safe: bool) -> QHBoxLayout:
        button = QPushButton("Fix these")
        button.clicked.connect(self._fix_rule)
        set_role(button, "primary" if safe else "")
        row = QHBoxLayout()
        row.addWidget(wrapped(description), 1)
        row.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        return row

    def _silence(self) -> None:
        self.silence_requested.emit(self._rule)

    def _fix_rule(self) -> None:
        self.fix_rule_requested.emit(self._rule)
