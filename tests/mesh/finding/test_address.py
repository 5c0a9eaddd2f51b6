import pytest

from cgnsview.mesh.finding.address import Address, EntryKind, read_address
from cgnsview.tree.errors import CgnsError

CELL, VERTEX = EntryKind.CELL, EntryKind.VERTEX
NAMES = ["domain.00003", "Zone", "Wing 2", "blk-1", "7"]


@pytest.mark.parametrize(
    "text",
    [
        "0.25, -0.64, 1.43",
        " (0.25 -0.64 1.43)\r\n",
        "[.25;-.64;+1.43]",
        "0.25\t-0.64\t1.43",
        "0.25,-0.64,1.43",
        "0.25,\u00a0\u22120.64,\u00a01.43",
        "0,25; -0,64; 1,43",
        "0,25 -0,64 1,43",
        "0,25, -0,64, 1,43",
        "2.5000D-01-6.4000D-01 1.4300D+00",
        "x=0.25 y=-0.64 z=1.43",
        "Z: 1.43, X: 0.25, Y: -0.64",
        "x=0,25 y=-0,64 z=1,43",
        "x,y,z = 2.5E-1, -6.4E-1, 1.43",
        "x y z: 0.25 -0.64 1.43",
        "(x, y, z) = (0.25 [m], -0.64 [m], 1.43 [m])",
        "point (0.25, -0.64, 1.43)",
        "Iteration 12: negative volume -1.2e-9 in cell 1234 at (0.25 -0.64 1.43).",
        "cell 1234 0.25 -0.64 1.43",
    ],
)
def test_a_point_as_solvers_and_spreadsheets_print_it(text):
    assert read_address(text, NAMES) == Address(point=(0.25, -0.64, 1.43))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5", Address(number=5)),
        ("element 1234", Address(number=1234)),
        ("Elem. #1234", Address(number=1234)),
        ("element 1,234", Address(number=1234, index=(1, 234))),
        ("element 12, face 3", Address(number=12)),
        ("Negative volume in cell_id=17, volume 1.5e-9", Address(kind=CELL, number=17)),
        ("vertex 88", Address(kind=VERTEX, number=88)),
        ("Point 88", Address(kind=VERTEX, number=88)),
        ("node: 88 of zone 2", Address(zone=2, kind=VERTEX, number=88)),
        ("block 3 i=12 j=5 k=1", Address(zone=3, index=(12, 5, 1))),
        ("BLOCK=3, I= 12, J= 5, K= 1", Address(zone=3, index=(12, 5, 1))),
        ("blk 3: (i,j,k) = (12,5,1)", Address(zone=3, index=(12, 5, 1))),
        ("block 3 ijk 12 5 1 at 0.1 0.2 0.3", Address(zone=3, index=(12, 5, 1))),
        ("block,i,j,k = 3 12 5 1", Address(zone=3, index=(12, 5, 1))),
        ("block 3 (12, 5, 1)", Address(zone=3, index=(12, 5, 1))),
        ("block 3 12 5 1", Address(zone=3, index=(12, 5, 1))),
        ("Block 3: negative volume -1.5e-9 at (12, 5, 1)", Address(zone=3, index=(12, 5, 1))),
        ("Indices: 12 5 1.", Address(index=(12, 5, 1))),
        ("block 3 at (0.5, 5, 1)", Address(zone=3, point=(0.5, 5, 1))),
        ("block 3 point (12, 5.0, 1)", Address(zone=3, point=(12, 5, 1))),
        ("i=12 j=5", Address(index=(12, 5))),
        ("cell (12, 5, 1)", Address(kind=CELL, index=(12, 5, 1))),
        ("cell 12,100,1", Address(kind=CELL, index=(12, 100, 1))),
        ("domain.00003 vertex (1, 2, 3)", Address(zone="domain.00003", kind=VERTEX, index=(1, 2, 3))),
        ("zone Wing 2 element 5", Address(zone="Wing 2", number=5)),
        ("blk-1 12 5 1", Address(zone="blk-1", index=(12, 5, 1))),
        ("Zone 7 element 5", Address(zone=7, number=5)),
        ("zone '7' element 5", Address(zone="7", number=5)),
        ("base 2 zone 1", Address(base=2, zone=1)),
        ("1, 2, 3", Address(point=(1, 2, 3))),
        ("1,200,300", Address(point=(1, 200, 300))),
        ("point 1, 0.5, 0", Address(point=(1, 0.5, 0))),
        ("1,234.5 2 3", Address(point=(1234.5, 2, 3))),
        ("1.234,5; 2; 3", Address(point=(1234.5, 2, 3))),
        ("x=1,y=2,z=3", Address(point=(1, 2, 3))),
        ("0.5 0.25", Address(point=(0.5, 0.25))),
        ("0,5 0,25", Address(point=(0.5, 0.25))),
    ],
)
def test_other_addresses(text, expected):
    assert read_address(text, NAMES) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "names no place"),
        ("0.5", "names no place"),
        ("1 2 3 4", "names no place"),
        ("nan 1 2", "not a finite"),
        ("element " + "9" * 5000, "names no place"),
        ("1e999 0 0", "too large"),
        ("1,234; 2; 3", "1.234 or 1234"),
        ("from (0 0 0) to (1 1 1)", "2 points"),
        ("i=3 k=2", "names no place"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(CgnsError, match=message):
        read_address(text, NAMES)
