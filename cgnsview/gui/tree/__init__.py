"""The Tree dock, and the commands that rearrange nodes."""

from cgnsview.gui.tree.commands import TreeCommands
from cgnsview.gui.tree.panel import TreePanel
from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    panel = TreePanel(window)
    window.add_panel(panel, "tree", "Tree", "left")
    TreeCommands(window, panel)
