import csv
import io
from functools import partial

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QTabBar

import cgnsview
from cgnsview.document import Document
from cgnsview.sids import views
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests import official_library
from tests.gui.driving import press, two_blocks

pytestmark = pytest.mark.without_3d
LEFT = Qt.MouseButton.LeftButton
WALLS = ["/Base/Left/ZoneBC/Wall", "/Base/Right/ZoneBC/Wall"]
TOPS = ["/Base/Left/ZoneBC/Top", "/Base/Right/ZoneBC/Top"]


@pytest.fixture
def open_table(qtbot, window, show, settle):
    def add(source):
        file = show(source)
        (tabs,) = [
            bar
            for bar in window.findChildren(QTabBar)
            if bar.isVisible() and "BCs" in map(bar.tabText, range(bar.count()))
        ]
        index = list(map(tabs.tabText, range(tabs.count()))).index("BCs")
        qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())
        settle()
        return file, window.docks["bcs"].widget()

    return add


def cells(panel):
    model = panel.model
    return [[model.index(row, column).data() for column in range(7)] for row in range(model.rowCount())]


def click(qtbot, panel, row, modifier=Qt.KeyboardModifier.NoModifier):
    position = panel.table.visualRect(panel.model.index(row, 1)).center()
    qtbot.mouseClick(panel.table.viewport(), LEFT, modifier, position)


def choose_type(qtbot, panel, name):
    qtbot.mouseClick(panel.type, LEFT)
    panel.type.view().setCurrentIndex(panel.type.model().index(panel.type.options.index(name), 0))
    qtbot.keyClick(panel.type.view(), Qt.Key.Key_Return)


def enter_family(qtbot, panel, name):
    panel.family.entry.selectAll()
    qtbot.keyClick(panel.family.entry, Qt.Key.Key_Delete)
    qtbot.keyClicks(panel.family.entry, name + "\r")


def types(file, paths):
    return [views.bc_type(Place(file.root).at(path)) for path in paths]


def test_all_walls_get_another_type_in_four_actions_and_one_undo_step(qtbot, open_table, settle):
    file, panel = open_table(two_blocks())
    assert cells(panel)[0] == ["Left", "Wall", "BCWall", "Walls", "4", "1", "none"]
    assert not panel.type.isEnabled()
    qtbot.keyClicks(panel.filter, "wall")
    assert panel.subject.text() == "Change 2 listed BCs:"
    choose_type(qtbot, panel, "BCWallViscous")
    settle()
    assert types(file, WALLS + TOPS) == ["BCWallViscous"] * 2 + ["BCFarfield"] * 2
    assert [row[2] for row in cells(panel)] == ["BCWallViscous"] * 2
    assert len(file.document.history) == 1


def test_only_selected_rows_change_and_the_selection_is_shared(qtbot, open_table, settle):
    file, panel = open_table(two_blocks())
    click(qtbot, panel, 1)
    assert file.selection == (TOPS[0],)
    choose_type(qtbot, panel, "BCOutflow")
    settle()
    assert (types(file, TOPS), file.selection) == (["BCOutflow", "BCFarfield"], (TOPS[0],))
    file.select(WALLS)
    assert [bc.key for bc in panel.table.selected_bcs()] == WALLS
    file.select(TOPS)
    choose_type(qtbot, panel, "FamilySpecified")
    settle()
    assert "no family gives it a type" in panel.message.text and len(file.document.history) == 1


def test_sorting_filtering_and_grouping(qtbot, open_table):
    file, panel = open_table(two_blocks())
    header = panel.table.horizontalHeader()
    qtbot.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(1) + 20, 5))
    assert [row[1] for row in cells(panel)] == ["Top", "Top", "Wall", "Wall"]
    qtbot.keyClicks(panel.filter, "zone:r*t far")
    assert [row[:2] for row in cells(panel)] == [["Right", "Top"]]
    panel.filter.clear()
    panel.by_family.click()
    assert cells(panel)[1][:6] == ["Walls", "2 BCs", "BCWall", "Walls", "8", "2"]
    click(qtbot, panel, 1)
    assert list(file.selection) == WALLS
    qtbot.keyClick(panel.table, Qt.Key.Key_Right)
    assert [row[0] for row in cells(panel)] == ["No family", "Walls", "Left", "Right"]
    assert list(file.selection) == WALLS


def test_a_new_family_is_offered_and_no_bc_loses_its_type(qtbot, open_table, settle, tmp_path):
    file, panel = open_table(two_blocks())
    file.select(WALLS[:1])
    enter_family(qtbot, panel, "Wing")
    settle()
    assert "no family Wing" in panel.message.text and not file.document.history
    press(panel.message, "Create Family")
    settle()
    assert file.document["/Base/Wing/FamilyBC"].text == "BCWall"
    assert cells(panel)[0][2:4] == ["BCWall", "Wing"]
    enter_family(qtbot, panel, "")
    settle()
    assert cells(panel)[0][2:4] == ["BCWall", ""]
    file.select(TOPS)
    enter_family(qtbot, panel, "Walls")
    settle()
    assert "stays BCFarfield, but its family Walls is BCWall" in panel.message.text
    enter_family(qtbot, panel, "Left")
    settle()
    assert "/Base/Left has that name" in panel.message.text and len(file.document.history) == 3
    file.document.save(tmp_path / "families.cgns")
    assert not official_library.refusal(tmp_path / "families.cgns")


def test_copied_names_are_no_formulas_and_rows_say_their_base(qtbot, open_table):
    root = edits.rename(two_blocks(), TOPS[0], "=1+1")
    root = edits.insert(root, "/", root.child("Base").replace(name="Coarse"))
    _, panel = open_table(root)
    qtbot.mouseClick(panel.copy_button, LEFT)
    rows = list(csv.reader(io.StringIO(QApplication.clipboard().text()), delimiter="\t"))
    assert rows[0] == ["Zone", "Name", "Type", "Family", "Faces", "Area", "Problems"]
    assert (len(rows), rows[2][:5], rows[6][0]) == (
        9,
        ["Base/Left", "'=1+1", "BCFarfield", "", "4"],
        "Coarse/Left",
    )
    click(qtbot, panel, 0)
    qtbot.keyClick(panel.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert len(QApplication.clipboard().text().splitlines()) == 2
    panel.by_family.click()
    assert [row[0] for row in cells(panel)] == ["No family", "Base/Walls", "Coarse/Walls"]


def test_bcs_behind_links_are_inlined_and_the_linked_file_stays(qtbot, open_table, settle, tmp_path):
    Document(two_blocks()).save(tmp_path / "grid.cgns")
    before = (tmp_path / "grid.cgns").read_bytes()
    case = Document(two_blocks())
    for zone in ("Left", "Right"):
        case.delete(f"/Base/{zone}")
        link = Node(zone, "", link=Link("grid.cgns", f"/Base/{zone}"))
        case.apply("Link", partial(edits.insert, parent="/Base", node=link))
    case.save(tmp_path / "case.cgns")
    file, panel = open_table(cgnsview.open(tmp_path / "case.cgns"))
    qtbot.keyClicks(panel.filter, "top")
    choose_type(qtbot, panel, "BCOutflow")
    settle()
    assert types(file, TOPS) == ["BCOutflow"] * 2 and "no longer linked" in panel.message.text
    assert (tmp_path / "grid.cgns").read_bytes() == before


def test_a_bc_outside_its_zone_has_a_badge_and_no_area(open_table):
    root = edits.set_value(two_blocks(), f"{TOPS[0]}/PointRange", [[1, 9], [3, 3], [1, 3]])
    _, panel = open_table(root)
    assert cells(panel)[1][4:] == ["unknown", "unknown", "1 error"]
