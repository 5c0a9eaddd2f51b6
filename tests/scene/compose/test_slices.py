import numpy as np
import pytest
import pyvista

import cgnsview
from cgnsview.elements.types import TYPES, element_type
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.render import cut_plane
from cgnsview.scene.render.camera import Camera, view_rotation
from cgnsview.scene.style import palette
from cgnsview.scene.style.colouring import Colouring, ColourScale, ZoneValues
from cgnsview.scene.style.view_options import ClipPlane, ViewSettings
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from tests.external import gmsh_file
from tests.gui.driving import two_blocks
from tests.mesh.helpers import as_polyhedra, cube, lattice_points, lists
from tests.scene.helpers import area, body_in_a_box, opaque_area, pick, tree_with


def sliced(root, normal, origin, **view):
    normal = np.divide(normal, np.linalg.norm(normal))
    return draw(root, ViewSettings(clip=ClipPlane(tuple(normal), float(normal @ origin), flat=True), **view))


def one_zone(points, cells, *sections):
    return tree_with(build.unstructured_zone("Zone", np.asarray(points, float), cells, *sections))


def polyhedra(points, faces, cells):
    sections = lists("Faces", "NGON_n", faces), lists("Cells", "NFACE_n", cells, len(faces) + 1)
    return one_zone(points, len(cells), *sections)


def cubes():
    points, cells = cube()
    return {
        "structured": tree_with(build.structured_zone("Zone", lattice_points(3, 3, 3))),
        "hexahedra": one_zone(points, 8, build.section("Cells", "HEXA_8", cells)),
        "mixed": one_zone(points, 8, lists("Cells", "MIXED", [[17, *cell] for cell in cells])),
        "polyhedra": polyhedra(points, *as_polyhedra(element_type("HEXA_8"), cells)[:2]),
    }


@pytest.mark.parametrize("kind", cubes())
@pytest.mark.parametrize(
    ("normal", "origin", "expected"),
    [
        ((1, 1, 1), (1, 1, 1), 3 * 3**0.5),
        ((1, 1, 0), (1, 1, 0), 4 * 2**0.5),
        *(((0, 0, 1), (0, 0, z), 4) for z in (0, 0.3, 1, 2)),
        ((0, 0, 1), (0, 0, 2.1), 0),
    ],
)
def test_the_area_of_a_slice_also_through_vertices_and_faces(kind, normal, origin, expected):
    assert opaque_area(sliced(cubes()[kind], normal, origin).layer) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("kind", [kind for kind in TYPES if kind.dimension == 3], ids=str)
def test_every_solid_type_gives_the_slice_that_vtk_gives_for_its_corners(kind):
    name = {"TETRA": "TETRA", "PYRA": "PYRAMID", "PENTA": "WEDGE", "HEXA": "HEXAHEDRON"}[kind.shape]
    corners = kind.linear.nodes.copy()
    grid = pyvista.UnstructuredGrid({pyvista.CellType[name]: np.arange(len(corners))[None]}, corners)
    root = one_zone(kind.nodes, 1, build.section("Cell", kind.name, range(1, kind.node_count + 1)))
    plane = (0.3, -0.5, 0.8), (0.3, 0.25, 0.2)
    assert opaque_area(sliced(root, *plane, segments=3).layer) == pytest.approx(
        grid.slice(plane[0], origin=plane[1]).area, abs=1e-4
    )


def test_a_slice_follows_curved_faces():
    with cgnsview.open(gmsh_file("sphere_tet_p4")) as document:
        drawing = sliced(document.root, (0, 0, 1), (0, 0, 0.3))
        radius = np.linalg.norm(drawing.geometries[0].zone.points(), axis=1).max()
    assert opaque_area(drawing.layer) == pytest.approx(np.pi * (radius**2 - 0.3**2), rel=0.005)


def test_a_concave_polyhedron_gives_separate_or_concave_polygons():
    outline = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]
    points = [(*corner, z) for z in (0, 1) for corner in outline]
    sides = [[at + 1, (at + 1) % 8 + 1, (at + 1) % 8 + 9, at + 9] for at in range(8)]
    root = polyhedra(points, [[*range(8, 0, -1)], [*range(9, 17)], *sides], [[*range(1, 11)]])
    across_the_arms = sliced(root, (0, 1, 0), (0, 1.5, 0))
    assert (opaque_area(across_the_arms.layer), across_the_arms.slices[0].size) == (2, 2)
    assert opaque_area(sliced(root, (0, 0, 1), (0, 0, 0.5)).layer) == 5


@pytest.mark.parametrize("name", ["disk_tri_p1", "disk_tri_p4"])
def test_the_slice_of_a_2d_mesh_is_a_line_across_it(name):
    with cgnsview.open(gmsh_file(name)) as document:
        (cut,) = sliced(document.root, (1, 0, 0), (0.1, 0, 0)).slices.values()
    ends = np.concatenate([each.points for each in cut.tessellations(1)])
    assert ends[..., 0] == pytest.approx(0.1)
    assert np.abs(ends[:, 0, 1] - ends[:, 1, 1]).sum() == pytest.approx(np.ptp(ends[..., 1]))


@pytest.mark.parametrize("order", [1, 3])
def test_a_vertex_field_is_interpolated_and_a_click_names_the_cell(order):
    document = cgnsview.Document(cubes()["hexahedra"])
    cgnsview.edit_mesh(document, "set_order", order=order)
    colouring = Colouring(
        lambda place: [ZoneValues(Location.VERTEX, load_zone(place).points() @ (1, 2, 3))], ColourScale("p")
    )
    drawing = sliced(document.root, (0, 0, 1), (0, 0, 1.1), colouring=colouring)
    (part,) = [part for part in drawing.parts if part.colour_coords is not None]
    assert 12 * part.colour_coords == pytest.approx(part.tessellation.points @ (1, 2, 3))
    found = pick(drawing, (1.95, 0.05, 1.1), "+z")
    assert (found.cell, found.side, found.value) == (5, None, pytest.approx(5))
    (outline,) = found.outline
    assert np.linalg.norm(np.diff(outline.points, axis=1), axis=2).sum() == pytest.approx(4)


@pytest.mark.parametrize(("location", "ids"), [(Location.CELL, [0]), (Location.VERTEX, cube()[1][0] - 1)])
def test_a_slice_is_grey_where_a_field_has_no_values(location, ids):
    values = ZoneValues(location, np.ones(len(ids)), Region("/Base/Zone", location, np.array(ids)))
    colouring = Colouring(lambda place: [values], ColourScale("p"))
    layer = sliced(cubes()["hexahedra"], (0, 0, 1), (0, 0, 0.5), colouring=colouring).layer
    assert (opaque_area(layer), area(layer, palette.NO_VALUE)) == (4, 3)


def test_a_hidden_zone_and_a_cell_with_nan_are_not_cut():
    assert (
        opaque_area(sliced(two_blocks(), (0, 0, 1), (0, 0, 0.2), hidden=frozenset(["/Base/Left"])).layer) == 1
    )
    points = lattice_points(3, 3, 3)
    points[0, 0, 0] = np.nan
    root = tree_with(build.structured_zone("Zone", points))
    assert opaque_area(sliced(root, (0, 0, 1), (0, 0, 0.5)).layer) == 3


def test_a_plane_starts_through_what_is_in_view_and_steps_by_it():
    drawing, x, z = draw(body_in_a_box(), ViewSettings()), *np.eye(3)[[0, 2]]
    on_body = Camera().fitted(drawing.layer.body.points, 1.5)
    centre = cut_plane.centre_of_view(drawing, on_body, 1.5)
    assert (centre.tolist(), cut_plane.span_in_view(drawing, on_body, 1.5, x, centre)) == (
        [0, 0, 2.5],
        (-1, 1),
    )
    close = Camera(np.array([1.0, 0, 4]), view_rotation("-y"), 0.1)
    centre = cut_plane.centre_of_view(drawing, close, 1.0)
    assert centre == pytest.approx((1, -1, 4))
    assert cut_plane.span_in_view(drawing, close, 1.0, z, centre) == pytest.approx((3.86, 4.14), abs=0.01)


@pytest.mark.parametrize(
    ("text", "normal", "distance"),
    [
        ("z=1.5", (0, 0, 1), 1.5),
        ("X = 60 %", (1, 0, 0), 6),
        ("y=−0,5", (0, 1, 0), -0.5),
        ("0,3,4@(0 5 5)", (0, 0.6, 0.8), 7),
    ],
)
def test_typed_planes(text, normal, distance):
    found, position = cut_plane.parse_plane(text)
    assert (*found, position.distance((0, 10))) == pytest.approx((*normal, distance))


@pytest.mark.parametrize("text", ["z", "w=1", "z=nan", "z=1e999", "0,0,0=1", "z@1", "z=1%%", "1,2,3,4=0"])
def test_a_wrong_plane_is_refused(text):
    with pytest.raises(CgnsError):
        cut_plane.parse_plane(text)
