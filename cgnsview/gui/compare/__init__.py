"""The Compare panel, which compares the current file with its saved state or with another file.

`changes` arranges the differences as a tree, `model` presents that tree to Qt, and `panel` shows it.
"""

from cgnsview.gui.actions import ActionSpec
from cgnsview.gui.compare.panel import ComparePanel
from cgnsview.gui.workbench import Workbench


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
