import numpy as np
import pytest

from cgnsview.elements.types import TYPES
from cgnsview.mesh.core import face_matching
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.regions import vertices_to_faces
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.surface import describe, surface_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.mesh.zones.masks import plane_region
from cgnsview.mesh.zones.measure import measure
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.memo import forget_replaced
from cgnsview.tree.place import Place
from tests.mesh.helpers import (
    HEXA,
    as_polyhedra,
    causes,
    changed,
    cube,
    cube_zone,
    drawn,
    enclosed,
    extent,
    lists,
    loops,
    structured,
    unstructured,
)

# The standard's table for its cube of 27 nodes: a face's vertices, its parent cell and its place in that.
CUBE_FACES = np.array(
    [
        "1",
        "10",
        "13",
        "4",
        "1",
        "5",
        "4",
        "13",
        "16",
        "7",
        "3",
        "5",
        "10",
        "19",
        "22",
        "13",
        "5",
        "5",
        "13",
        "22",
        "25",
        "16",
        "7",
        "5",
        "3",
        "6",
        "15",
        "12",
        "2",
        "3",
        "6",
        "9",
        "18",
        "15",
        "4",
        "3",
        "12",
        "15",
        "24",
        "21",
        "6",
        "3",
        "15",
        "18",
        "27",
        "24",
        "8",
        "3",
        "1",
        "2",
        "11",
        "10",
        "1",
        "2",
        "2",
        "3",
        "12",
        "11",
        "2",
        "2",
        "10",
        "11",
        "20",
        "19",
        "5",
        "2",
        "11",
        "12",
        "21",
        "20",
        "6",
        "2",
        "7",
        "16",
        "17",
        "8",
        "3",
        "4",
        "8",
        "17",
        "18",
        "9",
        "4",
        "4",
        "16",
        "25",
        "26",
        "17",
        "7",
        "4",
        "17",
        "26",
        "27",
        "18",
        "8",
        "4",
        "1",
        "4",
        "5",
        "2",
        "1",
        "1",
        "2",
        "5",
        "6",
        "3",
        "2",
        "1",
        "4",
        "7",
        "8",
        "5",
        "3",
        "1",
        "5",
        "8",
        "9",
        "6",
        "4",
        "1",
        "19",
        "20",
        "23",
        "22",
        "5",
        "6",
        "20",
        "21",
        "24",
        "23",
        "6",
        "6",
        "22",
        "23",
        "26",
        "25",
        "7",
        "6",
        "23",
        "24",
        "27",
        "26",
        "8",
        "6",
    ],
    int,
).reshape(24, 6)
TETRAHEDRA = [[1, 2, 3, 4], [2, 5, 3, 6], [2, 6, 3, 4]]
NGON = [
    [1, 3, 2],
    [1, 2, 4],
    [2, 3, 4],
    [3, 1, 4],
    [2, 3, 5],
    [2, 5, 6],
    [5, 3, 6],
    [3, 2, 6],
    [2, 6, 4],
    [6, 3, 4],
]
NFACE = [[1, 2, 3, 4], [5, 6, 7, 8], [-8, 9, 10, -3]]
SIX_POINTS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 1, 1]], float)


def polyhedral_cube(size=2, signed=True):
    points, cells = cube(size)
    faces, lists_of_faces, _ = as_polyhedra(HEXA, cells)
    nface = lists("Cells", "NFACE_n", lists_of_faces if signed else np.abs(lists_of_faces), len(faces) + 1)
    return unstructured(points, lists("Faces", "NGON_n", faces), nface)


KINDS = {
    "structured": lambda size: structured((size + 1,) * 3),
    "hexahedra": lambda size: cube_zone(size=size),
    "polyhedra": polyhedral_cube,
    "unsigned": lambda size: polyhedral_cube(size, signed=False),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_standards_cube_gives_its_table_of_faces_and_parents(kind):
    surface = surface_of(KINDS[kind](2))
    (block,) = surface.blocks
    found = np.column_stack([surface.vertices[block.nodes], block.cells, block.sides]) + 1
    # The table starts each loop at its least vertex.
    rows = [[*np.roll(row[:4], -row[:4].argmin()), *row[4:]] for row in found]
    assert sorted(rows) == sorted(CUBE_FACES.tolist())


def test_stored_faces_find_their_parents():
    zone = cube_zone(build.section("Faces", "QUAD_4", CUBE_FACES[:, :4], 9))
    (block,) = drawn(zone, "Faces").blocks
    assert block.numbers.tolist() == list(range(9, 33))
    assert (np.column_stack([block.cells, block.sides]) + 1 == CUBE_FACES[:, 4:]).all()


def test_faces_that_only_their_parents_locate():
    blank = build.section("Faces", "QUAD_4", np.zeros((24, 4), int), 9)
    columns = [np.column_stack([CUBE_FACES[:, column], np.zeros(24, int)]) for column in (4, 5)]
    modern = changed(blank, ParentElements=columns[0], ParentElementsPosition=columns[1])
    for section in (modern, changed(blank, ParentData=np.hstack(columns))):
        zone = cube_zone(section)
        assert loops(drawn(zone, "Faces")) == loops(surface_of(zone))
        assert causes(zone.sections[1]) == [("only-parents", False)]


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("nface", [NFACE, np.abs(NFACE)], ids=["signed", "unsigned"])
def test_the_standards_ngon_example_equals_its_tetrahedra(old, nface):
    fixed = unstructured(SIX_POINTS, build.section("Cells", "TETRA_4", TETRAHEDRA))
    general = unstructured(
        SIX_POINTS, lists("F", "NGON_n", NGON, 1, old), lists("C", "NFACE_n", nface, 11, old)
    )
    assert loops(surface_of(general)) == loops(surface_of(fixed))
    assert len(general.boundary()) == 8
    assert measure(general) == pytest.approx(measure(fixed)) == pytest.approx(2 / 3)
    assert general.numbers_of(np.arange(3)).tolist() == [11, 12, 13]


@pytest.mark.parametrize("after_faces", [False, True])
def test_ngon_with_only_parent_elements(after_faces):
    points, cells = cube()
    faces, _, parents = as_polyhedra(HEXA, cells)
    parents[parents > 0] += after_faces * len(faces)
    zone = unstructured(points, changed(lists("Faces", "NGON_n", faces), ParentElements=parents))
    assert (zone.cell_count, zone.cell_dimension, measure(zone)) == (8, 3, pytest.approx(8))
    assert loops(surface_of(zone)) == loops(surface_of(cube_zone()))


def test_a_concave_polyhedron_without_signs_is_oriented_by_its_edges():
    outline = np.array([[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]])
    points = np.vstack([np.column_stack([outline, np.full(8, z)]) for z in (0, 1)])
    ring = np.arange(1, 9)
    walls = [[a, b, b + 8, a + 8][:: (-1) ** int(a)] for a, b in zip(ring, np.roll(ring, -1), strict=True)]
    faces = lists("Faces", "NGON_n", [ring, ring + 8, *walls])
    zone = unstructured(points, faces, lists("Cell", "NFACE_n", [range(1, 11)], 11))
    assert measure(zone) == pytest.approx(7)
    assert enclosed(surface_of(zone)) == pytest.approx(7)


def test_a_section_of_every_face(monkeypatch):
    zone = polyhedral_cube(4)
    (region,) = regions_of(zone.place.at("Faces"))
    stored, sides = zone.elements_at(region.numbers)[0], zone.sides_at(sides_of(zone, region))[0]
    assert len(stored.nodes) == 240 and (np.sort(stored.nodes) == np.sort(sides.nodes)).all()
    assert vertices_to_faces.outer_faces(zone, region) is region
    monkeypatch.setattr(vertices_to_faces, "_MAX_HIGHLIGHTED", 100)
    assert loops(surface_of(zone, vertices_to_faces.outer_faces(zone, region))) == loops(surface_of(zone))


def test_polyhedra_meet_fixed_cells():
    points, cells = cube()
    faces, signed, _ = as_polyhedra(HEXA, cells[4:])
    general = (
        lists("Faces", "NGON_n", faces, 9),
        lists("Upper", "NFACE_n", np.add(signed, 8 * np.sign(signed)), 5),
    )
    zone = unstructured(points, build.section("Lower", "HEXA_8", cells[:4]), *general)
    assert loops(surface_of(zone)) == loops(surface_of(cube_zone()))


def test_polygons_are_the_cells_of_a_flat_ngon_zone():
    points = [[0, 0], [1, 0], [2, 0], [2, 1], [1, 1], [0, 1], [3, 0.5]]
    polygons = [[1, 2, 5, 6], [2, 3, 7, 4, 5]]
    edges = [[1, 2], [5, 2], [5, 6], [6, 1], [2, 3], [7, 3], [7, 4], [4, 5]]
    by_edges = lists("E", "NGON_n", edges), lists("C", "NFACE_n", [[1, 3, 2, 4], [5, 8, 2, 7, 6]], 9)
    for sections in ([lists("Cells", "NGON_n", polygons)], by_edges):
        zone = unstructured(points, *sections)
        assert (zone.cell_dimension, len(zone.boundary()), measure(zone)) == (2, 7, pytest.approx(2.5))
        assert loops(surface_of(zone)) == [tuple(polygon) for polygon in polygons]


@pytest.mark.parametrize("filter_from", [0, 10**9])
def test_a_collapsed_hexahedron_meets_a_prism(monkeypatch, filter_from):
    monkeypatch.setattr(face_matching, "_FILTER_FROM", filter_from)
    points = [[x, y, z] for z in range(3) for x, y in ((0, 0), (1, 0), (0, 1))]
    wedge = build.section("Wedge", "HEXA_8", [1, 2, 3, 3, 4, 5, 6, 6])
    zone = unstructured(points, wedge, build.section("Prism", "PENTA_6", [4, 5, 6, 7, 8, 9], 2))
    assert len(zone.boundary()) == 8
    assert measure(zone) == pytest.approx(1) == enclosed(surface_of(zone))


@pytest.mark.parametrize("seed", range(6))
def test_filtering_boundary_candidates_finds_what_sorting_everything_finds(monkeypatch, seed):
    random = np.random.default_rng(seed)
    points, cells = cube(7)
    cells = np.vstack([cells[random.random(len(cells)) < 0.9], cells[:3], cells[50:53, ::-1]])
    merged = np.arange(len(points) + 1)
    chosen = random.integers(1, len(points), 25)
    merged[chosen] = chosen + 1
    found = []
    for filter_from in (0, 10**9):
        monkeypatch.setattr(face_matching, "_FILTER_FROM", filter_from)
        found.append(unstructured(points, build.section("Cells", "HEXA_8", merged[cells])).boundary().keys)
    assert found[0].tolist() == found[1].tolist()


@pytest.mark.parametrize("kind", TYPES, ids=str)
def test_every_type_alone(kind):
    zone = unstructured(kind.nodes, build.section("Cell", kind.name, np.arange(kind.node_count) + 1))
    surface = surface_of(zone)
    assert zone.cell_dimension == kind.dimension
    assert surface.size == (len(kind.faces) if kind.dimension == 3 else 1)
    sizes = {"BAR": 1, "TRI": 1 / 2, "QUAD": 1, "TETRA": 1 / 6, "PYRA": 1 / 3, "PENTA": 1 / 2, "HEXA": 1}
    assert measure(zone) == pytest.approx(sizes.get(kind.shape))


@pytest.mark.parametrize("kind", KINDS)
def test_a_clip_plane_keeps_whole_cells_and_closes_the_cut(kind):
    zone = KINDS[kind](4)
    surface = surface_of(zone, mask=zone.cells_using(zone.points()[:, 0] < 1.5))
    assert extent(surface) == ([0, 0, 0], [2, 4, 4])
    assert enclosed(surface) == pytest.approx(32)


@pytest.mark.parametrize("kind", KINDS)
def test_neighbours_and_the_skin_of_a_few_cells(kind):
    zone = KINDS[kind](4)
    others = zone.across(Sides(np.zeros(6, int), np.arange(6)))
    assert (others.cells.tolist(), others.sides.tolist()) == ([-1, -1, 1, 4, -1, 16], [-1, -1, 4, 1, -1, 0])
    skin = surface_of(zone, Region(zone.path, Location.CELL, np.array([21, 22, 10**6])))
    assert (skin.size, enclosed(skin)) == (10, pytest.approx(2))


def test_a_mask_hides_only_the_faces_with_no_cell_left():
    zone = structured((5, 5, 5))
    mask = ~zone.cells_using(zone.points()[:, 0] < 1.5)
    sizes = [surface_of(zone, plane_region(zone, 0, index), mask).size for index in range(5)]
    assert sizes == [0, 0, 16, 16, 16]
    assert surface_of(zone, plane_region(zone, 1, 2), mask).size == 8
    assert plane_region(zone, 1, 5) is None


def test_a_picked_face_is_named_as_cgns_has_it():
    for zone, name in ((structured((3, 3, 3)), "cell (2, 2, 2), face 6"), (cube_zone(), "element 8, face 6")):
        surface = surface_of(zone)
        assert describe(zone, surface.blocks[0], 23, surface) == name


def test_faces_at_a_point_that_is_not_finite_are_left_out():
    points, cells = cube()
    points[0] = np.nan
    zone = unstructured(points, build.section("Cells", "HEXA_8", cells))
    surface = surface_of(zone)
    assert (surface.size, np.isfinite(surface.points).all(), measure(zone)) == (21, True, None)


def test_renaming_recomputes_no_geometry_but_an_edit_does():
    zone = cube_zone(build.zone_bc(build.bc("Wall", "BCWall", build.point_list([1, 2, 4, 5]))))
    boundary, points, root = zone.boundary(), zone.points(), zone.place.root.node
    renamed = edits.rename(edits.rename(root, "/Base/Zone/ZoneBC/Wall", "Floor"), "/Base/Zone", "Cube")
    forget_replaced(root, renamed)
    same = load_zone(Place(renamed).at("/Base/Cube"))
    assert same.boundary() is boundary and same.points() is points
    edited = edits.set_entries(renamed, "/Base/Cube/Cells/ElementConnectivity", [6], [27])
    assert len(load_zone(Place(edited).at("/Base/Cube")).boundary()) == 30
