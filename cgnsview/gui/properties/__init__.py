"""The Properties dock."""

from cgnsview.gui.properties.panel import PropertiesPanel
from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    window.add_panel(PropertiesPanel(window), "properties", "Properties", "right")
