import numpy as np
import pytest

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.blanking import blanking_of
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.resolve import donor_region, regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.sids.build import location, point_list, point_range
from cgnsview.tree.node import Node
from tests.mesh.helpers import (
    causes,
    cube,
    cube_zone,
    drawn,
    enclosed,
    extent,
    lattice_points,
    place_of,
    rind,
    structured,
    unstructured,
)

TOP = [[19, 20, 23, 22], [20, 21, 24, 23], [22, 23, 26, 25], [23, 24, 27, 26]]
TOP_FACES = build.section("Top", "QUAD_4", TOP, 9)


def wall(*children):
    return build.zone_bc(build.bc("Wall", "BCWall", *children))


def indices(begin, end):
    return np.mgrid[tuple(slice(a, b + 1) for a, b in zip(begin, end, strict=True))].reshape(len(begin), -1)


@pytest.mark.parametrize(
    ("children", "issues"),
    [
        ([point_range((5, 1, 1), (5, 4, 3))], []),
        ([point_range((5, 4, 1), (5, 1, 3))], []),
        ([point_list(indices((5, 1, 1), (5, 4, 3)))], []),
        ([point_range((5, 1, 1), (5, 3, 2)), location("IFaceCenter")], []),
        ([point_range((5, 3, 2), (5, 1, 1)), location("FaceCenter")], []),
        ([point_list(indices((5, 1, 1), (5, 3, 2))), location("IFaceCenter")], []),
        ([point_list(indices((5, 1, 1), (5, 3, 2))), location("FaceCenter")], []),
        ([point_range((4, 1, 1), (4, 3, 2)), location("CellCenter")], []),
        ([point_range((5, 1, 1), (5, 4, 3)), location("CellCenter")], [("wrong-location", False)]),
        ([Node("PointRange", "IndexRange_t", [[5, 1, 1], [5, 4, 3]])], [("point-set-shape", False)]),
        ([point_range((6, 1, 1), (6, 4, 3))], [("out-of-range", True)]),
        ([point_range((5, 1, 1), (5, 4, 10**15))], [("out-of-range", True)]),
    ],
)
def test_every_way_to_name_a_face_of_a_block(children, issues):
    zone = structured((5, 4, 3), wall(*children))
    surface = drawn(zone, "ZoneBC/Wall")
    assert (surface.size, extent(surface)) == (6, ([4, 0, 0], [4, 3, 2]))
    assert (surface.blocks[0].sides == 2).all()
    assert causes(locate(zone.place.at("ZoneBC/Wall"))) == issues


@pytest.mark.parametrize(
    ("shape", "children", "at", "size"),
    [
        ((5, 4), [point_range((1, 4), (5, 4))], Location.EDGE, 4),
        ((5, 4), [point_range((1, 4), (4, 4)), location("EdgeCenter")], Location.EDGE, 4),
        ((5, 4), [point_range((1, 4), (4, 4)), location("JFaceCenter")], Location.EDGE, 4),
        ((5, 4), [point_range((1, 4, 1), (5, 4, 1))], Location.EDGE, 4),
        ((5, 4, 1), [point_range((1, 1, 1), (5, 4, 1))], Location.CELL, 12),
        ((5, 4, 1), [point_range((1, 1, 1), (1, 4, 1))], Location.EDGE, 3),
        ((5,), [point_range(5, 5)], Location.VERTEX, 1),
        ((5, 4, 3), [point_range((1, 1, 1), (4, 1, 1)), location("EdgeCenter")], Location.EDGE, 4),
        ((5, 4, 3), [point_range((1, 1, 1), (5, 3, 2)), location("IFaceCenter")], Location.FACE, 30),
        ((5, 4, 2), [point_range((1, 1, 1), (4, 1, 1)), location("FaceCenter")], Location.FACE, 4),
        (
            (5, 4, 3),
            [point_list([[5, 2, 2], [2, 1, 2], [2, 2, 3]]), location("FaceCenter")],
            Location.FACE,
            3,
        ),
    ],
)
def test_structured_bcs_of_other_dimensions(shape, children, at, size):
    zone = structured(shape, wall(*children))
    (region,) = regions_of(zone.place.at("ZoneBC/Wall"))
    assert (region.location, surface_of(zone, region).size) == (at, size)


def test_a_range_keeps_its_order():
    zone = structured((5, 4), wall(point_range((4, 2), (3, 3))))
    region = locate(zone.place.at("ZoneBC/Wall")).region
    assert centres(zone, region)[:, :2].tolist() == [[3, 1], [2, 1], [3, 2], [2, 2]]


@pytest.mark.parametrize(
    ("children", "issues"),
    [
        ([point_range(9, 12), location("FaceCenter")], []),
        ([point_range(12, 9), location("FaceCenter")], []),
        ([point_list([9, 10, 11, 12]), location("CellCenter")], []),
        ([point_range(9, 12, "ElementRange")], []),
        ([point_list([9, 10, 11, 12], "ElementList")], []),
        ([point_range(19, 27)], []),
        ([point_range(19, 28)], [("out-of-range", True)]),
        ([Node("PointList", "IndexArray_t", np.arange(19, 28))], [("point-set-shape", False)]),
        ([point_list([9, 10, 11, 12, 13]), location("FaceCenter")], [("out-of-range", True)]),
        ([point_range(9, 10**17), location("FaceCenter")], [("out-of-range", True)]),
    ],
)
def test_every_way_to_name_unstructured_faces(children, issues):
    zone = cube_zone(TOP_FACES, wall(*children))
    surface = drawn(zone, "ZoneBC/Wall")
    assert (surface.size, extent(surface)) == (4, ([0, 0, 2], [2, 2, 2]))
    assert sorted(surface.blocks[0].cells) == [4, 5, 6, 7]
    assert causes(locate(zone.place.at("ZoneBC/Wall"))) == issues


@pytest.mark.parametrize(
    ("children", "at", "size"),
    [
        ([point_range(10, 18)], Location.FACE, 4),
        ([point_list([1, 2, 3])], Location.EDGE, 1),
        ([point_list([1, 27])], Location.VERTEX, 2),
        ([point_list([9]), location("EdgeCenter")], Location.EDGE, 1),
        ([point_list([9]), location("CellCenter")], Location.EDGE, 1),
        ([point_list([10]), location("CellCenter")], Location.VERTEX, 1),
        ([point_list([1, 2]), location("CellCenter")], Location.CELL, 10),
    ],
)
def test_a_bc_as_a_group_of_any_dimension(children, at, size):
    lower = build.section("Edge", "BAR_2", [1, 2], 9), build.section("Point", "NODE", [5], 10)
    zone = cube_zone(*lower, wall(*children))
    (region,) = regions_of(zone.place.at("ZoneBC/Wall"))
    assert (region.location, surface_of(zone, region).size) == (at, size)


def test_zero_based_lists_are_told_by_all_the_bcs_together():
    bcs = [
        build.bc(name, "BCWall", point_list(ids, "ElementList"))
        for name, ids in (("A", [0, 1]), ("B", [2, 3]))
    ]
    zone = unstructured(cube()[0], build.section("Cells", "QUAD_4", TOP), build.zone_bc(*bcs))
    located = locate(zone.place.at("ZoneBC/B"))
    assert (located.region.ids.tolist(), causes(located)) == ([2, 3], [("zero-based", False)])


def test_one_bad_bc_leaves_the_others():
    sets = [[], [point_list([])], [Node("PointRange", "IndexRange_t", "text")], [point_range(19, 27)]]
    zone = cube_zone(
        build.zone_bc(*(build.bc(f"B{n}", "Null", *children) for n, children in enumerate(sets)))
    )
    assert drawn(zone, "ZoneBC").size == 4
    found = [causes(locate(bc)) for bc in zone.place.at("ZoneBC").children()]
    assert found == [[("no-point-set", True)], [], [("point-set-shape", True)], []]


def test_both_sides_of_an_interface_inside_the_mesh():
    join = build.one_to_one("Cut", "Base/Zone", ((2, 1, 1), (2, 3, 3)), ((3, 3, 4), (1, 1, 4)))
    zone = structured((5, 5, 5), build.connectivity(join))
    below = zone.place.at("ZoneGridConnectivity/Cut/PointRange")
    assert extent(surface_of(zone, regions_of(below)[0])) == ([1, 0, 0], [1, 2, 2])
    assert extent(surface_of(zone, donor_region(below))) == ([0, 0, 3], [2, 2, 3])


def test_unstructured_to_structured_with_element_numbers_called_vertices():
    donors = point_list(indices((1, 1, 1), (3, 3, 1)), "PointListDonor")
    join = build.general_connectivity("Up", "Block", "Abutting1to1", point_range(101, 104), donors)
    points, cells = cube()
    sections = build.section("Cells", "HEXA_8", cells), build.section("Top", "QUAD_4", TOP, 101)
    node = build.unstructured_zone("Zone", points, 8, *sections, build.connectivity(join))
    place = place_of(node, build.structured_zone("Block", lattice_points(3, 3, 3))).at(
        "ZoneGridConnectivity/Up"
    )
    own, donor = regions_of(place)[0], donor_region(place)
    assert (own.size, causes(locate(place))) == (4, [("wrong-location", False)])
    assert (donor.zone, donor.location, donor.size) == ("/Base/Block", Location.FACE, 4)


@pytest.mark.parametrize(
    ("donor", "children", "cause"),
    [
        ("Elsewhere", [point_list([[1], [1]], "CellListDonor")], "no-donor"),
        ("Zone", [], "no-point-set"),
        ("Zone", [Node("PointRangeDonor", "UserDefinedData_t", [[1, 2], [1, 1]])], "no-point-set"),
        ("Zone", [point_list([[0], [0]], "CellListDonor")], "out-of-range"),
    ],
)
def test_an_interface_without_a_usable_donor_still_has_its_own_side(donor, children, cause):
    join = Node("Join", "GridConnectivity_t", donor, [point_range((1, 1), (3, 1)), *children])
    place = structured((3, 3), build.connectivity(join)).place.at("ZoneGridConnectivity/Join")
    assert (regions_of(place)[0].size, donor_region(place)) == (2, None)
    assert causes(locate(place, donor=True)) == [(cause, True)]


def test_overset_receivers_are_points_and_donors_are_cells():
    join = build.general_connectivity(
        "J", "Zone", "Overset", point_range(1, 9), point_list([7] * 9, "CellListDonor")
    )
    zone = cube_zone(build.connectivity(join))
    place = zone.place.at("ZoneGridConnectivity/J")
    assert regions_of(place)[0].location is Location.VERTEX
    assert centres(zone, donor_region(place))[0].tolist() == [0.5, 1.5, 1.5]
    assert [region.ids.tolist() for region in blanking_of(zone).fringe(zone)] == [list(range(9))]


def field(name, at, value, shape, *children):
    values = np.ones(shape)
    values[tuple(slice(2, size - 2) for size in shape)] = value
    return build.solution("Flow", at, *children, **{name: values})


@pytest.mark.parametrize(
    ("node", "removed"),
    [
        (build.connectivity(build.holes("H", point_range((3, 3, 3), (5, 5, 5)))), 64),
        (build.connectivity(build.holes("H", point_list([[4], [4], [4]]))), 8),
        (build.connectivity(build.holes("H", location("CellCenter"), point_list([[3], [3], [3]]))), 1),
        (
            build.connectivity(
                build.holes(
                    "H",
                    location("CellCenter"),
                    point_range((2, 2, 2), (3, 3, 3)),
                    point_range((3, 3, 3), (4, 4, 4), "PointRange2"),
                )
            ),
            15,
        ),
        (field("Iblank", "Vertex", 0, (7, 7, 7)), 64),
        (field("cellN", "CellCenter", 0, (6, 6, 6)), 8),
        (field("cellN", "CellCenter", 0, (8, 6, 6), rind(1, 1, 0, 0, 0, 0)), 16),
    ],
)
def test_cutting_a_hole_shows_its_walls(node, removed):
    zone = structured((7, 7, 7), node)
    blanking = blanking_of(zone)
    surface = surface_of(zone, mask=~blanking.cut)
    assert (blanking.cut.sum(), len(blanking.sources)) == (removed, 1)
    assert surface.size > 216 and enclosed(surface) == pytest.approx(216 - removed)


def test_a_hole_in_an_unstructured_zone():
    zone = cube_zone(build.connectivity(build.holes("Hole", point_list([63]))), size=4)
    assert enclosed(surface_of(zone, mask=~blanking_of(zone).cut)) == pytest.approx(56)


def test_fringe_from_fields_and_nothing_from_one_that_does_not_fit():
    for name, value in (("Iblank", -3), ("cellN", 2)):
        blanking = blanking_of(structured((5, 5), field(name, "Vertex", value, (5, 5))))
        assert (np.flatnonzero(blanking.fringe_vertices).tolist(), blanking.cut) == ([12], None)
    assert blanking_of(structured((5, 5), field("Iblank", "Vertex", 0, (6, 5)))).cut is None


def test_a_family_has_its_members_and_those_of_families_within_it():
    def member(name, family, i):
        return build.bc(name, "FamilySpecified", point_range((i, 1), (i, 3)), build.family_name(family))

    names = ["Walls", "/Base/Walls/Hot", "S_1", "Other", "Missing"]
    bcs = build.zone_bc(*(member(f"B{i}", name, i) for i, name in enumerate(names, 1)))
    families = [
        build.family("Walls", "BCWall", build.family("Hot")),
        build.family("S_1", None, build.family_name("Walls")),
        build.family("Other", None, build.family_name("Other")),
    ]
    place = place_of(build.structured_zone("Zone", lattice_points(5, 3), bcs), *families)
    assert [region.boxes[0].begin[0] for region in regions_of(place.at("/Base/Walls/FamilyBC"))] == [0, 1, 2]
    assert [region.boxes[0].begin[0] for region in regions_of(place.at("/Base/Walls/Hot"))] == [1]


def test_subregions_and_solutions():
    def subregion(name, value, *children):
        return Node(name, "ZoneSubRegion_t", value, children)

    zone = structured(
        (5, 4, 3),
        wall(point_range((5, 1, 1), (5, 4, 3))),
        subregion("ByName", [2], Node("BCRegionName", "Descriptor_t", "Wall")),
        subregion("Dangling", [2], Node("BCRegionName", "Descriptor_t", "Gone")),
        subregion("Solid", None, point_list(indices((1, 1, 1), (3, 2, 2)))),
        subregion("ID_Other", "Other", point_list([3, 3, 7, 7, 2, 2])),
        build.solution("Part", "CellCenter", point_range((1, 1, 1), (2, 2, 2)), Density=np.ones(8)),
        build.solution("All", "Vertex", Density=np.ones((5, 4, 3))),
    )
    assert extent(drawn(zone, "ByName")) == ([4, 0, 0], [4, 3, 2])
    assert [enclosed(drawn(zone, path)) for path in ("Solid", "Part/Density", "All")] == pytest.approx(
        [2, 8, 24]
    )
    assert regions_of(zone.place.at("ID_Other")) == regions_of(zone.place.at("Dangling")) == []
    assert [region.zone for region in regions_of(zone.place.root)] == [zone.path]
    assert load_zone(zone.place.at("All")) is zone
