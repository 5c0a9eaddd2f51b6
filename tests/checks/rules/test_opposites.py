import numpy as np
import pytest

import cgnsview
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.connected_zones import (
    PERIODIC,
    TURNS,
    A,
    B,
    issues,
    listed,
    sector,
    two_blocks,
    two_bricks,
    value,
    without_coordinates,
)
from tests.checks.helpers import findings, fires, fixed, passes
from tests.external import shared_file


@pytest.mark.parametrize(
    "sound", [*map(two_blocks, TURNS[::5]), two_bricks(), two_bricks("FaceCenter", hybrid=True)]
)
@pytest.mark.parametrize(("gone", "left"), [(A, B), (B, A)])
def test_the_missing_side_is_created(sound, gone, left):
    passes(sound, "missing-opposite-interface")
    root = edits.remove(sound, gone.rpartition("/")[0])
    assert fires(root, "missing-opposite-interface").path == left
    corrected = fixed(root, "missing-opposite-interface")
    assert issues(corrected) == []
    passes(corrected, "interface-gap")


def test_the_faces_of_the_missing_side_are_not_also_uncovered():
    whole, halved = (
        findings(root, "uncovered-boundary") for root in (two_blocks(), edits.remove(two_blocks(), B))
    )
    assert [each.message for each in halved] == [each.message for each in whole]


def test_a_periodic_side_is_created_with_the_reverse_angle():
    root = edits.remove(sector(40), "/Base/A/ZoneGridConnectivity/High")
    corrected = fixed(root, "missing-opposite-interface")
    assert value(corrected, f"/Base/A/ZoneGridConnectivity/ToA/{PERIODIC}/RotationAngle") == [0, 0, -40]


def test_the_other_side_may_be_in_pieces_or_in_another_form():
    halves = [
        build.one_to_one(f"Half{j}", "A", ((1, j, 1), (1, k, 4)), ((3, j, 1), (3, k, 4)))
        for j, k in ((1, 2), (2, 4))
    ]
    points = np.indices((1, 4, 4)).reshape(3, -1) + 1
    for group in (
        build.connectivity(*halves),
        listed("ToA", "A", points, points + np.array([[2], [0], [0]])),
    ):
        assert issues(edits.put(two_blocks(), "/Base/B", group)) == []


def test_a_mismatched_interface_should_have_another_side_too():
    root = edits.remove(
        edits.set_value(two_bricks(), f"{A}/GridConnectivityType", "Abutting"), f"{A}/PointListDonor"
    )
    finding = fires(edits.remove(root, B), "missing-opposite-interface")
    assert (finding.severity, finding.fix) == ("warning", None)
    assert issues(edits.set_value(root, B, "Aa")) == ["missing-donor-zone"]


def test_sides_are_compared_where_there_are_no_coordinates():
    passes(without_coordinates(two_blocks((2, -1, 3))), "interface-sides-disagree")
    root = edits.set_value(without_coordinates(two_blocks()), f"{A}/Transform", [1, 3, 2])
    assert "does not have the inverse mapping" in fires(root, "interface-sides-disagree", alone=False).message
    root = edits.remove(sector(40), "/Base/A/GridCoordinates")
    passes(root, "interface-sides-disagree")
    root = edits.set_value(root, f"/Base/A/ZoneGridConnectivity/High/{PERIODIC}/RotationAngle", [0, 0, 40])
    assert "not the inverse" in fires(root, "interface-sides-disagree", alone=False).message


def test_the_same_pairs_in_another_order_are_a_note():
    root = sound = two_bricks()
    passes(sound, "opposite-order-differs")
    for name in ("PointList", "PointListDonor"):
        root = edits.set_value(root, f"{B}/{name}", np.flip(value(root, f"{B}/{name}")))
    assert issues(root) == []
    assert value(fixed(root, "opposite-order-differs"), f"{B}/PointList") == value(sound, f"{B}/PointList")


def test_a_new_side_has_the_index_width_of_its_zone():
    root = edits.remove(two_blocks(), B)
    root = edits.set_value(root, "/Base/B", np.array(value(root, "/Base/B"), "i8"))
    created = fires(root, "missing-opposite-interface").fix.edit(root)
    assert [node.data_type for node in Place(created).at(B).node.children] == ["I8", "I8", "I4"]


def test_a_range_that_strays_onto_another_interface_keeps_its_own_opposite():
    low, high = ((1, 1, 1), (1, 4, 4)), ((3, 1, 1), (3, 4, 4))
    sound = two_blocks(shaped=lambda points: points)
    for zone, donor, own, theirs, shift in (("A", "B", low, high, 4), ("B", "A", high, low, -4)):
        interface = build.one_to_one(
            "Round", donor, own, theirs, None, build.periodic(translation=(shift, 0, 0))
        )
        sound = edits.insert(sound, f"/Base/{zone}/ZoneGridConnectivity", interface, 0)
    assert issues(sound) == []
    root = edits.set_value(sound, f"{A}/PointRangeDonor", np.transpose(high))
    assert fires(root, "interface-gap").path == A
    assert value(fixed(root, "interface-gap"), f"{A}/PointRangeDonor") == value(sound, f"{A}/PointRangeDonor")


def test_the_other_side_has_to_cover_the_whole_patch():
    part = build.one_to_one("ToA", "A", ((1, 1, 1), (1, 3, 4)), ((3, 1, 1), (3, 3, 4)))
    fewer = listed("ToA", "A", np.delete(np.arange(19, 28), 4), np.delete(np.arange(28, 37), 4), "FaceCenter")
    for sound, group, count in (
        (two_blocks(), build.connectivity(part), 4),
        (two_bricks("FaceCenter"), fewer, 1),
    ):
        finding = fires(edits.put(sound, "/Base/B", group), "missing-opposite-interface")
        assert (finding.path, finding.fix) == (A, None)
        assert f"leave out {count} of" in finding.message


def test_a_side_that_only_lacks_its_type_is_not_created_again():
    assert issues(edits.remove(two_bricks(), f"{A}/GridConnectivityType")) == ["wrong-donor-list"]


def test_a_vertex_between_two_patches_may_be_in_only_one_of_them():
    with cgnsview.open(shared_file("corpus/cgns-examples/oversetnasa1.cgns")) as document:
        assert not findings(document.root, "missing-opposite-interface")
