import numpy as np
import pytest

import cgnsview
from cgnsview.elements.basis import shape_functions
from cgnsview.mesh.finding.nearest_cell import nearest_cell
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from tests.elements.meshes import bent, mesh_of
from tests.external import shared_file
from tests.mesh.helpers import HEXA, as_polyhedra, cube, lattice_points, lists


def tree_of(*children):
    return build.tree(build.base("Base", 3, 3, *children))


def found_at(root, *point):
    found = nearest_cell(root, np.array(point, float))
    return found.zone.place.node.name, found.cell, pytest.approx(found.distance)


@pytest.mark.parametrize(
    "name", ["TRI_3", "QUAD_9", "TETRA_4", "TETRA_10", "PYRA_5", "PENTA_6", "PENTA_18", "HEXA_8", "HEXA_64"]
)
def test_a_point_made_from_the_shape_functions_is_found_in_its_cell(name):
    root, random = mesh_of(name, warp=bent).tree(), np.random.default_rng(1)
    zone = load_zone(zones(root)[0])
    for cell in random.integers(zone.cell_count, size=4):
        (batch,) = zone.cells_at(np.array([cell]))
        local = random.dirichlet(np.ones(batch.type.corner_count)) @ batch.type.linear.nodes
        found = nearest_cell(root, shape_functions(batch.type, local)[0] @ zone.points_at(batch.nodes[0]))
        assert (found.cell, found.distance) == (cell, pytest.approx(0, abs=1e-3 * (name == "QUAD_9")))


def cubes(form):
    points, cells = cube()
    if form == "block":
        return build.structured_zone("Zone", lattice_points(3, 3, 3))
    if form == "hexahedra":
        return build.unstructured_zone("Zone", points, 8, build.section("Cells", "HEXA_8", cells))
    faces, signed, _ = as_polyhedra(HEXA, cells)
    signed = signed if form == "polyhedra" else np.abs(signed)
    sections = lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", signed, len(faces) + 1)
    return build.unstructured_zone("Zone", points, 8, *sections)


@pytest.mark.parametrize("form", ["block", "hexahedra", "polyhedra", "unsigned polyhedra"])
def test_inside_on_and_outside_the_mesh(form):
    root = tree_of(cubes(form))
    assert found_at(root, 1.5, 0.5, 1.5) == ("Zone", 5, 0)
    assert found_at(root, 2, 2, 2) == ("Zone", 7, 0)
    assert nearest_cell(root, np.ones(3)).distance == 0
    assert found_at(root, 0.3, 1.2, -4) == ("Zone", 2, 4)
    assert found_at(root, 5, -4, 0.5) == ("Zone", 1, 5)


@pytest.mark.parametrize("missing", range(6))
def test_an_open_polyhedron_holds_its_centre(missing):
    points, cells = cube(1)
    faces, (signed,), _ = as_polyhedra(HEXA, cells)
    sections = lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", [np.delete(signed, missing)], 7)
    assert found_at(tree_of(build.unstructured_zone("Zone", points, 1, *sections)), 0.5, 0.5, 0.5) == (
        "Zone",
        0,
        0,
    )


def test_thin_slanted_cells_far_from_the_origin_are_told_apart():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]

    def placed(points):
        return (points * [1, 1, 1e-7]) @ turn + 1000

    root = tree_of(build.structured_zone("Zone", placed(lattice_points(3, 3, 90))))
    assert found_at(root, *placed(np.array([1.3, 0.2, 70.5]))) == ("Zone", 1 + 4 * 70, 0)


def test_the_finer_of_two_overlapping_zones_is_chosen():
    fine = build.structured_zone("Fine", lattice_points(3, 3, 3) / 4)
    found = nearest_cell(tree_of(cubes("block"), fine), np.full(3, 0.1))
    assert (found.zone.path, found.also_in) == ("/Base/Fine", ("/Base/Zone",))


def test_a_faulty_zone_is_named_and_the_rest_is_searched():
    points = lattice_points(3, 3, 3)
    points[0, 0, 0] = np.nan
    empty = cubes("block").replace(name="Empty", children=[])
    found = nearest_cell(tree_of(empty, build.structured_zone("Zone", points)), np.full(3, 1.5))
    assert (found.cell, found.problems) == (7, ("/Base/Empty: the zone has no GridCoordinates",))
    with pytest.raises(CgnsError, match="no cell to search"):
        nearest_cell(tree_of(empty), np.zeros(3))


def test_cells_and_distances_agree_with_vtk():
    import pyvista

    path = shared_file("corpus/cgns-examples/StaticMixer.cgns")
    grid = pyvista.read(path).combine()
    grid = grid.extract_cells_by_type(pyvista.CellType.TETRA)
    points = np.random.default_rng(0).uniform(-3, 3, (30, 3))
    inside, (_, closest) = (
        grid.find_containing_cell(points),
        grid.find_closest_cell(points, return_closest_point=True),
    )
    with cgnsview.open(path) as document:
        found = [nearest_cell(document.root, point) for point in points]
    assert 0 < (inside >= 0).sum() < len(points)
    assert [-1 if each.distance else each.cell for each in found] == inside.tolist()
    assert [each.distance for each in found] == pytest.approx(
        np.linalg.norm(closest - points, axis=1), abs=1e-6
    )
