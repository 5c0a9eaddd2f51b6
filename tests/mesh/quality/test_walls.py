import numpy as np
import pytest

from cgnsview.mesh.quality.distribution import distribution, worst_cells
from cgnsview.mesh.quality.walls import WallMetric, wall_values, walls_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from tests.mesh.helpers import HEXA, as_polyhedra, cube, lattice_points, lists, place_of, unstructured

LEVELS = np.array([0, 0.001, 0.0022])


def layered(points):
    """Two thin layers on the wall z = 0, sheared so that the edges are much longer than the height."""
    points = points.copy()
    points[..., -1] = LEVELS[points[..., -1].astype(int)]
    points[..., 0] += 3 * points[..., -1]
    return points


def measured(zone):
    return [wall_values(zone, metric).tolist() for metric in WallMetric]


def floor(bc_type="BCWallViscous", count=9):
    return build.zone_bc(build.bc("Floor", bc_type, build.point_list(np.arange(1, count + 1))))


@pytest.mark.parametrize("form", ["hexahedra", "prisms", "polyhedra"])
def test_the_height_is_measured_along_the_normal(form):
    points, cells = cube()
    faces, signed, _ = as_polyhedra(HEXA, cells)
    prisms = np.concatenate([cells[:, [0, 1, 2, 4, 5, 6]], cells[:, [0, 2, 3, 4, 6, 7]]])
    sections = {
        "hexahedra": [build.section("Cells", "HEXA_8", cells)],
        "prisms": [build.section("Cells", "PENTA_6", prisms)],
        "polyhedra": [lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", signed, len(faces) + 1)],
    }[form]
    count = 8 if form == "prisms" else 4
    heights, growth = measured(unstructured(layered(points), *sections, floor()))
    assert (heights, growth) == (pytest.approx([0.001] * count), pytest.approx([1.2] * count))


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_block_whose_wall_is_a_family(dimension):
    extent = build.point_range([1] * dimension, [3] * (dimension - 1) + [1])
    wall = build.bc("Floor", "FamilySpecified", extent, build.family_name("Walls"))
    block = build.structured_zone("Zone", layered(lattice_points(*[3] * dimension)), build.zone_bc(wall))
    heights, growth = measured(load_zone(place_of(block, build.family("Walls", "BCWall"))))
    count = 2 ** (dimension - 1)
    assert (heights, growth) == (pytest.approx([0.001] * count), pytest.approx([1.2] * count))
    assert not len(walls_of(load_zone(place_of(block, build.family("Walls", "BCInflow")))).sides)


def test_a_face_that_is_warped_by_more_than_the_height_of_its_cell():
    points, cells = cube(1)
    points[:, 2] = 1e-6 * points[:, 2] + 0.01 * (points[:, 0] == points[:, 1])
    zone = unstructured(points, build.section("Cells", "HEXA_8", cells), floor(count=4))
    assert walls_of(zone).heights == pytest.approx([1e-6])


def test_a_tetrahedron_has_a_height_and_no_growth():
    points = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [2, 2, 0.3]])
    heights, growth = measured(
        unstructured(points, build.section("Cells", "TETRA_4", [[1, 2, 3, 4]]), floor(count=3))
    )
    assert heights == pytest.approx([0.3]) and np.isnan(growth).all()


def test_the_histogram_counts_wall_faces_and_selects_their_cells():
    points = lattice_points(3, 2, 3)
    points[2, :, 1, 2] = 0.2
    ceiling = build.bc("Ceiling", "BCWall", build.point_range([1, 1, 3], [3, 2, 3]))
    root = place_of(build.structured_zone("Zone", points, build.zone_bc(ceiling))).root.node
    found = distribution(root, WallMetric.HEIGHT)
    assert (found.counts.sum(), found.worst) == (2, ("/Base/Zone", 3, pytest.approx(1.4)))
    assert worst_cells(root, found, 1)[0].ids.tolist() == [3]
