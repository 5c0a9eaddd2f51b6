import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import cgnsview
from cgnsview.gui.go_to.bar import GoToBar
from cgnsview.scene.render.layers import MARKER
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.external import shared_file
from tests.mesh.helpers import cube, lattice_points


def two_zones():
    points, cells = cube(7)
    cubes = build.unstructured_zone("Cubes", points, len(cells), build.section("Cells", "HEXA_8", cells))
    block = build.structured_zone("Block", lattice_points(9, 9, 9) + 20)
    return build.tree(build.base("Base", 3, 3, cubes, block))


@pytest.fixture
def bar(qtbot, window):
    window.resize(1366, 768)
    window.activateWindow()
    qtbot.waitActive(window)
    return window.findChild(GoToBar)


@pytest.fixture
def enter(qtbot, settle):
    def type_and_enter(text):
        qtbot.keyClicks(QApplication.focusWidget(), text)
        qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        settle()

    return type_and_enter


@pytest.fixture
def go_to(qtbot, window, bar, enter):
    """Three actions: Ctrl+L, the text, and Enter."""

    def go(text):
        qtbot.keyClick(window, Qt.Key.Key_L, Qt.KeyboardModifier.ControlModifier)
        enter(text)
        return bar.message.text()

    return go


def orange_share(qtbot, canvas):
    """How much of the picture has the colour of the marked cell."""
    qtbot.wait(20)
    image = canvas.grabFramebuffer().convertToFormat(canvas.grabFramebuffer().Format.Format_RGBA8888)
    red, green, blue, _ = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).T.astype(int)
    return np.mean((red > green + 25) & (green > blue + 50))


def test_an_inner_cell_shows_through_the_mesh_and_new_text_replaces_the_old(qtbot, window, show, bar, go_to):
    file = show(two_zones())
    canvas = window.viewer.canvas
    assert orange_share(qtbot, canvas) < 0.001
    assert go_to("3.5, 3.5, 3.5") == "(3.5, 3.5, 3.5) is in element 172 of Cubes (zone 2)."
    assert orange_share(qtbot, canvas) > 0.01
    assert canvas.scene_renderer.camera.parallel_scale < 4
    assert abs(canvas.scene_renderer.camera.to_view(np.full(3, 3.5))[:2]).max() < 0.4
    assert np.ptp(canvas.scene_renderer.layer(MARKER).samples(), axis=0) == pytest.approx([3, 3, 3])

    assert go_to("5") == "Element 5 of Cubes (zone 2)."
    assert go_to("block 1 i=2 j=3 k=4") == "Cell (2, 3, 4) of Block (zone 1)."
    assert go_to("block 0 i=2 j=3 k=4").endswith("tick From 0.")
    assert not canvas.scene_renderer.layer(MARKER).batches
    bar.box.from_zero.click()
    qtbot.waitUntil(lambda: bar.message.text().endswith("cell (3, 4, 5) of Block (zone 1)."))
    bar.box.from_zero.click()
    assert go_to("Cubes vertex 74") == "Vertex 74 of Cubes (zone 2), at (1, 1, 1)."
    assert np.ptp(canvas.scene_renderer.layer(MARKER).samples(), axis=0) == pytest.approx([2, 2, 2])
    qtbot.keyClick(bar.box.field, Qt.Key.Key_Escape)
    assert not bar.isVisible() and not canvas.scene_renderer.layer(MARKER).batches

    go_to("/Base/Cubes/Cells")
    assert file.selection == ("/Base/Cubes/Cells",)
    go_to("element 7")
    assert bar.isVisible()
    file.apply("Delete", lambda root: edits.remove(root, "/Base/Cubes"))
    qtbot.waitUntil(lambda: not bar.isVisible())


def test_the_element_panel_follows_and_its_own_field_replaces_its_number(
    window, show, settle, bar, go_to, enter
):
    show(two_zones())
    panel = window.docks["element"].widget()
    go_to("Cubes element 123")
    bar.inspect_button.click()
    settle()
    assert panel.element.target.cell == 122
    window.commands["go_to_element"].trigger()
    settle()
    enter("5")
    assert (panel.element.target.cell, bar.arrival.destination.cell) == (4, 4)
    enter("6")
    assert panel.element.target.cell == 5


@pytest.mark.without_3d
def test_the_answer_needs_no_3d_view(show, go_to):
    show(two_zones())
    assert go_to("-3 0.5 0.5") == "(-3, 0.5, 0.5) is outside the mesh, 3 from element 1 of Cubes (zone 2)."


def test_a_point_beside_the_wing(qtbot, window, show, go_to):
    show(cgnsview.open(shared_file("corpus/cgnsutilities/717_wl_L2.cgns")))
    assert go_to("0.25, 0.64, 1.43") == "(0.25, 0.64, 1.43) is in cell (1, 17, 14) of domain.00001 (zone 1)."
    assert orange_share(qtbot, window.viewer.canvas) > 0.003
