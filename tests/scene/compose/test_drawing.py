from dataclasses import replace

import numpy as np
import pytest

from cgnsview.demo import demo_tree
from cgnsview.document import Document
from cgnsview.mesh.core.region import Box, Location, Region
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.compose.selection import finding_layer, isolation, selection_layer
from cgnsview.scene.geometry import budget
from cgnsview.scene.style import palette
from cgnsview.scene.style.drawables import DONOR, ERROR, SELECTED
from cgnsview.scene.style.view_options import GROUPINGS, HOLE_MODES, STYLES, ClipPlane, ViewSettings
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.gui.driving import two_blocks
from tests.mesh.helpers import cube, lattice_points, lists, rind
from tests.mutations import mutant
from tests.scene.helpers import area, corners, legend, pick, tree_with

WALL, INTERFACE = "/Base/Left/ZoneBC/Wall", "/Base/Left/ZoneGridConnectivity/ToRight"


def block(*children, shape=(5, 5, 5)):
    return tree_with(build.structured_zone("Block", lattice_points(*shape), *children))


def hexahedra(*children):
    points, cells = cube()
    lower, upper = build.section("Lower", "HEXA_8", cells[:4]), build.section("Upper", "HEXA_8", cells[4:], 5)
    return tree_with(build.unstructured_zone("Zone", points, 8, lower, upper, *children))


@pytest.mark.parametrize(
    ("grouping", "expected"),
    [
        ("family", {"Walls": 2, "Top": 2}),
        ("type", {"BCWall": 2, "BCFarfield": 2}),
        ("name", {"Wall": 2, "Top": 2}),
        ("zone", {"Left": 5, "Right": 5}),
    ],
)
def test_the_legend_names_the_colours_and_no_face_is_drawn_twice(grouping, expected):
    layer = draw(two_blocks(), ViewSettings(grouping=grouping)).layer
    assert {name: area(layer, colour) for name, colour in legend(layer).items()} == expected
    assert area(layer) == 10
    assert len(layer.batches) == 1


@pytest.mark.parametrize(
    ("hidden", "left"),
    [
        (WALL, 9),
        (INTERFACE, 10),
        ("/Base/Walls", 8),
        ("/Base/Left/ZoneBC", 8),
        ("/Base/Left", 6),
        ("/Base", 0),
    ],
)
def test_hiding_a_node_takes_its_faces_away_and_changes_no_colour(hidden, left):
    root = two_blocks()
    layer = draw(root, ViewSettings(hidden=frozenset([hidden]))).layer
    assert area(layer) == left
    assert legend(layer).items() <= legend(draw(root, ViewSettings()).layer).items()


def test_hiding_a_section_of_cells_uncovers_the_faces_behind_it():
    assert area(draw(hexahedra(), ViewSettings(hidden=frozenset(["/Base/Zone/Upper"]))).layer) == 16


def test_isolating_a_family_leaves_only_its_bcs():
    root = two_blocks()
    assert isolation(root, [WALL + "/PointRange"]) == (["/Base/Right"], (WALL,))
    assert isolation(root, ["/Base/Left", WALL]) == (["/Base/Right"], ())
    hidden, kept = isolation(root, ["/Base/Walls"])
    layer = draw(root, ViewSettings(hidden=frozenset(hidden), isolated=kept)).layer
    assert area(layer) == area(layer, legend(layer)["Walls"]) == 2


def test_a_bc_of_vertices_colours_the_faces_that_it_covers_and_one_of_edges_is_lines():
    bottom = build.bc("Bottom", "BCWall", build.point_list(np.arange(1, 10)))
    layer = draw(hexahedra(build.zone_bc(bottom)), ViewSettings()).layer
    assert area(layer, legend(layer)["Bottom"]) == 4
    side = build.bc("Side", "BCWall", build.point_range([1, 1], [1, 4]))
    assert len(corners(draw(block(build.zone_bc(side), shape=(3, 4)), ViewSettings()).layer, 2)) == 3


def test_a_clip_keeps_whole_cells_and_the_bcs_on_them():
    wall = build.bc("Wall", "BCWall", build.point_range([1, 1, 1], [5, 5, 1]))
    whole = draw(block(build.zone_bc(wall)), ViewSettings())
    clipped = draw(whole.root, ViewSettings(clip=ClipPlane((1.0, 0.0, 0.0), 1.3)), whole)
    assert corners(clipped.layer)[..., 0].max() == 2
    assert (area(clipped.layer), area(clipped.layer, legend(clipped.layer)["Wall"])) == (64, 8)
    assert clipped.extent.tolist() == [[0, 0, 0], [4, 4, 4]]


def test_grid_planes_take_the_place_of_the_boundary():
    triangles = corners(draw(block(), ViewSettings(planes=(3, None, 99))).layer)
    assert len(triangles) == 64
    assert ((triangles[..., 0] == 2).all(axis=1) | (triangles[..., 2] == 4).all(axis=1)).all()


def test_shrinking_shows_every_face_of_every_cell():
    assert area(draw(hexahedra(), ViewSettings(shrink=True)).layer) == pytest.approx(48 * 0.78**2, abs=1e-3)


def test_holes_are_shown_or_cut_out_and_their_fringe_is_marked():
    hole = build.holes("Hole", build.point_range([2, 2, 1], [3, 3, 4]), build.location("CellCenter"))
    fringe = build.general_connectivity(
        "Fringe", "Block", "Overset", build.point_list([[1, 1], [1, 2], [1, 1]])
    )
    root = block(build.connectivity(hole, fringe))
    shown, cut, ignored = (draw(root, ViewSettings(holes=mode)).layer for mode in HOLE_MODES)
    assert area(shown, palette.HOLE) == 8 + 32
    assert (area(cut), area(cut, palette.HOLE)) == (96 - 8 + 32, 0)
    assert corners(cut, 1).reshape(-1, 3).tolist() == [[0, 0, 0], [0, 1, 0]]
    assert (area(ignored), legend(ignored)) == (96, {})
    hidden = ViewSettings(hidden=frozenset(["/Base/Block/ZoneGridConnectivity/Hole"]))
    assert list(legend(draw(root, hidden).layer)) == ["Fringe point"]


def test_rind_layers_are_drawn_only_on_request():
    grid = build.grid(lattice_points(5, 3, 3), rind(1, 1, 0, 0, 0, 0))
    root = edits.put(block(shape=(3, 3, 3)), "/Base/Block", grid)
    assert area(draw(root, ViewSettings()).layer) == 24
    assert area(draw(root, ViewSettings(rind=True)).layer, palette.RIND) == 2 * 16


def test_concave_polygons_are_covered_exactly():
    comb = [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (2, 1), (1, 1), (1, 3), (0, 3)]
    dart = [(7, 0), (9, 1), (11, 0), (9, 3)]
    for rows in ([range(1, 11), range(11, 15)], [range(10, 0, -1), range(14, 10, -1)]):
        polygons = lists("Polygons", "NGON_n", [list(row) for row in rows])
        zone = build.unstructured_zone("Zone", np.array(comb + dart, float), 2, polygons)
        assert area(draw(tree_with(zone), ViewSettings()).layer) == 9 + 4


def test_random_spiky_polygons_keep_their_area():
    random = np.random.default_rng(0)
    radii, angles = random.uniform(1, 2, (20, 30)), np.linspace(0, 5, 15)
    radii[:, 15:] += 1
    angles = np.concatenate([angles[::-1], angles])
    x, y = radii * np.cos(angles), radii * np.sin(angles)
    exact = np.abs((x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1)).sum() / 2
    polygons = lists("Polygons", "NGON_n", np.arange(1, 601).reshape(20, 30).tolist())
    zone = build.unstructured_zone("Zone", np.column_stack([x.ravel(), y.ravel()]), 20, polygons)
    assert area(draw(tree_with(zone), ViewSettings()).layer) == pytest.approx(exact, 1e-5)


def test_zones_of_lines_and_of_points_are_drawn():
    line = build.structured_zone("Line", np.arange(12.0).reshape(4, 3))
    layer = draw(tree_with(line, build.unstructured_zone("Cloud", np.eye(3), 0)), ViewSettings()).layer
    assert (len(corners(layer, 2)), len(corners(layer, 1))) == (3, 3)


def test_curved_faces_follow_the_segment_count_and_show_their_nodes():
    points = np.array([(0, 0, 0), (2, 0, 0), (0, 2, 0), (1, 0, 1), (1, 1, 0), (0, 1, 0)], float)
    root = tree_with(build.unstructured_zone("Zone", points, 1, build.section("Face", "TRI_6", range(1, 7))))
    layer = draw(root, ViewSettings(segments=4, nodes=True)).layer
    assert len(corners(layer)) == 16
    assert [0.5, 0, 0.75] in corners(layer).reshape(-1, 3).tolist()
    assert corners(layer, 1).reshape(-1, 3).tolist() == points.tolist()


def test_normals_point_out_and_axes_are_named():
    layer = draw(block(shape=(2, 2, 2)), ViewSettings(normals=True)).layer
    tails, necks = corners(layer, 2).transpose(1, 0, 2) - 0.5
    assert len(tails) == 6
    assert np.allclose(necks / np.abs(necks).max(), tails / 0.5, atol=1e-6)
    labels = draw(block(), ViewSettings(block_axes=True)).layer.labels
    assert {label.text: label.position.tolist() for label in labels} == dict(
        zip("ijk", np.eye(3).tolist(), strict=True)
    )


def test_a_zone_that_cannot_be_drawn_is_named_and_the_rest_is_drawn():
    layer = draw(edits.remove(two_blocks(), "/Base/Left/GridCoordinates"), ViewSettings()).layer
    assert layer.problems == ["zone Left is not drawn: the zone has no GridCoordinates"]
    assert area(layer) == 6


def test_zones_beyond_the_memory_limit_are_outlined_unless_chosen(monkeypatch):
    monkeypatch.setattr(budget, "memory_limit", lambda: 1000)
    layer = draw(two_blocks(), ViewSettings()).layer
    assert (area(layer), len(corners(layer, 2))) == (0, 48)
    assert "2 of 2 zones are outlines" in layer.problems[0]
    assert area(draw(two_blocks(), ViewSettings(chosen=frozenset([WALL]))).layer) == 6


def test_a_rename_reuses_the_geometry_and_a_moved_point_does_not():
    first = draw(two_blocks(), ViewSettings())
    document = Document(first.root)
    document.rename("/Base/Left", "West")
    renamed = draw(document.root, ViewSettings(), first)
    assert renamed.layer.batches is first.layer.batches
    assert pick(renamed, (0.3, 0, 0.3), "-y").path == "/Base/West/ZoneBC/Wall"
    moved = edits.set_entries(renamed.root, "/Base/West/GridCoordinates/CoordinateX", [0], [-3.0])
    assert draw(moved, ViewSettings(), renamed).extent[0, 0] == -3


def test_both_sides_of_an_interface_are_highlighted_and_follow_their_zones():
    drawing = draw(two_blocks(), ViewSettings(offsets={"/Base/Right": np.array([2.0, 0, 0])}))
    layer = selection_layer(drawing, [INTERFACE + "/PointRange"])
    assert legend(layer) == {"Receiver: Left": SELECTED, "Donor: Right": DONOR}
    places = {(batch.scalars[0], *batch.bounds[:, 0]) for batch in layer.batches if batch.material.striped}
    assert places == {(palette.packed(DONOR), 3, 3)}
    assert area(layer, SELECTED) == 1


@pytest.mark.parametrize(
    ("path", "expected"), [("/Base/Walls", 2), ("/Base/Left", 6), ("/Base", 0), ("/No", 0)]
)
def test_what_a_selection_highlights(path, expected):
    assert area(selection_layer(draw(two_blocks(), ViewSettings()), [path])) == expected


def test_a_highlight_has_an_outline_that_shows_edge_on():
    assert len(corners(selection_layer(draw(two_blocks(), ViewSettings()), [WALL]), 2)) == 8
    drawing = draw(demo_tree(), ViewSettings(segments=5))
    assert len(corners(selection_layer(drawing, ["/Diffuser/Bend/ZoneBC/Inlet"]), 2)) == 5 * 2 * (6 + 2)


def test_what_is_hidden_is_not_highlighted_but_a_finding_in_it_is():
    drawing = draw(two_blocks(), ViewSettings(hidden=frozenset(["/Base/Left"])))
    assert area(selection_layer(drawing, [WALL, "/Base/Walls"])) == 1
    cell = Region("/Base/Left", Location.CELL, boxes=(Box((0, 0, 0), (0, 0, 0), (0, 1, 2)),))
    assert area(finding_layer(drawing, [cell]), ERROR) == 1.5


def test_a_click_names_the_node_and_the_cell():
    drawing = draw(two_blocks(), ViewSettings(hidden=frozenset(["/Base/Right"])))
    found = pick(drawing, (0.9, 0, 0.1), "-y")
    assert (found.path, found.cell, found.vertex) == (WALL, 1, 2)
    assert "cell (2, 1, 1)" in found.text
    assert np.allclose(found.position, (0.9, 0, 0.1))
    assert pick(drawing, (1, 0.2, 0.2), "+x").path == INTERFACE
    assert pick(drawing, (0.2, 0.2, 1), "+z").path == "/Base/Left"
    assert pick(drawing, (1.2, 0.2, 1), "+z") is None


def test_a_click_on_an_unstructured_zone_finds_the_section_of_the_face_or_else_the_cell():
    other = build.zone_bc(build.bc("Corner", "BCWall", build.point_list([1])))
    drawing = draw(hexahedra(build.section("Lid", "QUAD_4", [19, 20, 23, 22], 9), other), ViewSettings())
    assert pick(drawing, (0.4, 0.4, 2), "+z").path == "/Base/Zone/Lid"
    found = pick(drawing, (1.6, 1.6, 2), "+z")
    assert (found.path, "element 8, face 6" in found.text) == ("/Base/Zone/Upper", True)
    assert pick(drawing, (0.03, 0.03, 0), "-z").path == "/Base/Zone/ZoneBC/Corner"


@pytest.mark.parametrize("seed", range(40))
def test_a_mutated_tree_can_be_drawn_selected_and_picked_in_any_view(seed):
    root, _ = mutant(seed)
    random = np.random.default_rng(seed)
    view = ViewSettings(STYLES[seed % 4], GROUPINGS[seed // 4 % 4], holes=HOLE_MODES[seed % 3], segments=2)
    flags = {name: random.random() < 0.3 for name in ("nodes", "shrink", "normals", "block_axes", "rind")}
    paths = [place.path for place in Place(root).walk()]
    hidden, *selected = random.choice(paths, 5).tolist()
    cuts = [
        {},
        {"clip": ClipPlane((1.0, 0.0, 0.0), 0.6)},
        {"clip": ClipPlane((0.6, 0.8, 0.0), 0.7, flat=True)},
        {"planes": (2, 1, None)},
        {"isolated": tuple(selected)},
    ]
    drawing = draw(root, replace(view, hidden=frozenset([hidden]), **flags, **cuts[random.integers(5)]))
    for batch in (*drawing.layer.batches, *selection_layer(drawing, selected).batches):
        assert np.isfinite(batch.positions).all()
        assert 0 <= batch.cells.min() <= batch.cells.max() < len(batch.positions)
    found = len(drawing.samples) and pick(drawing, drawing.samples[:4].mean(axis=0), "oblique")
    assert not found or Place(drawing.root).find(found.path)
