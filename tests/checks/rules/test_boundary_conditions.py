import pytest

from cgnsview.sids import build
from cgnsview.sids.build import TRANSFORM_LABEL
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks.helpers import fires, fixed, passes
from tests.checks.meshes import WALL, block, tetrahedra, value, wall

I_MAX = build.point_range([4, 1, 1], [4, 3, 2])


def test_a_range_off_the_boundary():
    finding = fires(block(wall(build.point_range([3, 1, 1], [3, 3, 2]))), "bc-off-boundary")
    assert "lies at i = 3" in finding.message and "i = 4" in finding.message
    assert (
        "is a volume, not a face"
        in fires(block(wall(build.point_range([1, 1, 1], [4, 3, 2]))), "bc-off-boundary").message
    )
    passes(block(wall(I_MAX)), "bc-off-boundary")


def test_faces_and_vertices_off_the_boundary():
    root = tetrahedra(wall(build.location("FaceCenter"), build.point_range(4, 12)))
    assert list(fires(root, "bc-off-boundary").elements) == [12]
    assert fires(edits.set_value(root, WALL, "UserDefined"), "bc-off-boundary").severity == "note"
    root = block(wall(build.point_list([[1, 2], [2, 2], [2, 2]])), shape=(3, 3, 3))
    assert "vertex (2, 2, 2)" in fires(root, "bc-off-boundary").message


def test_backward_point_range():
    fires(block(wall(build.point_range([4, 3, 1], [4, 1, 2]))), "backward-point-range")
    passes(block(wall(I_MAX)), "backward-point-range")


@pytest.mark.parametrize("normal", [[1, 0, 0], [0, -1, 0], [-1, 1, 0]])
def test_wrong_inward_normal(normal):
    root = block(wall(I_MAX, Node("InwardNormalIndex", TRANSFORM_LABEL, normal)))
    fires(root, "wrong-inward-normal")
    assert value(fixed(root, "wrong-inward-normal"), f"{WALL}/InwardNormalIndex").tolist() == [-1, 0, 0]
