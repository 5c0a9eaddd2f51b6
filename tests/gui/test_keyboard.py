import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from cgnsview.gui.common import theme
from tests.gui.driving import tree_of, two_blocks

pytestmark = pytest.mark.without_3d
WALL = "/Base/Left/ZoneBC/Wall"


@pytest.fixture
def file(qtbot, window, show):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    return show(two_blocks())


def key(qtbot, name, modifier=Qt.KeyboardModifier.NoModifier):
    qtbot.keyClick(QApplication.focusWidget(), name, modifier)


def shown_rows(view, path):
    return [item.node.name for item in view.root_item.find(path).child_items if not item.isHidden()]


def test_a_key_reaches_each_panel_and_a_ring_shows_it(qtbot, window, file, settle):
    names = ["tree", "properties", "problems", "data", "element", "bcs", "interfaces", "history", "quality"]
    for digit, name in zip("134567890", names, strict=True):
        key(qtbot, digit, Qt.KeyboardModifier.AltModifier)
        settle()
        focused = QApplication.focusWidget()
        assert window.docks[name].isAncestorOf(focused), name
        assert focused.grab().toImage().pixelColor(1, focused.height() // 2) == theme.colour("accent"), name
    key(qtbot, Qt.Key.Key_F6)
    assert QApplication.focusWidget() is tree_of(window)
    key(qtbot, Qt.Key.Key_F6)
    assert window.pages.isAncestorOf(QApplication.focusWidget())


def test_the_filter_shows_only_the_way_to_a_selected_node_and_esc_clears_both(qtbot, window, file, settle):
    view = tree_of(window)
    file.select([WALL])
    window.commands["find"].trigger()
    qtbot.keyClicks(QApplication.focusWidget(), "Walls")
    qtbot.waitUntil(lambda: shown_rows(view, "/Base") == ["Left", "Walls"])
    assert (shown_rows(view, "/Base/Left"), shown_rows(view, "/Base/Left/ZoneBC")) == (["ZoneBC"], ["Wall"])
    file.select(["/Base/Right"])
    assert shown_rows(view, "/Base") == ["Right", "Walls"]
    key(qtbot, Qt.Key.Key_Escape)
    qtbot.waitUntil(lambda: shown_rows(view, "/Base") == ["Left", "Right", "Walls"])
    assert file.selection == ("/Base/Right",)
    view.setFocus()
    key(qtbot, Qt.Key.Key_Escape)
    assert (file.selection, view.selectedItems()) == ((), [])


def test_esc_in_a_rename_keeps_the_selection(qtbot, window, file, settle):
    file.select([WALL])
    settle()
    window.commands["rename"].trigger()
    key(qtbot, Qt.Key.Key_Escape)
    assert file.selection == (WALL,)


def test_expand_all_and_collapse_all(window, file, settle, monkeypatch):
    top = tree_of(window).root_item
    window.commands["expand_all"].trigger()
    settle()
    assert top.find(WALL).isExpanded()
    window.commands["collapse_all"].trigger()
    assert [top.find(path).isExpanded() for path in ("/Base", "/Base/Left", WALL)] == [True, False, False]
    monkeypatch.setattr("cgnsview.gui.tree.expanding.MAX_ROWS", 15)
    window.commands["expand_all"].trigger()
    settle()
    assert top.find("/Base/Left").isExpanded() and not top.find("/Base/Left/ZoneBC").isExpanded()
    assert "more than 15 rows" in window.statusBar().currentMessage()
