"""Many fixes as one undoable edit."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from cgnsview.checks.report import Diagnosis
from cgnsview.checks.rule import REGISTERED, Severity
from cgnsview.gui import widgets
from cgnsview.gui.open_file import OpenFile
from cgnsview.gui.problems.rows import short_path
from cgnsview.gui.problems.watcher import Watcher
from cgnsview.gui.workbench import Workbench
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

if TYPE_CHECKING:
    from cgnsview.checks.repair import Repair

_MOST_LISTED = 10


def confirm_and_fix_all(window: Workbench, watcher: Watcher, file: OpenFile) -> None:
    assert file.report
    fixable = [(finding, finding.fix) for finding in file.report.findings if finding.fix]
    counts = Counter(finding.rule for finding, _ in fixable)
    if len(fixable) <= _MOST_LISTED:
        lines = [f"• {short_path(finding.path)}: {fix.description}" for finding, fix in fixable]
    else:
        lines = [f"• {REGISTERED[rule].fixes.rstrip('.')} ({count:,})" for rule, count in counts.items()]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"• and {counted(len(lines) - _MOST_LISTED, 'other kind')}"]
    detail = "\n".join(
        [*lines, "", "Certain fixes that these bring to light are made too. Undo takes all back."]
    )
    if widgets.ask(window, f"Make {counted(counts.total(), 'fix', 'fixes')}?", detail, "Fix All"):
        fix_all(window, watcher, file)


def fix_all(window: Workbench, watcher: Watcher, file: OpenFile, rule: str = "") -> None:
    """Fix what `rule` finds, or else all that the panel can show."""
    watch, silenced, notes = watcher.watches[file], watcher.silenced, watcher.show_notes
    results: list[Repair] = []

    def wanted(finding: Diagnosis) -> bool:
        shown = finding.rule not in silenced and (notes or finding.severity is not Severity.NOTE)
        return shown and (finding.rule == rule if rule else finding.safe)

    def edit(root: Node) -> Node:
        from cgnsview.checks.repair import repair

        results.append(repair(root, wanted, watch.checker()))
        return results[-1].report.root

    def tell() -> None:
        result = results[-1]
        window.notify(f"Made {counted(len(result.applied), 'fix', 'fixes')}")
        if result.refused:
            (finding, cause), count = result.refused[0], counted(len(result.refused), "fix", "fixes")
            window.warn(f"{count} could not be made. {finding.path}: {cause}")

    file.apply(f"Fix {rule or 'all problems'}", edit, tell)
