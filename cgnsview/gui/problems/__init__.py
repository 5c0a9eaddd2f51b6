"""The background check, the Problems panel and the Check menu.

`background_checker` checks each open file with the checker that `checkers` caches. `panel` sorts the
findings into `groups`, lists them in `finding_list` and explains the selected one in `details`. `reveal`
shows a finding in the other panels. `card` applies one fix; `fix_all` and `fix_dialog` apply many.
"""

from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    from cgnsview.gui.problems.menu import add_check_menu
    from cgnsview.gui.problems.panel import ProblemsPanel
    from cgnsview.gui.problems.watcher import Watcher

    panel = ProblemsPanel(window, Watcher(window))
    window.add_panel(panel, "problems", "Problems", "bottom")
    add_check_menu(window, panel)
