"""How the form behaves, whatever its editors."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox

import cgnsview
from cgnsview.document import Document
from cgnsview.sids import build
from cgnsview.storage.links import set_link
from cgnsview.tree.edits import remove, set_value
from cgnsview.tree.node import Link, Node
from tests.gui.driving import banner_texts, two_blocks
from tests.sids.trees import with_node

TOP, JOIN = "/Base/Left/ZoneBC/Top", "/Base/Left/ZoneGridConnectivity/ToRight"


def test_one_change_sets_all_selected_in_one_step(desk):
    paths = [f"/Base/{zone}/ZoneBC/{bc}" for zone in ("Left", "Right") for bc in ("Wall", "Top")]
    desk.open(with_node("/Base", build.family("Far"), two_blocks()), *paths)
    assert desk.chosen("Type") == "Several values"
    desk.choose("Type", "BCOutflow")
    desk.choose("Family", "Far")
    assert {(desk.saved(path), desk.saved(f"{path}/FamilyName")) for path in paths} == {("BCOutflow", "Far")}
    assert desk.file.document.history == ["Set Type of 4 nodes", "Set Family of 4 nodes"]


def test_the_heading_says_what_the_node_is_in_plain_words(desk):
    root = with_node(JOIN, Node("Transform", '"int[IndexDimension]"', [1, 2, 3]), two_blocks())
    desk.open(with_node("/Base", Node("Mine", "Custom_t"), root))
    for path, heading in [
        (JOIN, "1-to-1 interface"),
        (f"{JOIN}/Transform", "Transform"),
        ("/Base/Left/GridCoordinates", "Grid coordinates"),
        ("/CGNSLibraryVersion", "CGNS version"),
        ("/Base/Left/ZoneType", "Zone type"),
        ("/Base/Mine", "Custom_t"),
    ]:
        desk.select(path)
        assert desk.form.header.heading.text() == heading


def test_with_nothing_selected_the_file_overview_is_shown(desk):
    desk.open(two_blocks())
    overview = desk.form.overview
    assert (overview.isVisible(), overview.overview_rows["Zones"], overview.overview_rows["BCs"]) == (
        True,
        "2 structured",
        "4",
    )
    desk.file.apply("Delete", lambda root: remove(root, TOP))
    desk.settle()
    assert overview.overview_rows["BCs"] == "3"
    desk.select(JOIN)
    assert not overview.isVisible()


def test_renaming_updates_references_and_refuses_in_place(desk):
    desk.open(two_blocks(), "/Base/Right")
    for name, cause in [("x" * 33, "at most 32"), ("a/b", "cannot contain '/'"), ("Left", "already a node")]:
        assert desk.type("Name", name).text() == name
        assert cause in desk.messages()
    assert not desk.file.document.modified
    entry = desk.type("Name", "Wake")
    assert (desk.messages(), entry.hasFocus(), desk.file.selection) == ("", True, ("/Base/Wake",))
    assert desk.saved(JOIN) == "Wake"
    desk.control(Qt.Key.Key_Z)
    assert (entry.text(), desk.saved(JOIN)) == ("Right", "Right")


def test_numbers_are_neither_clamped_nor_rounded(desk):
    values = [0.1 + 0.2, 1 / 3, -1.2345678901234567e-300]
    gravity = build.named("Gravity_t", None, build.array("GravityVector", values))
    desk.open(with_node("/Base", gravity, two_blocks()), TOP)
    assert desk.type("Range End i", "2147483648").text() == "2147483648"
    assert "does not fit in I4" in desk.messages()
    desk.select("/Base/Gravity")
    assert "Range was not changed" in banner_texts(desk.window)[0]
    desk.type("Gravity vector y", "0.30000000000000004")
    desk.key(Qt.Key.Key_Tab)
    desk.key(Qt.Key.Key_Return)
    assert desk.saved("/Base/Gravity/GravityVector").tolist() == [values[0], values[0], values[2]]
    assert len(desk.file.document.history) == 1


def test_what_is_typed_survives_a_save_and_another_selection(desk):
    desk.open(two_blocks(), TOP)
    desk.type("Range End i", "2", confirm=False)
    assert desk.saved(f"{TOP}/PointRange")[0, 1] == 2
    desk.type("Family", "Walls", confirm=False)
    desk.select("/Base/Right/ZoneBC/Top")
    assert desk.find("Family").text() == ""
    assert desk.saved(f"{TOP}/FamilyName") == "Walls"
    assert desk.saved("/Base/Right/ZoneBC/Top/FamilyName") is None


def test_a_refresh_after_an_edit_leaves_focus_scroll_and_typing_alone(desk):
    desk.window.resize(1200, 500)
    desk.open(with_node(JOIN, build.periodic(), two_blocks()), JOIN)
    bar = desk.form.scroller.verticalScrollBar()
    bar.setValue(bar.maximum())
    position = bar.value()
    desk.type("Translation x", "5", confirm=False)
    second = desk.type("Translation y", "6", confirm=False)
    desk.settle()
    assert desk.file.document.history == ["Set Translation of ToRight"]
    assert (second.hasFocus(), second.text(), bar.value()) == (True, "6", position)
    assert position > 0
    on_screen = second.mapTo(desk.form, QPoint())
    for text in ("Something\nis wrong", ""):
        desk.form.header.damage.show_message(text)
        desk.settle()
        assert second.mapTo(desk.form, QPoint()) == on_screen


def test_the_mouse_wheel_changes_nothing(desk):
    desk.open(two_blocks(), JOIN)
    for box in desk.form.findChildren(QComboBox):
        shown, none = box.currentText(), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
        wheel = QWheelEvent(
            QPointF(5, 5), QPointF(), QPoint(), QPoint(0, -120), *none, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(box, wheel)
        assert box.currentText() == shown
    desk.settle()
    assert not desk.file.document.modified


def test_a_link_says_so_and_can_be_retargeted_opened_and_inlined(desk, tmp_path):
    Document(two_blocks()).save(tmp_path / "grid.cgns")
    link = Link("grid.cgns", "/Base/Gone")
    desk.open(set_link(two_blocks(), "/Base", "Linked", link, desk.path), "/Base/Linked")
    assert "/Base/Gone" in desk.form.header.damage.text
    desk.type("Link path", "/Base/Left")
    desk.saved("/Base")
    with cgnsview.open(desk.path) as document:
        assert document["/Base/Linked"].link == Link("grid.cgns", "/Base/Left")
    desk.select("/Base/Linked/ZoneBC/Top")
    assert "is stored in grid.cgns, at /Base/Left/ZoneBC/Top" in desk.form.header.link.text
    assert desk.find("Name").isReadOnly()
    desk.click("Open that file")
    assert (desk.window.current.title, desk.window.current.selection) == ("grid.cgns", (TOP,))
    desk.window.set_current(desk.file)
    desk.settle()
    desk.click("Inline the link")
    desk.choose("Type", "BCOutflow")
    assert desk.saved("/Base/Linked/ZoneBC/Top") == "BCOutflow"


def test_a_damaged_node_says_why(desk):
    damaged = Node("<b>Bad", "DataArray_t", np.zeros(1), error="its data are cut off")
    desk.open(with_node("/Base", damaged, two_blocks()), "/Base/<b>Bad", saved=False)
    assert desk.form.header.damage.text == "Its data are cut off"


def test_a_name_combo_box_completes_what_is_typed_but_changes_nothing_by_itself(desk):
    desk.open(set_value(two_blocks(), JOIN, "right"), JOIN)
    desk.find("Donor").setFocus()
    desk.key(Qt.Key.Key_Return)
    desk.key(Qt.Key.Key_Tab)
    assert not desk.file.document.modified
    popup = desk.type("Donor", "igh", confirm=False).completer().popup()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        desk.qtbot.keyClick(popup, key)
    assert (desk.saved(JOIN), len(desk.file.document.history)) == ("Right", 1)
