"""A geometric fix gives the true mesh or leaves an error."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.rule import Severity
from cgnsview.elements.corner_orders import corner_orders
from cgnsview.elements.measure import measures
from cgnsview.elements.types import element_type
from cgnsview.mesh.zones.loading import load_zone, zones
from tests.checks.helpers import findings, fires, passes
from tests.checks.permuted import (
    SIDES,
    box_mesh,
    distinct_orders,
    every_order,
    outcome,
    outward_sides,
    plain_fix,
    sampled_orders,
)
from tests.elements.meshes import Mesh, bent, connectivity, mesh_of

CASES = Path(__file__).parents[2] / "data" / "cases"


@pytest.mark.parametrize("name", SIDES)
def test_a_whole_mesh_in_any_order_is_restored(name):
    orders = sampled_orders(name, 20) if name == "HEXA_8" else every_order(name)
    orders = distinct_orders(name) if name in ("PENTA_6", "PYRA_5") else orders
    assert [order for order in orders if outcome(name, order) != "true"] == []


@pytest.mark.parametrize("name", ["QUAD_4", "PYRA_5", "PENTA_6", "HEXA_8"])
@pytest.mark.parametrize(
    "options",
    [{"rows": [1]}, {"rows": slice(0, None, 2), "jitter": 0.1}, {"counts": (3, 2, 1), "jitter": 0.1}],
    ids=["one cell", "every other cell", "one layer"],
)
def test_some_cells_or_uneven_cells_are_restored(name, options):
    assert {outcome(name, order, **options) for order in sampled_orders(name, 3)} == {"true"}


@pytest.mark.parametrize("name", ["PYRA_5", "PENTA_6", "HEXA_8"])
def test_cells_that_each_have_their_own_order_are_restored(name):
    mesh = box_mesh(name, (4, 4, 4), 0.1)
    true = outward_sides(name, mesh.cells)
    mesh.cells[:] = np.random.default_rng(1).permuted(mesh.cells, axis=1)
    cells = np.reshape(connectivity(plain_fix(mesh.tree()).report.root), mesh.cells.shape) - 1
    assert outward_sides(name, cells) == true


def test_a_cell_with_few_neighbours_follows_the_others():
    mesh = mesh_of("PYRA_5", faces=False)
    true = outward_sides("PYRA_5", mesh.cells)
    mesh.cells[:] = mesh.cells[:, [4, 2, 1, 0, 3]]
    cells = np.reshape(connectivity(plain_fix(mesh.tree()).report.root), mesh.cells.shape) - 1
    assert outward_sides("PYRA_5", cells) == true


def test_a_pyramid_with_few_neighbours_gets_its_apex_back():
    mesh = mesh_of("PYRA_5", warp=bent, faces=False)
    true = outward_sides("PYRA_5", mesh.cells)
    mesh.cells[4] = mesh.cells[4, [2, 1, 4, 3, 0]]
    cells = np.reshape(connectivity(plain_fix(mesh.tree()).report.root), mesh.cells.shape) - 1
    assert outward_sides("PYRA_5", cells) == true


@pytest.mark.parametrize("mixed", [False, True])
def test_one_section_of_a_hybrid_mesh_is_restored(mixed):
    for order in sampled_orders("PYRA_5", 5):
        mesh = mesh_of("PYRA_5", 3)
        true = outward_sides("PYRA_5", mesh.cells)
        mesh.cells[:] = mesh.cells[:, order]
        root = plain_fix(mesh.tree(mixed)).report.root
        assert outward_sides("PYRA_5", load_zone(zones(root)[0]).cell_blocks[int(mixed)].nodes) == true


@pytest.mark.parametrize(
    "name", ["QUAD_9", "TETRA_10", "PYRA_14", "PENTA_15", "PENTA_18", "HEXA_20", "HEXA_27"]
)
def test_the_corners_of_curved_cells_are_restored(name):
    linear = element_type(name).linear
    for order in sampled_orders(linear.name, 2):
        mesh = mesh_of(name, warp=bent, faces=False)
        true, count = mesh.cells.copy(), linear.node_count
        mesh.cells[:, :count] = true[:, order]
        root = plain_fix(mesh.tree()).report.root
        cells = np.reshape(connectivity(root), true.shape) - 1
        assert findings(root) == []
        assert outward_sides(linear.name, cells) == outward_sides(linear.name, true)
        np.testing.assert_allclose(*(measures(element_type(name), mesh.points[c]) for c in (cells, true)))


def test_prisms_in_another_order_fill_their_cube_after_the_fix():
    root = cgnsview.open(CASES / "scripts" / "prisms_in_another_order.cgns").root
    assert fires(root, "twisted-cell").fix.safe
    root = plain_fix(root).report.root
    cells = np.reshape(connectivity(root), (-1, 6)) - 1
    uses = Counter(frozenset(side) for cell in outward_sides("PENTA_6", cells) for side in cell)
    assert list(uses.values()).count(1) == 72
    points = load_zone(zones(root)[0]).points()
    assert measures(element_type("PENTA_6"), points[cells]).sum() == pytest.approx(1)


def test_cells_that_share_no_face_stay_an_error_where_no_order_helps():
    mesh = box_mesh("HEXA_8", (2, 1, 1))
    tetrahedron = mesh.cells[:1, [0, 2, 7, 5]]
    mesh.sections["Others"] = (element_type("TETRA_4"), tetrahedron)
    mesh.cells[0, 4:] = np.roll(mesh.cells[0, 4:], 1)
    errors = [each for each in plain_fix(mesh.tree()).report.findings if each.severity is Severity.ERROR]
    assert [(each.rule, list(each.elements), each.fix) for each in errors] == [("twisted-cell", [1], None)]
    assert "but not the faces" in errors[0].message


@pytest.mark.parametrize("name", ["TETRA_4", "PENTA_6"])
@pytest.mark.parametrize("twist", [0, 0.5])
def test_triangles_against_a_quadrilateral_may_be_meant(name, twist):
    hexahedra, others = box_mesh("HEXA_8"), box_mesh(name)
    upper = others.cells[others.points[others.cells, 2].mean(axis=1) > 1]
    lower = hexahedra.cells[hexahedra.points[hexahedra.cells, 2].mean(axis=1) < 1]
    points = hexahedra.points.copy()
    points[:, 2] += twist * points[:, 0] * points[:, 1]
    sections = {"Cells": (element_type("HEXA_8"), lower), "Others": (element_type(name), upper)}
    passes(Mesh(points, sections).tree(), "twisted-cell")


@pytest.mark.parametrize("name", ["PYRA_5", "PENTA_6", "HEXA_8"])
def test_the_volumes_of_all_orders_are_those_of_the_shape_functions(name):
    element = element_type(name)
    table, corners = corner_orders(element), np.random.default_rng(2).normal(size=(element.node_count, 3))
    np.testing.assert_allclose(table.sizes(corners[None])[0], measures(element, corners[table.orders]))
