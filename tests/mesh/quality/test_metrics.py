import numpy as np
import pytest

from cgnsview.demo import demo_tree
from cgnsview.elements.types import TYPES, element_type
from cgnsview.mesh.quality.distribution import distribution, worst_cells
from cgnsview.mesh.quality.inspection import (
    InspectionTarget,
    inspect,
    next_bad_cell,
    reference_element,
    target_named,
)
from cgnsview.mesh.quality.metrics import Metric, cell_quality, element_quality
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.scene.compose.element_view import ElementViewOptions, pictures
from cgnsview.sids import build
from cgnsview.tree.errors import CgnsError
from tests.checks.rules.test_cell_shapes import block, lattice
from tests.checks.rules.test_polyhedra import polyhedra, tree


def test_regular_and_sheared_elements_score_as_they_should():
    regular = np.array([[[1, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1]]], float)
    assert element_quality(element_type("TETRA_4"), regular, Metric.SCALED_JACOBIAN) == pytest.approx(1)
    for name in ("HEXA_8", "HEXA_27", "QUAD_4"):
        element = element_type(name)
        sheared = element.nodes[None] @ np.array([[4, 0, 0], [1, 1, 0], [0, 0, 1]])
        assert [element_quality(element, sheared, metric)[0] for metric in Metric] == pytest.approx(
            [0.5**0.5, 4, 4 / 2**0.5 if name == "QUAD_4" else 4]
        )


def test_polyhedra_and_polygons_score_like_the_boxes_that_they_are():
    points, faces, cells = polyhedra()
    solid = tree(points * [2, 4, 6], faces, cells)
    square = build.section("Cells", "NGON_n", [1, 3, 4, 2], 1, [0, 4])
    flat = build.tree(
        build.base(
            "Base", 2, 2, build.unstructured_zone("Zone", lattice(2, 2).reshape(-1, 2) * [2, 3], 1, square)
        )
    )
    for root, expected in ((solid, [1, 6, 3]), (flat, [1, 6, 1.5])):
        assert [cell_quality(load_zone(zones(root)[0]), metric)[0] for metric in Metric] == pytest.approx(
            expected
        )


@pytest.mark.parametrize("metric", Metric)
def test_the_worst_bar_holds_the_worst_cell(metric):
    root = demo_tree(broken=True)
    spread = distribution(root, metric)
    assert spread.counts.sum() == sum(load_zone(place).cell_count for place in zones(root))
    bar = np.flatnonzero(spread.counts)[-1 if spread.worst_is_high else 0]
    regions = {region.zone: region.ids for region in worst_cells(root, spread, bar)}
    assert sum(map(len, regions.values())) == spread.counts[bar]
    assert spread.worst[1] in regions[spread.worst[0]]


def test_structured_cells_are_named_by_index_and_bad_ones_are_stepped_through():
    points = lattice(4, 3, 3)
    points[0, 0, 0], points[3, 2, 2] = 0.9, (2.1, 1.1, 1.1)
    root = block(points)
    last = inspect(root, target_named(root, "/Base/Zone", "(3, 2, 2)"))
    assert (last.address, last.vertices[6], last.issue) == ("3, 2, 2", "(4, 3, 3)", "Twisted")
    first = InspectionTarget("/Base/Zone", 0)
    assert [next_bad_cell(root, start, 1) for start in (None, first, last.target)] == [
        first,
        last.target,
        first,
    ]
    assert next_bad_cell(root, first, -1) == last.target
    with pytest.raises(CgnsError, match="from 1 up to 3, 2, 2"):
        target_named(root, "/Base/Zone", "4 1 1")


def test_a_polyhedron_shows_its_wrongly_signed_face():
    points, faces, cells = polyhedra()
    cells[0][2] *= -1
    found = inspect(tree(points, faces, cells), InspectionTarget("/Base/Zone", 0))
    assert [face.name for face in found.faces if face.wrong] == ["F3 (−3)"]
    assert pictures(found, ElementViewOptions(stretched=True)).reference is None


@pytest.mark.parametrize("element", TYPES, ids=repr)
def test_every_type_of_the_atlas_has_a_label_for_each_node_and_face(element):
    captions = pictures(reference_element(element), ElementViewOptions()).element.labels_by_priority
    assert len(captions) == element.node_count + len(element.faces)
