import numpy as np
import pytest

from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.compose.overlays import layer_of
from cgnsview.scene.render import annotations
from cgnsview.scene.render.layers import LegendEntry
from cgnsview.scene.style import palette
from cgnsview.scene.style.colour_scale import normalise, ticks, with_limits
from cgnsview.scene.style.colouring import NAN_COLOUR, Colouring, ColourScale, ZoneValues
from cgnsview.scene.style.drawables import Arrows, Labels, Lines, RegionPatch
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.tree.place import Place
from tests.gui.driving import two_blocks
from tests.scene.helpers import area, corners, pick


def coloured(values_of, **scale):
    return draw(two_blocks(), ViewSettings(colouring=Colouring(values_of, ColourScale("p", **scale))))


def test_vertex_values_share_one_range_over_all_zones():
    drawing = coloured(lambda place: [ZoneValues(Location.VERTEX, load_zone(place).points()[:, 0])])
    (batch,) = drawing.layer.batches
    assert drawing.layer.colour_bars == [(ColourScale("p", (0, 2)), False)]
    assert np.allclose(batch.scalars, (batch.positions[:, 0] * batch.size + batch.origin[0]) / 2)
    assert pick(drawing, (1.4, 0, 0.1), "-y").text.endswith("p = 1.5")


def test_nan_has_its_own_colour_and_a_wrong_value_count_is_reported():
    left = np.array([np.nan, *range(7)])
    drawing = coloured(
        lambda place: [ZoneValues(Location.CELL, left if place.node.name == "Left" else left[1:])]
    )
    assert (area(drawing.layer, NAN_COLOUR), area(drawing.layer, palette.NO_VALUE)) == (0.75, 5)
    assert drawing.layer.problems == ["zone Right is not coloured: there are 7 values for 8 cells"]
    assert pick(drawing, (0.9, 0, 0.9), "-y").value == 4


def test_values_on_a_bc_go_to_its_faces_in_order():
    def values_of(place):
        return [
            ZoneValues(Location.FACE, np.arange(4), region) for region in regions_of(place.at("ZoneBC/Wall"))
        ]

    drawing = coloured(values_of)
    assert [pick(drawing, (x, 0, z), "-y").value for z in (0.2, 0.8) for x in (0.2, 0.8)] == [0, 1, 2, 3]
    assert pick(drawing, (0.2, 0.2, 1), "+z").value is None


def test_a_log_scale_leaves_out_what_is_not_positive():
    values = np.array([0, 1, 10, 100, -5, np.inf])
    scale, any_off = with_limits(ColourScale(limits=(-1, 100), log=True), [values])
    assert (scale.limits, any_off) == ((1, 100), True)
    np.testing.assert_allclose(normalise(values, scale), [np.nan, 0, 0.5, 1, np.nan, np.nan])


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "limits", [(1, 1), (101325, 101325.01), (5e-324, 1e-323), (1e-300, 1.7e308), (0.1, 7)]
)
def test_ticks_lie_on_the_bar_and_distinguish_the_limits(limits, log):
    marks = ticks(ColourScale(limits=limits, log=log))
    assert all(-1e-6 <= place <= 1 + 1e-6 for place, _ in marks)
    assert len({text for _, text in marks[:2]}) == len(set(limits))


def test_a_legend_of_hundreds_stays_small():
    entries = [LegendEntry(f"{'long ' * 30}{index}", palette.group_colour(index)) for index in range(500)]
    width, height = annotations.legend(entries, 0, annotations.legend_rows(500, 400), palette.LIGHT, 1.0).size
    assert width < 220
    assert height < 300


def test_overlays_move_with_their_zones():
    drawing = draw(two_blocks(), ViewSettings(offsets={"/Base/Right": np.array([0.0, 0, 5])}))
    start, (wall,) = np.zeros((1, 3)), regions_of(Place(drawing.root).at("/Base/Right/ZoneBC/Wall"))
    gaps = Lines(start, start + 1, values=np.array([3.0]), scale=ColourScale("Gap"), end_zone="/Base/Right")
    patch = RegionPatch(wall, transform=np.diag([-1.0, 1, 1, 1]))
    layer = layer_of([gaps, patch, Arrows(start, start), Labels(start, ["a"], zone="/Base/Right")], drawing)
    assert np.allclose(corners(layer, 2)[0], [[0, 0, 0], [1, 1, 6]])
    assert np.allclose(corners(layer).min(axis=(0, 1)), [-2, 0, 5])
    assert layer.labels[0].position.tolist() == [0, 0, 5]
    assert layer.colour_bars[0][0].title == "Gap"
