"""The Interfaces panel, and the 3D overlays of the selected interface.

`panel.InterfacesPanel` shows the `table`, and runs `jobs` in workers. The jobs use `listing` for the rows,
`overlay` for point pairs and coverage, `receivers` for one interpolated point, and `explode` for zone
offsets.
"""

from cgnsview.gui.actions import ActionSpec
from cgnsview.gui.interfaces.panel import InterfacesPanel
from cgnsview.gui.workbench import Workbench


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
