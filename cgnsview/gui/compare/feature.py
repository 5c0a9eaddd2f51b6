"""Installs the Compare panel in the main window."""

from cgnsview.gui.compare.panel import ComparePanel
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    panel = ComparePanel(window)
    window.add_panel(panel, "compare", "Compare", "bottom").hide()
    for name, title, run, icon in (
        ("compare_saved", "Compare with Sa&ved", lambda: panel.compare_with(None), "compare-horizontal"),
        ("compare_file", "Compare &with File…", panel.choose_file, "file-compare"),
    ):
        window.add_action(
            "File", ActionSpec(name, title, run, icon, enabled=window.has_file, section="compare")
        )
