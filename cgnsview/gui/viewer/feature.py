"""Installs the 3D viewer and the View menu in the main window."""

from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.viewer import actions, opengl
from cgnsview.gui.viewer.pane import Viewer


def install(window: Workbench) -> None:
    opengl.set_default_format()
    window.viewer = Viewer(window)
    window.set_pane(window.viewer)
    actions.add_all(window, window.viewer)
