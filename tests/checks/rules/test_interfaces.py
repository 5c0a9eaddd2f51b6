import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks.connected_zones import (
    A,
    B,
    brick,
    interpolated,
    issues,
    tree,
    two_blocks,
    two_bricks,
    value,
    without_coordinates,
)
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import lattice, with_entry


def standard_example(second):
    """The two examples of the standard's chapter on connectivity, on grids made to suit them."""
    if not second:
        one, other = lattice(9, 17, 11), lattice(9, 17, 21) + np.array([0, 0, 10])
        ranges, transform = [((1, 1, 11), (9, 17, 11)), ((1, 1, 1), (9, 17, 1))], (1, 2, 3)
        back = ranges[::-1]
    else:
        i, j, k = np.moveaxis(lattice(7, 9, 5), -1, 0)
        one, other = lattice(17, 9, 7), np.stack([24 - j, 8 - i, 4 - k], axis=-1)
        ranges, transform = [((17, 3, 1), (17, 9, 5)), ((7, 9, 5), (1, 9, 1))], (-2, -1, -3)
        back = [((1, 9, 1), (7, 9, 5)), ((17, 9, 5), (17, 3, 1))]
    return tree(
        build.structured_zone("A", one, build.connectivity(build.one_to_one("ToB", "B", *ranges, transform))),
        build.structured_zone("B", other, build.connectivity(build.one_to_one("ToA", "A", *back, transform))),
    )


@pytest.mark.parametrize("second", [False, True])
def test_the_standards_examples_pass(second):
    root = standard_example(second)
    assert issues(root) == []
    passes(root, "interface-gap")
    passes(root, "wrong-transform-normal")


@pytest.mark.parametrize("sound", [two_blocks(), two_blocks((2, -1), (3, 4)), two_blocks((-1,), (3,))])
def test_blocks_of_every_dimension_pass(sound):
    assert issues(sound) == []


def test_a_missing_donor_is_named_by_the_other_side():
    root = edits.set_value(two_blocks(), A, "Wake")
    assert fires(root, "missing-donor-zone").path == A
    assert Place(fixed(root, "missing-donor-zone")).at(A).node.value == "B"


def test_a_donor_in_the_wrong_case_is_fixed_without_the_other_side():
    root = edits.remove(edits.set_value(two_blocks(), A, "b"), B)
    assert "set the donor to B" in fires(root, "missing-donor-zone").message


def test_a_donor_that_is_nowhere_has_no_fix():
    assert fires(edits.remove(two_blocks(), "/Base/B"), "missing-donor-zone").fix is None


def test_a_donor_that_is_damaged_is_not_also_missing():
    root = edits.replace(two_blocks(), "/Base/B", Node("B", "", error="the link leads nowhere"))
    assert not findings(root, "missing-donor-zone")


def across_bases(donor="Other/B"):
    root = edits.set_value(edits.set_value(two_blocks(), A, donor), B, "Base/A")
    return edits.move(edits.insert(root, "/", build.base("Other", 3, 3)), "/Base/B", "/Other")


def test_interfaces_across_bases_are_measured_and_fixed():
    assert issues(across_bases()) == []
    twisted = edits.set_value(across_bases(), f"{A}/Transform", [1, -2, 3])
    assert value(fixed(twisted, "twisted-interface"), f"{A}/Transform") == [1, 2, 3]
    opposite = B.replace("Base", "Other", 1)
    corrected = fixed(edits.remove(across_bases(), opposite), "missing-opposite-interface")
    assert Place(corrected).at(opposite).node.value == "Base/A"


def test_a_leading_slash_is_taken_off():
    assert Place(fixed(across_bases("/Other/B"), "bad-donor-name")).at(A).node.value == "Other/B"


def test_ranges_need_structured_zones():
    root = edits.replace(two_blocks(), "/Base/B", brick("B", lattice(3, 4, 4)))
    assert "zone B is unstructured" in fires(root, "one-to-one-not-structured").message


@pytest.mark.parametrize("one_sided", [False, True])
def test_a_donor_range_outside_the_donor(one_sided):
    sound = edits.remove(two_blocks(), B) if one_sided else two_blocks()
    root = with_entry(sound, f"{A}/PointRangeDonor", 4, 66)
    finding = fires(root, "bad-donor-points")
    assert "ends at j = 66, but zone B has vertices 1 to 4 in j" in finding.message
    assert finding.entry == 4
    assert value(finding.fix.edit(root), f"{A}/PointRangeDonor") == value(sound, f"{A}/PointRangeDonor")


def test_a_donor_list_outside_the_donor():
    root = with_entry(two_bricks(), f"{A}/PointListDonor", 3, 999)
    assert fires(root, "bad-donor-points").entry == 3
    assert value(fixed(root, "bad-donor-points"), f"{A}/PointListDonor") == value(
        two_bricks(), f"{A}/PointListDonor"
    )


@pytest.mark.parametrize("name", ["PointRange", "PointRangeDonor"])
def test_a_range_that_is_too_short_is_taken_from_the_other_side(name):
    root = with_entry(two_blocks(), f"{A}/{name}", 4, 3)
    assert fires(root, "interface-size-mismatch").path == A
    assert value(fixed(root, "interface-size-mismatch"), f"{A}/{name}") == value(two_blocks(), f"{A}/{name}")


def test_a_short_donor_list():
    root = edits.set_value(two_bricks(), f"{A}/PointListDonor", [[1, 2, 3]])
    assert "16 points, but PointListDonor has 3" in fires(root, "interface-size-mismatch").message
    assert issues(fixed(root, "interface-size-mismatch")) == []


@pytest.mark.parametrize("transform", [[1, 1, 3], [1, 2, 4], [1, 2], [1, 2, 3, 4]])
def test_transform_is_a_signed_permutation(transform):
    root = edits.set_value(two_blocks((2, -1, 3)), f"{A}/Transform", transform)
    assert fires(root, "bad-transform").path == f"{A}/Transform"
    assert value(fixed(root, "bad-transform"), f"{A}/Transform") == [2, -1, 3]


def test_zero_is_allowed_only_across_the_interface():
    assert issues(edits.set_value(two_blocks((2, -1, 3)), f"{A}/Transform", [0, -1, 3])) == []
    root = edits.set_value(two_blocks(), f"{A}/Transform", [1, 0, 3])
    assert value(fixed(root, "transform-mismatch"), f"{A}/Transform") == [1, 2, 3]


def test_the_default_transform_has_to_fit_too():
    root = edits.remove(two_blocks((2, -1, 3)), f"{A}/Transform")
    assert "default Transform" in fires(root, "transform-mismatch").message
    assert value(fixed(root, "transform-mismatch"), f"{A}/Transform") == [2, -1, 3]


def test_without_coordinates_the_ranges_decide():
    root = without_coordinates(edits.set_value(two_blocks(shape=(3, 4, 5)), f"{A}/Transform", [1, -2, 3]))
    assert value(fixed(root, "transform-mismatch"), f"{A}/Transform") == [1, 2, 3]


def test_a_donor_range_written_from_low_to_high_is_only_a_warning():
    sound = two_blocks((1, -2, -3))
    root = edits.set_value(sound, f"{A}/PointRangeDonor", np.sort(value(sound, f"{A}/PointRangeDonor")))
    assert fires(root, "reversed-donor-range").severity == "warning"
    assert value(fixed(root, "reversed-donor-range"), f"{A}/PointRangeDonor") == value(
        sound, f"{A}/PointRangeDonor"
    )


def test_the_sign_across_the_interface():
    root = edits.set_value(two_blocks(), f"{A}/Transform", [-1, 2, 3])
    assert value(fixed(root, "wrong-transform-normal"), f"{A}/Transform") == [1, 2, 3]


def test_a_seam_that_names_its_own_side():
    turn, radius = np.moveaxis(lattice(9, 3), -1, 0)
    ring = (2 + radius[..., None]) * np.stack([np.sin(turn * np.pi / 4), np.cos(turn * np.pi / 4)], axis=-1)
    first, last = ((1, 1), (1, 3)), ((9, 1), (9, 3))
    interfaces = build.one_to_one("Low", "A", first, first), build.one_to_one("High", "A", last, first)
    root = tree(build.structured_zone("A", ring, build.connectivity(*interfaces)), dimension=2)
    fires(root, "interface-joins-itself")
    assert issues(fixed(root, "interface-joins-itself")) == []


def overlapping(interface):
    return tree(
        build.structured_zone("A", lattice(2, 2, 2) + 0.5, build.connectivity(interface)),
        build.structured_zone("B", lattice(3, 3, 3)),
    )


def test_a_dummy_donor_list_is_a_warning():
    root = overlapping(interpolated([(1, 1, 1), (2, 1, 1)], [(1, 1, 1)], [(1, 1, 1)]))
    assert fires(root, "interface-size-mismatch")
    assert fires(edits.set_value(root, A, "A"), "placeholder-donor").severity == "warning"


def test_interpolants_for_each_point():
    own = [(1, 1, 1), (2, 1, 1)]
    assert issues(overlapping(interpolated(own, own, np.full((2, 3), 0.5)))) == []
    fires(overlapping(interpolated(own, own, np.full((3, 3), 0.5))), "bad-interpolants-shape")


def test_donor_lists_fit_the_type():
    passes(two_bricks(), "wrong-donor-list")
    abutting = edits.set_value(two_bricks(), f"{A}/GridConnectivityType", "Abutting")
    assert "PointListDonor is for Abutting1to1" in fires(abutting, "wrong-donor-list").message
    assert (
        "no donor list"
        in fires(edits.remove(two_bricks(), f"{A}/PointListDonor"), "wrong-donor-list").message
    )
    root = overlapping(interpolated([(1, 1, 1)], [(1, 1, 1)], [(0.5, 0.5, 0.5)]))
    assert (
        "without CellListDonor" in fires(edits.remove(root, f"{A}/CellListDonor"), "wrong-donor-list").message
    )


@pytest.mark.parametrize(
    ("ends", "severity"),
    [
        (((2, 1, 1), (2, 3, 3)), "warning"),
        (((1, 1, 1), (1, 1, 3)), "warning"),
        (((1, 1, 1), (3, 3, 3)), "error"),
    ],
)
def test_a_range_is_a_patch_of_the_boundary(ends, severity):
    zones = [
        build.structured_zone(
            name, lattice(3, 3, 3), build.connectivity(build.one_to_one("To", donor, ends, ends))
        )
        for name, donor in ("AB", "BA")
    ]
    assert [finding.severity for finding in findings(tree(*zones), "interface-off-boundary")] == [
        severity
    ] * 2


@pytest.mark.parametrize(
    ("own", "words"), [([(2, 2, 2)], "inside"), ([(1, 2, 2), (2, 1, 1)], "several sides")]
)
def test_a_list_is_a_patch_of_the_boundary(own, words):
    interface = build.general_connectivity("ToB", "A", "Abutting", build.point_list(np.transpose(own)))
    root = tree(build.structured_zone("A", lattice(3, 3, 3), build.connectivity(interface)))
    assert words in fires(root, "interface-off-boundary").message
    passes(two_bricks("FaceCenter"), "interface-off-boundary")


def test_averaging_by_index_needs_a_structured_zone():
    average = build.named("AverageInterface_t", None, build.named("AverageInterfaceType_t", "AverageK"))
    holder = build.named("GridConnectivityProperty_t", None, average)
    passes(edits.insert(two_blocks(), A, holder), "average-not-structured")
    fires(edits.insert(two_bricks(), A, holder), "average-not-structured")


def test_a_family_as_the_donor_of_an_overset_boundary_is_a_warning():
    root = edits.insert(overlapping(interpolated([(1, 1, 1)], [(1, 1, 1)])), "/Base", build.family("Bodies"))
    assert fires(edits.set_value(root, A, "Bodies"), "missing-donor-zone").severity == "warning"


def test_faces_listed_as_vertices_on_one_side_are_not_measured_against_vertices():
    root = two_bricks("FaceCenter", hybrid=True)
    many = edits.set_value(root, "/Base/B/Ends/ElementRange", [101, 118])
    for path in (f"{A}/PointListDonor", f"{B}/PointList"):
        many = edits.set_value(many, path, np.array(value(root, path)) + 82)
    for side in (A, B):
        many = edits.remove(many, f"{side}/GridLocation")
    assert not findings(many, "interface-gap") and not findings(many, "missing-opposite-interface")


def test_a_hole_has_ranges_or_a_list():
    both = build.point_range((2, 2, 2), (2, 2, 2)), build.point_list([[2], [2], [2]])
    for children, invalid in ((both[:1], False), (both[1:], False), (both, True), ((), True)):
        root = tree(
            build.structured_zone("A", lattice(3, 3, 3), build.connectivity(build.holes("Hole", *children)))
        )
        assert bool(set(issues(root)) - {"hole-without-fringe"}) == invalid


def test_a_cell_among_the_donor_faces():
    sound = two_bricks("FaceCenter")
    root = with_entry(sound, f"{A}/PointListDonor", 2, 18)
    finding = fires(root, "bad-donor-points")
    assert (finding.path, finding.entry) == (f"{A}/PointListDonor", 2)
    assert value(fixed(root, "bad-donor-points"), finding.path) == value(sound, finding.path)


def test_a_dummy_donor_may_have_three_indices_in_two_dimensions():
    interface = interpolated([(1, 1), (2, 1)], [(1, 1, 1)])
    root = tree(build.structured_zone("B", lattice(3, 3), build.connectivity(interface)), dimension=2)
    assert issues(root) == ["placeholder-donor"]


def test_a_subregion_that_names_its_donor_is_refused_by_the_library():
    region = Node("ID_B", "ZoneSubRegion_t", "B", [build.point_range((1, 1, 1), (2, 2, 2))])
    root = edits.insert(two_blocks(), "/Base/A", region)
    assert fires(root, "wrong-data-type").refused_by == ("cgns4",)
    assert fires(edits.set_value(root, "/Base/A/ID_B", "Other"), "wrong-data-type").severity == "error"


def test_a_donor_that_is_in_another_base_gets_that_name():
    root = edits.remove(across_bases("B"), B.replace("/Base", "/Other"))
    assert Place(fixed(root, "missing-donor-zone")).at(A).node.value == "Other/B"
