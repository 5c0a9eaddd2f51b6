import numpy as np
import pytest
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import QFileDialog

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.compare.panel import ComparePanel
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.diff import differences
from tests.mesh.solved import ZONE, block, numbered, tree_of

pytestmark = pytest.mark.without_3d
PRESSURE = f"{ZONE}/Flow/P"


def original():
    flow = build.solution("Flow", P=numbered(40, 30))
    return tree_of(block((40, 30), flow), build.family("Old"), build.family("Kept"))


def edited(root):
    root = edits.set_entries(root, PRESSURE, np.array([0, 1]), np.array([0.25, 1.001]))
    return edits.insert(edits.remove(root, "/Base/Old"), "/Base", build.family("New"))


@pytest.fixture
def panel(window):
    return window.findChild(ComparePanel)


def rows(panel):
    """Each row's index by its path."""
    found, index = {}, panel.model.index(0, 0)
    while index.isValid():
        found[panel.model.change_at(index).path], index = index, panel.view.indexBelow(index)
    return found


def choose(panel, *paths):
    flags = QItemSelectionModel.SelectionFlag
    for path in paths:
        panel.view.selectionModel().select(rows(panel)[path], flags.Select | flags.Rows)


def test_edits_are_listed_against_the_saved_state_and_can_be_taken_back(
    qtbot, qtmodeltester, window, show, settle, panel
):
    file = show(original())
    window.commands["compare_saved"].trigger()
    settle()
    assert panel.summary.text() == "No differences"
    file.apply("Edit", edited)
    settle()
    assert panel.summary.text() == "1 added, 1 removed, 1 changed"
    assert rows(panel)[PRESSURE].siblingAtColumn(1).data() == "0.25"
    assert rows(panel)[PRESSURE].siblingAtColumn(2).data().startswith("2 of 1,200 values differ")
    qtmodeltester.check(panel.model)
    panel.view.scrollTo(rows(panel)[PRESSURE])
    qtbot.mouseClick(
        panel.view.viewport(),
        Qt.MouseButton.LeftButton,
        pos=panel.view.visualRect(rows(panel)[PRESSURE]).center(),
    )
    assert file.selection == (PRESSURE,)

    panel.tolerance.selectAll()
    qtbot.keyClicks(panel.tolerance, "0,3\r")
    settle()
    assert list(rows(panel)) == ["/Base", "/Base/Old", "/Base/New"]
    choose(panel, "/Base/Old", "/Base/New")
    panel.take_button.click()
    settle()
    assert [child.name for child in file.document["/Base"].children] == ["Zone", "Old", "Kept"]
    assert (panel.summary.text(), file.document.history[-1]) == (
        "No differences",
        "Take 2 nodes from the saved state",
    )
    window.commands["undo"].trigger()
    settle()
    assert panel.summary.text() == "1 added, 1 removed"


def test_a_node_taken_from_another_file_outlives_the_comparison(
    window, show, settle, panel, tmp_path, monkeypatch
):
    with Document(edited(original())) as other:
        other.save(tmp_path / "other.cgns")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "other.cgns"), ""))
    file = show(original())
    window.commands["compare_file"].trigger()
    settle()
    assert panel.other.currentText() == "other.cgns"
    choose(panel, ZONE, PRESSURE)
    panel.take_button.click()
    settle()
    assert panel.summary.text() == "1 added, 1 removed"
    window.commands["compare_saved"].trigger()
    settle()
    file.document.save(tmp_path / "merged.cgns")
    with cgnsview.open(tmp_path / "merged.cgns") as merged:
        assert merged[PRESSURE].value[0, 0] == 0.25


def test_another_tab_can_be_given_a_node_and_closed(qtbot, window, show, settle, panel):
    other, file = show(original()), show(edited(original()))
    window.commands["compare_saved"].trigger()
    qtbot.keyClick(panel.other, Qt.Key.Key_Down)
    settle()
    choose(panel, "/Base")
    panel.give_button.click()
    settle()
    assert list(differences(other.root, file.root)) == []
    assert (panel.summary.text(), other.document.position) == ("No differences", 1)
    window.remove_file(other)
    settle()
    assert (panel.other.currentText(), panel.give_button.isVisible()) == ("Saved state", False)
