import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

import cgnsview
from cgnsview.gui.measure.ruler import Ruler
from cgnsview.gui.measure.scale_bar import LengthScaleBar
from cgnsview.gui.properties import jobs
from cgnsview.gui.tree.descriptions import summaries
from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.tree.place import Place
from tests.external import shared_file
from tests.mesh.helpers import lattice_points

LEFT = Qt.MouseButton.LeftButton


def plate(dimension=3):
    """A wall of 4 by 3 mm, below layers that are 0.5 and 1.5 mm high."""
    points = lattice_points(*(5, 4, 3)[-dimension:])
    points[..., -1] = points[..., -1] ** 2 / 2
    extent = build.point_range([1] * dimension, (5, 4, 1)[-dimension:])
    wall = build.bc("Plate", "FamilySpecified", extent, build.family_name("Walls"))
    zone = build.structured_zone("Zone", points, build.zone_bc(wall))
    others = build.family("Walls", "BCWall"), build.units(length="Millimeter")
    return build.tree(build.base("Base", dimension, dimension, zone, *others))


@pytest.fixture
def laptop(qtbot, window):
    window.resize(1366, 768)
    window.activateWindow()
    qtbot.waitActive(window)
    return window


def click_near(qtbot, canvas, point, offset):
    qtbot.mouseClick(canvas, LEFT, pos=canvas.position_of(point).toPoint() + QPoint(*offset))


def press_ruler(qtbot, window):
    qtbot.mouseClick(window.commands.toolbar.widgetForAction(window.commands["ruler"]), LEFT)


def test_the_ruler_snaps_and_the_scale_bar_is_true(qtbot, laptop, show, settle):
    file = show(plate())
    canvas, ruler = laptop.viewer.canvas, laptop.findChild(Ruler)
    laptop.commands["view_+z"].trigger()
    press_ruler(qtbot, laptop)
    settle()
    # The first click is beside the mesh, and the second follows before the first has been answered.
    click_near(qtbot, canvas, [0, 0, 2], (-4, 4))
    click_near(qtbot, canvas, [4, 3, 2], (-9, 12))
    settle()
    assert ruler.reading.text().split() == ["Distance", "5", "mm", "Δx", "4", "Δy", "3", "Δz", "0"]
    assert [label.text for label in canvas.scene_renderer.layer("ruler").labels] == ["5 mm"]
    assert file.selection == ()

    scale_bar = canvas.findChild(LengthScaleBar)
    for _ in range(2):
        length, unit = scale_bar.text.split()
        drawn = canvas.position_of([float(length), 0, 0]) - canvas.position_of([0, 0, 0])
        assert (scale_bar.isVisible(), unit, scale_bar.pixels) == (True, "mm", pytest.approx(drawn.x()))
        canvas.set_camera(canvas.scene_renderer.camera.zoomed(7, 0, 0))
    laptop.commands["show_scale_bar"].trigger()
    assert not scale_bar.isVisible()

    qtbot.keyClick(laptop, Qt.Key.Key_Escape)
    assert not ruler.isVisible() and not canvas.scene_renderer.layer("ruler").batches
    qtbot.mouseClick(canvas, LEFT)
    settle()
    assert file.selection == ("/Base/Zone",)


def test_the_summary_the_forms_and_the_colours(laptop, show, settle):
    file = show(plate())
    shown = laptop.docks["properties"].widget().measurements
    assert shown.rows == {
        "First cell height": "0.5 mm",
        "Wall growth ratio": "3",
        "x extent": "0 to 4 mm",
        "y extent": "0 to 3 mm",
        "z extent": "0 to 2 mm",
        "Size": "4 × 3 × 2 mm",
    }
    assert shown.visibleRegion().boundingRect() == shown.rect()
    for path in ("/Base/Zone/ZoneBC/Plate", "/Base/Walls"):
        file.select([path])
        settle()
        assert [shown.rows[key] for key in ("Faces", "Area", "z extent")] == ["12", "12 mm²", "0 mm"]
    file.select(["/Base/Zone"])
    settle()
    assert shown.rows["Zone number"] == "1 of 1, by name"
    assert summaries(file.root, ["/Base/Zone"])[0].startswith("#1 ")

    histogram = laptop.docks["quality"].widget().histogram
    for name, count, worst in [
        ("first_cell_height", 12, 0.5),
        ("wall_growth_ratio", 12, 3),
        ("skewness", 24, 0),
        ("non_orthogonality", 24, 0),
        ("volume_ratio", 24, 3),
    ]:
        laptop.commands[f"quality_{name}"].trigger()
        settle()
        (values,) = laptop.viewer.drawing.values[0]
        assert values.values == pytest.approx([worst] * count, abs=1e-9)
        assert (histogram.count_ticks()[0], histogram.count_ticks()[-1]) == (count, 1)


def test_a_bc_in_2d_has_edges_and_a_length():
    rows = jobs.measurements(plate(2), ["/Base/Zone/ZoneBC/Plate"], forced=False)
    assert (rows["Edges"], rows["Length"], rows["First cell height"]) == ("3", "3 mm", "0.5 mm")


@pytest.mark.without_3d
def test_a_huge_mesh_is_measured_only_on_request(window, show, settle, monkeypatch):
    monkeypatch.setattr(jobs, "_MOST_VERTICES", 10)
    show(plate())
    shown = window.docks["properties"].widget().measurements
    assert shown.rows == {} and shown.measure_button.isVisible()
    shown.measure_button.click()
    settle()
    assert shown.rows["Size"] == "4 × 3 × 2 mm" and not shown.measure_button.isVisible()


def test_the_first_cell_height_of_the_wing_takes_no_action_and_its_chord_three(qtbot, laptop, show, settle):
    file = show(cgnsview.open(shared_file("corpus/cgnsutilities/717_wl_L2.cgns")))
    shown = laptop.docks["properties"].widget().measurements
    assert shown.rows["First cell height"] == "2.044e-05 to 7.782e-05"
    assert shown.visibleRegion().boundingRect() == shown.rect()

    walls = [Place(file.root).at(bc.path) for bc in list_bcs(file.root) if bc.family == "wall"]
    points = np.concatenate([surface_of(load_zone(wall), regions_of(wall)[0]).points for wall in walls])
    root = points[abs(points[:, 2]) < 1e-6]
    leading, trailing = root[root[:, 0].argmin()], root[root[:, 0].argmax()]
    press_ruler(qtbot, laptop)
    settle()
    for offset in ((0, 0), (2, 2), (-2, -2), (2, -2), (-2, 2)):
        click_near(qtbot, laptop.viewer.canvas, leading, offset)
        click_near(qtbot, laptop.viewer.canvas, trailing, offset)
        settle()
        chord = float(laptop.findChild(Ruler).reading.text().split()[1])
        assert chord == pytest.approx(np.linalg.norm(trailing - leading), rel=1e-3)


@pytest.mark.without_3d
def test_a_long_form_leaves_the_main_measurements_in_view(qtbot, laptop, show, settle):
    file = show(plate())
    panel = laptop.docks["properties"].widget()
    assert not panel.summary.isVisible()
    file.select(["/Base/Zone/ZoneBC/Plate"])
    settle()
    qtbot.waitUntil(panel.summary.isVisible)
    text = " ".join(panel.summary.text.text().split())
    assert text == "Faces 12, Area 12 mm², First cell height 0.5 mm, Size 4 × 3 × 0 mm"
    qtbot.wait(20)
    qtbot.mouseClick(panel.summary.button, LEFT)
    assert panel.measurements.visibleRegion().boundingRect() == panel.measurements.rect()
    file.select([])
    settle()
    assert not panel.summary.isVisible()


def test_the_bars_take_their_height_from_the_panels_and_give_it_back(qtbot, laptop, show, settle):
    show(plate())
    canvas, problems = laptop.viewer.canvas, laptop.docks["problems"]
    before = canvas.height(), problems.height()
    for command in ("clip", "ruler"):
        laptop.commands[command].trigger()
        settle()
        qtbot.waitUntil(lambda: canvas.height() >= 384)
    assert problems.height() < before[1]
    for command in ("clip", "ruler"):
        laptop.commands[command].trigger()
        settle()
    qtbot.waitUntil(lambda: (canvas.height(), problems.height()) == before)
