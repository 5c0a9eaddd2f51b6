import numpy as np
import pytest

from cgnsview.elements.types import NODE_COUNTS
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones import offsets
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.mesh.zones.measure import measure
from cgnsview.sids import build
from tests.mesh.helpers import (
    HEXA,
    QUAD,
    as_polyhedra,
    causes,
    changed,
    cube,
    cube_zone,
    drawn,
    lists,
    loops,
    place_of,
    rind,
    unstructured,
)

POINTS, CELLS = cube()
HEXAHEDRA = build.section("Cells", "HEXA_8", CELLS)
FLOOR = [1, 4, 5, 2]
MIXED_ROWS = [[QUAD.code, *FLOOR], *([HEXA.code, *cell] for cell in CELLS), [2, 1]]
FACES, SIGNED, _ = as_polyhedra(HEXA, CELLS)


def sound_cells(zone):
    return sum(map(len, zone.cell_blocks)) + len(zone.polyhedra or ())


def test_cells_are_indexed_by_number_whatever_comes_before_them():
    late, early = (
        build.section("Late", "HEXA_8", CELLS[5:], 8),
        build.section("Early", "HEXA_8", CELLS[:5], 3),
    )
    lower = build.section("Face", "QUAD_4", FLOOR, 1), build.section("Edge", "BAR_2", [1, 2], 2)
    zone = unstructured(POINTS, late, *lower, early, build.section("Point", "NODE", [1], 11), cells=11)
    assert (zone.cell_count, zone.declared_cells) == (8, (11,))
    assert zone.numbers_of(np.arange(8)).tolist() == list(range(3, 11))
    assert zone.cells_of(np.array([1, 3, 10, 11])).tolist() == [-1, 0, 7, -1]
    assert zone.section_of(9).name == "Late"
    assert (zone.cells_at(np.arange(8))[0].nodes + 1 == CELLS).all()


@pytest.mark.parametrize(("old", "version"), [(False, 4.2), (True, 2.4), (False, 3.21), (True, 4.2)])
def test_mixed_in_either_layout_whatever_the_library_version(old, version):
    zone = unstructured(POINTS, lists("All", "MIXED", MIXED_ROWS, old=old), version=version)
    (section,) = zone.sections
    assert (section.counts(), section.issues) == ({"NODE": 1, "QUAD_4": 1, "HEXA_8": 8}, [])
    assert zone.numbers_of(np.arange(8)).tolist() == list(range(2, 10))
    found = [(region.location, region.size) for region in regions_of(zone.place.at("All"))]
    assert found == [(Location.CELL, 8), (Location.FACE, 1), (Location.VERTEX, 1)]


def test_type_codes_of_version_3_0():
    mixed = lists("All", "MIXED", [[18, *cell] for cell in CELLS], old=True).replace(value=[21, 0])
    for section in (HEXAHEDRA.replace(value=[18, 0]), mixed):
        zone = unstructured(POINTS, section, version=3.0)
        assert (measure(zone), causes(zone.sections[0])) == (pytest.approx(8), [("old-type-code", False)])


@pytest.mark.parametrize("dtype", ["i4", "i8", "u4", "u8"])
def test_connectivity_of_any_integer_type_and_shape(dtype):
    section = changed(HEXAHEDRA, ElementConnectivity=CELLS.T.astype(dtype)).replace(value=[HEXA.code])
    assert measure(unstructured(POINTS, section)) == pytest.approx(8)


def test_zero_based_connectivity_is_drawn_as_it_was_meant():
    zone = unstructured(POINTS, build.section("Cells", "HEXA_8", CELLS - 1))
    assert causes(zone.sections[0]) == [("zero-based", False)]
    assert loops(surface_of(zone)) == loops(surface_of(cube_zone()))


@pytest.mark.parametrize("vertex", [0, -3, 28, 2**32 + 1, 2**63 - 1, -(2**63)])
def test_a_bad_id_costs_one_element(vertex):
    values = CELLS.ravel().copy()
    values[19] = vertex
    zone = unstructured(POINTS, changed(HEXAHEDRA, ElementConnectivity=values))
    (issue,) = zone.sections[0].issues
    assert (issue.cause, issue.numbers.tolist(), issue.entry) == ("vertex-id", [3], 19)
    assert (zone.cell_count, np.asarray(zone.cell_blocks[0].cells).tolist()) == (8, [0, 1, 3, 4, 5, 6, 7])
    assert (zone.complete, measure(zone), surface_of(zone).size) == (False, None, 24)


@pytest.mark.parametrize("old", [False, True])
def test_a_bad_id_in_a_list_is_found_where_it_is_stored(old):
    mixed = lists("All", "MIXED", [*MIXED_ROWS[:3], [QUAD.code, 1, 2, 99, 4]], old=old)
    for section in (mixed, lists("All", "NGON_n", [FLOOR, [1, 2, 5], [1, 2, 99, 4]], old=old)):
        (issue,) = unstructured(POINTS, section).sections[0].issues
        assert section.child("ElementConnectivity").value[issue.entry] == 99


@pytest.mark.parametrize(
    ("section", "cause", "kept"),
    [
        (changed(HEXAHEDRA, ElementConnectivity=None), "no-connectivity", 0),
        (changed(HEXAHEDRA, ElementConnectivity=CELLS.ravel() * 1.0), "no-connectivity", 0),
        (changed(HEXAHEDRA, ElementConnectivity=CELLS.ravel()[:-3]), "connectivity-length", 7),
        (changed(HEXAHEDRA, ElementRange=[1, 7]), "connectivity-length", 7),
        (changed(HEXAHEDRA, ElementRange=[1, 2**50]), "connectivity-length", 8),
        (HEXAHEDRA.replace(value=[10, 0]), "connectivity-length", 0),
        (changed(HEXAHEDRA, ElementRange=None), "element-range", 0),
        (changed(HEXAHEDRA, ElementRange=[8, 1]), "element-range", 0),
        (HEXAHEDRA.replace(value=[99, 0]), "element-type", 0),
        (HEXAHEDRA.replace(value=None), "element-type", 0),
        (lists("Cells", "MIXED", [*MIXED_ROWS[1:4], [77, 1, 2], *MIXED_ROWS[4:6]]), "mixed-type", 5),
        (
            lists("Cells", "MIXED", [*MIXED_ROWS[1:4], [22, 1, 2], *MIXED_ROWS[4:6]], old=True),
            "mixed-type",
            3,
        ),
    ],
)
def test_one_bad_section_leaves_the_rest(section, cause, kept):
    zone = unstructured(POINTS, section, build.section("Other", "HEXA_8", CELLS[7], 2**51))
    assert causes(zone.sections[0]) == [(cause, True)]
    assert (sound_cells(zone), zone.complete) == (kept + 1, False)
    assert zone.cell_count <= 9 and surface_of(zone).size


def test_a_bad_face_section_leaves_the_cells_complete():
    zone = cube_zone(build.section("Faces", "QUAD_4", [FLOOR, [1, 2, 3, 99]], 9))
    assert (zone.complete, drawn(zone, "Faces").size) == (True, 1)


def test_an_empty_section_is_valid():
    zone = cube_zone(changed(build.section("None", "QUAD_4", [], 9), ElementConnectivity=None))
    assert (zone.sections[1].issues, regions_of(zone.place.at("None"))) == ([], [])


def test_stale_offsets_are_tolerated_where_the_meaning_is_clear():
    mixed, ngon = lists("Cells", "MIXED", MIXED_ROWS), lists("Faces", "NGON_n", FACES)
    nface, right = lists("Cells", "NFACE_n", SIGNED, 37), ngon.child("ElementStartOffset").value
    for sections in (
        [changed(mixed, ElementStartOffset=np.cumsum([0, *(len(row) - 1 for row in MIXED_ROWS)]))],
        [changed(ngon, ElementStartOffset=right + 1), nface],
        [changed(ngon, ElementStartOffset=right[:-1]), nface],
        [changed(lists("Faces", "NGON_n", FACES, old=True), ElementStartOffset=right), nface],
    ):
        zone = unstructured(POINTS, *sections)
        assert (causes(zone.sections[0]), measure(zone)) == ([("offsets", False)], pytest.approx(8))


def test_an_invalid_face_is_reported_once():
    unsound = lists("Faces", "NGON_n", [[1, 2, 99], *FACES[1:]]), lists("Cells", "NFACE_n", SIGNED, 37)
    absent = lists("Faces", "NGON_n", FACES), lists("Cells", "NFACE_n", [[-40, 2, 3, 4], *SIGNED[1:]], 37)
    for sections, expected in (
        (unsound, [[("vertex-id", True)], []]),
        (absent, [[], [("face-number", True)]]),
    ):
        zone = unstructured(POINTS, *sections)
        assert ([causes(section) for section in zone.sections], sound_cells(zone)) == (expected, 7)


def test_rind_elements_are_left_out_until_asked_for():
    node = build.unstructured_zone(
        "Zone", POINTS[:18], 4, HEXAHEDRA.replace(children=[*HEXAHEDRA.children, rind(0, 4)])
    )
    grid = build.grid(POINTS, rind(0, 9))
    place = place_of(node.replace(children=[grid if c.name == grid.name else c for c in node.children]))
    assert (load_zone(place).cell_count, measure(load_zone(place))) == (4, pytest.approx(4))
    assert measure(load_zone(place, with_rind=True)) == pytest.approx(8)
    assert load_zone(place).issues == []


@pytest.mark.parametrize("compiled_from", [0, 10**9], ids=["compiled", "numpy"])
@pytest.mark.parametrize("node_counts", [None, NODE_COUNTS], ids=["counted", "mixed"])
def test_the_offset_scan_agrees_with_a_plain_loop(monkeypatch, compiled_from, node_counts):
    monkeypatch.setattr(offsets, "_COMPILED_FROM", compiled_from)
    random = np.random.default_rng(0)
    for _ in range(60):
        values = random.integers(2, 12, random.integers(1, 400), dtype=np.int32)
        values[random.integers(len(values), size=2)] = random.choice([0, -1, 5, 22, 2**31 - 1], 2)
        starts = [0]
        while starts[-1] < len(values):
            head = int(values[starts[-1]])
            length = head if node_counts is None else node_counts[head] if 0 < head < len(node_counts) else 0
            if length <= 0 or starts[-1] + length >= len(values):
                break
            starts.append(starts[-1] + length + 1)
        assert offsets.scan_starts(values, node_counts).tolist() == starts


def test_without_a_valid_cell_the_faces_or_the_vertices_are_shown():
    lost = changed(HEXAHEDRA, ElementConnectivity=None)
    with_faces = surface_of(unstructured(POINTS, lost, build.section("Floor", "QUAD_4", FLOOR, 9)))
    assert (loops(with_faces), surface_of(unstructured(POINTS, lost)).size) == ([tuple(FLOOR)], 27)


def test_a_section_for_every_cell():
    points, cells = cube(3)
    zone = unstructured(points, *(build.section(f"C{n}", "HEXA_8", cells[n], 100 - 2 * n) for n in range(27)))
    assert loops(surface_of(zone)) == loops(surface_of(cube_zone(size=3)))
    assert zone.cells_of(np.array([100, 99, 48, 100, 70])).tolist() == [26, -1, 0, 26, 11]
