"""Standard cells to polyhedra, and back."""

import numpy as np
import pytest

import cgnsview
from cgnsview.elements.types import element_type
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.mesh.zones.measure import measure
from cgnsview.operations.cells.order import set_order
from cgnsview.operations.cells.polyhedra import to_polyhedra
from cgnsview.operations.cells.standard_cells import to_standard_cells
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from tests import official_library
from tests.mesh.helpers import as_polyhedra, changed, cube, lists
from tests.operations.cell_meshes import box, faults, gmsh, mesh, sections, tree, value
from tests.operations.invariants import Example, violations


def corner_sets(root):
    return {
        int(c): sorted(n)
        for b in mesh(root).cell_blocks
        for c, n in zip(b.cells[:], b.nodes.tolist(), strict=True)
    }


@pytest.mark.parametrize("name", ["cylinder_mixed_p2", "disk_tri_p1"])
@pytest.mark.parametrize("layout", [3, 4])
def test_there_and_back_keeps_sections_and_cells(name, layout, tmp_path):
    root = convert_layout(set_order(gmsh(name), 1).root, layout)
    example = Example("to_polyhedra", inverse=[("to_standard_cells", {})], unchecked=["BC data"])
    assert violations(root, example, tmp_path) == ([], [])
    back = to_standard_cells(to_polyhedra(root).root).root
    assert corner_sets(back) == corner_sets(root)
    assert sorted(each[:2] for each in sections(back)) == sorted(each[:2] for each in sections(root))
    assert faults(back) <= faults(root)


def test_faces_are_stored_once_and_point_outward():
    inward = changed(
        build.section("Floor", "QUAD_4", [1, 2, 5, 4], 9), ParentElements=np.array([[1, 0]], "i4")
    )
    again = build.section("Again", "QUAD_4", [1, 4, 5, 2], 10)
    bc = build.bc("Wall", "BCWall", build.point_list([10]), build.location("FaceCenter"))
    result = to_polyhedra(box(inward, again, build.zone_bc(bc)))
    root = result.root
    assert sections(root) == [
        ("NGonElements", "NGON_n", 1, 35),
        ("Floor", "NGON_n", 36, 36),
        ("Cells", "NFACE_n", 37, 44),
    ]
    assert value(root, "ZoneBC/Wall/PointList").tolist() == [[36]]
    assert value(root, "Floor/ParentElements").tolist() == [[37, 0]]
    assert (value(root, "Cells/ElementConnectivity") < 0).sum() == 12
    assert "Again repeats 1 face" in result.warnings[0] and not faults(root)


def test_a_collapsed_hexahedron_becomes_a_prism():
    points, _ = cube(1)
    root = tree(points[[0, 1, 2, 4, 5, 6]], 1, build.section("Cell", "HEXA_8", [1, 2, 3, 3, 4, 5, 6, 6]))
    back = to_standard_cells(to_polyhedra(root).root).root
    assert sections(back)[0] == ("Cell", "PENTA_6", 1, 1)
    assert measure(mesh(back)) == pytest.approx(0.5) and not faults(back)


def test_mirrored_cells_get_the_right_signs():
    points, cells = cube(2)
    root = tree(points, 8, build.section("Cells", "HEXA_8", np.roll(np.reshape(cells, (8, 8)), 4, axis=1)))
    assert "inverted-cell" in faults(root) and not faults(to_polyhedra(root).root)


@pytest.mark.parametrize("form", ["signed", "unsigned", "old", "parents", "parents from 1"])
def test_every_form_of_polyhedra_gives_the_same_hexahedra(form):
    points, cells = cube(2)
    faces, cell_faces, parents = as_polyhedra(element_type("HEXA_8"), cells)
    parents, old = np.array(parents, "i4"), form == "old"
    stored = [lists("NGonElements", "NGON_n", faces, old=old)]
    if form.startswith("parents"):
        shift = 36 if form == "parents" else 0
        stored = [changed(stored[0], ParentElements=np.where(parents > 0, parents + shift, 0))]
    else:
        rows = np.abs(cell_faces).tolist() if form == "unsigned" else cell_faces
        stored.append(lists("NFaceElements", "NFACE_n", rows, 37, old=old))
    wall = np.flatnonzero((points[np.array(faces) - 1, 0] == 0).all(axis=1)) + 1
    bc = build.zone_bc(build.bc("Wall", "BCWall", build.point_list(wall), build.location("FaceCenter")))
    field = build.solution("Flow", "CellCenter", f=np.arange(8.0))
    result = to_standard_cells(tree(points, 8, *stored, bc, field, version=3.3 if old else 4.2))
    root = result.root
    assert sections(root) == [("Cells", "HEXA_8", 1, 8), ("Faces", "QUAD_4", 9, 12)]
    assert corner_sets(root) == corner_sets(box())
    assert value(root, "Flow/f").tolist() == list(range(8))
    assert not points[value(root, "Faces/ElementConnectivity") - 1, 0].any()
    assert not result.losses and not faults(root)


def test_a_baffle_and_the_faces_of_a_solution_stay():
    baffle = build.section("Baffle", "QUAD_4", [10, 11, 14, 13, 11, 12, 15, 14], 9)
    root = to_standard_cells(to_polyhedra(box(baffle)).root).root
    assert sections(root) == [("Cells", "HEXA_8", 1, 8), ("Baffle", "QUAD_4", 9, 10)]
    flux = build.solution("Flux", "FaceCenter", build.point_range(1, 36), f=np.arange(36.0))
    polyhedral = to_polyhedra(box()).root
    result = to_standard_cells(edits.insert(polyhedral, "/Base/Zone", flux))
    assert value(result.root, "Flux/f").tolist() == list(range(36)) and not result.losses


def test_a_true_polyhedron_is_refused_by_zone_and_element():
    points, cells = cube(1)
    (floor, *others), _, _ = as_polyhedra(element_type("HEXA_8"), cells)
    faces = lists("Faces", "NGON_n", [floor[:3], [*floor[2:], floor[0]], *others])
    root = tree(points, 1, faces, lists("Cell", "NFACE_n", [list(range(1, 8))], 8))
    with pytest.raises(EditError, match="/Base/Zone: element 8 is a polyhedron of 7 faces"):
        to_standard_cells(root)


def test_six_quadrilaterals_that_do_not_close_are_refused():
    points, cells = cube(1)
    faces, _, _ = as_polyhedra(element_type("HEXA_8"), cells)
    root = tree(points, 1, lists("Faces", "NGON_n", faces), lists("Cell", "NFACE_n", [[1, 2, 3, 4, 5, 5]], 7))
    with pytest.raises(EditError, match="element 7 is a polyhedron of 6 faces"):
        to_standard_cells(root)


def test_a_pentagon_is_refused():
    root = tree(cube(2)[0], 2, lists("Cells", "NGON_n", [[4, 5, 7], [1, 2, 3, 5, 4]]), dimension=2)
    with pytest.raises(EditError, match="element 2 is a polygon of 5 vertices"):
        to_standard_cells(root)


def test_a_surface_of_edges_and_nface_becomes_triangles():
    edges = lists("NGonElements", "NGON_n", [[1, 2], [2, 3], [3, 1], [2, 4], [4, 3]])
    cells = lists("NFaceElements", "NFACE_n", [[1, 2, 3], [4, 5, -2]], 6)
    bc = build.zone_bc(build.bc("Wall", "BCWall", build.point_list([4]), build.location("EdgeCenter")))
    root = to_standard_cells(tree(cube(1)[0][:4], 2, edges, cells, bc, dimension=2)).root
    assert sections(root) == [("Cells", "TRI_3", 1, 2), ("Faces", "BAR_2", 3, 3)]
    assert value(root, "Faces/ElementConnectivity").tolist() == [2, 4] and not faults(root)


@pytest.mark.parametrize("version", [2.4, 3.0])
def test_an_old_file_gets_a_version_that_has_polyhedra(version, tmp_path):
    points, cells = cube(2)
    section = build.section("Cells", "HEXA_8", cells)
    section = section.replace(value=np.array([18, 0], "i4")) if version == 3.0 else section
    with cgnsview.Document(to_polyhedra(tree(points, 8, section, version=version)).root) as document:
        document.save(tmp_path / "out.cgns")
        assert value(document.root, "/CGNSLibraryVersion") == pytest.approx(3.3)
    assert official_library.refusal(tmp_path / "out.cgns") is None
