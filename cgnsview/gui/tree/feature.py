"""Installs the Tree panel and its commands in the main window."""

from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.tree.commands import TreeCommands
from cgnsview.gui.tree.panel import TreePanel


def install(window: Workbench) -> None:
    panel = TreePanel(window)
    window.add_panel(panel, "tree", "Tree", "left")
    TreeCommands(window, panel)
