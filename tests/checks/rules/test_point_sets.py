import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import (
    WALL,
    ZONE,
    block,
    tetrahedra,
    value,
    wall,
)

FACE_CENTER = build.location("FaceCenter")
I_MAX = build.point_range([4, 1, 1], [4, 3, 2])


def subregion(*children, dimension=None):
    return Node("Part", "ZoneSubRegion_t", dimension and [dimension], children)


def hole(*children):
    return build.connectivity(build.holes("Hole", *children))


@pytest.mark.parametrize(
    ("make", "sound", "stored", "severity"),
    [
        (block, I_MAX, [[4, 1, 1], [4, 3, 2]], "error"),
        (block, I_MAX, [4, 1, 1, 4, 3, 2], "error"),
        (tetrahedra, build.point_list([1, 2, 3]), [1, 2, 3], "error"),
        (tetrahedra, build.point_list([1, 2, 3]), [[1], [2], [3]], "error"),
    ],
)
def test_malformed_point_set(make, sound, stored, severity):
    passes(make(wall(sound)), "malformed-point-set")
    root = make(wall(sound.replace(value=stored)))
    assert fires(root, "malformed-point-set").severity == severity
    assert value(fixed(root, "malformed-point-set"), f"{WALL}/{sound.name}").tolist() == sound.value.tolist()


def test_a_range_with_too_few_directions_gets_no_fix():
    assert fires(block(wall(build.point_range([4, 1], [4, 3]))), "malformed-point-set").fix is None


def test_an_empty_list_is_a_warning():
    assert (
        fires(tetrahedra(wall(Node("PointList", "IndexArray_t"))), "malformed-point-set").severity
        == "warning"
    )


def test_zero_based_point_set():
    root = tetrahedra(subregion(build.location("CellCenter"), build.point_list([0, 1, 2])))
    root = edits.remove(edits.remove(root, f"{ZONE}/Skin"), f"{ZONE}/Inner")
    fires(root, "zero-based-point-set")
    assert value(fixed(root, "zero-based-point-set"), f"{ZONE}/Part/PointList").tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("root", "entry"),
    [
        (block(wall(build.point_range([4, 1, 1], [4, 4, 2]))), 4),
        (block(wall(build.point_range([0, 1, 1], [0, 3, 2]))), 0),
        (block(wall(build.point_list([[1, 1], [1, 2], [1, 3]]))), 5),
        (
            block(
                hole(
                    build.point_range([1, 1, 1], [2, 2, 2]),
                    build.point_range([1, 1, 1], [5, 2, 2], "PointRange2"),
                )
            ),
            3,
        ),
        (tetrahedra(wall(build.point_list([1, 2, 70]))), 2),
        (tetrahedra(wall(FACE_CENTER, build.point_range(4, 14))), 1),
        (tetrahedra(subregion(build.location("CellCenter"), build.point_list([1, 40]))), 1),
    ],
)
def test_point_set_out_of_range(root, entry):
    finding = fires(root, "point-set-out-of-range")
    assert (finding.severity, finding.entry) == ("error", entry)


def test_the_message_gives_what_was_found_and_what_was_expected():
    message = fires(block(wall(build.point_range([1, 1, 1], [5, 1, 2]))), "point-set-out-of-range").message
    assert "i = 5" in message and "zone Zone" in message and " 4 " in message


def test_faces_are_indexed_by_their_lowest_vertex():
    at_faces = build.location("IFaceCenter")
    passes(block(wall(at_faces, build.point_range([4, 1, 1], [4, 2, 1]))), "point-set-out-of-range")
    assert fires(block(wall(at_faces, I_MAX)), "point-set-out-of-range").severity == "error"
    assert fires(block(wall(FACE_CENTER, I_MAX)), "point-set-out-of-range").severity == "warning"


def test_faces_without_a_grid_location():
    root = fixed(tetrahedra(wall(build.point_range(4, 11))), "point-set-out-of-range")
    assert value(root, f"{WALL}/GridLocation") == "FaceCenter"


def test_wrong_element_dimension():
    passes(tetrahedra(wall(FACE_CENTER, build.point_range(4, 11))), "wrong-element-dimension")
    finding = fires(tetrahedra(wall(FACE_CENTER, build.point_list([4, 3, 5]))), "wrong-element-dimension")
    assert (finding.severity, list(finding.elements), finding.entry, finding.fix) == ("error", [3], 1, None)
    assert (
        fires(tetrahedra(wall(FACE_CENTER, build.point_range(1, 3))), "wrong-element-dimension").severity
        == "error"
    )


def test_faces_marked_as_cells_are_a_warning():
    root = tetrahedra(wall(build.location("CellCenter"), build.point_range(4, 11)))
    assert fires(root, "wrong-element-dimension").severity == "warning"
    assert value(fixed(root, "wrong-element-dimension"), f"{WALL}/GridLocation") == "FaceCenter"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (build.point_range(4, 11, "ElementRange"), "PointRange"),
        (build.point_list([4, 6], "ElementList"), "PointList"),
    ],
)
def test_legacy_point_set(old, new):
    fires(tetrahedra(wall(old)), "legacy-point-set")
    root = fixed(tetrahedra(wall(old)), "legacy-point-set")
    assert (value(root, f"{WALL}/{new}") == old.value).all()
    assert value(root, f"{WALL}/GridLocation") == "FaceCenter"


def test_repeated_element():
    finding = fires(tetrahedra(wall(FACE_CENTER, build.point_list([5, 4, 5]))), "repeated-element")
    assert (list(finding.elements), finding.entry) == ([5], 2)
    passes(tetrahedra(wall(FACE_CENTER, build.point_list([5, 4]))), "repeated-element")


@pytest.mark.parametrize(
    ("root", "severity"),
    [
        (tetrahedra(wall(build.location("IFaceCenter"), build.point_range(4, 11))), "error"),
        (
            block(wall(build.location("KFaceCenter"), build.point_range([1, 1], [1, 2])), shape=(3, 3)),
            "error",
        ),
        (tetrahedra(build.solution("Flow", "FaceCenter", Density=np.ones(10))), "error"),
        (block(build.solution("Flow", "FaceCenter", Density=np.ones(10))), "error"),
        (tetrahedra(hole(FACE_CENTER, build.point_list([4]))), "error"),
        (block(wall(build.location("Null"), I_MAX)), "warning"),
        (block(wall(I_MAX, Node("Set", "BCDataSet_t", "BCWall", [FACE_CENTER]))), "warning"),
    ],
)
def test_bad_grid_location(root, severity):
    assert fires(root, "bad-grid-location").severity == severity


def test_a_solution_on_listed_faces():
    passes(
        tetrahedra(build.solution("Flow", "FaceCenter", build.point_list([4]), Density=[1.0])),
        "bad-grid-location",
    )


def test_bad_region_dimension():
    def on_faces(dimension):
        return tetrahedra(subregion(FACE_CENTER, build.point_range(4, 11), dimension=dimension))

    assert fires(on_faces(4), "bad-region-dimension").severity == "error"
    assert fires(on_faces(1), "bad-region-dimension").severity == "warning"
    passes(on_faces(2), "bad-region-dimension")


def test_zero_based_bcs_are_one_finding_and_are_fixed_together():
    lists = {"Wall": [0, 1, 2], "Far": [1, 4, 5]}
    root = tetrahedra(
        build.zone_bc(*(build.bc(name, "BCWall", build.point_list(ids)) for name, ids in lists.items()))
    )
    assert fires(root, "zero-based-point-set").path == f"{ZONE}/ZoneBC"
    assert value(fixed(root, "zero-based-point-set"), f"{ZONE}/ZoneBC/Far/PointList").tolist() == [[2, 5, 6]]
    assert findings(edits.set_value(root, f"{WALL}/PointList", [[1, 2, 3]]), "zero-based-point-set") == []


def test_a_subregion_has_the_location_of_its_bc():
    part = subregion(
        Node("BCRegionName", "Descriptor_t", "Wall"), FACE_CENTER, build.array("Pressure", np.ones(2))
    )
    assert fires(block(wall(I_MAX), part), "bad-grid-location").severity == "warning"


def test_ambiguous_region_name():
    joins = build.connectivity(build.general_connectivity("Join", "Zone", "Overset", I_MAX))
    part = subregion(Node("GridConnectivityRegionName", "Descriptor_t", "Join"))
    passes(block(joins, part), "ambiguous-region-name")
    fires(block(joins, joins.replace(name="Later"), part), "ambiguous-region-name")
