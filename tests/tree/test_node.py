import pytest

from cgnsview.tree.errors import MissingNodeError, ReadError
from cgnsview.tree.node import Link, Node, new_root
from cgnsview.tree.place import Place, is_within


def test_children_load_once_for_all_copies():
    loads = []
    node = Node("A", "x", None, lambda: loads.append(1) or [Node(f"n{index}", "x") for index in range(20)])
    renamed = node.replace(name="B")
    assert not renamed.children_loaded
    assert node.child("n19") is renamed.children[-1]
    assert loads == [1]


def test_children_that_cannot_be_listed_stay_an_error_after_an_edit():
    def fail():
        raise ReadError("garbled")

    node = Node("A", "x", None, fail)
    assert (node.children, node.error) == ((), "garbled")
    assert node.replace(children=[Node("B", "x")]).error == "garbled"


def test_places_know_their_paths_and_ancestors():
    link = Node("L", "x", None, [Node("C", "x")], link=Link("", "/A"))
    root = Place(new_root([Node("A", "Zone_t", None, [Node("B", "x")]), link]))
    assert [place.path for place in root.walk()] == ["/", "/A", "/A/B", "/L", "/L/C"]
    assert [place.path for place in root.walk(follow_links=False)][-1] == "/L"
    assert root.at("A/B").enclosing("Zone_t").find("/L/C").path == "/L/C"
    assert is_within("/A/B", "/A") and not is_within("/AB", "/A")
    with pytest.raises(MissingNodeError, match="/A/C"):
        root.at("/A/C")
