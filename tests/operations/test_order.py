"""Lowering and raising the order, completing serendipity types, and moving Gauss-Lobatto nodes."""

import numpy as np
import pytest
from numpy.polynomial import legendre

from cgnsview.elements.basis import corner_weights
from cgnsview.elements.types import TYPES, element_type
from cgnsview.mesh.zones.measure import measure
from cgnsview.operations.cells.equispaced import to_equispaced
from cgnsview.operations.cells.order import complete_serendipity, set_order, with_order
from cgnsview.operations.cells.polyhedra import to_polyhedra
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from tests.external import gmsh_expected, gmsh_file
from tests.mesh.helpers import cube
from tests.operations.cell_meshes import (
    ZONE,
    bc_data,
    box,
    faults,
    gmsh,
    mesh,
    sections,
    tree,
    value,
    vertex_bc,
    with_field,
)


def linear(points):
    return points @ [1.0, 2.0, 3.0]


def quadratic(points):
    return (points**2).sum(axis=1)


def paths(losses):
    return [loss.split()[0] for loss in losses]


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ("sphere_tet_p1", "sphere_tet_p4"),
        ("ring_hex_p1", "ring_hex_p3"),
        ("sphere_pyra_p2", "sphere_pyra_p4"),
    ],
)
def test_the_nodes_are_shared_as_gmsh_shares_them(low, high):
    expected = gmsh_expected(gmsh_file(high))
    raised = set_order(gmsh(low), expected["order"])
    assert mesh(raised.root).vertex_count == expected["vertices"] and not raised.losses
    assert measure(mesh(raised.root)) == pytest.approx(gmsh_expected(gmsh_file(low))["measure_gmsh"])
    lowered = set_order(gmsh(high), gmsh_expected(gmsh_file(low))["order"])
    assert mesh(lowered.root).vertex_count == mesh(gmsh(low)).vertex_count
    assert "has curved elements" in lowered.warnings[0] and not lowered.losses


@pytest.mark.parametrize("order", [3, 4])
def test_raising_a_curved_mesh_and_lowering_it_again_loses_nothing(order):
    root = with_field(gmsh("cylinder_mixed_p2"), quadratic)
    raised = set_order(root, order).root
    assert faults(raised) <= faults(root)
    back = set_order(raised, 2)
    assert not back.losses and not back.warnings and sections(back.root) == sections(root)
    for old, new in zip(mesh(root).cell_blocks, mesh(back.root).cell_blocks, strict=True):
        assert np.allclose(mesh(root).points_at(old.nodes), mesh(back.root).points_at(new.nodes), atol=1e-12)


@pytest.mark.parametrize("kind", [each for each in TYPES if not each.complete], ids=str)
def test_every_serendipity_type_is_completed_on_its_own_shape(kind):
    points = kind.nodes + 0.05 * kind.nodes[:, [1, 0, 0]] ** 2 * [1, 1, kind.dimension == 3]
    section = build.section("Cell", kind.name, np.arange(kind.node_count) + 1)
    root = complete_serendipity(tree(points, 1, section, dimension=kind.dimension)).root
    full, (block,) = kind.completed, mesh(root).cell_blocks
    assert block.type is full
    expected = full.nodes + 0.05 * full.nodes[:, [1, 0, 0]] ** 2 * [1, 1, kind.dimension == 3]
    assert np.allclose(mesh(root).points_at(block.nodes[0]), expected)


def test_completion_matches_the_complete_mesh_from_gmsh():
    root = complete_serendipity(gmsh("ring_hex_p2i")).root
    assert {kind for _, kind, *_ in sections(root)} == {"HEXA_27", "QUAD_9"}
    assert mesh(root).vertex_count == mesh(set_order(gmsh("ring_hex_p1"), 2).root).vertex_count
    assert measure(mesh(root)) == pytest.approx(gmsh_expected(gmsh_file("ring_hex_p2i"))["measure_gmsh"])


def test_fields_further_grids_and_bc_data_follow():
    points, _ = cube(2)
    floor = np.flatnonzero(points[:, 2] == 0)
    bc = build.zone_bc(vertex_bc("Floor", floor, bc_data(linear(points[floor]))))
    root = with_field(box(bc, build.grid(2 * points.astype("f4"), name="Later")), linear)
    raised = set_order(root, 3).root
    new = mesh(raised).points()
    listed = new[value(raised, "ZoneBC/Floor/PointList")[0] - 1]
    assert len(new) == 343 and len(listed) == 49 and not listed[:, 2].any()
    assert np.allclose(value(raised, "Flow/f"), linear(new))
    assert np.allclose(value(raised, "ZoneBC/Floor/Set/DirichletData/f"), linear(listed))
    later = value(raised, "Later/CoordinateY")
    assert later.dtype == np.float32 and np.allclose(later, 2 * new[:, 1])
    for order in (2, 1):
        back = set_order(raised, order)
        assert not back.losses and not back.warnings and not faults(back.root)
    assert np.array_equal(mesh(back.root).points(), points)


def test_values_that_the_lower_order_cannot_hold_are_losses_unless_it_was_asked_for():
    root = with_field(set_order(box(), 2).root, quadratic)
    points = mesh(root).points()
    floor = np.flatnonzero(points[:, 2] == 0)
    root = edits.put(root, ZONE, build.zone_bc(vertex_bc("Floor", floor, bc_data(quadratic(points[floor])))))
    root = edits.put(root, ZONE, build.grid(points**2, name="Later"))
    expected = ["Flow/f", "Later", "ZoneBC/Floor/Set/DirichletData/f"]
    assert sorted(paths(with_order(root, 1).losses)) == [f"{ZONE}/{path}" for path in expected]
    asked_for = set_order(root, 1)
    assert (asked_for.losses, asked_for.warnings) == ((), with_order(root, 1).losses)
    assert not set_order(root, 3).losses


def test_a_vertex_list_on_both_sides_of_a_thin_mesh_gains_no_node_between_them():
    points, cells = cube(2)
    points, ids = points[:18], np.arange(18)
    bcs = build.zone_bc(vertex_bc("Planes", ids), vertex_bc("Rim", ids[ids % 9 != 4]))
    root = set_order(tree(points, 4, build.section("Cells", "HEXA_8", np.ravel(cells)[:32]), bcs), 2).root
    planes = mesh(root).points()[value(root, "ZoneBC/Planes/PointList")[0] - 1]
    assert len(planes) == 50 and set(planes[:, 2]) == {0, 1}


def two_zones():
    points, cells = cube(2)
    ids = {"A": np.flatnonzero(points[:, 0] == 2) + 1, "B": np.flatnonzero(points[:, 0] == 0) + 1}
    zones = []
    for own, other, shift in (("A", "B", 0), ("B", "A", 2)):
        sets = build.point_list(ids[own]), build.point_list(ids[other], "PointListDonor")
        join = build.connectivity(build.general_connectivity("Join", other, "Abutting1to1", *sets))
        section = build.section("Cells", "HEXA_8", cells)
        zones.append(build.unstructured_zone(own, points + np.array([shift, 0, 0]), 8, section, join))
    return build.tree(build.base("Base", 3, 3, *zones))


@pytest.mark.parametrize("orders", [[2], [4], [3, 2], [4, 3], [3, 1]], ids=str)
def test_both_sides_of_an_interface_gain_the_same_nodes(orders):
    root = two_zones()
    for order in orders:
        result = set_order(root, order)
        root = result.root
        assert not result.losses
    join = "/Base/A/ZoneGridConnectivity/Join"
    own, donor = (value(root, f"{join}/{name}")[0] - 1 for name in ("PointList", "PointListDonor"))
    assert len(own) == (2 * order + 1) ** 2
    assert np.allclose(mesh(root).points()[own], mesh(root, 1).points()[donor]) and not faults(root)


def test_raising_one_side_of_an_interface_is_a_loss():
    assert paths(set_order(two_zones(), 2, ["A"]).losses) == ["/Base/A/ZoneGridConnectivity/Join"]


def test_a_collapsed_edge_gets_no_node():
    points = cube(1)[0][[0, 1, 2, 4, 5, 6]]
    root = set_order(tree(points, 1, build.section("Cell", "HEXA_8", [1, 2, 3, 3, 4, 5, 6, 6])), 2).root
    new = mesh(root).points()
    assert len(np.unique(new.round(9), axis=0)) == len(new) == 21


def lobatto_cell(name):
    """One curved element whose nodes are at the Gauss-Lobatto points of numpy, and its equispaced nodes."""
    kind = element_type(name)
    inner = (np.sort(legendre.Legendre.basis(kind.order).deriv().roots()) + 1) / 2
    places = np.interp(kind.nodes, np.linspace(0, 1, kind.order + 1), [0, *inner, 1])
    if kind.shape in ("TRI", "TETRA"):
        central = (corner_weights(kind) > 1e-9).sum(axis=1) > 2
        places[central] = kind.nodes[central]
    stored, expected = (each + 0.05 * each[:, [1, 0, 0]] ** 2 for each in (places, kind.nodes))
    section = build.section("Cell", name, np.arange(kind.node_count) + 1)
    root = tree(stored, 1, section, build.solution("Flow", f=linear(places) ** 3), dimension=kind.dimension)
    return root, expected, linear(kind.nodes) ** 3


@pytest.mark.parametrize("name", ["BAR_5", "TRI_10", "QUAD_16", "QUAD_25", "TETRA_20", "HEXA_64", "HEXA_125"])
def test_lobatto_nodes_and_their_fields_move(name):
    root, points, field = lobatto_cell(name)
    moved = to_equispaced(root).root
    assert np.allclose(mesh(moved).points(), points) and np.allclose(value(moved, "Flow/f"), field)
    assert to_equispaced(moved).root is moved


def test_raising_a_lobatto_mesh_keeps_its_shape():
    raised = set_order(lobatto_cell("HEXA_64")[0], 4).root
    assert np.allclose(
        mesh(raised).points_at(mesh(raised).cell_blocks[0].nodes[0]), lobatto_cell("HEXA_125")[1]
    )


def test_a_curved_equispaced_mesh_is_left_alone():
    root = gmsh("ring_hex_p3")
    assert to_equispaced(root).root is root


def test_refusals_name_the_cause():
    with pytest.raises(EditError, match="convert them to standard cells first"):
        set_order(to_polyhedra(box()).root, 2)
    with pytest.raises(EditError, match="mislabelled-element-type"):
        complete_serendipity(gmsh("sphere_pyra_p4i"))
    points, _ = cube(2)
    arrays = [
        build.array(f"Coordinate{name}", points[:, axis] + 1.0)
        for axis, name in enumerate(["R", "Theta", "Z"])
    ]
    with pytest.raises(EditError, match="cylindrical"):
        set_order(edits.put(box(), ZONE, Node("GridCoordinates", "GridCoordinates_t", None, arrays)), 2)


def test_the_bounding_box_follows_the_nodes():
    root = gmsh("ring_quad_p2")
    points = mesh(root).points()
    limits = np.column_stack([points.min(axis=0), points.max(axis=0)]) * 0.5
    path = f"{mesh(root).path}/GridCoordinates"
    raised = set_order(edits.update(root, path, value=limits), 3).root
    points = mesh(raised).points()
    assert np.allclose(value(raised, path), np.column_stack([points.min(axis=0), points.max(axis=0)]))
