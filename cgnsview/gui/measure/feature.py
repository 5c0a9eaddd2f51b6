"""Installs the ruler and the scale bar in the main window."""

from cgnsview.gui.measure.ruler import Ruler
from cgnsview.gui.measure.scale_bar import LengthScaleBar
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    viewer = window.viewer

    def drawn() -> bool:
        return viewer.available and viewer.drawing is not None

    ruler, scale_bar = Ruler(window), LengthScaleBar(viewer)
    viewer.add_bar(ruler)
    window.add_action(
        "View",
        ActionSpec(
            "ruler", "&Ruler", ruler.toggle, "ruler", "Ctrl+M", drawn, ruler.is_on, "inside", toolbar=True
        ),
    )
    window.add_action(
        "View/Show",
        ActionSpec(
            "show_scale_bar", "Scale &Bar", scale_bar.toggle, enabled=drawn, checked=lambda: scale_bar.wanted
        ),
    )
    # Both tools take the clicks of the 3D view, and Esc.
    window.commands["new_bc"].triggered.connect(ruler.stop)
