import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QAbstractItemModelTester

from cgnsview.demo import demo_tree
from cgnsview.gui.editors.interfaces import TransformEditor
from cgnsview.scene.style.drawables import Lines, RegionPatch
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks import cassiopee_forms

TWISTED, PERIODIC, FRINGE = (
    f"/Diffuser/{zone}/ZoneGridConnectivity/{name}"
    for zone, name in (("Passage1", "ToPassage2"), ("Passage3", "Periodic"), ("Vane1", "FromPassage1"))
)


@pytest.fixture
def panel(window):
    return window.docks["interfaces"].widget()


@pytest.fixture
def show(window, show, settle):
    """Opens a tree, and brings the panel forward."""

    def add(root):
        file = show(root)
        window.show_panel("interfaces")
        settle()
        return file

    return add


def drawn(window, key, kind):
    """What a visible overlay was built from."""
    assert window.viewer.state.layers[key].batches
    return [each for each in window.viewer.state.overlays[key](window.current.root) if isinstance(each, kind)]


def longest_link(window):
    links = next(each for each in drawn(window, "interface", Lines) if each.values is not None)
    return np.linalg.norm(links.ends - links.starts, axis=1).max()


@pytest.mark.without_3d
def test_the_table_sorts_filters_and_selects(qtbot, panel, show, settle):
    QAbstractItemModelTester(panel.model, QAbstractItemModelTester.FailureReportingMode.Fatal, panel)
    file = show(demo_tree(broken=True))
    assert len(panel.model.rows) == 25
    panel.table.sortByColumn(5, Qt.SortOrder.DescendingOrder)
    assert [row.texts[5] for row in panel.model.rows[:4]] == ["bad indices", "1 m", "0.695 m", "none"]
    assert panel.model.rows[1].texts[:5] == ("ToPassage2", "Passage1", "1-to-1", "Passage2", "25×4")
    qtbot.mouseClick(
        panel.table.viewport(),
        Qt.MouseButton.LeftButton,
        pos=panel.table.visualRect(panel.model.index(1, 0)).center(),
    )
    assert file.selection == (TWISTED,)
    file.select([f"{PERIODIC}/Transform"])
    assert panel.table.currentIndex().row() == 2
    qtbot.keyClicks(panel.filter, "overset")
    assert len(panel.model.rows) == 6 and file.selection == (f"{PERIODIC}/Transform",)
    settle()


def test_the_overset_data_and_near_matches_of_cassiopee_are_listed_and_drawn(window, panel, show, settle):
    overset = (
        cassiopee_forms.chimera(inverse=True),
        "/Base/Body",
        ("ID_Body", "Body", "Overset", "Back", "36"),
    )
    near_match = cassiopee_forms.near_match(), "/Base/B", ("ToB", "A", "Near-matching", "B", "20")
    for root, zone, texts in (overset, near_match):
        file = show(cassiopee_forms.moved(root, zone, 0.75))
        (row,) = [row for row in panel.model.rows if row.texts[0] == texts[0]]
        assert (row.texts, row.state) == ((*texts, "0.75"), "error")
        file.select([row.path])
        settle()
        assert longest_link(window) == pytest.approx(0.75)


def test_changing_transform_in_its_editor_untwists_the_lines(window, panel, show, settle, qtbot):
    file = show(demo_tree(broken=True))
    file.select([TWISTED])
    settle()
    assert longest_link(window) == pytest.approx(1)
    (editor,) = [each for each in window.findChildren(TransformEditor) if each.isVisible()]
    qtbot.keyClick(editor.choices[0], Qt.Key.Key_Down)
    settle()
    assert file.document[f"{TWISTED}/Transform"].value.tolist() == [-2, 1, 3]
    assert longest_link(window) < 1e-12
    assert next(row for row in panel.model.rows if row.path == TWISTED).state == "fine"
    file.select(["/Diffuser"])
    assert "interface" not in window.viewer.state.layers


def test_the_periodic_image_is_translucent(window, show, settle):
    show(demo_tree(broken=True)).select([PERIODIC])
    settle()
    (image,) = drawn(window, "interface", RegionPatch)
    assert image.opacity < 1
    assert np.degrees(np.arctan2(image.transform[1, 0], image.transform[0, 0])) == pytest.approx(-100)


def test_the_slider_explodes_the_zones_of_one_file(qtbot, window, panel, show, settle):
    first = show(demo_tree())
    qtbot.keyClick(panel.slider, Qt.Key.Key_End)
    settle()
    offsets = window.viewer.drawing.view.offsets
    assert np.linalg.norm(offsets["/Diffuser/Passage1"] - offsets["/Diffuser/Passage2"]) > 0.5
    assert offsets["/Diffuser/Vane1"][2] > offsets["/Diffuser/Passage1"][2] + 0.5
    show(demo_tree())
    assert panel.slider.value() == 0 and not window.viewer.view.offsets
    window.set_current(first)
    assert panel.slider.value() == 100
    qtbot.keyClick(panel.slider, Qt.Key.Key_Home)
    settle()
    assert not window.viewer.drawing.view.offsets


def test_clicking_a_fringe_point_shows_its_donor(qtbot, window, panel, show, settle):
    file = show(demo_tree())
    file.set_hidden(
        f"/Diffuser/{name}" for name in ("Bend", "Passage1", "Passage2", "Passage3", "Vane2", "Vane3")
    )
    settle()
    canvas, interface = window.viewer.canvas, Place(file.root).at(FRINGE).node
    receivers = interface.child("PointList").value
    grid = np.stack([node.value for node in file.document["/Diffuser/Vane1/GridCoordinates"].children], -1)
    seen = canvas.scene_renderer.camera.to_view(grid[tuple(receivers - 1)])
    row = int(seen[:, 2].argmax())
    x, y = seen[row, :2] * canvas.height() / 2
    qtbot.mouseClick(
        canvas,
        Qt.MouseButton.LeftButton,
        pos=QPoint(round(canvas.width() / 2 + x), round(canvas.height() / 2 - y)),
    )
    qtbot.waitUntil(lambda: file.pick is not None, timeout=30_000)
    settle()
    vertex, cell = (
        tuple(each[:, panel.point.value() - 1].tolist())
        for each in (receivers, interface.child("CellListDonor").value)
    )
    assert np.ravel_multi_index(np.subtract(vertex, 1), grid.shape[:3], order="F") == file.pick.vertex
    assert panel.point_text.text().startswith(f"Vertex {vertex} ← cell {cell} of Passage1")
    assert drawn(window, "receiver", RegionPatch)[0].region.size == 1


@pytest.mark.without_3d
def test_receivers_can_be_stepped_through(qtbot, panel, show, settle):
    file = show(demo_tree())
    assert not panel.point_bar.isVisible()
    file.select([FRINGE])
    settle()
    qtbot.keyClick(panel.point, Qt.Key.Key_Up)
    settle()
    assert panel.point_text.text().startswith("Vertex (1, 6, 2)") and panel.point_text.text().endswith(
        "exact"
    )
    file.apply(
        "Spoil",
        lambda root: edits.set_entries(root, f"{FRINGE}/InterpolantsDonor", np.array([2]), np.array([1.0])),
    )
    settle()
    assert panel.point_text.text().endswith("off by 0.07 m")


def test_uncovered_faces_are_drawn_on_request(window, show, settle):
    show(edits.remove(demo_tree(), "/Diffuser/Passage2/ZoneBC/Outlet"))
    assert "coverage" not in window.viewer.state.layers
    window.commands["show_coverage"].trigger()
    settle()
    assert [each.region.size for each in drawn(window, "coverage", RegionPatch)] == [72]


@pytest.mark.without_3d
def test_interfaces_are_measured_only_when_visible_and_edited(window, panel, show, settle):
    file = show(demo_tree())
    before = panel.model.rows
    window.show_panel("problems")
    file.apply("Delete", lambda root: edits.remove(root, "/Diffuser/Vane3"))
    settle()
    assert panel.model.rows is before
    window.show_panel("interfaces")
    settle()
    assert {row.texts[1] for row in panel.model.rows if not any(row is old for old in before)} == {"Passage3"}
    assert [row.texts[5] for row in panel.model.rows].count("no donor") == 1


@pytest.mark.without_3d
def test_each_file_has_its_own_filter(qtbot, window, panel, show, settle):
    first = show(demo_tree())
    qtbot.keyClicks(panel.filter, "overset")
    assert len(panel.model.rows) == 6
    show(demo_tree())
    assert len(panel.model.rows) == 26
    window.set_current(first)
    settle()
    assert (panel.filter.text(), len(panel.model.rows)) == ("overset", 6)
