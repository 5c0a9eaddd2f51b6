import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage

import cgnsview
from cgnsview.scene.render.layers import SELECTION
from cgnsview.scene.style.bc_colours import TYPE_COLOURS
from tests.external import shared_file
from tests.gui.driving import two_blocks
from tests.gui.viewer.test_pane import LEFT, ON_RIGHT_WALL, ON_WALL, WALL, only_the_pane, pane  # noqa: F401
from tests.scene.helpers import body_in_a_box, is_shade_of, opaque_area

# ruff: noqa: F811


def type_into(pane, entry, text):
    entry.selectAll()
    pane.qtbot.keyClicks(entry, text)
    pane.qtbot.keyClick(entry, Qt.Key.Key_Return)
    pane.settle()


@pytest.mark.parametrize("real", [False, True])
def test_the_wing_shows_on_opening_and_three_actions_slice_it_at_60_percent(pane, show, qtbot, window, real):
    window.resize(1366, 768)
    show(cgnsview.open(shared_file("corpus/cgnsutilities/717_wl_L2.cgns")) if real else body_in_a_box())
    canvas, bar, body = pane.viewer.canvas, pane.viewer.cut_bar, pane.viewer.drawing.body.points
    wall = TYPE_COLOURS["BCWallViscous" if real else "BCWall"]
    picture = canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    assert is_shade_of(np.frombuffer(picture.constBits(), np.uint8).reshape(-1, 4), wall).mean() > 0.04
    assert np.ptp([canvas.position_of(point).y() for point in body]) > 0.8 * canvas.height()

    pane.act("clip")
    qtbot.keyClicks(window.focusWidget(), "60")
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Return)
    pane.settle()
    heights = np.concatenate([cut.surface.points[:, 2] for cut in pane.viewer.drawing.slices.values()])
    assert heights == pytest.approx(0.6 * body[:, 2].max(), abs=1e-6)
    assert (bar.percentage.text(), bar.subject.text()) == ("60%", "of the walls")


def test_typed_origin_and_normal_and_wrong_text(pane, show, window):
    show(two_blocks())
    pane.act("clip")
    bar = pane.viewer.cut_bar
    type_into(pane, bar.normal, "1, 1, 0")
    type_into(pane, bar.origin, "0.5 0.5 0.5")
    assert opaque_area(pane.viewer.drawing.layer) == pytest.approx(2**0.5, abs=1e-3)
    type_into(pane, bar.normal, "0, 0, 0")
    assert "no direction" in window.statusBar().currentMessage()
    assert bar.normal.text() == "0.7071, 0.7071, 0"
    bar.face_button.click()
    assert pane.viewer.canvas.scene_renderer.camera.rotation[2] == pytest.approx(pane.viewer.view.clip.normal)
    type_into(pane, bar.position, "9")
    assert "cuts no cell" in bar.subject.text()


def test_the_handle_moves_and_turns_the_plane_and_not_the_camera(pane, show, qtbot):
    file = show(two_blocks())
    pane.act("clip")
    viewer, canvas = pane.viewer, pane.viewer.canvas
    before, camera = viewer.view.clip, canvas.scene_renderer.camera

    def drag(start, stop):
        qtbot.mousePress(canvas, LEFT, pos=canvas.position_of(start).toPoint())
        qtbot.mouseMove(canvas, canvas.position_of(stop).toPoint())
        qtbot.mouseRelease(canvas, LEFT, pos=canvas.position_of(stop).toPoint())
        pane.settle()

    ball, _ = viewer.cut_handle.ends()
    drag(ball, ball + 0.3 * np.array(before.normal))
    assert viewer.drawing.view.clip.distance == pytest.approx(before.distance + 0.3, abs=0.02)
    ball, tip = viewer.cut_handle.ends()
    drag(tip, ball + np.linalg.norm(tip - ball) * np.array([0, 0, 1]))
    assert viewer.view.clip.normal == pytest.approx((0, 0, 1), abs=0.08)
    assert (canvas.scene_renderer.camera.rotation is camera.rotation, file.selection) == (True, ())
    pane.act("clip")
    assert not canvas.scene_renderer.layer("cut handle").batches


def test_the_eye_of_the_legend_hides_and_shows(pane, show, qtbot):
    file = show(two_blocks())
    annotations = pane.viewer.canvas.annotations
    for expected in ((8, [True, False]), (10, [False, False])):
        label = annotations.legend_label
        qtbot.mouseClick(label, LEFT, pos=QPoint(label.width() - 12, 12))
        assert (pane.area(), [entry.hidden for entry in annotations.entries]) == expected
    assert (file.selection, file.hidden) == ((), set())


def test_a_click_neither_fades_nor_covers_the_mesh(pane, show):
    file = show(two_blocks())
    points = (ON_RIGHT_WALL, (0.2, 0, 0.7), (0.62, 0, 0.38))
    before = [pane.colour_at(point) for point in points]
    pane.click(ON_WALL)
    assert file.selection == (WALL,)
    assert pane.viewer.canvas.scene_renderer.layer(SELECTION).batches
    assert [pane.colour_at(point) for point in points] == before


def test_a_view_along_an_axis_chooses_the_normal_and_a_key_changes_it(pane, show, qtbot):
    show(body_in_a_box())
    pane.act("view_+x")
    pane.act("clip")
    assert pane.viewer.view.clip.normal == (1, 0, 0)
    qtbot.keyClick(pane.viewer.cut_bar.direction, Qt.Key.Key_Z)
    assert pane.viewer.view.clip.normal == (0, 0, 1)
