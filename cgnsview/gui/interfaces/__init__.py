"""The Interfaces panel, and what the 3D pane shows of the selected interface."""

from cgnsview.gui.actions import ActionSpec
from cgnsview.gui.interfaces.panel import InterfacesPanel
from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    panel = InterfacesPanel(window)
    window.add_panel(panel, "interfaces", "Interfaces", "bottom").visibilityChanged.connect(panel.set_shown)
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
