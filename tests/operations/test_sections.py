"""Splitting, joining, sorting and dropping sections."""

import numpy as np
import pytest

from cgnsview.mesh.edits.layout_conversion import convert_indices, convert_layout
from cgnsview.operations.cells.sections import cells_first, drop_stray_sections, join_sections, split_mixed
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests.mesh.helpers import changed, lists
from tests.operations.cell_meshes import ZONE, box, faults, gmsh, sections, tree, value
from tests.operations.invariants import Example, violations

# A pyramid with a tetrahedron on each of two sides.
POINTS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0.5, 0.5, 1], [0.5, -1, 0.5], [2, 0.5, 0.5]])
TETRA, PYRAMID, OTHER_TETRA = [10, 1, 2, 5, 6], [12, 1, 2, 3, 4, 5], [10, 2, 3, 5, 7]
QUAD, TRIANGLE, BAR, NODE = [7, 1, 4, 3, 2], [5, 3, 4, 5], [3, 1, 2], [2, 1]


def faces_bc(name, *numbers, location="FaceCenter"):
    return build.bc(name, "BCWall", build.point_list(numbers), build.location(location))


def everything_mixed(*notes):
    section = lists("All", "MIXED", [QUAD, TETRA, PYRAMID, TRIANGLE, OTHER_TETRA])
    section = section.replace(children=[*section.children, *notes])
    field = build.solution("Flow", "CellCenter", f=np.array([10.0, 20, 30]))
    return tree(POINTS, 3, section, field, build.zone_bc(faces_bc("Wall", 1, 4)))


def test_split_mixed_carries_cell_values_bcs_and_descriptors():
    result = split_mixed(everything_mixed(Node("Note", "Descriptor_t", "by hand")))
    assert sections(result.root) == [
        ("All_TETRA_4", "TETRA_4", 1, 2),
        ("All_PYRA_5", "PYRA_5", 3, 3),
        ("All_TRI_3", "TRI_3", 4, 4),
        ("All_QUAD_4", "QUAD_4", 5, 5),
    ]
    assert value(result.root, "Flow/f").tolist() == [10, 30, 20]
    assert value(result.root, "ZoneBC/Wall/PointList").tolist() == [[5, 4]]
    assert value(result.root, "All_PYRA_5/Note") == "by hand"
    assert not result.losses and not faults(result.root)
    assert split_mixed(result.root).root is result.root


def test_user_data_of_a_divided_section_is_a_loss():
    root = everything_mixed(Node("Mine", "UserDefinedData_t", None, [build.array("a", np.arange(5.0))]))
    for result in (split_mixed(root), cells_first(root)):
        assert [loss.split()[0] for loss in result.losses] == [f"{ZONE}/All/Mine"]
        assert not [place for place in Place(result.root).walk() if place.node.name == "Mine"]


def test_unknown_indices_are_no_loss_if_no_number_changes():
    unknown = Node("Mine", "UserDefinedData_t", None, [build.array("ids", np.arange(1, 3))])
    result = split_mixed(tree(POINTS, 2, lists("Cells", "MIXED", [TETRA, OTHER_TETRA]), unknown))
    assert sections(result.root) == [("Cells", "TETRA_4", 1, 2)]
    assert not result.losses and value(result.root, "Mine/ids").tolist() == [1, 2]


def test_long_names_stay_unique():
    one, other = (
        lists("x" * 31 + "1", "MIXED", [TETRA, QUAD]),
        lists("x" * 31 + "2", "MIXED", [OTHER_TETRA, PYRAMID], 3),
    )
    names = [name for name, *_ in sections(split_mixed(tree(POINTS, 3, one, other)).root)]
    assert len(set(names)) == 4 and max(map(len, names)) == 32


@pytest.mark.parametrize("layout", [3, 4])
def test_joined_cells_follow_the_layout_and_index_type_of_the_file(layout):
    root = convert_indices(convert_layout(split_mixed(everything_mixed()).root, layout), "I8")
    result = join_sections(root)
    assert sections(result.root)[0] == ("Cells", "MIXED", 1, 3)
    cells = Place(result.root).at(f"{ZONE}/Cells").node
    assert (cells.child("ElementStartOffset") is not None) == (layout == 4)
    assert cells.child("ElementConnectivity").data_type == "I8"
    assert value(result.root, "Cells/ElementConnectivity").tolist() == [*TETRA, *OTHER_TETRA, *PYRAMID]


def test_joining_a_boundary_that_only_its_section_names_is_a_loss():
    root = split_mixed(everything_mixed()).root
    assert not join_sections(root, "faces").losses
    losses = join_sections(edits.remove(root, f"{ZONE}/ZoneBC"), "faces").losses
    assert [loss.split()[0] for loss in losses] == [f"{ZONE}/All_TRI_3", f"{ZONE}/All_QUAD_4"]


def test_join_by_pattern_and_by_type():
    parts = [("a1", "TETRA_4", TETRA), ("b", "PYRA_5", PYRAMID), ("a2", "TETRA_4", OTHER_TETRA)]
    root = tree(POINTS, 3, *(build.section(n, kind, row[1:], i) for i, (n, kind, row) in enumerate(parts, 1)))
    assert sections(join_sections(root, sections=["a*"]).root) == [
        ("Cells", "TETRA_4", 1, 2),
        ("b", "PYRA_5", 3, 3),
    ]
    assert sections(join_sections(root, by_type=True).root)[0] == ("Cells_TETRA_4", "TETRA_4", 1, 2)
    with pytest.raises(EditError, match="no section matches 'c"):
        join_sections(root, sections=["a*", "c*"])


def test_joined_faces_get_the_parents_that_only_some_had():
    quad = changed(build.section("Quad", "QUAD_4", QUAD[1:], 2), ParentElements=np.array([[1, 0]], "i4"))
    others = build.section("Cell", "PYRA_5", PYRAMID[1:]), build.section("Tri", "TRI_3", TRIANGLE[1:], 3)
    result = join_sections(tree(POINTS[:5], 1, quad, *others), "faces")
    assert value(result.root, "Faces/ParentElements").tolist() == [[1, 0], [1, 0]]


def test_cells_first_closes_gaps_and_carries_parents():
    quad = changed(build.section("Quad", "QUAD_4", QUAD[1:], 2), ParentElements=np.array([[7, 0]], "i4"))
    cell = build.section("Cell", "PYRA_5", PYRAMID[1:], 7)
    root = cells_first(tree(POINTS[:5], 1, quad, cell, build.zone_bc(faces_bc("Wall", 2)))).root
    assert sections(root) == [("Cell", "PYRA_5", 1, 1), ("Quad", "QUAD_4", 2, 2)]
    assert value(root, "Quad/ParentElements").tolist() == [[1, 0]]
    assert cells_first(root).root is root


def test_stray_elements_go_and_their_bc_is_a_loss():
    section = lists("All", "MIXED", [NODE, BAR, PYRAMID, QUAD])
    bcs = build.zone_bc(faces_bc("Wall", 4), faces_bc("Curve", 2, location="EdgeCenter"))
    result = drop_stray_sections(tree(POINTS[:5], 1, section, bcs))
    assert value(result.root, "All/ElementConnectivity").tolist() == [*PYRAMID, *QUAD]
    assert value(result.root, "ZoneBC/Wall/PointList").tolist() == [[2]]
    assert [loss.split()[0] for loss in result.losses] == [f"{ZONE}/ZoneBC/Curve"]


def test_the_edges_of_a_2d_zone_are_not_stray():
    root = gmsh("disk_tri_p1")
    assert drop_stray_sections(root).root is root


def test_faulty_and_linked_sections_are_refused():
    with pytest.raises(EditError, match="Cells and Quad overlap"):
        cells_first(box(build.section("Quad", "QUAD_4", [1, 4, 5, 2], 8)))
    root = everything_mixed()
    linked = Place(root).at(f"{ZONE}/All").node.replace(link=Link("grid.cgns", "/Base/Zone/All"))
    with pytest.raises(EditError, match="inline the link"):
        split_mixed(edits.replace(root, f"{ZONE}/All", linked))


def test_a_faulty_zone_that_needs_no_change_is_no_obstacle():
    root = box(build.section("Quad", "QUAD_4", [1, 4, 5, 99], 9))
    for run in (split_mixed, join_sections, cells_first, drop_stray_sections):
        assert run(root).root is root


@pytest.mark.parametrize(
    "example",
    [Example("join_sections", {"elements": "all"}, inverse=[("split_mixed", {})]), Example("cells_first")],
    ids=lambda example: example.operation,
)
def test_invariants_on_a_mesh_from_gmsh(example, tmp_path):
    assert violations(gmsh("cylinder_mixed_p2"), example, tmp_path) == ([], [])
