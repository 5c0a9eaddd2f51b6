import numpy as np
import pytest

from cgnsview.elements.measure import measures
from cgnsview.elements.node_orders import foreign_orders, mirrored
from cgnsview.elements.types import TYPES, element_type
from tests.elements.reference import reference

NAMES = {"gmsh_native": "gmsh", "vtk_native": "VTK", "tables_before_2019": "old tables"}


@pytest.mark.parametrize(("name", "orders"), reference("foreign_orders").items())
def test_rules_give_the_reference_orders(name, orders):
    derived = foreign_orders(element_type(name))
    assert {key: (derived[NAMES[key]] + 1).tolist() for key in orders} == orders


@pytest.mark.parametrize("element", TYPES, ids=repr)
def test_every_order_is_a_permutation_that_keeps_the_corners(element):
    for order in foreign_orders(element).values():
        assert sorted(order) == list(range(element.node_count))
        assert order[: element.corner_count].tolist() == list(range(element.corner_count))


@pytest.mark.parametrize("element", [each for each in TYPES if each.dimension == 3], ids=repr)
def test_mirroring_inverts_a_cell(element):
    columns = mirrored(element)
    assert measures(element, element.nodes[None, columns]) == pytest.approx(
        -measures(element, element.nodes[None])
    )
    np.testing.assert_allclose(element.nodes[columns], element.nodes[:, [1, 0, 2]], atol=1e-12)
