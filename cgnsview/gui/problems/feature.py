"""Installs the background check, the Problems panel and the Check menu in the main window."""

from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    from cgnsview.gui.problems.background_checker import BackgroundChecker
    from cgnsview.gui.problems.menu import add_check_menu
    from cgnsview.gui.problems.panel import ProblemsPanel

    panel = ProblemsPanel(window, BackgroundChecker(window))
    window.add_panel(panel, "problems", "Problems", "bottom")
    add_check_menu(window, panel)
