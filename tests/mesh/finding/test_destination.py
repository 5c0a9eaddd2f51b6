import numpy as np
import pytest

from cgnsview.mesh.finding.destination import find_destination
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from tests.mesh.helpers import cube, lattice_points


@pytest.fixture(scope="module")
def root():
    """By name, the zones are numbered Zone10, Zone2, cubes. The faces of `cubes` come before its cells."""
    points, cells = cube()
    sections = build.section("Face", "QUAD_4", cells[:2, :4]), build.section("Cells", "HEXA_8", cells, 3)
    return build.tree(
        build.base(
            "Base",
            3,
            3,
            build.unstructured_zone("cubes", points - 10, 8, *sections),
            build.structured_zone("Zone2", lattice_points(4, 3, 3)),
            build.structured_zone("Zone10", lattice_points(3, 3, 3) + 10),
        )
    )


@pytest.mark.parametrize(
    ("text", "first", "expected"),
    [
        ("block 2 i=3 j=2 k=1", 1, ("/Base/Zone2", 5, None, None)),
        ("block 1 i=2 j=1 k=0", 0, ("/Base/Zone2", 5, None, None)),
        ("block 2 i=4 j=1 k=1", 1, ("/Base/Zone2", None, None, 3)),
        ("i=3 j=1 k=1 Zone2", 1, ("/Base/Zone2", 2, None, None)),
        ("zone 3 element 3", 1, ("/Base/cubes", 0, None, None)),
        ("zone 3 cell 3", 1, ("/Base/cubes", 2, None, None)),
        ("/Base/cubes element 1", 0, ("/Base/cubes", None, 2, None)),
        ("cubes vertex 27", 1, ("/Base/cubes", None, None, 26)),
        ("vertex 36", 1, ("/Base/Zone2", None, None, 35)),
        ("2.5 1.5 0.5", 0, ("/Base/Zone2", 5, None, None)),
        ("zone 1", 1, ("/Base/Zone10", None, None, None)),
        ("/Base/cubes/Cells", 1, ("/Base/cubes/Cells", None, None, None)),
        ("cubes/Face/", 1, ("/Base/cubes/Face", None, None, None)),
    ],
)
def test_places(root, text, first, expected):
    found = find_destination(root, text, first)
    assert (found.path, found.cell, found.element, found.vertex) == expected


def test_a_number_without_a_zone_prefers_the_selected_zone_and_otherwise_says_so(root):
    guessed = find_destination(root, "cell 2")
    assert guessed.description.startswith("Cell (2, 1, 1) of Zone10 (zone 1). For another zone")
    chosen = find_destination(root, "cell 2", current="/Base/cubes/Cells")
    assert chosen.description == "Element 4 of cubes (zone 3)."


def test_two_coordinates_suffice_in_a_flat_mesh():
    flat = np.pad(lattice_points(3, 3), ((0, 0), (0, 0), (0, 1)), constant_values=7)
    root = build.tree(build.base("Base", 2, 3, build.structured_zone("Plate", flat)))
    assert (
        find_destination(root, "1.5, 0.5").description == "(1.5, 0.5, 7) is in cell (2, 1) of Plate (zone 1)."
    )
    assert find_destination(root, "i=2 j=2 k=1").cell == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("block 4 i=1 j=1 k=1", "no zone 4; the numbers run from 1 to 3"),
        ("block 0 i=1 j=1 k=1", "tick From 0"),
        ("block 2 i=5 j=1 k=1", r"the vertices run from 1 to \(4, 3, 3\)"),
        ("block 3 i=1 j=1 k=1", "is unstructured"),
        ("cubes element 11", "from 1 to 10"),
        ("vertex 37", "none of the 3 zones"),
        ("/Base/Nothing", "no node /Base/Nothing"),
        ("0.5 0.5", "needs x, y and z"),
    ],
)
def test_a_place_that_does_not_exist_gets_the_reason(root, text, message):
    with pytest.raises(CgnsError, match=message):
        find_destination(root, text)
