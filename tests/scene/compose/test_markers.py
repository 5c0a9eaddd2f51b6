import numpy as np
import pytest

from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.compose.markers import all_markers, marker_at, markers, revolved
from cgnsview.scene.compose.overlays import layer_of
from cgnsview.scene.style.drawables import Arrows, Faces, Lines, Points
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.sids import build
from cgnsview.tree.place import Place
from tests.mesh.helpers import lattice_points
from tests.mesh.solved import ZONE, axisymmetry, block, holder, rotating, tree_of


def marks(root, kind):
    return [each for each in markers(draw(root, ViewSettings()), all_markers(root)) if isinstance(each, kind)]


def with_grid(shape, grid):
    zone = block(shape)
    return zone.replace(children=[zone.child("ZoneType"), grid])


def test_the_axis_of_symmetry_passes_the_whole_mesh():
    (axis,) = marks(tree_of(block((3, 2)), axisymmetry(direction=(2.0, 0.0))), Lines)
    assert np.unique(axis.starts[:, 1:], axis=0).tolist() == [[-1, 0]]
    assert axis.starts[0, 0] < 0 < 2 < axis.ends[-1, 0]


def test_the_axis_follows_the_names_of_its_coordinates():
    z, r = np.moveaxis(lattice_points(3, 2), -1, 0)
    grid = holder("GridCoordinates_t", "GridCoordinates", CoordinateZ=z, CoordinateR=r + 1)
    symmetry = axisymmetry(build.array("CoordinateNames", ["CoordinateZ", "CoordinateR"]), point=(0.0, 0.0))
    faces = revolved(draw(tree_of(with_grid((3, 2), grid), symmetry), ViewSettings()))[0]
    assert np.unique(np.hypot(faces.corners[..., 0], faces.corners[..., 1]).round(9)).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("angle", "unit", "share"), [(None, "Radian", 1), (90.0, "Degree", 0.25), (np.pi, "Radian", 0.5)]
)
def test_revolving_sweeps_the_outline_through_the_stated_angle(angle, unit, share):
    stated = [build.array("AxisymmetryAngle", [angle])] if angle else []
    root = tree_of(block((3, 2)), axisymmetry(*stated), build.units(angle=unit))
    (faces,) = (each.corners for each in revolved(draw(root, ViewSettings())) if isinstance(each, Faces))
    area = np.linalg.norm(np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1]), axis=1).sum() / 2
    # A tube of length 2 with radii 1 and 2: two walls and two rings.
    assert area == pytest.approx(share * (4 + 8 + 2 * 3) * np.pi, rel=0.005)


def test_a_rotating_frame_shows_its_centre_axis_and_sense_once():
    root = tree_of(*(block((3, 3, 3), rotating(), name=name) for name in "AB"))
    ((centre,), (arrows,)) = marks(root, Points), marks(root, Arrows)
    along, around = arrows.vectors
    assert centre.positions.tolist() == [[1, 1, 0]]
    assert along / np.linalg.norm(along) == pytest.approx([0, 0, -1])
    assert np.cross(arrows.origins[1] - arrows.origins[0], around) @ along > 0


@pytest.mark.parametrize("as_child", [False, True])
def test_a_bounding_box_has_twelve_edges(as_child):
    limits, grid = np.array([[-1.0, 2], [0, 3], [0, 4]]), build.grid(lattice_points(2, 2, 2))
    grid = (
        grid.replace(children=[*grid.children, build.array("BoundingBox", limits)])
        if as_child
        else grid.replace(value=limits)
    )
    root = tree_of(with_grid((2, 2, 2), grid))
    (box,) = marks(root, Lines)
    assert sorted(np.linalg.norm(box.ends - box.starts, axis=1)) == [3] * 8 + [4] * 4
    assert box.starts.min(axis=0).tolist() == [-1, 0, 0]
    assert marker_at(Place(root).at(f"{ZONE}/GridCoordinates/CoordinateX")) is None


def test_a_cylindrical_bounding_box_is_a_sector():
    r, theta, z = np.moveaxis(lattice_points(2, 2, 2), -1, 0)
    limits = np.array([[1.0, 2], [0, 90], [0, 1]])
    grid = holder(
        "GridCoordinates_t",
        "GridCoordinates",
        value=limits,
        CoordinateZ=z,
        CoordinateR=r + 1,
        CoordinateTheta=theta * 90,
    )
    (box,) = marks(tree_of(with_grid((2, 2, 2), grid), build.units(angle="Degree")), Lines)
    assert np.linalg.norm(box.ends - box.starts, axis=1).sum() == pytest.approx(8 + 3 * np.pi, rel=1e-3)


def test_an_axis_without_a_direction_is_reported_and_the_rest_is_drawn():
    root = tree_of(block((3, 2), rotating()), axisymmetry(direction=(0.0, 0.0)))
    layer = layer_of(markers(draw(root, ViewSettings()), all_markers(root)))
    assert ["has no direction" in problem for problem in layer.problems] == [True]
    assert "Centre of rotation" in [label.text for label in layer.labels]
