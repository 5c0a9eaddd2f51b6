import numpy as np
import pytest

from cgnsview.elements.types import element_type
from cgnsview.mesh.quality.finite_volume import FaceMetric, face_quality
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from tests.elements.meshes import bent, mesh_of
from tests.mesh.helpers import HEXA, as_polyhedra, cube, lattice_points, lists, place_of, unstructured


def sheared(points):
    """Cells that are 1 and 3 wide, and lean by 30°."""
    points = points.copy()
    points[..., 0] = points[..., 0] ** 2 + np.tan(np.radians(30)) * points[..., 1]
    return points


def zone_in(form):
    points, cells = cube()
    if form == "hexahedra":
        return unstructured(sheared(points), build.section("Cells", "HEXA_8", cells))
    if form == "polyhedra":
        faces, signed, _ = as_polyhedra(HEXA, cells)
        sections = lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", signed, len(faces) + 1)
        return unstructured(sheared(points), *sections)
    grid = sheared(lattice_points(3, 3) if form == "2-D block" else lattice_points(3, 3, 3))
    return load_zone(place_of(build.structured_zone("Zone", grid[::-1] if form == "left-handed" else grid)))


@pytest.mark.parametrize("form", ["block", "left-handed", "2-D block", "hexahedra", "polyhedra"])
def test_every_form_of_a_sheared_mesh_has_the_values_worked_out_by_hand(form):
    zone = zone_in(form)
    for metric, expected in zip(FaceMetric, (1 / 3, 30, 3), strict=True):
        assert face_quality(zone, metric) == pytest.approx(np.full(zone.cell_count, expected))


def test_the_centre_of_a_cell_is_its_centroid():
    # A square beside a trapezium, whose centroid is at (14/9, 7/9); the mean of its corners is (3/2, 3/4).
    points = lattice_points(3, 2)
    points[2, 1, 1] = 2
    zone = load_zone(place_of(build.structured_zone("Zone", points)))
    expected = np.degrees(np.arctan2(7 / 9 - 0.5, 14 / 9 - 0.5))
    assert face_quality(zone, FaceMetric.NON_ORTHOGONALITY) == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        ([[0, 0], [1, 0], [1, 0], [0.5, 0.75**0.5]], 0),
        ([[0, 0], [0.5, 0], [1, 0], [1, 1], [0, 1]], 0),
        ([[0, 0], [2, 0], [0.5, 0.5], [0, 2]], 1),
    ],
    ids=["collapsed edge", "hanging vertex", "concave"],
)
def test_the_skewness_of_unusual_polygons(corners, expected):
    points = np.pad(np.array(corners, float), ((0, 0), (0, 1)))
    zone = unstructured(points, lists("Cells", "NGON_n", [np.arange(1, len(points) + 1)]))
    assert face_quality(zone, FaceMetric.SKEWNESS) == pytest.approx([expected], abs=1e-9)


@pytest.mark.parametrize("name", ["TRI_3", "QUAD_4", "PYRA_5", "PENTA_6", "HEXA_8"])
def test_skewness_agrees_with_vtk(name):
    import pyvista
    from vtkmodules.vtkFiltersVerdict import vtkMeshQuality

    zone = load_zone(zones(mesh_of(name, warp=bent).tree())[0])
    shape = {"TRI": "Triangle", "QUAD": "Quad", "PYRA": "Pyramid", "PENTA": "Wedge", "HEXA": "Hex"}[
        element_type(name).shape
    ]
    kind = pyvista.CellType[shape.upper().replace("HEX", "HEXAHEDRON")]
    grid = pyvista.UnstructuredGrid({kind: zone.cell_blocks[0].nodes}, zone.points().copy())
    measure = getattr(vtkMeshQuality, f"{shape}EquiangleSkew")
    expected = [measure(grid.GetCell(cell)) for cell in range(grid.n_cells)]
    assert face_quality(zone, FaceMetric.SKEWNESS)[: len(expected)] == pytest.approx(expected)
