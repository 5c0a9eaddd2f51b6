import numpy as np
import pytest

from cgnsview.demo import demo_tree
from cgnsview.elements.types import element_type
from cgnsview.mesh.interfaces.donors import miss_of
from cgnsview.mesh.interfaces.graph import interface_at
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.checks.connected_zones import A, brick, interpolated, issues, tree, value, warped
from tests.checks.helpers import fires, fixed, passes
from tests.checks.meshes import lattice, with_entry

# The weights of the standard's tables at (r, s, t) = (0.2, 0.3, 0.4), the prism's with its misprint fixed.
WEIGHTS = {
    "BAR_2": [0.8, 0.2],
    "TRI_3": [0.5, 0.2, 0.3],
    "QUAD_4": [0.56, 0.14, 0.06, 0.24],
    "TETRA_4": [0.1, 0.2, 0.3, 0.4],
    "PYRA_5": [0.336, 0.084, 0.036, 0.144, 0.4],
    "PENTA_6": [0.3, 0.12, 0.18, 0.2, 0.08, 0.12],
    "HEXA_8": [0.336, 0.084, 0.036, 0.144, 0.224, 0.056, 0.024, 0.096],
}
HOLE = "/Diffuser/Passage1/ZoneGridConnectivity/Hole"


def in_element(name, values=(0.2, 0.3, 0.4), linear=None):
    """A block whose first vertex lies in the one element of zone B."""
    kind = element_type(name)
    dimension = kind.dimension
    nodes = 2 * kind.nodes[:, :dimension] + 5
    nodes = nodes if linear else warped(nodes)
    point = WEIGHTS[linear or name] @ nodes[: kind.corner_count]
    interface = interpolated([(1,) * dimension], [(1,)], [values[:dimension]])
    receiver = build.structured_zone("A", point + lattice(*[2] * dimension), build.connectivity(interface))
    donor = build.unstructured_zone("B", nodes, 1, build.section("Cell", name, np.arange(len(nodes)) + 1))
    return tree(receiver, donor, dimension=dimension)


def in_block(*donor_children, cells=None, structured=True):
    """The eight vertices of A lie in the middles of cells of B, which has 5³ vertices."""
    own = np.indices((2, 2, 2)).reshape(3, -1).T + 1
    named = own + 1 if structured else np.ravel_multi_index(own.T, (4, 4, 4))[:, None] + 1
    interface = interpolated(own, named if cells is None else cells, np.full((8, 3), 0.5))
    donor = (build.structured_zone if structured else brick)("B", lattice(5, 5, 5), *donor_children)
    return tree(build.structured_zone("A", lattice(2, 2, 2) + 1.5, build.connectivity(interface)), donor)


@pytest.mark.parametrize("name", WEIGHTS)
def test_receivers_are_rebuilt_in_each_linear_type(name):
    root = in_element(name)
    assert issues(root) == []
    assert miss_of(interface_at(Place(root).at(A))).distance < 1e-12
    wrong = in_element(name, (0.8, 0.05, 0.05))
    assert fires(wrong, "donor-misses-receiver").severity == "error"
    corrected = np.ravel(value(fixed(wrong, "donor-misses-receiver"), f"{A}/InterpolantsDonor"))
    assert corrected == pytest.approx((0.2, 0.3, 0.4)[: len(corrected)])


def test_a_face_element_can_be_the_donor_and_ignores_the_third_interpolant():
    points = lattice(2, 2, 2)
    interface = interpolated([(1, 1, 1)], [(3,)], [(0.25, 0.5, 77)], "Abutting")
    donor = brick("B", points, faces=True)
    corners = points.reshape(-1, 3)[donor.child("Ends").child("ElementConnectivity").value[4:] - 1]
    point = np.array([0.375, 0.125, 0.125, 0.375]) @ corners
    root = tree(build.structured_zone("A", points + point, build.connectivity(interface)), donor)
    passes(root, "donor-misses-receiver")
    passes(root, "interpolants-out-of-range")
    fires(with_entry(root, f"{A}/InterpolantsDonor", 0, 0.9), "donor-misses-receiver")


def test_the_last_vertex_may_stand_for_the_last_cell():
    interface = interpolated([(1, 1, 1)], [(3, 1, 1)], [(0, 0.75, 0.45)])
    receiver = build.structured_zone(
        "A", lattice(2, 2, 2) + np.array([2, 0.75, 0.45]), build.connectivity(interface)
    )
    assert issues(tree(receiver, build.structured_zone("B", lattice(3, 3, 3)))) == []


@pytest.mark.parametrize("wrong", [7, 1e300, -0.6])
def test_interpolants_out_of_range_are_one_finding(wrong):
    root = with_entry(in_block(), f"{A}/InterpolantsDonor", 4, wrong)
    finding = fires(root, "interpolants-out-of-range")
    assert (finding.severity, finding.path, finding.entry) == ("error", f"{A}/InterpolantsDonor", 3)
    assert np.allclose(value(fixed(root, "interpolants-out-of-range"), f"{A}/InterpolantsDonor"), 0.5)


def test_slight_extrapolation_is_at_most_a_warning():
    def beyond(share):
        interface = interpolated([(1, 1, 1)], [(1, 1, 1)], [(-share, 0.5, 0.5)])
        points = lattice(2, 2, 2) + np.array([-share, 0.5, 0.5])
        return tree(
            build.structured_zone("A", points, build.connectivity(interface)),
            build.structured_zone("B", lattice(3, 3, 3)),
        )

    passes(beyond(0.005), "interpolants-out-of-range")
    finding = fires(beyond(0.1), "interpolants-out-of-range")
    assert (finding.severity, finding.fix) == ("warning", None)


def test_interpolants_of_a_simplex_sum_to_at_most_one():
    fires(in_element("TETRA_4", (0.6, 0.6, 0.6)), "interpolants-out-of-range")


@pytest.mark.parametrize("structured", [True, False])
def test_cells_counted_from_zero_are_shifted(structured):
    sound = in_block(structured=structured)
    assert issues(sound) == []
    root = edits.set_value(sound, f"{A}/CellListDonor", np.array(value(sound, f"{A}/CellListDonor")) - 1)
    assert "Add 1" in fires(root, "donor-misses-receiver").fix.description
    assert value(fixed(root, "donor-misses-receiver"), f"{A}/CellListDonor") == value(
        sound, f"{A}/CellListDonor"
    )


def test_a_block_is_walked_to_the_right_cell():
    root = in_block(cells=[(4, 1, 4)] * 8)
    assert value(fixed(root, "donor-misses-receiver"), f"{A}/CellListDonor") == value(
        in_block(), f"{A}/CellListDonor"
    )


def test_without_interpolants_the_receiver_is_near_its_cell():
    passes(edits.remove(in_block(), f"{A}/InterpolantsDonor"), "donor-misses-receiver")
    root = edits.remove(in_block(cells=[(4, 1, 4)] * 8), f"{A}/InterpolantsDonor")
    assert fires(root, "donor-misses-receiver").fix is None


def test_a_mismatched_interface_goes_through_periodic():
    root = edits.set_value(in_block(), "/Base/A/GridCoordinates/CoordinateX", lattice(2, 2, 2)[..., 0] + 21.5)
    assert issues(edits.insert(root, A, build.periodic(translation=(-20, 0, 0)))) == []
    corrected = fixed(edits.insert(root, A, build.periodic(translation=(20, 0, 0))), "donor-misses-receiver")
    assert value(corrected, f"{A}/GridConnectivityProperty/Periodic/Translation") == [-20, 0, 0]


def test_interpolants_mean_nothing_in_a_high_order_donor():
    passes(in_element("HEXA_8"), "undefined-interpolants")
    fires(in_element("HEXA_27", linear="HEXA_8"), "undefined-interpolants")


def blanked(form, index):
    field = np.ones((5, 5, 5) if form != "cellN" else (4, 4, 4))
    field[tuple(np.subtract(index, 1))] = 0
    if form == "holes":
        return build.connectivity(build.holes("Hole", build.point_range(index, index)))
    return build.solution("Blanking", "CellCenter" if form == "cellN" else "Vertex", **{form: field})


@pytest.mark.parametrize("form", ["holes", "Iblank", "cellN"])
def test_donors_in_a_hole(form):
    passes(in_block(blanked(form, (1, 1, 1))), "donor-in-hole")
    finding = fires(in_block(blanked(form, (2, 2, 2))), "donor-in-hole")
    assert "1 receiver, such as vertex (1, 1, 1)" in finding.message
    assert [region.size for region in finding.regions] == [1, 1]


def test_a_blanked_corner_without_weight_gives_nothing():
    root = in_block(blanked("holes", (2, 2, 2)))
    root = edits.set_value(root, "/Base/A/GridCoordinates/CoordinateX", lattice(2, 2, 2)[..., 0] + 2)
    passes(
        edits.set_value(root, f"{A}/InterpolantsDonor", np.tile([[1.0], [0.5], [0.5]], 8)), "donor-in-hole"
    )


def test_a_hole_that_has_outgrown_its_fringe():
    sound = demo_tree()
    wider = np.concatenate([value(sound, f"{HOLE}/PointList"), [[2], [2], [1]]], axis=1)
    finding = fires(edits.set_value(sound, f"{HOLE}/PointList", wider), "hole-without-fringe")
    assert (finding.path, finding.severity, finding.regions[0].size) == (HOLE, "error", 5)


@pytest.mark.parametrize(
    ("name", "location", "fringe"), [("Iblank", "Vertex", -2), ("cellN", "CellCenter", 2)]
)
@pytest.mark.parametrize("structured", [True, False])
def test_a_field_can_mark_the_fringe(name, location, fringe, structured):
    def with_field(field):
        solution = build.solution("Blanking", location, **{name: field if structured else field.ravel()})
        return tree((build.structured_zone if structured else brick)("B", lattice(6, 6, 6), solution))

    field = np.ones([5 + (location == "Vertex")] * 3)
    field[1:4, 1:4, 1:4], field[2, 2, 2] = fringe, 0
    passes(with_field(field), "hole-without-fringe")
    # Only neighbours along the grid's lines count.
    field[1, 1, 1] = field[1, 2, 2] = 1
    finding = fires(with_field(field), "hole-without-fringe")
    assert (finding.severity, finding.regions[0].size) == ("warning", 1)


def test_a_miss_across_thin_cells_counts_unless_a_faceted_wall_explains_it():
    def one_cell_too_low(thickness):
        interface = interpolated([(1, 1, 1)], [(1, 1, 1)], [(0.5, 0.5, 0.5)])
        own, donor = (
            each * (1, 1, thickness)
            for each in (lattice(2, 2, 2) + np.array([0.5, 0.5, 1.5]), lattice(4, 4, 4))
        )
        return tree(
            build.structured_zone("A", own, build.connectivity(interface)), build.structured_zone("B", donor)
        )

    assert fires(one_cell_too_low(0.1), "donor-misses-receiver").severity == "error"
    passes(one_cell_too_low(0.001), "donor-misses-receiver")


def test_a_grave_miss_by_interpolants_just_out_of_range_is_one_finding():
    assert issues(with_entry(in_block(), f"{A}/InterpolantsDonor", 4, 1.1)) == ["donor-misses-receiver"]


def test_a_hole_that_leaves_its_zone_is_one_finding():
    hole = build.holes("Hole", build.point_range((2, 2, 2), (9, 9, 9)))
    assert issues(in_block(build.connectivity(hole))) == ["point-set-out-of-range"]


@pytest.mark.parametrize("kind", ["Overset", "Abutting"])
def test_a_long_span_does_not_excuse_the_wrong_donor_cell(kind):
    def spanned(cell):
        interface = interpolated([(1, 1, 1)], [cell], [(0.5, 0.5, 0)], kind)
        points, scale = lattice(2, 2, 2) + np.array([1.5, 1.5, 0]), np.array([0.01, 0.01, 1])
        receiver = build.structured_zone("A", points * scale, build.connectivity(interface))
        return tree(receiver, build.structured_zone("B", lattice(5, 5, 2) * scale))

    passes(spanned((2, 2, 1)), "donor-misses-receiver")
    assert fires(spanned((3, 2, 1)), "donor-misses-receiver").severity == "error"
    assert value(fixed(spanned((3, 2, 1)), "donor-misses-receiver"), f"{A}/CellListDonor") == [[2], [2], [1]]
