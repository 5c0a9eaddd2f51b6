"""The Check menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from cgnsview.gui.common.widgets import menu_text
from cgnsview.gui.problems.background_checker import BackgroundChecker
from cgnsview.gui.problems.panel import ProblemsPanel
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def add_check_menu(window: Workbench, panel: ProblemsPanel) -> None:
    watcher = panel.watcher
    specs = [
        ActionSpec(
            "next_problem",
            "&Next Problem",
            lambda: panel.step(1),
            "arrow-down",
            "F8",
            panel.has_problems,
            section="go",
        ),
        ActionSpec(
            "previous_problem",
            "&Previous Problem",
            lambda: panel.step(-1),
            "arrow-up",
            "Shift+F8",
            panel.has_problems,
            section="go",
        ),
        ActionSpec(
            "fix_problem",
            "&Fix This Problem",
            panel.fix_chosen,
            "wrench-outline",
            "Ctrl+.",
            panel.can_fix,
            section="fix",
        ),
        ActionSpec("fix_all", "Fix &All…", panel.fix_all, "auto-fix", "", panel.can_fix_all, section="fix"),
        ActionSpec(
            "resume_check",
            "&Resume Checking",
            panel.resume,
            "play-outline",
            "",
            panel.is_stopped,
            section="shown",
        ),
        ActionSpec(
            "show_notes",
            "Show N&otes",
            lambda: watcher.set_show_notes(not watcher.show_notes),
            "information-outline",
            checked=lambda: watcher.show_notes,
            section="shown",
        ),
        ActionSpec(
            "silence_rule",
            "&Silence This Rule",
            panel.silence_chosen,
            "bell-off-outline",
            enabled=lambda: bool(panel.chosen_rule),
            section="shown",
        ),
    ]
    for spec in specs:
        window.add_action("Check", spec)
    silenced = window.commands.menu("Check/Silenced Rules", "shown")
    silenced.aboutToShow.connect(lambda: _list_silenced(silenced, watcher))
    panel.add_buttons(silenced)


def _list_silenced(menu: QMenu, watcher: BackgroundChecker) -> None:
    menu.clear()
    for rule in sorted(watcher.silenced):
        menu.addAction(menu_text(f"Report {rule} again"), partial(watcher.set_silenced, rule, False))
    if not watcher.silenced:
        menu.addAction("No rule is silenced").setEnabled(False)
