"""The 3D pane, and the View menu."""

from cgnsview.gui.viewer import actions, opengl
from cgnsview.gui.viewer.pane import Viewer
from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    opengl.set_default_format()
    window.viewer = Viewer(window)
    window.set_pane(window.viewer)
    actions.add_all(window, window.viewer)
