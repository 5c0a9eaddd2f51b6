import numpy as np
import pytest
from PySide6.QtCore import Qt

from cgnsview.gui.fields.chooser import FieldChooser
from cgnsview.gui.fields.markers import MarkerBar
from cgnsview.gui.fields.scale_bar import ScaleBar
from cgnsview.gui.fields.time_bar import TimeBar
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.gui.driving import click_row, tree_of
from tests.mesh import solved
from tests.mesh.solved import ZONE, block, numbered, of_every_kind, pointers, steps

LEFT = Qt.MouseButton.LeftButton


def unsteady():
    def flow(name, first):
        density = build.array(
            "Density", first + numbered(3, 2), build.named("DataConversion_t", np.array([2.0, 0]))
        )
        return build.solution(name, "CellCenter", density, Short=numbered(5))

    zone = block(
        (4, 3),
        flow("Early", 1),
        flow("Middle", 11),
        flow("Late", 21),
        pointers(FlowSolution=["Early", "Middle", "Late"]),
    )
    return solved.tree_of(zone, steps(3), build.units(), build.data_class("NormalizedByDimensional"))


def scale_of(window):
    return next((scale for scale, _ in window.viewer.drawing.layer.colour_bars), None)


def choose(window, name):
    chooser = window.findChild(FieldChooser)
    chooser.setCurrentText(name)
    chooser.activated.emit(chooser.currentIndex())


def click_at(qtbot, window, point):
    canvas = window.viewer.canvas
    qtbot.mouseClick(canvas, LEFT, pos=canvas.position_of(np.array(point, float)).toPoint())


def test_an_array_colours_the_mesh_at_its_step_and_a_click_gives_the_value(qtbot, window, show, settle):
    file, time = show(unsteady()), window.findChild(TimeBar)
    assert (time.text.text(), scale_of(window)) == ("As stored, 3 steps", None)
    file.select([f"{ZONE}/Middle/Density"])
    settle()
    assert scale_of(window).limits == (11, 16)
    assert (time.text.text(), window.findChild(FieldChooser).currentText()) == (
        "Step 2 of 3, t = 0.5 s",
        "Density",
    )
    click_at(qtbot, window, (0.5, 1.5, 0))
    settle()
    assert window.statusBar().currentMessage().endswith("Density = 14")

    file.apply("Edit", lambda root: edits.set_entries(root, f"{ZONE}/Middle/Density", [0], [-4.0]))
    settle()
    assert scale_of(window).limits == (-4, 16)

    click_row(qtbot, tree_of(window), f"{ZONE}/Middle/Short")
    settle()
    assert scale_of(window) is None
    assert "Middle/Short has 5 values, but is for 3×2 cells" in window.viewer.warning_bar.text.text()


def test_the_user_can_set_the_scale_and_play_the_time_steps(qtbot, window, show, settle):
    show(unsteady())
    bar, time = window.findChild(ScaleBar), window.findChild(TimeBar)
    choose(window, "Density")
    settle()
    assert (bar.low.text(), bar.high.text(), bar.units.text()[:12]) == ("1", "6", "NormalizedBy")
    assert not bar.arrows.isVisible()
    bar.converted.click()
    settle()
    assert (scale_of(window).title, scale_of(window).limits) == ("Density [kg/m³]", (2, 12))

    bar.automatic.click()
    qtbot.keyClick(time.slider, Qt.Key.Key_Right)
    settle()
    assert (window.viewer.view.step, scale_of(window).limits) == (1, (2, 12))
    for text, limits in (("50", (2, 50)), ("much", (2, 50))):
        bar.high.selectAll()
        qtbot.keyClicks(bar.high, text + "\r")
        settle()
        assert (scale_of(window).limits, bar.high.text()) == (limits, "50")
    bar.log.click()
    qtbot.keyClick(bar.colour_map, Qt.Key.Key_Down)
    bar.automatic.click()
    settle()
    assert (scale_of(window).log, scale_of(window).colour_map, scale_of(window).limits) == (
        True,
        "turbo",
        (22, 32),
    )

    seen = []
    window.viewer.drawn.connect(lambda: seen.append(window.viewer.drawing.view.step))
    qtbot.mouseClick(time.play_button, LEFT)
    qtbot.waitUntil(lambda: len(seen) >= 2, timeout=60_000)
    qtbot.mouseClick(time.play_button, LEFT)
    assert (seen[:2], time.playing) == ([2, 0], False)


def test_each_tab_keeps_its_field_and_quality_takes_over(window, show, settle):
    first, bar, chooser = show(unsteady()), window.findChild(ScaleBar), window.findChild(FieldChooser)
    choose(window, "Density")
    settle()
    show(solved.tree_of(block((2, 2))))
    assert not (bar.isVisible() or chooser.isEnabled() or window.findChild(TimeBar).isVisible())
    window.set_current(first)
    settle()
    assert (chooser.currentText(), scale_of(window).title, bar.isVisible()) == ("Density", "Density", True)
    window.commands["quality_volume"].trigger()
    settle()
    assert (chooser.currentText(), scale_of(window).title, bar.isVisible()) == ("No field", "Volume", False)


def test_arrows_particles_and_markers(qtbot, window, show, settle):
    file, layers = show(of_every_kind()), window.viewer.state.layers
    choose(window, "Velocity")
    settle()
    window.commands["arrows"].trigger()
    settle()
    shafts = layers["arrows"].batches[0]
    qtbot.keyClick(window.findChild(ScaleBar).arrow_size, Qt.Key.Key_PageUp)
    settle()
    longer = layers["arrows"].batches[0]
    lengths = [np.linalg.norm(each.positions[1] - each.positions[0]) * each.size for each in (shafts, longer)]
    assert lengths[1] == pytest.approx(2 * lengths[0], rel=1e-3)
    assert scale_of(window).title == "Velocity magnitude [m/s]"

    file.select(["/Base/Spray/Drops/Radius"])
    settle()
    assert "arrows" not in layers
    click_at(qtbot, window, (3, 8, 13))
    settle()
    assert (file.selection, file.pick.value) == (("/Base/Spray",), 3)

    file.select(["/Base/Zone/RotatingCoordinates/RotationCenter"])
    settle()
    assert [label.text for label in layers["markers"].labels] == ["Centre of rotation", "Rate 3"]
    file.select(["/Plane/Axisymmetry"])
    settle()
    assert window.findChild(MarkerBar).isVisible()
    window.findChild(MarkerBar).revolve.click()
    file.select([])
    settle()
    assert "markers" not in layers
    assert max(batch.bounds[1, 2] for batch in layers["revolved"].batches) == pytest.approx(2)
