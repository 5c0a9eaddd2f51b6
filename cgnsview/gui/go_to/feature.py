"""Installs Go To in the main window."""

from cgnsview.gui.go_to.bar import GoToBar
from cgnsview.gui.go_to.box import GoToBox
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    box = GoToBox(window.settings)
    window.commands.toolbar.addWidget(box)
    window.viewer.add_bar(GoToBar(window, box))
    spec = ActionSpec(
        "go_to", "&Go To…", box.start_typing, "crosshairs-gps", "Ctrl+L", window.has_file, section="camera"
    )
    window.add_action("View", spec)
