"""Installs the controls for solution fields in the main window."""

from cgnsview.gui.fields.chooser import FieldChooser
from cgnsview.gui.fields.display import FieldDisplay
from cgnsview.gui.fields.markers import MarkerBar
from cgnsview.gui.fields.scale_bar import ScaleBar
from cgnsview.gui.fields.time_bar import TimeBar
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    display = FieldDisplay(window)
    chooser, scale, time, markers = (
        FieldChooser(display),
        ScaleBar(display),
        TimeBar(display),
        MarkerBar(display),
    )
    column = window.viewer.layout()
    assert column is not None
    for bar in (markers, scale, time):
        column.addWidget(bar)
    window.commands.place(window.commands.toolbar, chooser.as_action(), "field")

    def has_steps() -> bool:
        return display.state.timeline.count > 1

    for spec in (
        ActionSpec("choose_field", "&Choose…", chooser.open_popup, "", "Ctrl+Shift+F", chooser.isEnabled),
        ActionSpec(
            "no_field", "&None", lambda: display.choose(None), enabled=lambda: bool(display.state.field)
        ),
        *scale.toggles(),
    ):
        window.commands.menu("View/Field", "options")
        window.add_action("View/Field", spec)
    for spec in (
        ActionSpec("play", "&Play", time.toggle_play, "", "Ctrl+P", has_steps, lambda: time.playing),
        ActionSpec("next_step", "&Next Step", lambda: time.advance(1), "", "Ctrl+]", has_steps),
        ActionSpec("previous_step", "Pre&vious Step", lambda: time.advance(-1), "", "Ctrl+[", has_steps),
    ):
        window.commands.menu("View/Time", "options")
        window.add_action("View/Time", spec)
    for spec in markers.toggles():
        window.add_action("View/Show", spec)
