"""Applies many fixes as one undoable edit."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Severity
from cgnsview.gui.problems.background_checker import BackgroundChecker
from cgnsview.gui.problems.checkers import checker_of
from cgnsview.gui.problems.fix_dialog import FixAllDialog, FixKind
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

if TYPE_CHECKING:
    from cgnsview.checks.fixing import FixResult


def confirm_and_fix_all(
    window: Workbench, watcher: BackgroundChecker, file: OpenFile, repeated_names: frozenset[str]
) -> None:
    assert file.report
    dialog = FixAllDialog(window, file.report.findings, repeated_names)

    def apply_checked() -> None:
        choices = dialog.choices()

        def chosen(finding: DetailedFinding) -> bool:
            return choices.get(FixKind(finding.rule, finding.safe), finding.safe)

        _fix_chosen(window, watcher, file, "Fix all problems", chosen)

    dialog.accepted.connect(apply_checked)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def fix_rule(window: Workbench, watcher: BackgroundChecker, file: OpenFile, rule: str) -> None:
    """Apply all the fixes of one rule, safe or not."""
    _fix_chosen(window, watcher, file, f"Fix {rule}", lambda finding: finding.rule == rule)


def _fix_chosen(
    window: Workbench,
    watcher: BackgroundChecker,
    file: OpenFile,
    title: str,
    chosen: Callable[[DetailedFinding], bool],
) -> None:
    """Apply the chosen fixes, except those of silenced rules and hidden notes."""
    silenced, notes = watcher.silenced, watcher.show_notes
    results: list[FixResult] = []

    def wanted(finding: DetailedFinding) -> bool:
        shown = finding.rule not in silenced and (notes or finding.severity is not Severity.NOTE)
        return shown and chosen(finding)

    def edit(root: Node) -> Node:
        from cgnsview.checks.fixing import apply_fixes

        results.append(apply_fixes(root, wanted, checker_of(file)))
        return results[-1].report.root

    def notify_result() -> None:
        result = results[-1]
        window.notify(f"Applied {counted(len(result.applied), 'fix', 'fixes')}")
        if result.refused:
            (finding, cause), count = result.refused[0], counted(len(result.refused), "fix", "fixes")
            window.warn(f"{count} could not be applied. {finding.path}: {cause}")

    file.apply(title, edit, notify_result)
