import numpy as np
import pytest

import cgnsview
from cgnsview.tree.errors import EditError
from tests.storage.helpers import ZONE, X, sample, snapshot


def test_the_lists_are_those_of_pycgns_and_go_both_ways():
    tree = cgnsview.to_lists(cgnsview.Document(sample()))
    assert (tree[0], tree[1], tree[3]) == ("CGNSTree", None, "CGNSTree_t")
    _, sizes, children, _ = tree[2][1][2][0]
    assert sizes.flags.f_contiguous and sizes.flags.writeable
    zone_type = next(child[1] for child in children if child[0] == "ZoneType")
    assert (zone_type.dtype, zone_type.tobytes()) == ("S1", b"Structured")
    document = cgnsview.from_lists(tree)
    sizes[:] = 0
    assert snapshot(document.root) == snapshot(sample())


def test_zones_alone_get_a_base():
    zone = cgnsview.to_lists(cgnsview.Document(sample())[ZONE])
    for tree in (zone, [zone]):
        document = cgnsview.from_lists(tree)
        assert (document["/Base"].value.tolist(), document[X].shape) == ([3, 3], (9, 10, 11))


def test_malformed_lists_are_refused_by_path():
    loop = ["Loop", None, [], "x"]
    loop[2].append(loop)
    cases = [
        (["A", None, [["B", 1]], "x"], "/A: a node must"),
        (["A", np.array([{}]), [], "x"], "/A: The value"),
    ]
    for tree, cause in [*cases, (loop, "contain themselves"), (None, "a node must"), ([], "a node must")]:
        with pytest.raises(EditError, match=cause):
            cgnsview.from_lists(tree)


def test_lists_can_be_checked():
    tree = cgnsview.to_lists(cgnsview.Document(sample()))
    tree[2][1][2][0][1][0, 0] = 99
    assert any(found.severity == "error" and found.path.startswith(ZONE) for found in cgnsview.check(tree))
