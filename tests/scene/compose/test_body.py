import numpy as np
import pytest

import cgnsview
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.compose.selection import selection_layer
from cgnsview.scene.geometry import joins, patches
from cgnsview.scene.render.camera import opening_view
from cgnsview.scene.style.bc_colours import TYPE_COLOURS, entry_colours
from cgnsview.scene.style.view_options import ClipPlane, ViewSettings
from cgnsview.sids.enumerations import BC_TYPES
from cgnsview.tree import edits
from tests.external import shared_file
from tests.gui.driving import two_blocks
from tests.scene.helpers import area, body_in_a_box, legend, opaque_area

INTERFACE = "/Base/Left/ZoneGridConnectivity/ToRight"
SKIN_AREA = 4 * 2 * 5


@pytest.mark.parametrize(
    ("view", "expected"),
    [
        ({}, 10),
        ({"joined_faces": True}, 12),
        ({"faulty": frozenset([INTERFACE])}, 11),
        ({"hidden": frozenset(["/Base/Right"])}, 6),
        ({"offsets": {"/Base/Right": np.zeros(3)}}, 12),
        ({"clip": ClipPlane((1.0, 0.0, 0.0), 1.0)}, 6),
        ({"clip": ClipPlane((1.0, 0.0, 0.0), 1.2)}, 8),
    ],
)
@pytest.mark.parametrize("many_zones", [0, 200])
def test_joined_faces_are_drawn_only_when_asked_faulty_or_uncovered(monkeypatch, many_zones, view, expected):
    monkeypatch.setattr(joins, "_MANY_ZONES", many_zones)
    assert area(draw(two_blocks(), ViewSettings(**view)).layer) == expected


@pytest.mark.parametrize(
    ("limit", "value"), [("_MANY_VERTICES", 1000), ("_MANY_VERTICES", 0), ("_MANY_ZONES", 0)]
)
def test_an_interface_with_a_gap_is_drawn(monkeypatch, limit, value):
    monkeypatch.setattr(joins, limit, value)
    root = edits.set_entries(two_blocks(), "/Base/Right/GridCoordinates/CoordinateX", [0], [1.2])
    for tree, count in ((two_blocks(), 1), (root, 0)):
        geometries = draw(tree, ViewSettings()).geometries.values()
        assert [len(geometry.options.joined) for geometry in geometries] == [count, count]


def test_a_selected_interface_is_drawn():
    assert area(selection_layer(draw(two_blocks(), ViewSettings()), [INTERFACE])) >= 2


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"far": "BCInflow"},
        {"wall": "UserDefined"},
        {"wall": "Null", "far": "Null", "names": ("wing_upper", "FARFIELD")},
    ],
)
def test_only_the_body_is_opaque_and_the_camera_starts_on_it(arguments):
    drawing = draw(body_in_a_box(**arguments), ViewSettings())
    assert opaque_area(drawing.layer) == SKIN_AREA
    rotation, points = opening_view(drawing.samples, drawing.layer.body)
    assert np.ptp(points, axis=0).tolist() == [2, 2, 5]
    assert rotation[2, 2] > 0


def test_the_camera_is_on_the_open_side_of_a_symmetry_plane():
    document = cgnsview.Document(body_in_a_box())
    cgnsview.edit_mesh(document, "mirror", axis="z")
    drawing = draw(document.root, ViewSettings())
    assert opening_view(drawing.samples, drawing.layer.body)[0][2, 2] < 0


@pytest.mark.parametrize(
    ("root", "view"), [(body_in_a_box(far="BCWall"), {}), (body_in_a_box(), {"see_through": False})]
)
def test_nothing_is_see_through_in_an_internal_flow_or_when_switched_off(root, view):
    layer = draw(root, ViewSettings(**view)).layer
    assert opaque_area(layer) == area(layer)


@pytest.mark.parametrize(
    ("name", "has_body"),
    [
        ("cgnsutilities/717_wl_L2.cgns", True),
        ("cgns-examples/sqnz_s.hdf.cgns", False),
        ("cgns-examples/StaticMixer.cgns", False),
        ("seacas/BC_Q2_parents.cgns", True),
        ("maia/U_ATB_45.cgns", False),
        ("cgns-gui/test_with_solution.cgns", False),
    ],
)
def test_real_files(name, has_body):
    with cgnsview.open(shared_file(f"corpus/{name}")) as document:
        assert (draw(document.root, ViewSettings()).layer.body is not None) == has_body


def test_a_bc_type_has_one_colour_in_every_file():
    first, second = (legend(draw(root, ViewSettings()).layer) for root in (two_blocks(), body_in_a_box()))
    assert (first["Walls"], first["Top"]) == (second["Skin"], second["Outer"])
    assert second["Top"] != second["Outer"]
    assert {name for name in BC_TYPES if name.startswith("BC") and "BCType" not in name} == set(TYPE_COLOURS)
    types = {f"{kind}{count}": kind for count in range(8) for kind in ("", *TYPE_COLOURS)}
    assert len(set(entry_colours(types).values())) == len(types)


@pytest.mark.parametrize("hidden", ["/Base/Walls", "/Base"])
def test_the_legend_keeps_a_hidden_entry_and_can_show_it_again(hidden):
    root = two_blocks()
    walls, _ = draw(root, ViewSettings(hidden=frozenset([hidden]))).layer.legend
    assert (walls.name, walls.hidden) == ("Walls", True)
    still_hidden = frozenset(patches.hidden_without(root, [hidden], walls.paths))
    assert not draw(root, ViewSettings(hidden=still_hidden)).layer.legend[0].hidden


def test_showing_an_entry_leaves_its_hidden_siblings_hidden():
    shown = ["/Base/Left/ZoneBC/Wall"]
    assert patches.hidden_without(two_blocks(), ["/Base/Left/ZoneBC"], shown) == {"/Base/Left/ZoneBC/Top"}
