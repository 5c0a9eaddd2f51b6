"""The Problems panel."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QSplitter,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
)

from cgnsview.checks.not_checked import BlockedChecks, by_blocker
from cgnsview.checks.report import DetailedFinding
from cgnsview.gui.common.widgets import label, tool_button
from cgnsview.gui.problems.background_checker import BackgroundChecker
from cgnsview.gui.problems.card import apply_fix, can_fix, is_among_cards
from cgnsview.gui.problems.details import Details
from cgnsview.gui.problems.finding_list import FindingList, FindingModel
from cgnsview.gui.problems.fix_all import confirm_and_fix_all, fix_rule
from cgnsview.gui.problems.groups import FindingGroup, grouped
from cgnsview.gui.problems.not_checked_list import NotCheckedList
from cgnsview.gui.problems.reader_choice import ReaderChoice
from cgnsview.gui.problems.reveal import inspect, reveal
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.sids.base_names import repeated_names
from cgnsview.tree.text import counted, printable

_BY_NODE = "problems/by_node"
_BY_NODE_LABEL = "By node"
# In a (group, finding) position, this is the finding index that stands for the group's heading.
_HEADING = -1


class ProblemsPanel(Panel):
    def __init__(self, workbench: Workbench, watcher: BackgroundChecker) -> None:
        super().__init__(workbench)
        self.watcher = watcher
        self.chosen: FindingGroup | DetailedFinding | None = None
        self.rows = FindingModel()
        self.view = FindingList(self.rows)
        self.details = Details()
        self.filter = QLineEdit(placeholderText="Filter problems", clearButtonEnabled=True)
        self.grouping = QComboBox()
        self.grouping.addItems(["By rule", _BY_NODE_LABEL])
        self.grouping.setCurrentIndex(int(bool(workbench.settings.value(_BY_NODE, False, bool))))
        self.reader = ReaderChoice(self.tasks, "No target reader", watcher.reader, "For {}")
        self.reader.setToolTip("Also report what this program refuses, misreads or drops")
        self.status = label(role="muted")
        self.empty = label(role="muted", wrap=True)
        self.not_checked = NotCheckedList()
        self.not_checked_button = QToolButton(autoRaise=True)
        self.not_checked_button.setCheckable(True)
        self.not_checked_button.setToolTip("List the checks that could not be made, and what blocks them")
        self._silenced_button = tool_button("bell-off-outline", "Silenced rules")
        self.fold_button = tool_button(
            "unfold-less-horizontal", "Collapse or expand all", self._toggle_groups
        )
        self._fixable = False
        # The selected (group, finding) indices. They stay when the selected finding is fixed.
        self._position = (0, _HEADING)
        self._lay_out()
        self.filter.textChanged.connect(self.on_report)
        self.grouping.currentIndexChanged.connect(self._on_grouping)
        self.reader.currentIndexChanged.connect(self._on_reader)
        self.view.row_chosen.connect(self._on_row_chosen)
        self.view.doubleClicked.connect(self._inspect)
        self.view.customContextMenuRequested.connect(self._show_menu)
        self.details.silence_requested.connect(self._silence)
        self.details.fix_rule_requested.connect(self._fix_rule)
        self.not_checked_button.clicked.connect(self._show_status)
        self.not_checked.node_chosen.connect(self._select)
        watcher.changed.connect(self._show_status)
        if form := workbench.docks.get("properties"):
            form.visibilityChanged.connect(self._show_details)
        self._show_status()

    def _lay_out(self) -> None:
        self._bar = QHBoxLayout()
        self._bar.setSpacing(4)
        self._bar.addWidget(self.filter, 1)
        self._bar.addWidget(self.grouping)
        self._bar.addWidget(self.fold_button)
        self._bar.addWidget(self.reader)
        self._bar.addWidget(self.status)
        self._bar.addWidget(self.not_checked_button)
        self.status.setMinimumWidth(40)
        self.status.setIndent(4)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.view)
        splitter.addWidget(self.details)
        splitter.setSizes([1100, 900])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.empty)
        self._pages.addWidget(splitter)
        self._pages.addWidget(self.not_checked)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 0)
        column.setSpacing(3)
        column.addLayout(self._bar)
        column.addWidget(self._pages, 1)

    def add_buttons(self, silenced: QMenu) -> None:
        self._silenced_button.setMenu(silenced)
        self._silenced_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._bar.addWidget(self._silenced_button)
        for name in ("show_notes", "previous_problem", "next_problem", "fix_all"):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(self.workbench.commands[name])
            self._bar.addWidget(button)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def on_file(self) -> None:
        self.chosen, self._position = None, (0, _HEADING)
        self.rows.forget_opened()
        self._show_groups(([], False, []))
        self.on_report()

    def on_report(self) -> None:
        findings = self.file.report.findings if self.file and self.file.report else ()
        skipped = self.file.report.skipped if self.file and self.file.report else ()
        if self.file and self.file.report and not self.file.report.pending:
            self.reader.load_titles()
        by_node, text = self._groups_by_node(), self.filter.text()

        def work() -> tuple[list[FindingGroup], bool, list[BlockedChecks]]:
            fixable = any(finding.fix for finding in findings)
            return grouped(findings, by_node, text), fixable, by_blocker(skipped)

        self.tasks.run("", work, self._show_groups, key=self, priority=Priority.RECHECK)
        if self.file and findings:
            read = partial(repeated_names, self.file.root)
            self.tasks.run("", read, self._show_bases, key=(self, "bases"), priority=Priority.RECHECK)

    def _show_bases(self, names: frozenset[str]) -> None:
        if names != self.rows.repeated_names:
            self.rows.repeated_names = names
            self.view.refresh_rows()

    def _toggle_groups(self) -> None:
        self.rows.set_all_open(not any(map(self.rows.is_open, self.rows.groups)))

    def _groups_by_node(self) -> bool:
        return self.grouping.currentText() == _BY_NODE_LABEL

    def _show_details(self) -> None:
        """Show the selection's details, unless the Properties panel already shows its card."""
        item, form = self.chosen, self.workbench.docks.get("properties")
        report = self.file.report if self.file else None
        if isinstance(item, DetailedFinding) and report and form and not form.isHidden():
            item = None if is_among_cards(report, item) else item
        self.details.show_item(self.file, item)

    def has_problems(self) -> bool:
        return bool(self.rows.groups)

    def step(self, direction: int) -> None:
        """Go to the next problem (1) or the previous problem (-1), wrapping at the ends of the list."""
        groups = self.rows.groups
        number, member = self._position
        if number >= len(groups):
            number, member = 0, _HEADING
        # After the selected problem is fixed, the next problem already has its position.
        if self.chosen or direction < 0 or member == _HEADING:
            member += direction
        if member >= len(groups[number].findings):
            number, member = (number + 1) % len(groups), 0
        elif member < 0:
            number = (number - 1) % len(groups)
            member = len(groups[number].findings) - 1
        self.workbench.show_panel("problems")
        self.not_checked_button.setChecked(False)
        self._show_status()
        self._go_to(number, member)
        self._reveal()

    @property
    def chosen_rule(self) -> str:
        if isinstance(self.chosen, DetailedFinding):
            return self.chosen.rule
        return self.chosen.title if self.chosen and not self.rows.by_node else ""

    def can_fix(self) -> bool:
        return (
            self.file is not None
            and isinstance(self.chosen, DetailedFinding)
            and can_fix(self.file, self.chosen)
        )

    def fix_chosen(self) -> None:
        if self.file and isinstance(self.chosen, DetailedFinding):
            apply_fix(self.file, self.chosen)

    def can_fix_all(self) -> bool:
        return self._fixable and self.file is not None and not self.file.busy

    def fix_all(self) -> None:
        assert self.file
        confirm_and_fix_all(self.workbench, self.watcher, self.file, self.rows.repeated_names)

    def silence_chosen(self) -> None:
        self._silence(self.chosen_rule)

    def is_stopped(self) -> bool:
        return self.file in self.watcher.watches and self.watcher.watches[self.file].stopped

    def resume(self) -> None:
        assert self.file
        self.watcher.check(self.file)

    def _silence(self, rule: str) -> None:
        self.watcher.set_silenced(rule, True)
        self.workbench.notify(f"{rule} is silenced. To report it again, use Check > Silenced Rules.")

    def _fix_rule(self, rule: str) -> None:
        assert self.file
        fix_rule(self.workbench, self.watcher, self.file, rule)

    def _on_reader(self) -> None:
        self.watcher.set_reader(self.reader.name)

    def _on_grouping(self) -> None:
        self.workbench.settings.setValue(_BY_NODE, self._groups_by_node())
        self.on_report()

    def _show_groups(self, result: tuple[list[FindingGroup], bool, list[BlockedChecks]]) -> None:
        groups, self._fixable, blocked = result
        self.not_checked.set_groups(blocked)
        self.rows.set_groups(groups, self._groups_by_node())
        if position := _position_of(self.chosen, groups):
            self._go_to(*position)
        else:
            self._choose(None)
        self._show_status()

    def _go_to(self, number: int, member: int) -> None:
        """Select a row of the list without changing the tree or the 3D pane."""
        index = self.rows.index(self.rows.row_of(number, member))
        self._position = number, member
        self._choose(self.rows.item(index.row()))
        self.view.setCurrentIndex(index)

    def _choose(self, item: FindingGroup | DetailedFinding | None) -> None:
        self.chosen = item
        self._show_details()
        self.workbench.commands.refresh()

    def _on_row_chosen(self, index: QModelIndex) -> None:
        self._position = self.rows.position(index.row())
        self._choose(self.rows.item(index.row()))
        self._reveal()

    def _reveal(self) -> None:
        if self.file and isinstance(self.chosen, DetailedFinding):
            reveal(self.file, self.chosen)
        elif self.file and isinstance(self.chosen, FindingGroup) and self.rows.by_node:
            reveal(self.file, self.chosen.findings[0])

    def _select(self, path: str) -> None:
        if self.file:
            self.file.select([path])

    def _inspect(self) -> None:
        if self.file and isinstance(self.chosen, DetailedFinding):
            inspect(self.workbench, self.file, self.chosen)

    def _show_menu(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self.workbench.commands[name] for name in ("fix_problem", "silence_rule")])
        menu.addAction("Copy", self._copy).setEnabled(self.chosen is not None)
        menu.popup(self.cursor().pos())

    def _copy(self) -> None:
        assert self.chosen
        findings = self.chosen.findings if isinstance(self.chosen, FindingGroup) else [self.chosen]
        lines = (f"{each.severity}: {each.path}: {each.message} [{each.rule}]" for each in findings)
        QApplication.clipboard().setText("\n".join(map(printable, lines)))

    def _show_status(self) -> None:
        report = self.file.report if self.file else None
        watch = self.watcher.watches.get(self.file) if self.file else None
        counts = zip(report.badge("/")[1:], ("error", "warning", "note"), strict=True) if report else ()
        parts = [counted(count, word) for count, word in counts if count]
        skipped = len(report.skipped) if report and not report.pending else 0
        if self.is_stopped():
            state, empty = "stopped", "Checking was stopped. To continue, use Check > Resume Checking."
        elif watch and (report is None or report.pending):
            state, empty = "checking…", "Checking…"
        else:
            state, empty = "", "No problems found" if report else "No file is open"
            empty += f", but {counted(skipped, 'check')} could not be made" if skipped else ""
        self.status.setText(", ".join(filter(None, [*parts, state])))
        self.empty.setText("No problem matches the filter" if parts and self.filter.text() else empty)
        self.not_checked_button.setText(f"{skipped:,} not checked")
        self.not_checked_button.setVisible(bool(skipped))
        if skipped and self.not_checked_button.isChecked():
            self._pages.setCurrentWidget(self.not_checked)
        else:
            self.not_checked_button.setChecked(False)
            self._pages.setCurrentIndex(int(self.has_problems()))
        self._silenced_button.setVisible(bool(self.watcher.silenced))
        self.workbench.commands.refresh()


def _position_of(
    item: FindingGroup | DetailedFinding | None, groups: list[FindingGroup]
) -> tuple[int, int] | None:
    """Find the selected item in a new list, whose findings may be new objects."""
    for number, group in enumerate(groups if item else ()):
        if isinstance(item, FindingGroup) and group.title == item.title:
            return number, _HEADING
        if isinstance(item, DetailedFinding) and group.title in (item.rule, item.path):
            same = [
                at
                for at, each in enumerate(group.findings)
                if (each.rule, each.path) == (item.rule, item.path)
            ]
            if same:
                return number, next(
                    (at for at in same if group.findings[at].message == item.message), same[0]
                )
    return None
