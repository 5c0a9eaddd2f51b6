"""Installs the Element and Quality panels in the main window."""

from collections.abc import Callable
from functools import partial

from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    from cgnsview.gui.element.panel import ElementPanel
    from cgnsview.gui.element.quality import METRICS, QualityPanel

    panel, quality = ElementPanel(window), QualityPanel(window)
    window.add_panel(panel, "element", "Element", "bottom").visibilityChanged.connect(panel.set_panel_visible)
    window.add_panel(quality, "quality", "Quality", "bottom").hide()
    steps: list[tuple[str, str, Callable[[], object], str, str]] = [
        ("go_to_element", "Go to Element…", panel.ask_for_number, "cube-scan", ""),
        ("next_bad_cell", "Next Bad Cell", partial(panel.step_to_bad_cell, 1), "", "F7"),
        ("previous_bad_cell", "Previous Bad Cell", partial(panel.step_to_bad_cell, -1), "", "Shift+F7"),
    ]
    for step in steps:
        window.add_action("Check", ActionSpec(*step, enabled=window.has_file, section="element"))
    window.add_action(
        "Help", ActionSpec("element_atlas", "Atlas of Element Types", panel.open_atlas, "shape-outline")
    )
    window.commands.menu("View/Colour by/Cell Quality", "quality")
    for index, title in enumerate(("Off", *METRICS)):
        spec = ActionSpec(
            f"quality_{title.lower().replace(' ', '_').replace('-', '_')}",
            title,
            partial(quality.choose, index),
            enabled=window.has_file,
            checked=partial(quality.is_chosen, index),
            choice="quality",
        )
        window.add_action("View/Colour by/Cell Quality", spec)
