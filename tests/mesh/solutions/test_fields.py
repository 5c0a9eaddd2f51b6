import numpy as np
import pytest

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.blanking import blanking_of
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.solutions.field_values import read_field
from cgnsview.mesh.solutions.fields import field_at, field_named, fields_of
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests.mesh.helpers import cube, lattice_points, rind
from tests.mesh.solved import (
    ZONE,
    bc_data,
    block,
    cube_after_faces,
    descriptor,
    holder,
    numbered,
    of_every_kind,
    read,
    subregion,
    tree_of,
)


def located(root, name):
    """Each value by the centre of its entry."""
    (placed,) = read(root, name)
    places = centres(load_zone(Place(root).at(ZONE)), placed.region)
    return dict(zip(map(tuple, places.tolist()), placed.scalars.tolist(), strict=True))


def test_the_solutions_own_rind_is_taken_off():
    values = numbered(3, 4, 5)
    root = tree_of(block((4, 3, 3), build.solution("Flow", "CellCenter", rind(0, 0, 1, 1, 2, 1), P=values)))
    (placed,) = read(root, "P")
    assert placed.location is Location.CELL
    assert placed.scalars.tolist() == values[:, 1:3, 2:4].ravel("F").tolist()


def test_rind_directly_under_a_zone_is_ignored():
    root = tree_of(block((4, 3), rind(1, 1, 1, 1, 0, 0), build.solution("Flow", P=numbered(4, 3))))
    assert read(root, "P")[0].scalars.tolist() == list(range(12))


@pytest.mark.parametrize("shape", [(24,), (4, 3, 2), (4, 3, 2, 1)])
def test_shapes_that_move_no_value_are_read(shape):
    root = tree_of(block((4, 3, 2), build.solution("Flow", P=numbered(*shape))))
    assert read(root, "P")[0].scalars.tolist() == list(range(24))


@pytest.mark.parametrize(
    ("location", "shape", "said"),
    [
        ("Vertex", (3, 2, 1), "Flow/P has 3×2×1 values, but is for 4×3×2 vertices"),
        ("CellCenter", (4, 3, 2), "for 3×2×1 cells"),
        ("Vertex", (2, 3, 4), "its axes seem to be reversed"),
        ("Vertex", (6, 4), "has 6×4 values"),
        ("Vertex", (25,), "has 25 values"),
        ("EdgeCenter", (24,), "does not say where"),
        ("Centre", (24,), "does not say where"),
    ],
)
def test_a_field_that_does_not_fit_is_refused(location, shape, said):
    root = tree_of(block((4, 3, 2), build.solution("Flow", location, P=numbered(*shape))))
    with pytest.raises(CgnsError, match=said):
        read(root, "P")


def test_a_field_may_be_transposed_as_its_coordinates_are():
    points = lattice_points(4, 3, 2)
    zone = block((4, 3, 2), build.solution("Flow", "V", X=points[..., 0].T))
    children = [
        build.grid(points.transpose(2, 1, 0, 3)) if c.name == "GridCoordinates" else c for c in zone.children
    ]
    root = tree_of(zone.replace(children=children))
    assert read(root, "X")[0].scalars.tolist() == load_zone(Place(root).at(ZONE)).points()[:, 0].tolist()


@pytest.mark.parametrize("grid_transposed", [True, False])
def test_a_transposed_iblank_is_a_hole_exactly_when_it_is_a_field(grid_transposed):
    points = lattice_points(4, 3, 2)
    iblank = np.ones((4, 3, 2), "i4")
    iblank[1, 2, 0] = 0
    zone = block((4, 3, 2), build.solution("Flow", "Vertex", Iblank=iblank.T))
    if grid_transposed:
        grid = build.grid(points.transpose(2, 1, 0, 3))
        zone = zone.replace(children=[grid if c.name == "GridCoordinates" else c for c in zone.children])
    root = tree_of(zone)
    holes = blanking_of(load_zone(Place(root).at(ZONE))).hole_vertices
    if grid_transposed:
        assert np.flatnonzero(read(root, "Iblank")[0].scalars == 0).tolist() == [9]
        assert np.flatnonzero(holes).tolist() == [9]
    else:
        assert holes is None
        with pytest.raises(CgnsError, match="axes seem to be reversed"):
            read(root, "Iblank")


@pytest.mark.parametrize("stated", ["own", "FaceCenter"])
@pytest.mark.parametrize("axis", range(3))
def test_structured_faces_hold_their_own_places(axis, stated):
    middles = lattice_points(*(size - (own != axis) for own, size in enumerate((4, 3, 5))))
    middles += 0.5 * (np.arange(3) != axis)
    location = f"{'IJK'[axis]}FaceCenter" if stated == "own" else stated
    root = tree_of(block((4, 3, 5), build.solution("Flow", location, F=middles @ (1, 10, 100))))
    found = located(root, "F")
    assert len(found) == middles[..., 0].size
    assert all(value == np.dot(place, (1, 10, 100)) for place, value in found.items())


def test_cell_values_follow_element_numbers_not_the_order_of_sections():
    root = tree_of(cube_after_faces(build.solution("Flow", "CellCenter", Height=np.repeat([0.5, 1.5], 4))))
    zone = load_zone(Place(root).at(ZONE))
    (batch,) = zone.cells_at(np.arange(8))
    assert (
        read(root, "Height")[0].scalars[batch.rows].tolist()
        == zone.points_at(batch.nodes)[..., 2].mean(1).tolist()
    )


def test_a_point_list_holds_element_numbers():
    flow = build.solution("Flow", "CellCenter", build.point_list([12, 5]), P=[7.0, 9.0])
    assert located(tree_of(cube_after_faces(flow)), "P") == {(1.5, 1.5, 1.5): 7, (0.5, 0.5, 0.5): 9}


def test_a_list_of_every_cell_is_put_in_order():
    flow = build.solution("Flow", "CellCenter", build.point_list([6, 7, 8, 9, 10, 11, 12, 5]), P=numbered(8))
    (placed,) = read(tree_of(cube_after_faces(flow)), "P")
    assert placed.region is None
    assert placed.scalars.tolist() == [7, 0, 1, 2, 3, 4, 5, 6]


def test_face_values_without_a_point_set_go_to_the_face_elements():
    found = located(tree_of(cube_after_faces(build.solution("Flow", "FaceCenter", F=numbered(4)))), "F")
    assert found == {(0.5, 0.5, 0): 0, (1.5, 0.5, 0): 1, (0.5, 1.5, 0): 2, (1.5, 1.5, 0): 3}


def test_values_for_boundary_elements_too_are_used_only_where_cells_come_first():
    flow, (points, cells) = build.solution("Flow", "CellCenter", P=numbered(12)), cube()
    sections = build.section("Cells", "HEXA_8", cells), build.section("Floor", "QUAD_4", cells[:4, :4], 9)
    root = tree_of(build.unstructured_zone("Zone", points, 12, *sections, flow))
    assert read(root, "P")[0].scalars.tolist() == list(range(8))
    with pytest.raises(CgnsError, match="has 12 values, but is for 8 cells"):
        read(tree_of(cube_after_faces(flow, declared=12)), "P")


def test_rind_vertices_of_an_unstructured_grid_set_no_range():
    points, cells = cube(1)
    zone = build.unstructured_zone("Zone", points, 1, build.section("Cells", "HEXA_8", cells))
    grid = build.grid(np.vstack([points, [9, 9, 9]]), rind(0, 1))
    flow = build.solution("Flow", "Vertex", rind(0, 2), P=[*range(1, 9), 1e9, 1e9])
    root = tree_of(
        zone.replace(children=[*(grid if c.name == grid.name else c for c in zone.children), flow])
    )
    assert read(root, "P")[0].scalars.tolist() == [*range(1, 9), 1]


def test_a_range_that_runs_backwards_keeps_its_order():
    region = subregion(build.point_range((3, 1, 1), (1, 1, 1)), P=[1.0, 2.0, 3.0])
    assert located(tree_of(block((4, 3, 2), region)), "P") == {(2, 0, 0): 1, (1, 0, 0): 2, (0, 0, 0): 3}


def test_a_subregion_adds_its_rind_to_its_length():
    region = subregion(build.point_list([2, 1]), rind(1, 2), P=[9.0, 1, 2, 9, 9])
    assert located(tree_of(cube_after_faces(region)), "P") == {(1, 0, 0): 1, (0, 0, 0): 2}


def test_a_subregion_borrows_an_interfaces_range_for_its_faces():
    side = (4, 1, 1), (4, 3, 2)
    joins = build.connectivity(build.one_to_one("Join", "Zone", side, side))
    region = subregion(
        descriptor("GridConnectivityRegionName", "Join"), build.location("FaceCenter"), F=[5.0, 6.0]
    )
    assert located(tree_of(block((4, 3, 2), joins, region)), "F") == {(3, 0.5, 0.5): 5, (3, 1.5, 0.5): 6}


@pytest.mark.parametrize(
    ("extent", "said"),
    [
        (build.point_list([1, 99]), "is not certain"),
        (descriptor("BCRegionName", "Gone"), "'Gone' is not in the zone"),
    ],
)
def test_values_without_a_certain_location_are_refused(extent, said):
    with pytest.raises(CgnsError, match=said):
        read(tree_of(cube_after_faces(subregion(extent, P=[1.0, 2.0]))), "P")


def test_bc_data_is_global_or_local_and_its_two_kinds_stay_apart():
    def wall(name, first, data):
        return build.bc(
            name, "BCWall", build.location("FaceCenter"), build.point_range(first, first + 1), data
        )

    bcs = (
        wall("Global", 1, bc_data("Dirichlet", T=[300.0])),
        wall("Local", 3, bc_data("Dirichlet", T=[1.0, 2.0])),
        wall("Flux", 2, bc_data("Neumann", T=[-1.0])),
    )
    root = tree_of(cube_after_faces(build.zone_bc(*bcs)))
    found = [(own.region.numbers.tolist(), own.scalars.tolist()) for own in read(root, "DirichletData/T")]
    assert found == [([1, 2], [300, 300]), ([3, 4], [1, 2])]
    assert [own.scalars.tolist() for own in read(root, "NeumannData/T")] == [[-1, -1]]


def test_a_familys_data_applies_to_its_bcs_that_have_none_of_their_own():
    def wall(name, *data):
        return build.bc(
            name, "FamilySpecified", build.point_list([len(name)]), build.family_name("Hot"), *data
        )

    data = bc_data("Dirichlet", T=[900.0]).replace(label="FamilyBCDataSet_t")
    family = build.family("Hot", None, build.named("FamilyBC_t", "BCWall", data))
    bcs = build.zone_bc(wall("A"), wall("Own", bc_data("Dirichlet", T=[5.0])))
    base = Place(tree_of(cube_after_faces(bcs), family)).at("/Base")
    assert field_at(base.at("Hot/FamilyBC/Set/DirichletData/T")).kind == "DirichletData"
    assert {own.region.ids[0]: own.scalars[0] for own in read(base.root.node, "T")} == {0: 900, 2: 5}


def test_interpolation_data_is_no_field():
    region = subregion(build.point_list([1, 1]), Weight=[1.0, 2.0]).replace(value="OtherZone")
    assert fields_of(tree_of(block((4, 3, 2), region))) == []


@pytest.mark.parametrize(
    ("names", "vectors"),
    [
        ("VelocityX VelocityY VelocityZ", ["Velocity"]),
        ("VELOCITY_X VELOCITY_Y u_x u_y", ["VELOCITY", "u"]),
        ("Momentum MomentumX MomentumY", ["Momentum vector"]),
        ("ReynoldsStressXX ReynoldsStressXY ReynoldsStressXZ VelocityX X Y max may", []),
    ],
)
def test_components_group_into_vectors(names, vectors):
    flow = build.solution("Flow", **{name: np.ones(2) for name in names.split()})
    assert [field.name for field in fields_of(tree_of(block((2,), flow))) if field.vector] == vectors


def test_a_vector_gives_its_magnitude_unless_a_component_is_missing():
    parts = {"VelocityX": [3, 2**30], "VelocityY": [4, 0]}
    assert read(tree_of(block((2,), build.solution("Flow", **parts))), "Velocity")[0].scalars.tolist() == [
        5,
        2**30,
    ]
    lost = Node("VelocityZ", "", link=Link("gone.cgns", "/Z"), error="there is no gone.cgns")
    with pytest.raises(CgnsError, match="VelocityZ cannot be read"):
        read(tree_of(block((2,), build.solution("Flow", "Vertex", lost, **parts))), "Velocity")


def test_other_zones_follow_by_name_and_never_show_another_field_of_that_name():
    def zone(name, **solutions):
        return block(
            (2,), *(build.solution(own, P=[value] * 2) for own, value in solutions.items()), name=name
        )

    zones = (
        zone("A", Start=1.0, End=2.0),
        zone("B", End=4.0, Start=3.0),
        zone("C", End=5.0),
        zone("D", Own=6.0),
    )
    base = Place(tree_of(*zones)).at("/Base")
    field = field_at(base.at("A/Start/P"))
    assert [[own.scalars[0] for own in read_field(place, field)] for place in base.children()] == [
        [1],
        [3],
        [],
        [6],
    ]
    assert [own.group for own in fields_of(base.root.node)] == ["Start, Vertex", "End, Vertex"]


def test_the_list_has_each_field_once_and_solutions_first():
    data = holder("DiscreteData_t", "Marks", Rank=[1, 2])
    assert read(tree_of(block((2,), data, build.solution("Empty"))), "Rank")[0].scalars.tolist() == [1, 2]
    names = [field.name for field in fields_of(at_step(of_every_kind(), None))]
    assert names == [
        "Velocity",
        "VelocityX",
        "VelocityY",
        "Flux",
        "Pressure",
        "Limiter",
        "Shear",
        "Shear",
        "Radius",
        "Temperature",
    ]


def test_an_unknown_name_lists_the_known():
    with pytest.raises(CgnsError, match=r"there is no field 'Q'; the fields are P, R$"):
        field_named(tree_of(block((2,), build.solution("Flow", P=[1, 2], R=[1, 2]))), "Q")
