"""Extruding 2-D meshes."""

from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.operations.transform.extrusion import extrude
from cgnsview.sids import build
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from tests.operations.examples_transform import EXAMPLES
from tests.operations.invariants import Example, run_steps, violations, volumes
from tests.operations.transform_meshes import ZONE, box, lattice, problems, side_bcs, value

GMSH = Path(__file__).parents[1] / "data" / "gmsh"
UNSTRUCTURED = ("to_unstructured", {})
FORMS = [
    [],
    [UNSTRUCTURED],
    [("to_unstructured", {"zones": ["Block"]})],
    [UNSTRUCTURED, ("to_polyhedra", {})],
]


def channel(version=4.2):
    """Two blocks from (0, 0) to (6, 2), which are periodic in x."""
    left, right, zones = ((1, 1), (1, 3)), ((4, 1), (4, 3)), []
    for name, other, start in (("Block", "Next", 0), ("Next", "Block", 3)):
        inner = (left, right) if start else (right, left)
        shift = build.periodic((0, 0), (0, 0), (-6 if start else 6, 0))
        interfaces = build.connectivity(
            build.one_to_one("Inner", other, *inner, (1, 2)),
            build.one_to_one("Outer", other, *inner[::-1], (1, 2), shift),
        )
        bcs = build.zone_bc(*side_bcs((4, 3), jmin="BCWall", jmax="BCWall"))
        flow = build.solution("Flow", VelocityX=np.ones((4, 3)), VelocityY=np.ones((4, 3)))
        zones.append(
            build.structured_zone(name, lattice(start + np.arange(4), range(3)), bcs, interfaces, flow)
        )
    gravity = build.named("Gravity_t", None, build.array("GravityVector", np.array([0, -9], "f4")))
    return build.tree(build.base("Base", 2, 2, *zones, gravity), version=version)


@pytest.mark.parametrize("depth", [1.5, -1.5])
@pytest.mark.parametrize("form", FORMS)
def test_bcs_interfaces_and_fields_are_in_every_layer(form, depth, tmp_path):
    arguments = {"layers": 3, "depth": depth}
    example = Example(
        "extrude", arguments, form, origin=lambda p: p * (1, 1, 0), unchecked=("volume", "areas")
    )
    assert violations(channel(), example, tmp_path) == ([], [])
    root = extrude(run_steps(channel(), form).root, **arguments).root
    assert problems(root, tmp_path) == []
    assert volumes(root)[3] == pytest.approx(18)
    areas = {bc.name: bc.area for bc in list_bcs(root)}
    assert areas == pytest.approx({"jmin": 4.5, "jmax": 4.5, "Back": 6, "Front": 6})
    assert value(root, "/Base/Gravity/GravityVector").tolist() == [0, -9, 0]
    assert not value(root, f"{ZONE}/Flow/VelocityZ").any()


@pytest.mark.parametrize("name", ["disk_tri_p1", "ring_quad_p2"])
def test_meshes_from_gmsh_keep_their_order(name, tmp_path):
    with cgnsview.open(GMSH / f"{name}.cgns") as document:
        assert violations(document.root, EXAMPLES[-1], tmp_path) == ([], [])


@pytest.mark.parametrize("version", [3.3, 4.2])
def test_mixed_cells_in_another_plane_and_their_parents(version, tmp_path):
    points = [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1), (2, 0, 0)]
    cells = build.section("Cells", "MIXED", [7, 1, 2, 3, 4, 5, 2, 5, 3], 1, [0, 5, 9])
    cells = cells if version > 4 else cells.replace(children=cells.children[::2])
    edges = build.section("Edges", "BAR_2", [1, 2, 2, 5, 5, 3, 3, 4, 4, 1], 3)
    parents = build.array("ParentElements", [[1, 0], [2, 0], [2, 0], [1, 0], [1, 0]])
    edges = edges.replace(children=[*edges.children, parents])
    wall = build.zone_bc(build.bc("Wall", "BCWall", build.location("EdgeCenter"), build.point_range(3, 7)))
    zone = build.unstructured_zone("Block", points, 2, cells, edges, wall)
    root = extrude(build.tree(build.base("Base", 2, 3, zone), version=version), 2).root
    assert problems(root, tmp_path) == []
    assert volumes(root)[3] == pytest.approx(1.5)
    assert value(root, f"{ZONE}/Edges/ParentElements")[:, 0].tolist() == [1, 2, 3, 4, 3, 4, 1, 2, 1, 2]


def test_axisymmetry_is_a_loss_and_a_volume_is_refused():
    root = channel()
    base = root.child("Base")
    base = base.replace(children=[*base.children, Node("Axisymmetry", "Axisymmetry_t")])
    assert list(extrude(build.tree(base), 1).losses) == ["/Base/Axisymmetry is only for a 2-D base"]
    with pytest.raises(EditError, match=f"{ZONE}: only a 2-D mesh"):
        extrude(box(), 1)
    with pytest.raises(EditError, match=f"{ZONE}: a depth of 0"):
        extrude(root, 1, 0)
