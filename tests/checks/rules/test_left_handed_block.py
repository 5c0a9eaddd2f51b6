import numpy as np
import pytest

import cgnsview
from cgnsview.checks.rule import Severity
from cgnsview.demo import demo_tree
from cgnsview.mesh.ordering.reversal import reverse_axis
from cgnsview.mesh.zone import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree.diff import differences
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks.helpers import findings, fires, fixed, passes
from tests.external import shared_file

POINTS = np.stack(np.meshgrid([0.0, 1, 2], [0.0, 1], [0.0, -1, -2, -4], indexing="ij"), axis=-1)


def tree(points, *children):
    return build.tree(
        build.base(
            "Base", points.ndim - 1, points.shape[-1], build.structured_zone("Zone", points, *children)
        )
    )


def value(root, path):
    return Place(root).at(f"/Base/Zone/{path}").node.value


def test_solutions_and_bcs_stay_where_they_are():
    depth = np.broadcast_to([9.0, -0.5, -1.5, -3], (2, 1, 4))
    data = Node(
        "DirichletData", "BCData_t", None, [build.array("Pressure", POINTS[0, :, :2, 2].ravel(order="F"))]
    )
    side = build.bc(
        "Side",
        "BCWall",
        build.point_range([1, 1, 1], [1, 2, 2]),
        Node("Set", "BCDataSet_t", "BCWall", [data]),
    )
    normal = Node("InwardNormalIndex", build.TRANSFORM_LABEL, [0, 0, 1])
    top = build.bc(
        "Top", "BCWall", build.location("KFaceCenter"), build.point_range([1, 1, 1], [2, 1, 1]), normal
    )
    flow = build.solution("Flow", "CellCenter", build.named("Rind_t", [0, 0, 0, 0, 1, 0]), Pressure=depth)
    hole = build.holes("Hole", build.location("CellCenter"), build.point_list([[2], [1], [1]]))
    root = tree(POINTS, flow, build.zone_bc(side, top), build.connectivity(hole))
    assert fires(root, "left-handed-block").regions[0].size == 6
    root = fixed(root, "left-handed-block")
    assert value(root, "GridCoordinates/CoordinateZ")[0, 0].tolist() == [-4, -2, -1, 0]
    assert value(root, "Flow/Pressure")[0, 0].tolist() == [-3, -1.5, -0.5, 9]
    assert value(root, "Flow/Rind").tolist() == [0, 0, 0, 0, 0, 1]
    assert value(root, "ZoneBC/Side/PointRange")[2].tolist() == [3, 4]
    assert value(root, "ZoneBC/Side/Set/DirichletData/Pressure").tolist() == [-1, -1, 0, 0]
    assert value(root, "ZoneBC/Top/PointRange")[2].tolist() == [4, 4]
    assert value(root, "ZoneBC/Top/InwardNormalIndex").tolist() == [0, 0, -1]
    assert value(root, "ZoneGridConnectivity/Hole/PointList").ravel().tolist() == [2, 1, 3]
    passes(root, "left-handed-block")


def test_a_clockwise_2d_block_is_a_warning():
    points = POINTS[:, 0, :, ::2]
    assert fires(tree(points), "left-handed-block").severity is Severity.WARNING
    fixed(tree(points), "left-handed-block")


def test_the_fix_refuses_where_it_cannot_tell_what_an_index_means():
    edge = build.bc("Edge", "BCWall", build.location("EdgeCenter"), build.point_list([[1], [1], [1]]))
    with pytest.raises(EditError, match="EdgeCenter"):
        reverse_axis(tree(POINTS, build.zone_bc(edge)), "/Base/Zone", 2)


@pytest.mark.parametrize("source", ["demo", "cgns-examples/5blocks.cgns", "maia/S_twoblocks.cgns"])
def test_joins_still_close_after_a_block_is_reversed_and_twice_changes_nothing(source):
    root = demo_tree() if source == "demo" else cgnsview.open(shared_file(f"corpus/{source}")).root
    before = sorted(each.rule for each in findings(root))
    blocks = [place.path for place in zones(root) if load_zone(place).structured]
    for axis, path in enumerate([blocks[0], blocks[-1], blocks[0]]):
        reversed_root = reverse_axis(root, path, axis)
        assert sorted(each.rule for each in findings(reversed_root)) == sorted([*before, "left-handed-block"])
        changes = differences(root, reverse_axis(reversed_root, path, axis), 1e-6)
        assert [each.path for each in changes if not each.path.endswith("Transform")] == []
