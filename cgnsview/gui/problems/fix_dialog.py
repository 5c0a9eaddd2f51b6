"""The dialog that lists what Fix All will do, with a check box for each rule."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QScrollArea,
    QStyle,
    QVBoxLayout,
    QWidget,
)

from cgnsview.checks.report import DetailedFinding
from cgnsview.gui.common.widgets import set_role, wrapped
from cgnsview.gui.problems.finding_list import short_path
from cgnsview.tree.text import counted

_MAX_LISTED = 3
_WIDTH, _MAX_HEIGHT = 600, 480


class FixKind(NamedTuple):
    """The fixes of one check box. A rule that has both safe and unsafe fixes has two check boxes."""

    rule: str
    safe: bool


class FixAllDialog(QDialog):
    def __init__(
        self, owner: QWidget, findings: Sequence[DetailedFinding], repeated_names: Collection[str]
    ) -> None:
        super().__init__(owner)
        self._repeated_names = repeated_names
        self.setWindowTitle("Fix All")
        self.boxes: dict[FixKind, QCheckBox] = {}
        self._findings: dict[FixKind, list[DetailedFinding]] = {}
        for finding in sorted(findings, key=lambda each: each.severity.rank):
            if finding.fix:
                self._findings.setdefault(FixKind(finding.rule, finding.safe), []).append(finding)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.fix_button = buttons.addButton("Fix", QDialogButtonBox.ButtonRole.AcceptRole)
        self.fix_button.setDefault(True)
        set_role(self.fix_button, "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        page = self._page()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(page)
        column = QVBoxLayout(self)
        column.addWidget(scroll, 1)
        footnote = "If these fixes reveal more problems, their safe fixes are applied too. Undo reverts all."
        column.addWidget(wrapped(footnote, "muted"))
        column.addWidget(buttons)
        self._update_fix_button()
        page.ensurePolished()
        list_height = min(page.heightForWidth(_WIDTH - 40), _MAX_HEIGHT)
        self.resize(_WIDTH, list_height + buttons.sizeHint().height() + 4 * self.fontMetrics().height())

    def choices(self) -> dict[FixKind, bool]:
        return {kind: box.isChecked() for kind, box in self.boxes.items()}

    def _page(self) -> QWidget:
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for safe, heading in ((True, "Safe fixes"), (False, "Unsafe fixes: review each before you apply it")):
            kinds = [kind for kind in self._findings if kind.safe is safe]
            if kinds:
                column.addWidget(wrapped(heading, "heading"))
            for kind in kinds:
                self._add_kind(column, kind)
        column.addStretch(1)
        return page

    def _add_kind(self, column: QVBoxLayout, kind: FixKind) -> None:
        findings = self._findings[kind]
        box = self.boxes[kind] = QCheckBox(f"{kind.rule} ({len(findings):,})")
        box.setChecked(kind.safe)
        box.toggled.connect(self._update_fix_button)
        fixes = [(finding.path, finding.fix) for finding in findings if finding.fix]
        steps = [
            f"{short_path(path, self._repeated_names)}: {fix.description}"
            for path, fix in fixes[:_MAX_LISTED]
        ]
        if len(fixes) > _MAX_LISTED:
            steps.append(f"and {len(fixes) - _MAX_LISTED:,} more")
        reasons = list(dict.fromkeys(fix.unsafe_reason for _, fix in fixes if not fix.safe))
        details = QVBoxLayout()
        indent = (QStyle.PixelMetric.PM_IndicatorWidth, QStyle.PixelMetric.PM_CheckBoxLabelSpacing)
        details.setContentsMargins(sum(box.style().pixelMetric(each, None, box) for each in indent), 0, 0, 8)
        details.addWidget(wrapped("\n".join(steps), "muted"))
        if reasons:
            details.addWidget(wrapped("\n".join(reasons[:_MAX_LISTED]), "warning"))
        column.addWidget(box)
        column.addLayout(details)

    def _update_fix_button(self) -> None:
        count = sum(len(self._findings[kind]) for kind, checked in self.choices().items() if checked)
        self.fix_button.setText(f"Apply {counted(count, 'Fix', 'Fixes')}" if count else "Apply")
        self.fix_button.setEnabled(count > 0)
