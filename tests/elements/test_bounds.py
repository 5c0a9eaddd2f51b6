from itertools import permutations

import numpy as np
import pytest

import cgnsview
from cgnsview.elements.assignment import assign
from cgnsview.elements.basis import shape_gradients
from cgnsview.elements.jacobian import jacobian_range, keeps_sign
from cgnsview.elements.measure import measures
from cgnsview.elements.quadrature import from_cube, grid
from cgnsview.elements.types import TYPES
from cgnsview.mesh.zones.loading import load_zone, zones
from tests.external import gmsh_expected, gmsh_files


@pytest.mark.parametrize(
    "element", [each for each in TYPES if each.dimension > 1 and each.complete], ids=repr
)
def test_bounds_contain_dense_samples_and_the_fast_test_accepts_no_fold(element):
    rng, size = np.random.default_rng(element.code), element.dimension
    amounts = np.geomspace(0.001, 0.4, 6)[:, None, None] / element.order**2
    coordinates = element.nodes + amounts * rng.normal(size=(6, element.node_count, 3)) * (
        np.arange(3) < size
    )
    gradients = shape_gradients(element, from_cube(element.shape, grid(np.linspace(0, 0.999, 13), size)))
    sampled = np.linalg.det(gradients.transpose(0, 2, 1) @ coordinates[:, None, :, :size])
    lowest, highest = jacobian_range(element, coordinates)
    spread = np.ptp(sampled, axis=1) + 1e-2
    for beyond in (sampled.min(axis=1) - lowest, highest - sampled.max(axis=1)):
        assert (beyond > -1e-2 * spread).all() and (beyond < 0.1 * spread).all()
    sure = keeps_sign(element, coordinates)
    assert sure[0] and (lowest[sure] > 0).all()


@pytest.mark.parametrize("path", gmsh_files())
def test_measure_and_jacobian_ratio_equal_those_of_gmsh(path):
    expected = gmsh_expected(path)
    if expected["measure_gmsh"] is None:
        pytest.skip("gmsh cannot measure these pyramids")
    with cgnsview.open(path) as document:
        zone = load_zone(zones(document.root)[0])
        blocks = [(block.type, zone.points_at(block.nodes)) for block in zone.cell_blocks]
    total = sum(measures(*block).sum() for block in blocks)
    if expected["incomplete"] and expected["order"] > 2:
        # The basis is then the reader's choice, and gmsh's is up to 6% short of the true sphere.
        assert total == pytest.approx(expected["measure_analytic"], rel=0.01)
        return
    assert total == pytest.approx(expected["measure_gmsh"], rel=1e-6)
    ratio = min(np.divide(*jacobian_range(*block)).min() for block in blocks)
    assert ratio == pytest.approx(expected["min_over_max_jacobian_sampled"], abs=5e-3)


def test_assignment_finds_the_minimum_cost():
    every = np.array(list(permutations(range(6))))
    for costs in np.random.default_rng(0).integers(0, 9, (30, 6, 6)).astype(float):
        columns = assign(costs)
        assert sorted(columns) == list(range(6))
        assert costs[range(6), columns].sum() == costs[range(6), every].sum(axis=1).min()
