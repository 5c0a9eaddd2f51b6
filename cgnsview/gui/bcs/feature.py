"""Installs the BCs panel in the main window."""

from cgnsview.gui.bcs.panel import BcsPanel
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    panel = BcsPanel(window)
    window.add_panel(panel, "bcs", "BCs", "bottom").visibilityChanged.connect(panel.set_panel_visible)
