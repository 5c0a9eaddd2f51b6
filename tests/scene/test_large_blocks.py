"""Large blocks are drawn on all cores, and their joined faces are left out without being listed."""

import numpy as np
import pytest

from cgnsview.mesh.core.region import Box
from cgnsview.mesh.zones.structured_topology import StructuredTopology
from cgnsview.scene.compose import drawing
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.tree import edits
from tests.benchmarks.meshes import blocks


@pytest.mark.parametrize("shape", [(4, 5, 6), (2, 3, 2)])
@pytest.mark.parametrize("seed", range(5))
def test_outer_sides_without_some_ranges(shape, seed):
    topology, random, boxes = StructuredTopology(shape), np.random.default_rng(seed), []
    for axis in random.integers(3, size=6).tolist():
        begin, end = (tuple(random.integers(topology.cell_shape).tolist()) for _ in range(2))
        plane = int(random.choice([0, 1, shape[axis] - 1]))
        boxes.append(Box(begin, end, tuple({0, 1, 2} - {axis})).with_range(axis, plane, plane))
    outer = topology.outer_sides(topology.every_cell()).keys
    omitted = np.concatenate([topology.sides_in(box).keys for box in boxes])
    np.testing.assert_array_equal(topology.outer_sides_except(boxes).keys, outer[~np.isin(outer, omitted)])


def test_threads_give_the_same_drawing(four_cores, monkeypatch):
    def drawn():
        root = edits.remove(blocks(0.0002), "/Base/Block_0_1_0/GridCoordinates")
        result = drawing.draw(root, ViewSettings())
        return result.problems, [batch.positions.tobytes() for batch in result.layer.batches]

    problems, batches = drawn()
    monkeypatch.setattr(drawing, "_VERTICES_FOR_THREADS", 0)
    assert drawn() == (problems, batches)
    assert len(problems) == 1 and batches
