import shutil

import pytest
from PySide6.QtCore import Qt

from cgnsview.gui.window import Window
from cgnsview.storage.user_dirs import folder
from tests.external import DATA
from tests.gui.driving import two_blocks

pytestmark = pytest.mark.without_3d


def has_room(window):
    return window.viewer.width() >= 683 and window.viewer.height() >= 384


def resize(qtbot, window, width=1366, height=768):
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(width, height)
    qtbot.wait(30)


@pytest.mark.parametrize("first_size", [(1366, 768), (1600, 1000)])
def test_the_3d_view_has_half_of_a_laptop_window(qtbot, window, show, first_size):
    resize(qtbot, window, *first_size)
    show(two_blocks())
    resize(qtbot, window)
    assert (window.width(), window.height()) == (1366, 768)
    assert has_room(window)
    assert window.docks["problems"].width() > 1000


def test_sizes_that_the_user_dragged_are_restored(qtbot, window, show):
    resize(qtbot, window)
    show(two_blocks())
    window.resizeDocks([window.docks["tree"]], [600], Qt.Orientation.Horizontal)
    qtbot.wait(10)
    window.close()
    later = Window()
    later.show()
    later.opener.new()
    qtbot.wait(50)
    width = later.docks["tree"].width()
    later.close()
    later.deleteLater()
    assert width == 600


@pytest.fixture
def settings_of_version_1(private_settings):
    shutil.copy(DATA / "settings_1.ini", folder("config") / "settings.ini")


def test_a_layout_of_version_1_keeps_its_docks_and_gains_room(qtbot, settings_of_version_1, window, show):
    resize(qtbot, window)
    show(two_blocks())
    assert window.dockWidgetArea(window.docks["history"]) == Qt.DockWidgetArea.RightDockWidgetArea
    assert window.docks["bcs"] in window.tabifiedDockWidgets(window.docks["interfaces"])
    assert not window.docks["problems"].visibleRegion().isEmpty()
    assert has_room(window)
