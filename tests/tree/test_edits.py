import numpy as np
import pytest

from cgnsview.tree import edits
from cgnsview.tree.arrays import PatchedArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node, new_root

ROOT = new_root(
    [Node("A", "x", np.float32([1]), [Node("Below", "x")]), Node("B", "x", np.zeros(5000)), Node("C", "x")]
)


def test_an_edit_shares_all_that_it_did_not_touch():
    root = edits.rename(ROOT, "/A", "Z")
    assert root.children[1:] == ROOT.children[1:]
    assert root.children[0].children is ROOT.child("A").children


def test_plain_numbers_keep_the_data_type_and_arrays_bring_their_own():
    assert edits.set_value(ROOT, "/A", 2).child("A").data_type == "R4"
    assert edits.set_value(ROOT, "/A", np.int64([2])).child("A").data_type == "I8"


def test_an_entry_of_a_large_array_is_a_patch():
    data = edits.set_entries(ROOT, "/B", np.array([7]), np.array([2])).child("B").data
    assert isinstance(data, PatchedArray) and data.read()[7] == 2


@pytest.mark.parametrize(
    ("path", "index", "order"), [("/A", 2, "BAC"), ("/A", None, "BCA"), ("/C", 0, "CAB")]
)
def test_reordering(path, index, order):
    assert "".join(child.name for child in edits.move(ROOT, path, "/", index).children) == order


@pytest.mark.parametrize(
    "edit",
    [
        lambda: edits.rename(ROOT, "/A", "B"),
        lambda: edits.insert(ROOT, "/", Node("C", "x")),
        lambda: edits.move(ROOT, "/A", "/A/Below"),
        lambda: edits.remove(ROOT, "/"),
        lambda: edits.set_value(ROOT, "/A", 1e39),
        lambda: edits.update(ROOT, "/A", label="x" * 33),
    ],
)
def test_refusals(edit):
    with pytest.raises(EditError):
        edit()


def test_unique_names_fit():
    assert edits.unique_name("Wall", ["Wall", "Wall_2"]) == "Wall_3"
    assert edits.unique_name("x" * 32, ["x" * 32]) == "x" * 30 + "_2"
