import contextlib

import numpy as np
import pytest

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.solutions.fields import field_at, field_named, fields_of
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.mesh.solutions.steps import steps_at, timeline_of
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.compose.fields import arrows, show_field
from cgnsview.scene.compose.markers import all_markers, markers, revolved
from cgnsview.scene.compose.overlays import layer_of
from cgnsview.scene.export.surface import outward_skins, poly_data
from cgnsview.scene.export.volume import Volume, unstructured_grid
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.style.colouring import Colouring, ColourScale
from cgnsview.scene.style.view_options import ClipPlane, ViewSettings
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place
from tests.mesh.helpers import lattice_points, rind
from tests.mesh.solved import block, cube_after_faces, of_every_kind, tree_of
from tests.mutations import mutant


def coloured(root, field, step=None, **view):
    field = field_named(at_step(root, None), field)[0] if isinstance(field, str) else field
    shown = show_field(at_step(root, step), field, step, False)
    colouring = Colouring(shown.values_of, ColourScale(shown.title))
    return draw(root, ViewSettings(step=step, colouring=colouring, **view)), shown


def test_one_bar_covers_all_zones_and_a_zone_in_other_units_is_left_grey():
    def zone(name, value, *units):
        return block(
            (2, 2), build.solution("Flow", "Vertex", *units, VelocityX=np.full((2, 2), value)), name=name
        )

    root = tree_of(
        zone("A", 1.0), zone("B", 5.0), zone("C", 900.0, build.units(length="Foot")), build.units()
    )
    drawing, shown = coloured(root, "VelocityX")
    assert drawing.layer.colour_bars == [(ColourScale("VelocityX [m/s]", (1, 5)), False)]
    assert shown.provenance == "Units from /Base"
    assert drawing.problems == ["zone C is not coloured: its VelocityX is in ft/s, but other zones use m/s"]


@pytest.mark.parametrize(
    "view", [{"clip": ClipPlane((1.0, 0.0, 0.0), 1.5)}, {"planes": (3, None, None)}, {"rind": True}]
)
def test_the_interior_is_coloured_by_its_own_values(view):
    x = lattice_points(7, 3, 3)[..., 0] - 1
    drawing, _ = coloured(
        tree_of(block((5, 3, 3), build.solution("Flow", "Vertex", rind(1, 1, 0, 0, 0, 0), X=x))), "X", **view
    )
    shaded = [part for part in drawing.parts if part.colour_coords is not None]
    assert max(part.tessellation.points[..., 0].max() for part in shaded) == (4 if "rind" in view else 2)
    for part in shaded:
        assert part.colour_coords == pytest.approx(part.tessellation.points[..., 0] / 4)


@pytest.mark.parametrize(
    ("size", "view", "seen"),
    [
        (4, {}, [0, 1, 2, 3]),
        (4, {"planes": (3, None, None)}, [2]),
        (30, {"clip": ClipPlane((-1.0, 0.0, 0.0), -9.5)}, [9, 29]),
    ],
)
def test_values_on_all_i_faces_are_seen_on_planes_and_clips(size, view, seen):
    x = lattice_points(size, size - 1, size - 1)[..., 0]
    drawing, _ = coloured(
        tree_of(block((size,) * 3, build.solution("Flow", "IFaceCenter", X=x))), "X", **view
    )
    (part,) = [part for part in drawing.parts if part.colour_coords is not None]
    assert np.unique(part.tessellation.points[..., 0]).tolist() == seen
    assert part.colour_coords.ravel() == pytest.approx(part.tessellation.points[:, 0, 0] / (size - 1))


@pytest.mark.parametrize(
    ("vertices", "corners", "count"),
    [([1, 2, 4, 5], 4, 1), ([1, 2, 4, 5, 10, 11, 13, 14], 4, 6), ([1, 2, 4, 5, 27], 1, 5)],
)
def test_a_list_of_vertices_is_drawn_as_faces_cells_or_points(vertices, corners, count):
    flow = build.solution("Flow", "Vertex", build.point_list(vertices), P=np.array(vertices, float))
    (part,) = [
        each
        for each in coloured(tree_of(cube_after_faces(flow)), "P")[0].parts
        if each.colour_coords is not None
    ]
    assert part.tessellation.points.shape[:2] == (count, corners)


def test_arrows_lie_on_the_drawn_surface_and_point_along_the_vector():
    x, y, _ = np.moveaxis(lattice_points(60, 60, 3), -1, 0)
    root = tree_of(block((60, 60, 3), build.solution("Flow", VelocityX=-y, VelocityY=x)))
    (found,) = arrows(*coloured(root, "Velocity", clip=ClipPlane((1.0, 0.0, 0.0), 29.5)))
    assert 100 < len(found.origins) < 600
    middles = found.origins + found.vectors / 2
    assert 28 < middles[:, 0].max() < 30.01
    swirl = np.cross((0, 0, 1), middles)
    assert found.vectors / found.vectors.max() == pytest.approx(swirl / swirl.max())


def exercise(root):
    """All that the window and the commands do with fields."""
    timeline, stored = timeline_of(root), at_step(root, None)
    for place in Place(stored).walk():
        field_at(place), steps_at(place)
    for step in (None, *range(timeline.count)[-1:]):
        drawing = draw(root, ViewSettings(step=step))
        for build_overlay in (lambda each: markers(each, all_markers(root)), revolved):
            with contextlib.suppress(CgnsError):
                layer_of(build_overlay(drawing), drawing)
    for index, field in enumerate(fields_of(stored)):
        drawing, shown = coloured(root, field, index % timeline.count if timeline.count else None)
        layer_of(arrows(drawing, shown) if field.vector else (), drawing)
        for zone in (drawing.geometries[each].zone for each, values in drawing.values.items() if values):
            fields = {field.name: {zone.path: shown.placed(zone.place)}}
            if skins := outward_skins(zone, Region(zone.path, Location.CELL, whole=True)):
                poly_data([(zone, skin) for skin in skins], None, fields)
            if (volume := Volume(zone, np.arange(zone.cell_count), None)).parts:
                with contextlib.suppress(CgnsError):
                    unstructured_grid([volume], fields)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_mutated_trees_raise_nothing_unexpected(seed):
    exercise(mutant(seed, [of_every_kind()])[0])


def test_arrows_are_sized_for_the_view_and_not_by_one_huge_vector():
    speed = np.ones((60, 60, 3))
    speed[30, 30] = 1e6
    root = tree_of(block((60, 60, 3), build.solution("Flow", VelocityX=speed, VelocityY=0 * speed)))
    drawing, shown = coloured(root, "Velocity", clip=ClipPlane((0.0, 0.0, 1.0), 0.5, flat=True))
    for size in (1, 2):
        (found,) = arrows(drawing, shown, size, Camera(np.array([30.0, 30, 0]), parallel_scale=8))
        assert np.unique(found.vectors[:, 0]) == pytest.approx([size, 2 * size])
        assert found.origins[:, 2] == pytest.approx(0.5)
