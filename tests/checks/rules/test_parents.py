import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks.helpers import fires, fixed, passes
from tests.checks.meshes import (
    FACES,
    POINTS,
    POLYHEDRA,
    TETRAHEDRA,
    ZONE,
    in_base,
    polyhedra,
    tetrahedra,
    unstructured,
    value,
    with_entry,
)

PARENTS = np.array([[1, 0], [1, 0], [1, 3], [1, 0], [2, 0], [2, 0], [2, 0], [2, 3], [3, 0], [3, 0]], "i4")
POSITIONS = np.array([[1, 0], [2, 0], [3, 4], [4, 0], [1, 0], [2, 0], [3, 0], [4, 1], [2, 0], [3, 0]], "i4")
FACE_SECTION = f"{ZONE}/Faces"


def with_parents(kind):
    if kind == "polyhedra":
        root, parents = polyhedra(), np.where(PARENTS, PARENTS + 10, 0).astype("i4")
    else:
        sections = build.section("Cells", "TETRA_4", TETRAHEDRA), build.section("Faces", "TRI_3", FACES, 4)
        root, parents = unstructured(*sections), PARENTS
    root = edits.insert(root, FACE_SECTION, build.array("ParentElements", parents))
    return edits.insert(root, FACE_SECTION, build.array("ParentElementsPosition", POSITIONS))


@pytest.mark.parametrize("kind", ["tetrahedra", "polyhedra"])
@pytest.mark.parametrize("name", ["ParentElements", "ParentElementsPosition"])
@pytest.mark.parametrize(("entry", "bad"), [(0, 2), (12, 99), (2, 0)])
def test_wrong_parent_elements(kind, name, entry, bad):
    sound, path = with_parents(kind), f"{FACE_SECTION}/{name}"
    passes(sound, "wrong-parent-elements")
    root = with_entry(sound, path, entry, bad)
    finding = fires(root, "wrong-parent-elements")
    assert (finding.path, len(finding.elements)) == (path, 1)
    assert (value(fixed(root, "wrong-parent-elements"), path) == value(sound, path)).all()


@pytest.mark.parametrize("kind", ["tetrahedra", "polyhedra"])
def test_either_parent_may_come_first(kind):
    root = with_parents(kind)
    for path in (f"{FACE_SECTION}/ParentElements", f"{FACE_SECTION}/ParentElementsPosition"):
        root = edits.set_value(root, path, value(root, path)[:, ::-1])
    passes(root, "wrong-parent-elements")


def test_parent_data_as_before_version_3_1():
    root = edits.insert(tetrahedra(), f"{ZONE}/Inner", build.array("ParentData", np.zeros((2, 4), "i4")))
    assert fires(root, "wrong-parent-elements").severity == "warning"
    corrected = value(fixed(root, "wrong-parent-elements"), f"{ZONE}/Inner/ParentData")
    assert np.sort(corrected[:, :2]).tolist() == [[1, 3], [2, 3]]


def test_bad_parent_data():
    root = edits.set_value(with_parents("tetrahedra"), f"{FACE_SECTION}/ParentElements", PARENTS.T)
    assert "2×10, but 10 elements need 10×2" in fires(root, "bad-parent-data").message
    root = edits.insert(tetrahedra(), f"{ZONE}/Cells", build.array("ParentElements", np.zeros((3, 2), "i4")))
    assert fires(root, "bad-parent-data").severity == "warning"


def test_polygons_with_parents_alone():
    root = edits.remove(with_parents("polyhedra"), f"{ZONE}/Cells")
    passes(root, "bad-parent-data")
    fires(with_entry(root, f"{FACE_SECTION}/ParentElements", 0, 999), "bad-parent-data")


def test_overshared_face():
    cells = build.section("Cells", "TETRA_4", [*TETRAHEDRA, [2, 3, 4, 7]])
    root = in_base(build.unstructured_zone("Zone", [*POINTS, [0.6, 0.6, 0.6]], 4, cells))
    assert list(fires(root, "overshared-face").elements) == [1, 3, 4]
    faces = build.section("Faces", "NGON_n", [*FACES, [2, 3, 7], [3, 4, 7], [4, 2, 7]], 1, range(0, 40, 3))
    cells = build.section("Cells", "NFACE_n", [*POLYHEDRA, [-3, 11, 12, 13]], 14, range(0, 17, 4))
    root = in_base(build.unstructured_zone("Zone", [*POINTS, [0.6, 0.6, 0.6]], 4, faces, cells))
    assert list(fires(root, "overshared-face").elements) == [14, 16, 17]
    passes(polyhedra(), "overshared-face")


def test_positions_without_parents():
    root = edits.remove(with_parents("tetrahedra"), f"{FACE_SECTION}/ParentElements")
    assert fires(root, "bad-parent-data").severity == "warning"


def test_polyhedra_that_are_counted_from_one_are_a_warning():
    places = np.array([[1, 0], [1, 0], [1, 3], [1, 0], [2, 0], [2, 0], [2, 0], [2, 3], [3, 0], [3, 0]])
    root = edits.insert(polyhedra(), f"{ZONE}/Faces", build.array("ParentElements", places))
    finding = fires(root, "wrong-parent-elements")
    assert finding.severity == "warning"
    assert (value(fixed(root, finding.rule), finding.path) == places + 10 * (places > 0)).all()
    assert fires(with_entry(root, finding.path, 0, 2), finding.rule).severity == "error"
