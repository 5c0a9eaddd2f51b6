import numpy as np
import pytest

from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.diff import differences
from tests.checks.connected_zones import brick
from tests.checks.helpers import fires, fixed
from tests.checks.meshes import (
    FACES,
    OUTER_FACES,
    POINTS,
    TETRAHEDRA,
    ZONE,
    in_base,
    lattice,
    mixed,
    polyhedra,
    tetrahedra,
    unstructured,
    value,
    with_entry,
)


def ids(name):
    return f"{ZONE}/{name}/ElementConnectivity"


@pytest.mark.parametrize(
    ("sound", "shifts"),
    [
        (tetrahedra(), {"Cells": 1, "Skin": 1, "Inner": 1}),
        (tetrahedra(), {"Cells": 1}),
        (
            unstructured(
                build.section("Cells", "TETRA_4", TETRAHEDRA), build.section("Floor", "TRI_3", FACES[:1], 4)
            ),
            {"Cells": 1},
        ),
        (mixed(), {"Cells": [0, 1, 1, 1, 1] * 3}),
        (polyhedra(), {"Faces": 1}),
        (convert_layout(polyhedra(), 3), {"Faces": [0, 1, 1, 1] * 10}),
    ],
)
def test_zero_based_connectivity(sound, shifts):
    root = sound
    for name, shift in shifts.items():
        root = edits.set_value(root, ids(name), value(root, ids(name)) - np.array(shift, "i4"))
    fires(root, "zero-based-connectivity")
    corrected = fixed(root, "zero-based-connectivity")
    for section in sound.child("Base").child("Zone").labelled("Elements_t"):
        assert (value(corrected, ids(section.name)) == value(sound, ids(section.name))).all()


@pytest.mark.parametrize(
    ("make", "name", "entry"), [(tetrahedra, "Cells", 5), (mixed, "Cells", 7), (polyhedra, "Faces", 4)]
)
@pytest.mark.parametrize("bad", [0, 7, -3, 2**31 - 1])
def test_vertex_id_out_of_range(make, name, entry, bad):
    finding = fires(with_entry(make(), ids(name), entry, bad), "vertex-id-out-of-range")
    assert (finding.path, finding.entry, list(finding.elements), finding.fix) == (ids(name), entry, [2], None)
    assert finding.regions[0].size == (2 if make is polyhedra else 3)


def test_connectivity_only_in_parents():
    root = edits.set_value(tetrahedra(), ids("Inner"), [0] * 6)
    root = edits.insert(root, f"{ZONE}/Inner", build.array("ParentElements", [[1, 3], [2, 3]]))
    root = edits.insert(root, f"{ZONE}/Inner", build.array("ParentElementsPosition", [[3, 4], [4, 1]]))
    fires(root, "connectivity-only-in-parents")
    assert value(fixed(root, "connectivity-only-in-parents"), ids("Inner")).tolist() == FACES[2] + FACES[7]


@pytest.mark.parametrize("bad", [0, 11, -99])
def test_bad_face_reference(bad):
    assert list(fires(with_entry(polyhedra(), ids("Cells"), 5, bad), "bad-face-reference").elements) == [12]


@pytest.mark.parametrize("offset", [1, 2])
def test_too_few_entries(offset):
    root = with_entry(polyhedra(), f"{ZONE}/Faces/ElementStartOffset", 1, offset)
    assert list(fires(root, "too-few-entries").elements) == [1]


@pytest.mark.parametrize("names", [("Cells", "Skin"), ("Skin",)])
def test_ids_from_zero_are_told_by_the_geometry_where_their_range_does_not_say(names):
    def with_spare_vertex(shifted):
        cells = build.section("Cells", "TETRA_4", np.subtract(TETRAHEDRA, "Cells" in shifted))
        skin = build.section("Skin", "TRI_3", np.subtract(OUTER_FACES, "Skin" in shifted), 4)
        return in_base(build.unstructured_zone("Zone", [*POINTS, [9, 9, 9]], 3, cells, skin))

    fires(with_spare_vertex(names), "zero-based-connectivity")
    assert not list(
        differences(fixed(with_spare_vertex(names), "zero-based-connectivity"), with_spare_vertex(()))
    )
    for name in names:
        fires(
            with_entry(with_spare_vertex(()), f"{ZONE}/{name}/ElementConnectivity", 1, 0),
            "vertex-id-out-of-range",
        )


def test_a_zero_in_place_of_the_last_vertex_does_not_shift_the_whole_mesh():
    sound = in_base(brick("Zone", lattice(4, 4, 4)))
    path = f"{ZONE}/Cells/ElementConnectivity"
    finding = fires(with_entry(sound, path, int(value(sound, path).argmax()), 0), "vertex-id-out-of-range")
    assert (list(finding.elements), finding.fix) == ([27], None)
    assert "uses vertex 0," in finding.message
