"""The examples of the standard's chapter on grids, elements and solutions, built from their numbers."""

import numpy as np
import pytest

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.sids.units import data_class_of, unit_text, units_of
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.mesh.helpers import cube, enclosed, lattice_points, lists, loops, rind
from tests.mesh.solved import ZONE, block, descriptor, holder, numbered, read, subregion, tree_of

SIX_POINTS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, -0.2), (1, 1, 1)]


def zone_in(root):
    return load_zone(Place(root).at(ZONE))


def with_grid(shape, grid):
    zone = block(shape)
    return zone.replace(children=[zone.child("ZoneType"), grid])


@pytest.mark.parametrize("shared", [False, True])
def test_cartesian_grid_in_feet(shared):
    feet = (
        build.data_class(),
        build.units("MassUnitsNull", "Foot", "TimeUnitsNull", "TemperatureUnitsNull", "AngleUnitsNull"),
    )
    arrays = [
        array.replace(children=() if shared else feet)
        for array in build.grid(lattice_points(17, 33)).children
    ]
    root = tree_of(
        with_grid((17, 33), holder("GridCoordinates_t", "GridCoordinates", *arrays, *feet * shared)),
        build.units(),
    )
    x = Place(root).at(f"{ZONE}/GridCoordinates/CoordinateX")
    assert unit_text(x) == "ft"
    assert units_of(x).path == f"{x.parent.path if shared else x.path}/DimensionalUnits"
    assert zone_in(root).cell_count == 16 * 32


def test_cylindrical_grid_with_rind_in_k():
    i, j, k = np.moveaxis(lattice_points(17, 33, 11), -1, 0)
    radius = build.array("CoordinateRadius", 1 + i, build.data_class("NormalizedByUnknownDimensional"))
    grid = holder(
        "GridCoordinates_t",
        "GridCoordinates",
        rind(0, 0, 0, 0, 1, 1),
        radius,
        CoordinateZ=j,
        CoordinateTheta=(k - 1) * np.pi / 16,
    )
    root = tree_of(with_grid((17, 33, 9), grid), build.units())
    assert zone_in(root).shape == (17, 33, 9)
    assert zone_in(root).points()[[0, -1]] == pytest.approx(np.array([[1, 0, 0], [0, 17, 32]]))
    assert unit_text(Place(root).at(f"{ZONE}/GridCoordinates/CoordinateRadius")) == ""


def test_unstructured_grid_of_15_vertices():
    zone = zone_in(tree_of(build.unstructured_zone("Zone", numbered(15, 3), 0)))
    assert surface_of(zone).points.tolist() == numbered(15, 3).tolist()


def test_three_tetrahedra_and_the_same_as_polyhedra_hold_the_same_values():
    faces = [
        [int(digit) for digit in face]
        for face in ["132", "124", "234", "314", "235", "256", "536", "326", "264", "634"]
    ]
    forms = (
        [build.section("TetraElements", "TETRA_4", [(1, 2, 3, 4), (2, 5, 3, 6), (2, 6, 3, 4)])],
        [
            lists("Ngon", "NGON_n", faces),
            lists("Nface", "NFACE_n", [(1, 2, 3, 4), (5, 6, 7, 8), (-8, 9, 10, -3)], 11),
        ],
    )
    flow, seen = build.solution("Flow", "CellCenter", P=[10.0, 20.0, 30.0]), []
    for sections in forms:
        root = tree_of(build.unstructured_zone("Zone", SIX_POINTS, 3, *sections, flow))
        surface, values = surface_of(zone_in(root)), read(root, "P")[0].scalars
        (skin,) = surface.blocks
        painted = dict(
            zip(map(frozenset, surface.vertices[skin.nodes].tolist()), values[skin.cells], strict=True)
        )
        seen.append((loops(surface), painted))
    assert seen[0] == seen[1]
    assert len(seen[0][1]) == 8


@pytest.mark.parametrize("mixed", [False, True])
def test_15_tetrahedra_and_10_hexahedra(mixed):
    points, cells = cube(3)
    tetrahedra, hexahedra = cells[12:, [0, 1, 3, 4]], cells[:10]
    sections = [
        build.section("TetraElements", "TETRA_4", tetrahedra).replace(value=[10, 10]),
        build.section("HexaElements", "HEXA_8", hexahedra, 16),
    ]
    if mixed:
        rows = [[10, *cell] for cell in tetrahedra] + [[17, *cell] for cell in hexahedra]
        sections = [lists("MixedElementsSection", "MIXED", rows)]
    flow = build.solution("Flow", "CellCenter", Nodes=[4] * 15 + [8] * 10)
    root = tree_of(build.unstructured_zone("Zone", points, 25, *sections, flow))
    assert enclosed(surface_of(zone_in(root))) == pytest.approx(15 / 6 + 10)
    for batch in zone_in(root).cells_at(np.arange(25)):
        assert set(read(root, "Nodes")[0].scalars[batch.rows]) == {batch.type.node_count}


@pytest.mark.parametrize(
    ("name", "scale", "unit"),
    [
        ("Density", 1.226, "kg/m³"),
        ("MomentumX", 352.446, "kg/(m²·s)"),
        ("EnergyStagnationDensity", 1.0132e5, "Pa"),
    ],
)
def test_normalised_flow_solution_with_two_planes_of_rind(name, scale, unit):
    array = build.array(name, numbered(14, 8), build.named("DataConversion_t", np.array([scale, 0])))
    units = build.units(temperature="TemperatureUnitsNull", angle="AngleUnitsNull")
    flow = build.solution(
        "FlowExample",
        "CellCenter",
        rind(2, 2, 2, 2),
        build.data_class("NormalizedByDimensional"),
        units,
        array,
    )
    root, core = tree_of(block((11, 5), flow), dimensions=(2, 2)), numbered(14, 8)[2:12, 2:6].ravel("F")
    (stored,), (converted,) = read(root, name), read(root, name, converted=True)
    assert (stored.unit, stored.scalars.tolist()) == ("", core.tolist())
    assert (converted.unit, converted.scalars) == (unit, pytest.approx(core * scale))
    assert data_class_of(Place(root).at(f"{ZONE}/FlowExample/{name}")).path == f"{ZONE}/FlowExample/DataClass"


def test_volume_subregion_of_a_structured_grid():
    grid = block((197, 97, 33))

    def with_region(last_k):
        extent = build.location("CellCenter"), build.point_range((121, 17, 21), (149, 45, last_k))
        return tree_of(
            grid.replace(children=[*grid.children, subregion(*extent, Temperature=numbered(2523))])
        )

    root = with_region(23)
    (placed,) = read(root, "Temperature")
    places = centres(zone_in(root), placed.region)
    assert places[[0, 1, -1]].tolist() == [[120.5, 16.5, 20.5], [121.5, 16.5, 20.5], [148.5, 44.5, 22.5]]
    assert placed.scalars[[0, 1, -1]].tolist() == [0, 1, 2522]
    # As the example is printed, its range holds a third of its values.
    with pytest.raises(CgnsError, match="has 2,523 values, but is for 29×29×1 cells"):
        read(with_region(21), "Temperature")


def large_zone(*children):
    """5,567 cells, and then the 25 faces 5568 to 5592."""
    points, cells = cube(18)
    sections = (
        build.section("Cells", "HEXA_8", cells[:5567]),
        build.section("Faces", "QUAD_4", cells[:25, :4], 5568),
    )
    return tree_of(build.unstructured_zone("Zone", points, 5567, *sections, *children))


def test_volume_subregion_of_an_unstructured_grid():
    numbers = np.random.default_rng(1).permutation(5567)[:2523] + 1
    root = large_zone(
        subregion(build.location("CellCenter"), build.point_list(numbers), Temperature=numbers * 1.0)
    )
    (placed,) = read(root, "Temperature")
    assert zone_in(root).numbers_of(placed.region.ids).tolist() == placed.scalars.tolist()


@pytest.mark.parametrize("from_bc", [False, True])
def test_surface_subregion_by_range_and_by_bc(from_bc):
    extent = build.location("FaceCenter"), build.point_range(5568, 5592)
    own = [descriptor("BCRegionName", "Wall")] if from_bc else extent
    region = Node("Region1", "ZoneSubRegion_t", [2], [*own, build.array("Temperature", numbered(25))])
    root = large_zone(build.zone_bc(build.bc("Wall", "BCWall", *extent)), region)
    (placed,) = read(root, "Temperature")
    assert placed.location is Location.FACE
    assert (placed.region.numbers - 5568).tolist() == placed.scalars.tolist() == list(range(25))
