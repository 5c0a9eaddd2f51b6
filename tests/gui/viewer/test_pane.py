import gc
import weakref

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from cgnsview.checks.report import DetailedFinding, Report
from cgnsview.checks.rule import Severity
from cgnsview.gui.common import theme
from cgnsview.gui.tree import feature as tree
from cgnsview.gui.viewer import feature as viewer
from cgnsview.mesh.core.region import Location, Region
from cgnsview.scene.geometry import budget
from cgnsview.scene.render.layers import MESH
from cgnsview.scene.style import palette
from cgnsview.scene.style.drawables import ERROR, SELECTED, Points
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.gui.driving import banner_texts, click_row, press, tree_of, two_blocks
from tests.mesh.helpers import cube, lattice_points
from tests.scene.helpers import area, is_shade_of, tree_with

WALL = "/Base/Left/ZoneBC/Wall"
ON_WALL, ON_RIGHT_WALL = (0.8, 0, 0.2), (1.7, 0, 0.2)
WALLS = palette.group_colour(0)
LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier


class Pane:
    def __init__(self, qtbot, window, settle):
        self.qtbot, self.window, self.settle, self.viewer = qtbot, window, settle, window.viewer

    def colour_at(self, point):
        self.settle()
        canvas = self.viewer.canvas
        at = (canvas.position_of(point) * canvas.devicePixelRatioF()).toPoint()
        return canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGB32).pixelColor(at).getRgb()[:3]

    def shows(self, point, colour):
        return bool(is_shade_of(self.colour_at(point), colour))

    def click(self, point, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.mouseClick(
            self.viewer.canvas, LEFT, modifier, self.viewer.canvas.position_of(point).toPoint()
        )
        self.settle()

    def act(self, name):
        assert self.window.commands[name].isEnabled()
        self.window.commands[name].trigger()
        self.settle()

    def area(self):
        self.settle()
        return area(self.viewer.canvas.scene_renderer.layer(MESH))


@pytest.fixture(autouse=True)
def only_the_pane(monkeypatch):
    monkeypatch.setattr("cgnsview.gui.window._FEATURES", (tree, viewer))


@pytest.fixture
def pane(only_the_pane, qtbot, window, settle):
    yield Pane(qtbot, window, settle)
    assert banner_texts(window) == []


def test_selecting_in_the_tree_highlights_in_3d_and_fades_the_rest(pane, show, qtbot, window):
    file = show(two_blocks())
    assert pane.shows(ON_WALL, WALLS)
    before = pane.colour_at(ON_RIGHT_WALL)
    click_row(qtbot, tree_of(window), WALL)
    assert pane.shows(ON_WALL, SELECTED)
    assert min(pane.colour_at(ON_RIGHT_WALL)) > min(before) + 50
    parallel_scale = pane.viewer.canvas.scene_renderer.camera.parallel_scale
    pane.act("zoom_to_selection")
    assert pane.viewer.canvas.scene_renderer.camera.parallel_scale < parallel_scale
    file.regions_requested.emit([Region("/Base/Right", Location.CELL, np.array([1]))], True)
    assert pane.shows(ON_RIGHT_WALL, ERROR)


def test_the_legend_explains_the_visible_colours(pane, show):
    def legend():
        pane.settle()
        return [(entry.name, entry.colour) for entry in pane.viewer.canvas.annotations.entries]

    file = show(two_blocks())
    of_mesh = legend()
    file.select([WALL])
    assert legend() == of_mesh
    file.select(["/Base/Right"])
    assert legend() == [("Right", SELECTED)]
    file.regions_requested.emit([Region("/Base/Right", Location.CELL, np.array([1]))], False)
    assert legend() == [("Problem", ERROR)]


def test_the_cell_named_in_the_status_bar_goes_with_its_file(pane, show, window):
    show(two_blocks())
    pane.click(ON_WALL)
    assert window.statusBar().currentMessage()
    show(two_blocks())
    assert not window.statusBar().currentMessage()


def test_clicking_in_3d_selects_in_the_tree_and_names_the_cell(pane, show, qtbot, window):
    file = show(two_blocks())
    pane.click(ON_WALL)
    assert [item.path for item in tree_of(window).selectedItems()] == [WALL]
    assert "cell (2, 1, 1)" in window.statusBar().currentMessage()
    pane.click((1.5, 0.5, 1), CONTROL)
    assert file.selection == (WALL, "/Base/Right")
    pane.click((-0.5, 0, 1.2))
    assert (file.selection, file.pick) == ((), None)
    qtbot.mouseClick(pane.viewer.canvas.annotations.legend_label, LEFT, pos=QPoint(15, 12))
    assert file.selection == (WALL, "/Base/Right/ZoneBC/Wall")


def test_the_mouse_rotates_and_zooms_without_selecting(pane, show, qtbot):
    file, canvas = show(two_blocks()), pane.viewer.canvas
    start, rotation = canvas.position_of(ON_WALL).toPoint(), canvas.scene_renderer.camera.rotation
    nearest = canvas.scene_renderer.camera.focal_point + rotation[2]
    before = canvas.position_of(nearest)
    qtbot.mousePress(canvas, LEFT, pos=start)
    qtbot.mouseMove(canvas, start + QPoint(40, 30))
    qtbot.mouseRelease(canvas, LEFT, pos=start + QPoint(40, 30))
    pane.settle()
    moved = canvas.position_of(nearest) - before
    assert (moved.x() > 20, moved.y() > 10, file.selection) == (True, True, ())
    at, parallel_scale = canvas.position_of(ON_WALL), canvas.scene_renderer.camera.parallel_scale
    idle = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(canvas, QWheelEvent(at, QPointF(), QPoint(), QPoint(0, 240), *idle))
    assert canvas.scene_renderer.camera.parallel_scale < parallel_scale
    assert (canvas.position_of(ON_WALL) - at).manhattanLength() < 1e-6
    pane.act("view_+x")
    assert canvas.scene_renderer.camera.rotation[2].tolist() == [1, 0, 0]


def test_the_view_follows_edits_and_undo_without_moving_the_camera(pane, show):
    file = show(two_blocks())
    pane.viewer.set_overlay("count", lambda root: [Points(np.ones((len(root.child("Base").children), 3)))])
    camera = pane.viewer.canvas.scene_renderer.camera
    file.apply("Spoil", lambda root: edits.remove(root, "/Base/Right/GridCoordinates"))
    assert pane.area() == 6
    assert "Zone Right is not drawn" in pane.viewer.warning_bar.text.text()
    pane.act("undo")
    assert (pane.area(), pane.viewer.warning_bar.isVisible()) == (10, False)
    file.apply("Delete", lambda root: edits.remove(root, "/Base/Walls"))
    pane.settle()
    assert len(pane.viewer.canvas.scene_renderer.layer("count").batches[0].positions) == 2
    assert pane.viewer.canvas.scene_renderer.camera is camera


def test_isolate_hide_clip_and_planes(pane, show, qtbot):
    file = show(two_blocks())
    file.select([WALL])
    pane.act("isolate")
    assert (pane.area(), file.hidden) == (1, {"/Base/Right"})
    file.apply("Rename", lambda root: edits.rename(root, WALL, "Floor"))
    assert pane.area() == 1
    pane.act("show_all")
    pane.act("hide")
    assert pane.area() == 9
    pane.act("show_all")
    pane.act("clip")
    pane.viewer.cut_bar.mode.activated.emit(1)
    assert pane.area() == 7
    qtbot.keyClick(pane.viewer.cut_bar.slider, Qt.Key.Key_Home)
    assert pane.area() == 10
    pane.viewer.cut_bar.flip_button.click()
    assert pane.area() == 0
    pane.act("clip")
    pane.act("planes")
    assert pane.area() == 6
    pane.viewer.planes_bar.axes[0][0].click()
    assert pane.area() == 4


def test_styles_theme_and_screenshot(pane, show, monkeypatch, tmp_path):
    show(two_blocks())
    on_edge = [(0.5 + step, 0, 0.3) for step in np.linspace(-0.006, 0.006, 5)]
    darkest = min(pane.colour_at(point)[1] for point in on_edge)
    pane.act("style_surface")
    assert pane.colour_at(on_edge[2])[1] > darkest + 20
    pane.act("style_transparent")
    assert min(pane.colour_at(ON_WALL)) > 180
    pane.act("style_points")
    theme.apply("dark")
    try:
        assert pane.shows(ON_WALL, palette.DARK.background)
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "shot.png"), ""))
        pane.act("screenshot")
    finally:
        theme.apply("light")
    assert is_shade_of(Image.open(tmp_path / "shot.png"), WALLS).sum() > 150


def test_each_file_keeps_its_camera_and_closing_it_frees_its_drawing(pane, show, window):
    first = show(two_blocks())
    camera = pane.viewer.canvas.scene_renderer.camera
    second = show(tree_with(build.structured_zone("Flat", lattice_points(4, 3))))
    assert (pane.area(), pane.viewer.canvas.scene_renderer.camera.rotation[2].tolist()) == (6, [0, 0, 1])
    pane.click((1.5, 1.5, 0))
    points = weakref.ref(pane.viewer.drawing.layer.batches[0].positions)
    window.remove_file(second)
    assert (window.current, pane.area()) == (first, 10)
    assert np.allclose(pane.viewer.canvas.scene_renderer.camera.focal_point, camera.focal_point)
    gc.collect()
    assert points() is None


def test_a_mesh_too_large_to_draw_offers_the_selected_zones(pane, show, monkeypatch):
    monkeypatch.setattr(budget, "memory_limit", lambda: 1000)
    file = show(two_blocks())
    assert (pane.area(), "outlines" in pane.viewer.warning_bar.text.text()) == (0, True)
    file.select(["/Base/Left"])
    press(pane.viewer, "Draw Selected Zones")
    assert pane.area() == 6


def test_a_bc_is_made_from_clicked_faces_and_can_be_undone(pane, show, qtbot):
    points, cells = cube()
    file = show(
        tree_with(build.unstructured_zone("Zone", points, 8, build.section("Cells", "HEXA_8", cells)))
    )
    bar = pane.viewer.new_bc
    pane.act("new_bc")
    for point in ((0.5, 0.5, 2), (0.5, 0, 0.5), (0.5, 0, 0.5)):
        pane.click(point)
    assert (bar.status.text(), pane.shows((0.5, 0.5, 2), SELECTED)) == ("1 face", True)
    press(bar, "Grow")
    pane.settle()
    bar.name.setText("a/b")
    press(bar, "Create BC")
    pane.settle()
    assert "cannot contain" in bar.status.text()
    bar.name.setText("Lid")
    qtbot.keyClick(bar.name, Qt.Key.Key_Return)
    pane.settle()
    assert (file.selection, bar.isVisible()) == (("/Base/Zone/ZoneBC/Lid",), False)
    assert set(file.document["/Base/Zone/Lid/ElementConnectivity"].value) == set(range(19, 28))
    pane.act("undo")
    assert file.document["/Base/Zone"].child("Lid") is None


@pytest.mark.without_3d
def test_without_opengl_the_pane_says_why_and_the_tree_works(pane, show, qtbot, window):
    file = show(two_blocks())
    click_row(qtbot, tree_of(window), WALL)
    assert file.selection == (WALL,)
    assert pane.viewer.message.isVisible()
    assert "this test has no OpenGL" in pane.viewer.message.text()
    assert not window.commands["fit"].isEnabled()


def test_a_joined_interface_is_drawn_while_the_checks_flag_it(pane, show):
    file = show(two_blocks())
    assert pane.area() == pytest.approx(10)
    # The faces coincide, so only the report tells that something is wrong.
    interface = "/Base/Left/ZoneGridConnectivity/ToRight"
    error = DetailedFinding(
        "twisted-interface", Severity.ERROR, f"{interface}/PointRangeDonor", "It is twisted"
    )
    file.set_report(Report(file.root, [error]))
    assert pane.area() > 10.9
    file.set_report(Report(file.root, []))
    assert pane.area() == pytest.approx(10)
