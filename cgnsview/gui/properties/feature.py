"""Installs the Properties panel in the main window."""

from cgnsview.gui.properties.panel import PropertiesPanel
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    window.add_panel(PropertiesPanel(window), "properties", "Properties", "right")
