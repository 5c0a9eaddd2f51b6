import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.tree.link_dialog import LinkDialog
from cgnsview.gui.window_parts.history import HistoryPanel
from cgnsview.tree import edits
from tests.gui.driving import answer_next_question, banner_texts, click_row, names, press, tree_of, two_blocks
from tests.storage.helpers import linked

pytestmark = pytest.mark.without_3d
BCS = "/Base/Left/ZoneBC"


@pytest.fixture
def file(show):
    return show(two_blocks())


@pytest.fixture
def command(qtbot, window, settle):
    """Click a row, and choose a command from the menu."""

    def run(name, path=None):
        if path:
            click_row(qtbot, tree_of(window), path)
        assert window.commands[name].isEnabled()
        window.commands[name].trigger()
        settle()

    return run


def type_name(qtbot, window, name):
    editor = tree_of(window).findChild(QLineEdit)
    editor.selectAll()
    qtbot.keyClicks(editor, name)
    qtbot.keyClick(editor, Qt.Key.Key_Return)


def test_renaming_updates_references_in_one_step(qtbot, window, file, command, settle):
    donor = "/Base/Right/ZoneGridConnectivity/ToLeft"
    command("rename", "/Base/Left")
    type_name(qtbot, window, "Port")
    settle()
    assert (file.document[donor].value, file.selection) == ("Port", ("/Base/Port",))
    assert window.isWindowModified()
    command("undo")
    assert (file.document[donor].value, file.selection) == ("Left", ("/Base/Left",))
    assert not window.isWindowModified()


@pytest.mark.parametrize(("name", "cause"), [("x" * 33, "32"), ("a/b", "'/'"), ("Right", "already")])
def test_a_name_that_cannot_be_stored_is_refused(qtbot, window, file, command, settle, name, cause):
    command("rename", "/Base/Left")
    type_name(qtbot, window, name)
    settle()
    assert not file.document.modified
    assert cause in banner_texts(window)[0]


def test_deleting_says_what_refers_to_the_node(file, command, monkeypatch):
    asked = answer_next_question(monkeypatch, "Cancel")
    command("delete", "/Base/Walls")
    assert f"{BCS}/Wall" in asked[0]
    assert not file.document.modified
    answer_next_question(monkeypatch, "Delete")
    command("delete")
    assert names(file, "/Base") == ["Left", "Right"]


def test_duplicate_and_reorder(file, command):
    command("duplicate", f"{BCS}/Wall")
    assert (names(file, BCS), file.selection) == (["Wall", "Wall_2", "Top"], (f"{BCS}/Wall_2",))
    command("move_down")
    command("move_down")
    assert names(file, BCS) == ["Wall", "Top", "Wall_2"]
    command("move_up", f"{BCS}/Top")
    assert names(file, BCS) == ["Top", "Wall", "Wall_2"]


def test_cut_nodes_can_be_pasted_into_another_file_after_theirs_has_closed(window, show, command, tmp_path):
    Document(two_blocks()).save(tmp_path / "source.cgns")
    source = show(cgnsview.open(tmp_path / "source.cgns"))
    command("cut", "/Base/Right")
    assert names(source, "/Base") == ["Left", "Walls"]
    window.remove_file(source)
    target = show(two_blocks())
    command("paste", "/Base/Left")
    assert names(target, "/Base") == ["Left", "Right_2", "Right", "Walls"]
    assert target.document["/Base/Right_2/GridCoordinates/CoordinateX"].value.max() == 2


def drag(view, data, position, modifier=Qt.KeyboardModifier.NoModifier):
    actions, button = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction, Qt.MouseButton.LeftButton
    drop = QDropEvent(QPointF(position), actions, data, button, modifier)
    drop.setDropAction(Qt.DropAction.CopyAction if modifier.value else Qt.DropAction.MoveAction)
    enter = QDragEnterEvent(QPointF(position), actions, data, button, modifier)
    for event in (enter, QDragMoveEvent(QPointF(position), actions, data, button, modifier), drop):
        QApplication.sendEvent(view.viewport(), event)


def test_dragging_moves_within_a_file_and_copies_between_files(qtbot, window, file, show, settle):
    view = tree_of(window)
    click_row(qtbot, view, "/Base/Walls")
    data = view.mimeData(view.selectedItems())
    drag(view, data, view.visualItemRect(view.root_item.find("/Base/Left")).topLeft() + QPoint(30, 1))
    settle()
    assert names(file, "/Base") == ["Walls", "Left", "Right"]
    other = show(two_blocks())
    view = tree_of(window)
    drag(view, data, view.visualItemRect(view.root_item.find("/Base")).center())
    settle()
    assert names(other, "/Base") == ["Left", "Right", "Walls", "Walls_2"]
    assert "Walls" in names(file, "/Base")


def choose_addition(qtbot, window, settle, path, wanted):
    click_row(qtbot, tree_of(window), path)
    menu = window.commands.menu("Edit/Add")
    menu.popup(window.geometry().center())
    settle()
    action = next(action for action in menu.actions() if wanted in action.text())
    qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
    settle()


def test_add_brings_the_required_children(qtbot, window, file, settle):
    choose_addition(qtbot, window, settle, BCS, "BC")
    added = file.document[file.selection[0]]
    assert added.label == "BC_t"
    assert added.child("PointRange").shape == (3, 2)


def test_links_are_made_retargeted_and_inlined(qtbot, window, file, command, settle):
    choose_addition(qtbot, window, settle, "/Base/Left", "Link…")
    dialog = window.findChild(LinkDialog)
    qtbot.keyClicks(dialog.target_path, "/Base/Right/GridCoordinates")
    press(dialog, "OK")
    settle()
    assert "already" in dialog.refusal.text()
    qtbot.keyClicks(dialog.name, "Other")
    press(dialog, "OK")
    settle()
    assert file.document["/Base/Left/Other/CoordinateX"].value.max() == 2
    command("retarget_link")
    dialog = next(each for each in window.findChildren(LinkDialog) if each.isVisible())
    dialog.target_path.setText("/Base/Left/GridCoordinates")
    press(dialog, "OK")
    settle()
    assert file.document["/Base/Left/Other/CoordinateX"].value.max() == 1
    command("inline_link")
    assert file.document["/Base/Left/Other"].link is None


def test_editing_a_linked_node_offers_to_inline_the_link(window, show, command, settle, tmp_path):
    from cgnsview.storage.links import set_link
    from cgnsview.tree.node import Link

    Document(two_blocks()).save(tmp_path / "grid.cgns")
    link = Link("grid.cgns", "/Base/Left")
    file = show(set_link(two_blocks(), "/Base", "Linked", link, tmp_path / "case.cgns"))
    file.select(["/Base/Linked/ZoneBC/Top"])
    settle()
    command("delete")
    assert "grid.cgns" in banner_texts(window)[0]
    press(window.banners, "Inline and Edit")
    settle()
    assert names(file, "/Base/Linked/ZoneBC") == ["Wall"]


def test_the_history_list_goes_to_any_step(qtbot, window, file, command, settle):
    command("duplicate", f"{BCS}/Wall")
    command("delete", f"{BCS}/Top")
    window.show_panel("history")
    steps = window.findChild(HistoryPanel).steps
    assert [steps.item(row).text() for row in range(3)] == ["As opened", "Duplicate Wall", "Delete Top"]
    qtbot.mouseClick(
        steps.viewport(), Qt.MouseButton.LeftButton, pos=steps.visualItemRect(steps.item(0)).center()
    )
    settle()
    assert names(file, BCS) == ["Wall", "Top"]
    command("redo")
    assert names(file, BCS) == ["Wall", "Wall_2", "Top"]


def test_cut_includes_an_edit_that_is_still_queued(window, file, command, settle):
    file.select([f"{BCS}/Top"])
    settle()
    file.apply("Set", lambda root: edits.set_value(root, f"{BCS}/Top", "BCInflow"))
    command("cut")
    command("paste")
    assert file.document[f"{BCS}/Top"].value == "BCInflow"


def test_links_among_pasted_nodes_lead_to_the_copies(window, show, command, settle, tmp_path):
    Document(linked(two_blocks(), "/Base/Right/Grid", "/Base/Left/GridCoordinates")).save(tmp_path / "a")
    source = show(cgnsview.open(tmp_path / "a"))
    source.select(["/Base/Left", "/Base/Right"])
    settle()
    command("cut")
    target = show(two_blocks())
    command("paste", "/Base/Left")
    link = target.document["/Base/Right_2/Grid"]
    assert (str(link.link), link.label) == ("/Base/Left_2/GridCoordinates", "GridCoordinates_t")


def test_a_name_that_is_still_being_typed_is_saved(qtbot, window, show, command, tmp_path):
    Document(two_blocks()).save(tmp_path / "a")
    file = show(cgnsview.open(tmp_path / "a"))
    command("rename", "/Base/Left")
    editor = tree_of(window).findChild(QLineEdit)
    editor.selectAll()
    qtbot.keyClicks(editor, "Port")
    command("save")
    assert "/Base/Port" in cgnsview.open(tmp_path / "a")
    assert (file.document.history, banner_texts(window)) == (["Rename Left to Port"], [])
