from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.rule import Severity
from cgnsview.demo import demo_tree
from cgnsview.mesh.renumbering import BlockMap, Renumbering
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.diff import differences
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Link, Node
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


def reverse_axis(root, path, axis):
    return Renumbering(root, {path: BlockMap.reversing(Place(root).at(path), axis)}).apply(keep_unknown=True)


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
def test_interfaces_still_match_after_a_block_is_reversed_and_twice_changes_nothing(source):
    root = demo_tree() if source == "demo" else cgnsview.open(shared_file(f"corpus/{source}")).root
    before = sorted(each.rule for each in findings(root))
    blocks = [place.path for place in zones(root) if load_zone(place).structured]
    for axis, path in enumerate([blocks[0], blocks[-1], blocks[0]]):
        reversed_root = reverse_axis(root, path, axis)
        assert sorted(each.rule for each in findings(reversed_root)) == sorted([*before, "left-handed-block"])
        changes = differences(root, reverse_axis(reversed_root, path, axis), 1e-6)
        assert [each.path for each in changes if not each.path.endswith("Transform")] == []


def case(name):
    return cgnsview.open(Path(__file__).parents[2] / f"data/cases/cassiopee/{name}.cgns").root


def user_data(*children, name="Private"):
    return Node(name, "UserDefinedData_t", None, children)


def with_neighbours(root):
    other = build.structured_zone("Other", POINTS * [1, 1, -1] + 9)
    return edits.insert(edits.insert(root, "/Base", other), "/", build.base("Far", 3, 3, other))


def test_interpolation_data_in_another_zone_makes_the_fix_unsafe():
    root = case("mirrored_interpdata")
    found = findings(root, "left-handed-block")
    assert [each.path for each in found if "/Base/A/ID_B" in each.fix.unsafe_reason] == ["/Base/A", "/Base/B"]
    for finding in found:
        root = finding.fix.edit(root)
    assert not findings(root, "left-handed-block")
    # The user accepted the risk, and the next check names the data that is now stale.
    assert findings(root, "donor-misses-receiver")


def test_no_fix_is_offered_where_bc_data_is_in_the_way():
    (finding,) = findings(case("mirrored_bcdata"), "left-handed-block")
    assert finding.fix is None
    assert "/Base/A/ZoneBC/far1/BCDataSet/BCData/Pressure" in finding.message


IDS, NAMED = build.array("Probes", [3, 7, 8]), Node("Block", "Descriptor_t", "Base/Zone")
FAMILY_DONOR = build.general_connectivity(
    "Private",
    "Body",
    "Overset",
    build.point_list([[1], [1], [1]]),
    build.point_list([[1], [1], [1]], "CellListDonor"),
)


@pytest.mark.parametrize(
    ("parent", "node", "safe"),
    [
        ("/Base/Zone", user_data(IDS), False),
        ("/Base/Zone", user_data(build.array("Distance", np.ones(24))), False),
        ("/Base/Zone", user_data(build.array("kmax", 3)), False),
        ("/Base/Zone", Node("Private", "Solver_t", [1, 2]), False),
        ("/Base/Zone", build.array("Private", [1, 2]), False),
        ("/Base", user_data(IDS), False),
        ("/Base/Other", user_data(NAMED, IDS), False),
        ("/Far/Other", user_data(NAMED, build.point_list([[1], [1], [1]])), False),
        ("/Base/Other", user_data(IDS, name="Private_Zone"), False),
        ("/Base/Other", build.connectivity(FAMILY_DONOR), False),
        ("/Far/Other", build.connectivity(FAMILY_DONOR.replace(value="Zone")), False),
        ("/Far/Other", build.connectivity(FAMILY_DONOR.replace(value="Base/Zone")), True),
        ("/Base/Other", user_data(IDS), True),
        ("/Base", user_data(NAMED.replace(value="Other"), IDS), True),
        ("/Base/Zone", user_data(build.array("Steps", 9), build.array("Axis", [0.0, 0, 1]), NAMED), True),
        (
            "/Base/Zone",
            user_data(build.point_range([1, 1, 1], [3, 2, 4]), build.array("F", np.ones(24))),
            True,
        ),
    ],
)
def test_the_safety_of_the_fix_follows_edits_anywhere(parent, node, safe):
    root, checker = with_neighbours(tree(POINTS, build.family_name("Body"))), Checker()

    def fix_in(root):
        (fix,) = [each.fix for each in checker.check(root).findings if each.rule == "left-handed-block"]
        return fix

    assert fix_in(root).safe
    edited = edits.insert(root, parent, node)
    assert fix_in(edited).safe == safe
    assert safe or "/Private" in fix_in(edited).unsafe_reason
    assert not findings(fix_in(edited).edit(edited), "left-handed-block")
    assert fix_in(root).safe


def test_links_that_cannot_follow_leave_no_fix():
    root = with_neighbours(tree(POINTS, build.solution("Flow", Pressure=POINTS[..., 2])))
    flow = Place(root).at("/Base/Zone/Flow").node
    linked_out = edits.replace(root, "/Base/Zone/Flow", flow.replace(link=Link("flow.cgns", "/Flow")))
    shown = flow.replace(name="Shown", link=Link("", "/Base/Zone/Flow"))
    for blocked, path in (linked_out, "Zone/Flow"), (edits.insert(root, "/Base/Other", shown), "Other/Shown"):
        (finding,) = findings(blocked, "left-handed-block")
        assert finding.fix is None
        assert f"/Base/{path} is a link" in finding.message
    within = fixed(edits.insert(root, "/Base/Zone", shown), "left-handed-block")
    assert value(within, "Shown/Pressure")[0, 0].tolist() == [-4, -2, -1, 0]
