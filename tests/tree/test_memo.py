import itertools

from cgnsview.tree import edits
from cgnsview.tree.memo import forget_replaced, memo
from cgnsview.tree.node import Node, new_root


def test_a_result_is_cached_until_a_dependency_changes():
    owner, other, count = Node("A", "x"), Node("B", "x"), itertools.count().__next__
    results = [memo(owner, "key", [depends], count) for depends in (other, other, other.replace())]
    assert results == [0, 0, 1]


def test_only_the_caches_of_replaced_nodes_are_cleared():
    below = Node("Below", "x")
    root = new_root([Node("A", "x", None, [below])])
    for node in (root.child("A"), below):
        memo(node, "key", (), object)
    forget_replaced(root, edits.rename(root, "/A", "B"))
    assert root.child("A").memos is None and below.memos
