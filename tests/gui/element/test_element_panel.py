import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from cgnsview.elements.node_orders import foreign_orders, mirrored
from cgnsview.elements.types import element_type
from cgnsview.scene.style.drawables import ERROR
from cgnsview.tree import edits
from tests.elements.meshes import bent, mesh_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(window):
    return window.docks["element"].widget()


def column(panel, index):
    table = panel.nodes.table
    return [table.item(row, index).text() for row in range(table.rowCount())]


def test_the_atlas_needs_no_file_and_no_3d_view_until_it_is_shown(qtbot, window, panel, settle):
    assert panel.canvases.canvases == []
    window.commands["element_atlas"].trigger()
    settle()
    assert (panel.bar.types.count(), panel.nodes.title.text()) == (52, "HEXA_27")
    qtbot.keyClick(panel.bar.types, Qt.Key.Key_Down)
    settle()
    assert len(column(panel, 0)) == 32
    assert {"1", "F1"} <= {
        label.text for label in panel.canvases.canvases[0].scene_renderer.layer("labels").labels
    }
    qtbot.mouseClick(panel.bar.close_button, LEFT)
    assert window.pages.isVisible()


def test_a_file_opened_from_the_atlas_gets_the_usual_layout(window, show, settle):
    file = show(mesh_of("HEXA_8").tree())
    usual = window.viewer.height()
    window.remove_file(file)
    window.commands["element_atlas"].trigger()
    settle()
    show(mesh_of("HEXA_8").tree())
    assert window.viewer.isVisible() and window.viewer.height() == usual


def test_finding_a_bad_cell_seeing_where_its_nodes_belong_and_fixing_it(qtbot, window, panel, show, settle):
    mesh = mesh_of("TETRA_10", warp=bent)
    mesh.cells[4] = mesh.cells[4, foreign_orders(element_type("TETRA_10"))["gmsh"]]
    file = show(mesh.tree())
    window.commands["next_bad_cell"].trigger()
    settle()
    assert (panel.bar.number.text(), panel.nodes.error_label.text()) == ("5", "2 nodes are misplaced")
    assert column(panel, 1) == [str(vertex + 1) for vertex in mesh.cells[4]]
    assert column(panel, 5)[7:] == ["", "N10", "N9"]
    element, reference = panel.canvases.canvases
    red = {
        label.text.split(":")[0]
        for label in element.scene_renderer.layer("labels").labels
        if label.colour == ERROR
    }
    assert red and red <= {"9→10", "10→9"}

    before = (
        reference.scene_renderer.camera.rotation.T @ element.scene_renderer.camera.rotation,
        reference.scene_renderer.camera.rotation,
    )
    qtbot.mousePress(element, LEFT, pos=QPoint(50, 50))
    qtbot.mouseMove(element, QPoint(120, 70))
    qtbot.mouseRelease(element, LEFT, pos=QPoint(120, 70))
    assert not np.allclose(reference.scene_renderer.camera.rotation, before[1])
    np.testing.assert_allclose(
        reference.scene_renderer.camera.rotation.T @ element.scene_renderer.camera.rotation,
        before[0],
        atol=1e-9,
    )

    (finding,) = [each for each in file.report.findings if each.rule == "wrong-node-order"]
    file.apply("Fix and rename", lambda root: edits.rename(finding.fix.edit(root), "/Base/Zone", "Wing"))
    settle()
    assert (panel.element.target.zone, panel.bar.number.text(), panel.nodes.error_label.text()) == (
        "/Base/Wing",
        "5",
        "",
    )
    qtbot.mouseClick(panel.bar.next, LEFT)
    settle()
    assert panel.message.text().startswith("No cell")


def test_an_element_takes_the_middle_of_the_window_and_gives_it_back(qtbot, window, panel, show, settle):
    mesh = mesh_of("HEXA_64")
    mesh.cells[0, [24, 25]] = mesh.cells[0, [25, 24]]
    show(mesh.tree())
    usual = window.viewer.height()
    window.commands["next_bad_cell"].trigger()
    settle()
    assert not window.viewer.isVisible() and panel.height() > usual
    assert panel.nodes.table.rowAt(0) == 24
    qtbot.mouseClick(panel.bar.mesh, LEFT)
    settle()
    assert window.viewer.isVisible() and panel.height() > window.height() / 2
    assert [label.text for label in window.viewer.canvas.scene_renderer.layer("element").labels] == ["1"]
    qtbot.mouseClick(panel.bar.mesh, LEFT)
    show(mesh_of("HEXA_8").tree())
    assert window.viewer.isVisible() and window.viewer.height() == usual


@pytest.mark.without_3d
def test_the_bad_cells_are_listed_and_the_shown_one_has_its_own_fix(qtbot, window, panel, show, settle):
    mesh = mesh_of("HEXA_27")
    mesh.cells[2, [8, 9]] = mesh.cells[2, [9, 8]]
    mesh.cells[5] = mesh.cells[5, mirrored(element_type("HEXA_27"))]
    file, chooser = show(mesh.tree()), panel.bar.bad_cells
    file.element_requested.emit("/Base/Zone", 0)
    settle()
    assert (chooser.caption, panel.nodes.fix_cards) == ("2 bad cells", [])
    assert chooser.itemText(0) == "1.  Zone, element 3: wrong node order"
    chooser.showPopup()
    chooser.view().setCurrentIndex(chooser.model().index(1, 0))
    qtbot.keyClick(chooser.view(), Qt.Key.Key_Return)
    settle()
    (card,) = panel.nodes.fix_cards
    assert (chooser.caption, panel.bar.number.text(), card.finding.rule) == (
        "Bad cell 2 of 2",
        "6",
        "inverted-cell",
    )
    qtbot.mouseClick(card.fix_button, LEFT)
    settle()
    assert (chooser.caption, panel.nodes.error_label.text(), panel.nodes.fix_cards) == ("1 bad cell", "", [])


def test_navigating_by_click_number_and_neighbour(qtbot, window, panel, show, settle):
    file = show(mesh_of("HEXA_8").tree())
    window.show_panel("element")
    settle()
    canvas = window.viewer.canvas
    qtbot.mouseClick(canvas, LEFT, pos=canvas.position_of([0.75, 0.25, 1]).toPoint())
    settle()
    assert (file.pick.cell, panel.nodes.title.text()) == (5, "Element 6  ·  HEXA_8")
    assert canvas.isVisible()
    actions = panel.bar.neighbours.menu().actions()
    assert [action.text() for action in actions[:2]] == ["F1: element 2", "F2: boundary"]
    actions[0].trigger()
    settle()
    assert panel.bar.number.text() == "2"
    for typed, expected in (("9", "Element 9  ·  QUAD_4"), ("99", "run up to 32")):
        panel.bar.number.clear()
        qtbot.keyClicks(panel.bar.number, typed + "\r")
        settle()
        assert expected in (panel.nodes.title if panel.element else panel.message).text()


def test_the_histogram_selects_the_worst_cells(qtbot, window, panel, show, settle):
    mesh = mesh_of("HEXA_8")
    mesh.points[mesh.cells[7, 6]] = 0.87
    file, quality = show(mesh.tree()), window.docks["quality"].widget()
    window.commands["quality_scaled_jacobian"].trigger()
    settle()
    assert window.viewer.view.colouring.scale.title == "Scaled Jacobian"
    histogram = quality.histogram
    with qtbot.waitSignal(file.regions_requested, timeout=60_000) as request:
        qtbot.mouseClick(histogram, LEFT, pos=histogram.bar_rect(35).center().toPoint())
    assert request.args[0][0].ids.tolist() == [7]
    assert quality.summary.text() == "Selected: 1 cell up to 0.9"
    qtbot.mouseClick(quality.worst, LEFT)
    settle()
    assert panel.bar.number.text() == "8"
    window.show_panel("quality")
    settle()
    assert [canvas.isVisible() for canvas in panel.canvases.canvases] == [False, False]
    for way_out in ("quality_off", "grouping_zone"):
        window.commands["quality_volume"].trigger()
        window.commands[way_out].trigger()
        assert (window.viewer.view.colouring, histogram.distribution) == (None, None)
