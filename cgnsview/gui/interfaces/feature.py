"""Installs the Interfaces panel in the main window."""

from cgnsview.gui.interfaces.panel import InterfacesPanel
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    panel = InterfacesPanel(window)
    window.add_panel(panel, "interfaces", "Interfaces", "bottom").visibilityChanged.connect(
        panel.set_panel_visible
    )
    action = ActionSpec(
        "show_coverage",
        "Uncovered Faces",
        panel.toggle_coverage,
        "texture-box",
        enabled=window.has_file,
        checked=lambda: panel.state.coverage,
        section="interfaces",
    )
    panel.add_button(window.add_action("View/Show", action))
