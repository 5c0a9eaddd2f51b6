import math

import numpy as np
import pytest

from cgnsview.tree.arrays import MemoryArray, PatchedArray
from cgnsview.tree.diff import differences
from cgnsview.tree.node import Link, Node, new_root


def compare(first, second, tolerance=0.0):
    roots = (new_root([Node("A", "DataArray_t", value)]) for value in (first, second))
    return [(found.kind, found.largest) for found in differences(*roots, tolerance)]


@pytest.mark.parametrize(
    ("first", "second", "tolerance", "expected"),
    [
        ([np.nan, np.inf, 0.0], [np.nan, np.inf, -0.0], 0, []),
        ([1.0, 2.0], [1.5, 2.25], 0, [("values", 0.5)]),
        ([1.0, 2.0], [1.5, 2.25], 0.5, []),
        ([1.0], [np.nan], 9, [("values", math.inf)]),
        ([1, 2], [1, 3], 9, [("values", 1)]),
        ([2**62], [2**62 + 1], 0, [("values", 1)]),
        (np.uint32([1]), np.uint32([3]), 0, [("values", 2)]),
        ([1j], [2j], 0, [("values", 1)]),
        (np.int32([1]), np.int64([1]), 0, [("type", None)]),
        (None, "text", 0, [("type", None)]),
        ([1, 2], [[1, 2]], 0, [("shape", None)]),
        ("BCWall", "BCInflow", 0, [("values", None)]),
        (["a", "b"], ["a", "c"], 0, [("values", None)]),
    ],
)
def test_values(first, second, tolerance, expected):
    assert compare(first, second, tolerance) == expected


def test_structure_whatever_the_order():
    broken = Node("Broken", "", link=Link("a", "/b"), error="broken link")
    first = new_root([Node("Gone", "x"), Node("B", "x"), Node("C", "x"), Node("D", "x"), broken])
    damaged = Node("D", "", error="garbled")
    second = new_root(
        [broken.replace(), Node("C", "x"), Node("B", "y"), damaged, Node("New", "x", None, [damaged])]
    )
    found = [item[:2] for item in differences(first, second)]
    assert found == [("/Gone", "removed"), ("/B", "label"), ("/D", "unreadable"), ("/New", "added")]


def test_what_is_shared_is_not_read(monkeypatch):
    base, read = MemoryArray(np.zeros((2000, 1000), "f4")), []
    shared = Node("Shared", "x", None, lambda: pytest.fail("shared children were listed"))
    first = new_root([shared, Node("A", "x", base)])
    second = new_root([shared, Node("A", "x", PatchedArray(base, np.array([1_999_999]), np.array([3])))])
    read_flat = MemoryArray.read_flat
    monkeypatch.setattr(MemoryArray, "read_flat", lambda *call: read.append(call[1]) or read_flat(*call))
    (found,) = differences(first, second)
    assert found.message == "1 of 2,000,000 values differs, by up to 3 at (2000, 1000): 0.0 → 3.0"
    assert len(set(read)) == 1
