"""Checks in the background, the Problems panel and the Check menu."""

from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    from cgnsview.gui.problems.menu import add_check_menu
    from cgnsview.gui.problems.panel import ProblemsPanel
    from cgnsview.gui.problems.watcher import Watcher

    panel = ProblemsPanel(window, Watcher(window))
    window.add_panel(panel, "problems", "Problems", "bottom")
    add_check_menu(window, panel)
