import numpy as np
import pytest

from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks.helpers import fires, fixed, passes
from tests.checks.meshes import (
    OUTER_FACES,
    TETRAHEDRA,
    ZONE,
    in_base,
    lattice,
    mixed,
    polyhedra,
    tetrahedra,
    unstructured,
    value,
    wall,
    with_entry,
)

CELLS = f"{ZONE}/Cells"


@pytest.mark.parametrize("limits", [[0, 2], [3, 1], [-5, -3]])
def test_bad_element_range(limits):
    fires(edits.set_value(tetrahedra(), f"{CELLS}/ElementRange", limits), "bad-element-range")


def test_an_empty_section_is_a_warning():
    empty = edits.set_value(tetrahedra(), f"{ZONE}/Inner/ElementRange", [12, 11])
    assert fires(empty, "bad-element-range").severity == "error"
    empty = edits.set_value(empty, f"{ZONE}/Inner/ElementConnectivity", np.empty(0, "i4"))
    assert fires(empty, "bad-element-range").severity == "warning"


def test_old_element_type_code():
    corners = lattice(2, 2, 2).reshape(-1, 3)
    root = in_base(
        build.unstructured_zone(
            "Zone", corners, 1, build.section("Cells", "HEXA_8", [1, 5, 7, 3, 2, 6, 8, 4])
        )
    )
    root = with_entry(root, CELLS, 0, 18)
    assert "would fit QUAD_8 or HEXA_8" in fires(root, "wrong-connectivity-length").message
    fires(edits.replace(root, "/CGNSLibraryVersion", build.library_version(3.0)), "old-element-type-code")


@pytest.mark.parametrize("code", [0, 20, 22, 99])
@pytest.mark.parametrize("major", [3, 4])
def test_bad_mixed_type(code, major):
    root = with_entry(convert_layout(mixed(), major), f"{CELLS}/ElementConnectivity", 5, code)
    assert fires(root, "bad-mixed-type").entry == 5


@pytest.mark.parametrize(
    ("make", "limits"), [(tetrahedra, [1, 4]), (tetrahedra, [1, 2]), (mixed, [1, 4]), (polyhedra, [11, 12])]
)
def test_wrong_connectivity_length(make, limits):
    fires(edits.set_value(make(), f"{CELLS}/ElementRange", limits), "wrong-connectivity-length")


def test_connectivity_as_a_matrix_is_a_warning():
    root = edits.set_value(tetrahedra(), f"{CELLS}/ElementConnectivity", np.array(TETRAHEDRA, "i4").T)
    assert fires(root, "wrong-connectivity-shape").severity == "warning"


@pytest.mark.parametrize("make", [mixed, polyhedra])
def test_offsets_are_needed_from_version_4(make):
    old = convert_layout(make(), 3)
    passes(old, "bad-element-offsets")
    corrected = fixed(
        edits.replace(old, "/CGNSLibraryVersion", build.library_version(4.2)), "bad-element-offsets"
    )
    for name in ("ElementStartOffset", "ElementConnectivity"):
        assert (value(corrected, f"{CELLS}/{name}") == value(make(), f"{CELLS}/{name}")).all()


@pytest.mark.parametrize(
    ("make", "offsets"),
    [
        (mixed, [0, 4, 8, 12]),
        (mixed, [0, 10, 5, 15]),
        (mixed, [0, 6, 10, 15]),
        (polyhedra, [1, 5, 9, 13]),
        (polyhedra, [0, 4, 8]),
    ],
)
def test_stale_offsets(make, offsets):
    path = f"{CELLS}/ElementStartOffset"
    root = edits.set_value(make(), path, offsets)
    assert fires(root, "bad-element-offsets").path == path
    assert (value(fixed(root, "bad-element-offsets"), path) == value(make(), path)).all()


def test_offsets_that_cannot_be_rebuilt_get_no_fix():
    root = edits.set_value(polyhedra(), f"{CELLS}/ElementStartOffset", [0, 8, 4, 12])
    assert fires(root, "bad-element-offsets").fix is None


def test_offsets_on_a_fixed_type():
    root = edits.insert(tetrahedra(), CELLS, build.array("ElementStartOffset", [0, 4, 8, 12]))
    passes(root, "bad-element-offsets")
    fixed(with_entry(root, f"{CELLS}/ElementStartOffset", 1, 5), "bad-element-offsets")


def test_element_range_overlap():
    root = tetrahedra(wall(build.location("FaceCenter"), build.point_range(4, 11)))
    finding = fires(edits.set_value(root, f"{ZONE}/Skin/ElementRange", [2, 9]), "element-range-overlap")
    assert list(finding.elements) == [2, 3]


def test_element_range_gap():
    finding = fires(
        edits.set_value(tetrahedra(), f"{ZONE}/Inner/ElementRange", [20, 21]), "element-range-gap"
    )
    assert "starts at element 20, but the next free number is 12" in finding.message
    fires(unstructured(build.section("Cells", "TETRA_4", TETRAHEDRA, 2)), "element-range-gap")
    passes(tetrahedra(), "element-range-gap")


def test_polyhedra_mixed_with_standard():
    fires(polyhedra(build.section("Skin", "TRI_3", OUTER_FACES, 14)), "polyhedra-mixed-with-standard")
    passes(polyhedra(), "polyhedra-mixed-with-standard")


@pytest.mark.parametrize(
    ("name", "count", "severity"), [("Skin", 9, "error"), ("Cells", -1, "error"), ("Inner", 1, "warning")]
)
def test_wrong_boundary_element_count(name, count, severity):
    root = with_entry(tetrahedra(), f"{ZONE}/{name}", 1, count)
    assert fires(root, "wrong-boundary-element-count").severity == severity
    fixed(root, "wrong-boundary-element-count")


def test_sorted_boundary_elements():
    passes(with_entry(tetrahedra(), f"{ZONE}/Skin", 1, 8), "wrong-boundary-element-count")
