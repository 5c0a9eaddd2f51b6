import numpy as np
import pytest

from cgnsview.elements.measure import measures
from cgnsview.mesh.core.region import Box
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones import coordinates, masks
from cgnsview.mesh.zones.loading import MeshError, load_zone
from cgnsview.mesh.zones.measure import measure
from cgnsview.sids import build
from cgnsview.tree.node import Node
from tests.mesh.helpers import HEXA, causes, extent, lattice_points, place_of, rind, structured


def zone_with(shape, *children, beside=(), **arrays):
    grid = build.named("GridCoordinates_t", None, *children, *(build.array(*item) for item in arrays.items()))
    sizes = [[size, size - 1, 0] for size in shape]
    node = Node("Zone", "Zone_t", sizes, [build.named("ZoneType_t", "Structured"), grid])
    return load_zone(place_of(node, *beside))


def cartesian(points):
    return {f"Coordinate{name}": points[..., axis] for axis, name in enumerate("XYZ")}


@pytest.mark.parametrize(
    ("shape", "dimension", "cells", "sides", "shown"),
    [
        ((5,), 1, 4, 2, 4),
        ((5, 3), 2, 8, 12, 8),
        ((5, 3, 4), 3, 24, 52, 52),
        ((5, 1, 4), 2, 12, 14, 12),
        ((1, 1, 4), 1, 3, 2, 3),
    ],
)
def test_a_block_has_the_dimension_of_its_cells_whatever_the_base_says(shape, dimension, cells, sides, shown):
    zone = structured(shape)
    assert (zone.cell_dimension, zone.cell_count, len(zone.boundary())) == (dimension, cells, sides)
    assert (surface_of(zone).size, measure(zone)) == (shown, pytest.approx(cells))


def test_rind_is_taken_off_or_shown():
    zone = zone_with((3, 3, 2), rind(1, 2, 0, 0, 1, 0), **cartesian(lattice_points(6, 3, 3)))
    assert (extent(surface_of(zone)), zone.issues) == (([1, 0, 1], [3, 2, 2]), [])
    padded = load_zone(zone.place, with_rind=True)
    assert (extent(surface_of(padded)), padded.describe_cell(0)) == (([0, 0, 0], [5, 2, 2]), "cell (0, 1, 0)")


@pytest.mark.parametrize(
    ("unit", "angle"), [("Degree", 6), ("Radian", np.pi / 30), (None, np.pi / 30), (None, 366)]
)
@pytest.mark.parametrize("axis", "ZXY")
def test_cylindrical_coordinates_in_the_units_in_force(unit, angle, axis):
    arrays = {"CoordinateR": [1.0, 2.0], "CoordinateTheta": [0.0, angle], f"Coordinate{axis}": [0.0, 5.0]}
    zone = zone_with((2,), beside=[build.units(angle=unit)] if unit else [], **arrays)
    expected = [2 * np.cos(np.pi / 30), 2 * np.sin(np.pi / 30), 5]
    assert zone.points()[1] == pytest.approx(np.roll(expected, "ZXY".index(axis)))


def test_an_axisymmetric_grid_lies_at_angle_zero():
    r, z = np.moveaxis(lattice_points(3, 4), -1, 0)
    assert extent(surface_of(zone_with((3, 4), CoordinateR=r, CoordinateZ=z))) == ([0, 0, 0], [2, 0, 3])


def test_spherical_coordinates_fill_an_eighth_of_a_shell():
    r, theta, phi = np.meshgrid([1.0, 2.0], *[np.linspace(0, 90, 60)] * 2, indexing="ij")
    zone = zone_with(
        r.shape, build.units(angle="Degree"), CoordinateR=r, CoordinateTheta=theta, CoordinatePhi=phi
    )
    assert measure(zone) == pytest.approx(7 * np.pi / 6, rel=1e-3)
    assert zone.points()[1] == pytest.approx([0, 0, 2])


def test_one_coordinate_of_no_standard_name():
    zone = zone_with((3,), x=np.array([0, 1, 3], "f4"))
    assert (measure(zone), causes(zone)) == (pytest.approx(3), [("coordinate-names", False)])
    assert zone.precision == pytest.approx(1.2e-7, rel=0.01)


@pytest.mark.parametrize(
    "spoil", [np.transpose, lambda values: values.ravel("F")], ids=["transposed", "flat"]
)
def test_arrays_of_the_wrong_shape_but_the_right_size(spoil):
    points = lattice_points(5, 4, 3)
    zone = zone_with((5, 4, 3), **{name: spoil(values) for name, values in cartesian(points).items()})
    assert (zone.points() == points.reshape((-1, 3), order="F")).all()
    assert causes(zone) == [("coordinate-shape", False)]


def test_the_arrays_win_over_a_size_that_the_zone_claims():
    zone = zone_with((10**9, 10**9, 3), **cartesian(lattice_points(5, 4, 3)))
    assert (zone.shape, measure(zone)) == ((5, 4, 3), pytest.approx(24))


@pytest.mark.parametrize(
    "arrays", [{}, {"CoordinateX": "text"}, {"CoordinateX": np.ones((2, 2)), "CoordinateY": [1.0]}]
)
def test_without_usable_coordinates_nothing_is_allocated(arrays):
    zone = zone_with((10**9, 10**9), **arrays)
    assert not zone.complete and zone.issues[0].lost
    for attempt in (zone.boundary, zone.points, lambda: surface_of(zone)):
        with pytest.raises(MeshError, match="/Base/Zone"):
            attempt()


def test_another_grid_on_request():
    zone = structured((2, 2), build.grid(lattice_points(2, 2) * 3, name="Moved"))
    assert (measure(zone), measure(load_zone(zone.place, "Moved"))) == pytest.approx((1, 9))


def test_a_large_block_is_read_in_slabs(monkeypatch):
    monkeypatch.setattr(masks, "_SLAB_POINTS", 2000)
    points = lattice_points(31, 32, 33) + np.random.default_rng(0).uniform(-0.2, 0.2, (31, 32, 33, 3))
    zone, flat = zone_with(points.shape[:3], **cartesian(points)), points.reshape((-1, 3), order="F")
    counts, read = [], coordinates.Coordinates.read
    monkeypatch.setattr(coordinates.Coordinates, "read", lambda *a: counts.append(len(read(*a))) or read(*a))
    surface = surface_of(zone)
    assert (surface.points == flat[surface.vertices]).all()
    assert (zone.points_in(Box((30, 2, 3), (30, 9, 5))) == points[30:, 2:10, 3:6]).all()
    assert sum(counts) == 2 * (31 * 32 + 32 * 33 + 31 * 33)
    ids = np.random.default_rng(1).integers(len(flat), size=(50, 4))
    assert (zone.points_at(ids) == flat[ids]).all()
    cells = flat[zone.cells_at(np.arange(zone.cell_count))[0].nodes]
    assert measure(zone) == pytest.approx(measures(HEXA, cells).sum(), rel=1e-12)
