"""The mirror image and rotated copies."""

import numpy as np
import pytest

from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.mesh.zones.loading import zones
from cgnsview.operations.registry import operation_named
from cgnsview.operations.transform.copies import add_mirror_image, add_rotated_copies
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.values import to_array
from tests.operations.invariants import run_steps, volumes
from tests.operations.transform_meshes import ZONE, box, lattice, problems, sector, side_bcs, value

FORMS = [[], [("to_unstructured", {})], [("to_unstructured", {}), ("to_polyhedra", {})]]


def periodic_interfaces(root):
    return {each.path: each.donor_name for each in zone_graph_of(root).interfaces() if each.periodic}


@pytest.mark.parametrize("form", FORMS)
def test_the_mirror_image_replaces_the_symmetry_plane(form, tmp_path):
    result = add_mirror_image(run_steps(box(), form).root, "x")
    assert (result.losses, result.warnings) == ((), ())
    assert volumes(result.root)[3] == pytest.approx(32)
    assert {bc.type for bc in list_bcs(result.root)} == {"BCWall"}
    assert sum(bc.area for bc in list_bcs(result.root)) == pytest.approx(72)
    assert problems(result.root, tmp_path) == []
    merged = operation_named("merge_zones").run(result.root).root
    assert value(merged, zones(merged)[0].path)[0, :2].tolist() == [81, 32]


def test_a_file_of_version_1_is_updated_for_its_new_interfaces(tmp_path):
    root = edits.put(run_steps(box(), FORMS[1]).root, "/", build.library_version(1.2))
    assert problems(add_mirror_image(root, "x").root, tmp_path) == []


def test_a_wall_in_the_mirror_plane_is_a_loss():
    result = add_mirror_image(box(), "y")
    assert (
        result.losses[0]
        == f"{ZONE}/ZoneBC/jmin has the type BCWall, but 8 faces of it would be inside the mesh"
    )


@pytest.mark.parametrize("form", FORMS[:2])
def test_a_bc_that_leaves_the_plane_keeps_its_other_faces_and_their_data(form, tmp_path):
    points = lattice(range(5), range(3), range(3))
    points[0, 2, :, 0] = 0.5
    heights = build.array("Pressure", points[0, :, :, 1].ravel("F"))
    data = Node("Set", "BCDataSet_t", "BCGeneral", [Node("DirichletData", "BCData_t", None, [heights])])
    root = edits.put(box(), ZONE, build.grid(points))
    root = root if form else edits.put(root, f"{ZONE}/ZoneBC/imin", data)
    result = add_mirror_image(run_steps(root, form).root, "x")
    assert [bc.faces for bc in list_bcs(result.root) if bc.name == "imin"] == [2, 2]
    assert form or value(result.root, f"{ZONE}/ZoneBC/imin/Set/DirichletData/Pressure").tolist() == [1, 2] * 3
    assert problems(result.root, tmp_path) == []


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("arguments", [{}, {"count": 3}, {"count": 3, "degrees": -45}])
def test_periodic_interfaces_join_the_sectors(form, arguments, tmp_path):
    result = add_rotated_copies(run_steps(sector(), form).root, "z", **arguments)
    assert (result.losses, result.warnings) == ((), ())
    assert len(zones(result.root)) == arguments.get("count", 8)
    assert sorted(periodic_interfaces(result.root).values()) == (["Block", "Block_3"] if arguments else [])
    assert problems(result.root, tmp_path) == []


@pytest.mark.parametrize("root", [sector(180), sector(360 / 7, "Degree"), sector(sign=-1)])
def test_a_full_turn_closes_whatever_the_angle_and_its_sign(root, tmp_path):
    root = add_rotated_copies(root, "z").root
    assert periodic_interfaces(root) == {}
    assert problems(root, tmp_path) == []


def test_sectors_without_periodic_interfaces_are_joined_by_position(tmp_path):
    root = edits.remove(sector(90), f"{ZONE}/ZoneGridConnectivity")
    for bc in side_bcs((3, 5, 2), jmin="BCSymmetryPlane", jmax="BCSymmetryPlane"):
        root = edits.put(root, f"{ZONE}/ZoneBC", bc)
    root = add_rotated_copies(root, "z", 90, 3).root
    ends = [bc.path for bc in list_bcs(root) if bc.type == "BCSymmetryPlane"]
    assert ends == [f"{ZONE}/ZoneBC/jmin", f"{ZONE}_3/ZoneBC/jmax"]
    assert problems(root, tmp_path) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"count": 9}, "more than a full turn"),
        ({"degrees": 50}, "do not make a full turn"),
        ({"degrees": 0}, "angle"),
    ],
)
def test_impossible_turns_are_refused(arguments, cause):
    with pytest.raises(EditError, match=f"{ZONE}: .*{cause}"):
        add_rotated_copies(sector(), "z", **arguments)


def test_copies_get_short_names_and_join_the_time_steps(tmp_path):
    name = "B" * 32
    arrays = [
        build.array("TimeValues", [0.0, 1.0]),
        build.array("NumberOfZones", [1, 1]),
        build.array("ZonePointers", to_array(np.array([[name, name]]), width=32)),
    ]
    root = edits.rename(box(base=[Node("Steps", "BaseIterativeData_t", [2], arrays)]), ZONE, name)
    root = add_mirror_image(root, "x").root
    names = [name, "B" * 25 + "_mirror"]
    assert [zone.node.name for zone in zones(root)] == names
    assert Place(root).at("/Base/Steps/ZonePointers").node.value.T.tolist() == [names, names]
    assert problems(root, tmp_path) == []


def test_a_periodic_interface_in_the_mirror_plane_is_a_loss():
    result = add_mirror_image(sector(), "y")
    assert len(result.losses) == 4
    assert periodic_interfaces(result.root) == {}
    assert periodic_interfaces(add_mirror_image(sector(), "z").root).keys() == {
        f"{zone}/ZoneGridConnectivity/{name}" for zone in (ZONE, f"{ZONE}_mirror") for name in ("Low", "High")
    }
