import random

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QTextDocument

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.common import widgets
from cgnsview.gui.tree.descriptions import tooltip_text
from cgnsview.gui.tree.panel import TreePanel
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.gui.driving import click_row, tree_of, two_blocks

pytestmark = pytest.mark.without_3d
WALL = "/Base/Left/ZoneBC/Wall"


def visible_paths(view):
    item, paths = view.itemBelow(view.root_item), []
    while item:
        paths.append(item.path)
        item = view.itemBelow(item)
    return paths


def test_zones_show_with_their_summaries_on_opening(window, show, settle, tmp_path):
    Document(two_blocks()).save(tmp_path / "blocks.cgns")
    show(cgnsview.open(tmp_path / "blocks.cgns"))
    view = tree_of(window)
    view.viewport().repaint()
    settle()
    assert visible_paths(view) == ["/CGNSLibraryVersion", "/Base", "/Base/Left", "/Base/Right", "/Base/Walls"]
    assert view.root_item.find("/Base/Left").summary == "#1  3×3×3"


def test_clicks_select_nodes(qtbot, window, show):
    file = show(two_blocks())
    click_row(qtbot, tree_of(window), WALL)
    click_row(qtbot, tree_of(window), "/Base/Right", Qt.KeyboardModifier.ControlModifier)
    assert file.selection == (WALL, "/Base/Right")


def test_a_node_that_was_never_read_is_revealed(window, settle, tmp_path):
    Document(two_blocks()).save(tmp_path / "blocks.cgns")
    window.open_path(tmp_path / "blocks.cgns", WALL)
    settle()
    view = tree_of(window)
    assert [item.path for item in view.selectedItems()] == [WALL]
    assert WALL in visible_paths(view)


def test_the_eye_hides_a_node_and_shows_one_under_a_hidden_parent(qtbot, window, show):
    file = show(two_blocks())
    view = tree_of(window)

    def click_eye(path):
        y = view.visualItemRect(view.root_item.find(path)).center().y()
        qtbot.mouseClick(
            view.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(view.viewport().width() - 10, y)
        )

    click_eye("/Base")
    assert (file.hidden, file.selection) == ({"/Base"}, ())
    click_eye("/Base/Left")
    assert file.hidden == {"/Base/Right", "/Base/Walls"}


@pytest.mark.parametrize(
    ("by", "text", "matches"),
    [
        ("Name", "top", ["/Base/Left/ZoneBC/Top", "/Base/Right/ZoneBC/Top"]),
        ("Label", "Family_t", ["/Base/Walls"]),
        ("Value", "BCFarfield", ["/Base/Left/ZoneBC/Top", "/Base/Right/ZoneBC/Top"]),
        ("Path", "/Base/R*/ZoneBC/Wall", ["/Base/Right/ZoneBC/Wall"]),
    ],
)
def test_the_filter_narrows_the_tree_and_enter_selects_the_matches(qtbot, window, show, by, text, matches):
    file = show(two_blocks())
    panel, view = window.findChild(TreePanel), tree_of(window)
    panel.by.setCurrentText(by)
    qtbot.keyClicks(panel.search, text)
    qtbot.waitUntil(panel.found.isVisible, timeout=30_000)
    shown = visible_paths(view)
    assert set(matches) <= set(shown)
    assert all(any(match.startswith(path) for match in matches) for path in shown)
    qtbot.keyClick(panel.search, Qt.Key.Key_Return)
    assert list(file.selection) == matches
    panel.search.selectAll()
    qtbot.keyClick(panel.search, Qt.Key.Key_Backspace)
    qtbot.waitUntil(lambda: "/CGNSLibraryVersion" in visible_paths(view), timeout=30_000)


def test_rows_follow_any_run_of_edits(window, show, settle):
    children = [Node(f"n{number}", "UserDefinedData_t") for number in range(8)]
    file = show(edits.insert(two_blocks(), "/Base", Node("Bag", "UserDefinedData_t", None, children)))
    bag, chance = tree_of(window).root_item.find("/Base/Bag"), random.Random(1)
    bag.setExpanded(True)
    for step in range(12):
        children = chance.sample(children, len(children) - chance.randint(0, 1))
        children.insert(chance.randrange(len(children)), Node(f"new{step}", "UserDefinedData_t"))
        file.apply(
            "Shuffle", lambda root, rows=tuple(children): edits.update(root, "/Base/Bag", children=rows)
        )
        settle()
        assert [bag.child(row).node for row in range(bag.childCount())] == children


def test_markup_in_a_name_stays_text_in_its_tooltip(qapp):
    root = edits.rename(two_blocks(), "/Base/Left", "<b>big<i> &amp;")
    page = QTextDocument()
    page.setHtml(widgets.tooltip(tooltip_text(root, Place(root).at("/Base").children()[0].path, None)))
    assert "<b>big<i> &amp;" in page.toPlainText()
