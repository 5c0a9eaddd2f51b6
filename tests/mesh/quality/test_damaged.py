"""Whatever the ids and coordinates, every step gives an answer or a clear error, and no warning."""

import contextlib

import numpy as np
import pytest

from cgnsview.elements.types import TYPES
from cgnsview.mesh.quality.distribution import distribution
from cgnsview.mesh.quality.inspection import InspectionTarget, inspect, next_bad_cell
from cgnsview.mesh.quality.metrics import Metric
from cgnsview.scene.compose.element_view import ElementViewOptions, pictures
from cgnsview.scene.render.camera import Camera
from cgnsview.tree.errors import CgnsError
from tests.checks.helpers import findings
from tests.checks.rules.test_cell_shapes import block, lattice
from tests.checks.rules.test_polyhedra import polyhedra, tree
from tests.elements.meshes import mesh_of

SHAPED = [each.name for each in TYPES if each.dimension and each.node_count < 40]


def damaged(seed):
    rng = np.random.default_rng(seed)

    def spoil(points):
        flat = points.reshape(-1, points.shape[-1])
        rows = rng.integers(len(flat), size=rng.integers(4))
        flat[rows] = rng.choice([np.nan, np.inf, 1e300, 1e-300, 0, 0.3, 0.3, -2], (len(rows), flat.shape[1]))
        return points * (rng.random() > 0.1) if np.isfinite(points).all() else points

    if seed % 5 == 0:
        return block(spoil(lattice(*rng.integers(2, 4, rng.integers(1, 4)))))
    if seed % 5 == 1:
        points, faces, cells = polyhedra(rng.choice(["HEXA_8", "TETRA_4"]))
        faces[rng.integers(len(faces))][0] = rng.integers(len(points)) + 1
        cells[rng.integers(8)][0] = rng.integers(len(faces)) + 1
        return tree(spoil(points), faces, cells)
    mesh = mesh_of(rng.choice(SHAPED), warp=spoil)
    for _, rows in mesh.sections.values():
        row = rows[rng.integers(len(rows))]
        row[:] = [
            row,
            rng.permutation(row),
            rng.choice(row, len(row)),
            rng.choice(len(mesh.points), len(row)),
        ][rng.integers(4)]
    return mesh.tree(mixed=seed % 2)


def exercise(root):
    for finding in findings(root):
        with contextlib.suppress(CgnsError):
            assert not finding.fix or finding.fix.edit(root) is not root
    for metric in Metric:
        spread = distribution(root, metric)
        assert spread is None or spread.counts.sum() > 0
    with contextlib.suppress(CgnsError):
        element = inspect(root, next_bad_cell(root, None, 1) or InspectionTarget("/Base/Zone", 0))
        assert pictures(element, ElementViewOptions(stretched=True)).element.visible_labels(Camera(), 300)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(30))
def test_damaged_meshes(seed):
    exercise(damaged(seed))
