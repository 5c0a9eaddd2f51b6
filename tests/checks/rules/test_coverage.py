import numpy as np
import pytest

from cgnsview.checks.engine.run import Checker
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.connected_zones import (
    HEXA,
    TURNS,
    A,
    brick,
    hexahedra,
    issues,
    tree,
    turned,
    two_blocks,
    value,
    warped,
)
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import lattice
from tests.mesh.helpers import as_polyhedra, lists

SHAPE = (4, 4, 4)
SIDES = {
    f"{'IJK'[axis]}{end}": (np.where(np.arange(3) == axis, end, 1), np.where(np.arange(3) == axis, end, 4))
    for axis in range(3)
    for end in (1, 4)
}


def walled(structured=True, **more):
    """A cube with a BC on each side, by ranges or by lists of vertices. None takes one away."""
    ids, _ = hexahedra(SHAPE)
    bcs = [
        build.bc(
            name,
            "BCWall",
            build.point_range(*ends)
            if structured
            else build.point_list(ids[tuple(map(slice, np.subtract(ends[0], 1), ends[1]))].ravel()),
        )
        for name, ends in (SIDES | more).items()
        if ends
    ]
    return tree((build.structured_zone if structured else brick)("A", lattice(*SHAPE), build.zone_bc(*bcs)))


def interfaces(root, zone="A"):
    return Place(root).at(f"/Base/{zone}/ZoneGridConnectivity").children()


def closed(root):
    """The tree with its missing interfaces made, which have to be valid."""
    corrected = fixed(root, "missing-interface")
    assert issues(corrected) == []
    passes(corrected, "interface-gap")
    passes(corrected, "opposite-order-differs")
    return corrected


@pytest.mark.parametrize("structured", [True, False])
def test_a_side_without_a_bc(structured):
    assert findings(walled(structured)) == []
    finding = fires(walled(structured, J4=None), "uncovered-boundary")
    assert (finding.severity, finding.path, finding.regions[0].size) == ("warning", "/Base/A", 9)
    assert not structured or "9 boundary faces, at j = 4" in finding.message


def test_a_range_that_stops_short():
    assert fires(walled(J4=((1, 4, 1), (4, 4, 3))), "uncovered-boundary").regions[0].size == 3


def test_a_zone_that_is_not_set_up_at_all_gets_a_note():
    assert fires(tree(brick("A", lattice(*SHAPE))), "uncovered-boundary").severity == "note"


def test_a_bc_out_of_range_is_not_also_a_gap():
    assert [finding.rule for finding in findings(walled(J4=((1, 5, 1), (4, 5, 4))))] == [
        "point-set-out-of-range"
    ]


@pytest.mark.parametrize("structured", [True, False])
def test_faces_under_two_bcs(structured):
    finding = fires(walled(structured, Inlet=((1, 1, 1), (1, 3, 3))), "face-covered-twice")
    assert (finding.path, finding.regions[0].size) == ("/Base/A/ZoneBC/Inlet", 4)
    assert "ZoneBC/I1" in finding.message


def test_a_bc_under_an_interface():
    root = edits.insert(
        two_blocks(),
        "/Base/A",
        build.zone_bc(build.bc("Wall", "BCWall", build.point_range((3, 1, 1), (3, 4, 4)))),
    )
    assert fires(root, "face-covered-twice").path == A


def test_vertex_lists_of_a_mesh_one_cell_thick_do_not_overlap():
    ids, _ = hexahedra((4, 4, 2))
    sides = {"Symmetry": ids, "Inlet": ids[0]}
    bcs = [build.bc(name, "BCWall", build.point_list(part.ravel())) for name, part in sides.items()]
    passes(tree(brick("A", lattice(4, 4, 2), build.zone_bc(*bcs))), "face-covered-twice")


def test_interfaces_of_different_time_steps_do_not_overlap():
    later = Place(two_blocks()).at(A).parent.node.replace(name="Later")
    passes(edits.insert(two_blocks(), "/Base/A", later), "face-covered-twice")


@pytest.mark.parametrize("turn", TURNS[::3])
def test_blocks_that_touch_are_joined(turn):
    corrected = closed(two_blocks(turn, joined=False))
    for name in ("PointRange", "PointRangeDonor", "Transform"):
        assert value(corrected, f"{A}/{name}") == value(two_blocks(turn), f"{A}/{name}")


@pytest.mark.parametrize(("turn", "shape"), [((2, -1), (3, 4)), ((-1,), (3,))])
def test_blocks_of_fewer_dimensions_are_joined(turn, shape):
    assert value(closed(two_blocks(turn, shape, joined=False)), f"{A}/Transform") == list(turn)


def test_touching_faces_are_not_also_uncovered():
    root = two_blocks(joined=False)
    assert [region.size for region in fires(root, "missing-interface").regions] == [9, 9]
    assert [each.regions[0].size for each in findings(root, "uncovered-boundary")] == [33, 33]


def test_a_contact_round_a_wall_takes_several_rectangles():
    def plate(i):
        return build.zone_bc(build.bc("Plate", "BCWall", build.point_range((i, 2, 2), (i, 3, 3))))

    root = edits.insert(edits.insert(two_blocks(joined=False), "/Base/A", plate(3)), "/Base/B", plate(1))
    assert len(interfaces(closed(root))) == 4


def test_a_small_block_on_a_large_one():
    small = turned(warped(lattice(2, 3, 2) + np.array([3, 1, 1])), (-2, 1, 3))
    root = closed(
        tree(build.structured_zone("A", warped(lattice(*SHAPE))), build.structured_zone("B", small))
    )
    assert value(root, f"{A}/PointRange") == [[4, 4], [2, 4], [2, 3]]


def test_the_seam_of_an_o_grid_and_the_wake_of_a_c_grid():
    i, j = np.moveaxis(lattice(9, 3), -1, 0)
    for plane in ((2 + j) * np.exp(-1j * np.pi * i / 4), (i - 4 + 1j * j) ** 2):
        root = closed(tree(build.structured_zone("A", np.stack([plane.real, plane.imag], -1)), dimension=2))
        assert len(interfaces(root)) == 2


def polyhedral(name, points):
    faces, signed, _ = as_polyhedra(HEXA, hexahedra(points.shape[:-1])[1].reshape(-1, 8))
    sections = lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", signed, len(faces) + 1)
    return build.unstructured_zone(name, points.reshape(-1, 3), len(signed), *sections)


def faced(name, points):
    return brick(name, points, faces=True)


@pytest.mark.parametrize(
    ("one", "other", "location"),
    [
        (brick, faced, "Vertex"),
        (faced, faced, "FaceCenter"),
        (polyhedral, polyhedral, "FaceCenter"),
        (build.structured_zone, polyhedral, "Vertex"),
    ],
)
def test_other_zones_get_lists(one, other, location):
    points = warped(lattice(5, 4, 4))
    root = closed(tree(one("A", points[:3]), other("B", points[2:])))
    assert Place(root).at(f"{A}/GridLocation").node.value == location


def test_a_crack_in_one_zone():
    points, (_, cells) = warped(lattice(5, 4, 4)), hexahedra((3, 4, 4))
    section = build.section("Cells", "HEXA_8", [cells, cells + 48])
    root = closed(
        tree(build.unstructured_zone("A", np.reshape([points[:3], points[2:]], (-1, 3)), 36, section))
    )
    assert [interface.node.child("PointList").data.size for interface in interfaces(root)] == [16, 16]


def test_grids_that_overlap_or_differ_do_not_touch():
    points = lattice(*SHAPE)
    for other in (points, points * (1, 1, 3), points * (1, 3, 3) + (3, -1, -1)):
        passes(
            tree(build.structured_zone("A", points), build.structured_zone("B", other)), "missing-interface"
        )


def test_a_bc_on_the_neighbour_is_noticed_after_an_edit():
    root, checker = two_blocks(joined=False), Checker()
    assert "missing-interface" in {finding.rule for finding in checker.check(root).findings}
    wall = build.zone_bc(build.bc("Wall", "BCWall", build.point_range((1, 1, 1), (1, 4, 4))))
    assert "missing-interface" not in {
        each.rule for each in checker.check(edits.insert(root, "/Base/B", wall)).findings
    }


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("shape", [(2, 2, 2), (3, 4, 3), (3, 3)])
def test_the_two_walls_of_a_thin_layer_do_not_touch(shape, dtype):
    def layer(name, level):
        points = (lattice(*shape) + np.eye(len(shape))[1] * level) * (1, 1e-5, 1)[: len(shape)]
        return build.structured_zone(name, points.astype(dtype))

    passes(tree(layer("A", 0), dimension=len(shape)), "missing-interface")
    passes(tree(layer("A", 0), layer("B", shape[1]), dimension=len(shape)), "missing-interface")
    assert len(interfaces(closed(tree(layer("A", 0), layer("B", shape[1] - 1), dimension=len(shape))))) == 1
