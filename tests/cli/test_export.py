import numpy as np
import pytest
import pyvista

from cgnsview.document import Document
from cgnsview.sids import build
from cgnsview.storage.links import set_link
from cgnsview.tree.node import Link
from tests.checks.meshes import lattice
from tests.external import gmsh_expected, gmsh_files
from tests.gui.driving import two_blocks
from tests.mesh.helpers import HEXA, as_polyhedra, cube, lattice_points, lists
from tests.scene.helpers import tree_with


@pytest.fixture
def export(cli, tmp_path):
    def run(source, *options):
        if not hasattr(source, "suffix"):
            Document(source).save(tmp_path / "in.cgns")
            source = tmp_path / "in.cgns"
        assert cli("export", source, "-o", tmp_path / "out.vtp", *options)[:2] == (0, "")
        return pyvista.read(tmp_path / "out.vtp")

    return run


def enclosed(surface):
    """Positive if it is wound outward."""
    triangles = surface.triangulate()
    return np.linalg.det((triangles.points - triangles.points[0])[triangles.regular_faces]).sum() / 6


@pytest.mark.parametrize("path", gmsh_files())
def test_gmsh_surfaces_are_closed_and_enclose_the_volume(export, path):
    expected = gmsh_expected(path)
    if expected["mislabelled"]:
        pytest.skip("gmsh gave these cells the wrong type")
    surface = export(path, "--subdivisions", 8)
    solid = expected["cell_dimension"] == 3
    if solid:
        assert surface.n_open_edges == 0
    if expected["incomplete"]:
        assert (enclosed(surface) if solid else surface.area) == pytest.approx(
            expected["measure_analytic"], 0.15
        )
    else:
        assert (enclosed(surface) if solid else surface.area) == pytest.approx(
            expected["measure_gmsh"], 0.015
        )


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_left_or_right_handed_block_is_wound_outward_in_the_files_own_coordinates(export, mirror):
    points = lattice_points(3, 3, 3) * [mirror, 1, 1] * 1e-3 + 1e6
    surface = export(tree_with(build.structured_zone("Block", points)))
    assert (surface.n_cells, surface.n_points) == (24, 26)
    assert {*map(tuple, surface.points)} < {*map(tuple, points.reshape(-1, 3))}
    assert enclosed(surface) == pytest.approx(8e-9, 1e-5)


def test_polyhedra_keep_their_polygons(export):
    points, cells = cube()
    faces, signed, _ = as_polyhedra(HEXA, cells)
    sections = lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", signed, len(faces) + 1)
    surface = export(tree_with(build.unstructured_zone("Zone", points, 8, *sections)))
    assert (surface.n_cells, enclosed(surface)) == (24, pytest.approx(8))


def test_a_face_stored_inward_is_written_outward(export):
    points, cells = cube(1)
    sections = build.section("Cell", "HEXA_8", cells), build.section("Floor", "QUAD_4", [1, 2, 4, 3], 2)
    surface = export(
        tree_with(build.unstructured_zone("Zone", points, 1, *sections)), "--select", "/Base/Zone/Floor"
    )
    first, second, third, _ = surface.points[surface.regular_faces[0]]
    assert np.cross(second - first, third - first).tolist() == [0, 0, -1]


@pytest.mark.parametrize(
    ("node", "bounds"),
    [("/Base/Left/ZoneGridConnectivity/ToRight", (1, 1, 0, 1, 0, 1)), ("Base/Walls", (0, 2, 0, 0, 0, 1))],
)
def test_a_node_gives_just_its_own_region(export, node, bounds):
    surface = export(two_blocks(), "--select", node)
    assert (tuple(surface.bounds), surface.area) == (bounds, 1 + (node == "Base/Walls"))


def test_lines_and_points_are_written_too(export):
    line = build.structured_zone("Line", np.arange(12.0).reshape(4, 3))
    surface = export(tree_with(line, build.unstructured_zone("Cloud", np.eye(3), 0)))
    assert (surface.n_lines, surface.n_verts) == (3, 3)


def test_a_node_without_a_region_is_refused(cli, tmp_path):
    Document(tree_with(build.family("Unused"))).save(tmp_path / "in.cgns")
    status, _, error = cli(
        "export", tmp_path / "in.cgns", "-o", tmp_path / "out.vtp", "--select", "/Base/Unused"
    )
    assert (status, (tmp_path / "out.vtp").exists()) == (2, False)
    assert "has no region in the mesh" in error


def test_selecting_another_grid_writes_that_grid(export):
    moved = build.structured_zone("Zone", lattice(2, 2, 2) + 5).child("GridCoordinates")
    zone = build.structured_zone("Zone", lattice(2, 2, 2), moved.replace(name="Moved"))
    surface = export(build.tree(build.base("Base", 3, 3, zone)), "--select", "/Base/Zone/Moved")
    assert tuple(surface.bounds) == (5, 6) * 3


@pytest.mark.parametrize(("command", "name"), [("export", "out.vtp"), ("render", "out.png")])
def test_a_zone_behind_a_broken_link_is_not_left_out_silently(cli, tmp_path, command, name):
    root = build.tree(build.base("Base", 3, 3, build.structured_zone("Zone", lattice(2, 2, 2))))
    Document(set_link(root, "/Base", "Lost", Link("gone.cgns", "/Base/Lost"), None)).save(
        tmp_path / "in.cgns"
    )
    status, _, errors = cli(command, tmp_path / "in.cgns", "-o", tmp_path / name)
    assert status == 0
    assert "/Base/Lost" in errors
