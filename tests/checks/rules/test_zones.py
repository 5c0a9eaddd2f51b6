import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import (
    GRID,
    POINTS,
    ZONE,
    block,
    in_base,
    lattice,
    mixed,
    polyhedra,
    tetrahedra,
    unstructured,
    value,
    with_entry,
)


@pytest.mark.parametrize("make", [block, tetrahedra, mixed, polyhedra])
def test_valid_zones_have_no_errors(make):
    assert [finding.message for finding in findings(make()) if finding.severity == "error"] == []


@pytest.mark.parametrize("dimensions", [[3, 2], [0, 3], [3, 4], [-1, 3]])
def test_bad_base_dimensions(dimensions):
    fires(edits.set_value(block(), "/Base", dimensions), "bad-base-dimensions")


def test_a_base_of_particles_may_have_no_cell_dimension():
    passes(build.tree(build.base("Base", 0, 3)), "bad-base-dimensions")


@pytest.mark.parametrize(
    ("make", "sizes", "severity"),
    [
        (block, [[4, 3], [3, 2], [2, 1]], "error"),
        (block, [[4, 3, 0], [0, 2, 0], [2, 1, 0]], "error"),
        (tetrahedra, [[6, 3, 0], [6, 3, 0]], "error"),
        (tetrahedra, [[6, -3, 0]], "error"),
        (tetrahedra, [6, 3, 0], "error"),
    ],
)
def test_bad_zone_size(make, sizes, severity):
    assert fires(edits.set_value(make(), ZONE, sizes), "bad-zone-size").severity == severity


def test_a_zone_with_nothing_in_it_is_only_a_warning():
    zone = Node("Zone", "Zone_t", [[0, 0, 0]], [build.named("ZoneType_t", "Unstructured")])
    assert fires(in_base(zone), "bad-zone-size").severity == "warning"


@pytest.mark.parametrize("make", [block, tetrahedra])
@pytest.mark.parametrize("count", [3, 7, 2**31 - 1])
def test_wrong_vertex_count(make, count):
    root = with_entry(make(), ZONE, 0, count)
    fires(root, "wrong-vertex-count")
    assert (value(fixed(root, "wrong-vertex-count"), ZONE) == value(make(), ZONE)).all()


def test_coordinates_that_were_cut_short_get_no_fix():
    root = edits.replace(tetrahedra(), GRID, build.grid(POINTS[:5]))
    assert fires(root, "wrong-vertex-count").fix is None


@pytest.mark.parametrize(("make", "entry"), [(block, 4), (tetrahedra, 1), (polyhedra, 1)])
@pytest.mark.parametrize("count", [1, 13])
def test_wrong_cell_count(make, entry, count):
    root = with_entry(make(), ZONE, entry, count)
    fires(root, "wrong-cell-count")
    assert (value(fixed(root, "wrong-cell-count"), ZONE) == value(make(), ZONE)).all()


def test_a_wrong_cell_count_does_not_condemn_a_valid_solution():
    root = tetrahedra(build.solution("Flow", "CellCenter", Density=np.ones(3)))
    assert "the 10 faces were" in fires(with_entry(root, ZONE, 1, 13), "wrong-cell-count").message


@pytest.mark.parametrize("root", [unstructured(), edits.remove(tetrahedra(), f"{ZONE}/Cells")])
def test_lost_cells_get_no_fix(root):
    assert fires(root, "wrong-cell-count").fix is None


@pytest.mark.parametrize(
    "root",
    [
        edits.set_value(block(), "/Base", [2, 3]),
        edits.set_value(tetrahedra(), "/Base", [2, 3]),
        block(shape=(4, 3, 1)),
        with_entry(unstructured(), ZONE, 1, 0),
    ],
)
def test_zone_dimension_mismatch(root):
    fires(root, "zone-dimension-mismatch")


@pytest.mark.parametrize(
    ("make", "entry", "count", "severity"),
    [(block, 7, 2, "warning"), (tetrahedra, 2, 7, "error"), (tetrahedra, 2, 4, "warning")],
)
def test_wrong_boundary_vertex_count(make, entry, count, severity):
    root = with_entry(make(), ZONE, entry, count)
    assert fires(root, "wrong-boundary-vertex-count").severity == severity
    fixed(root, "wrong-boundary-vertex-count")


def test_sorted_boundary_vertices():
    passes(with_entry(tetrahedra(), ZONE, 2, 6), "wrong-boundary-vertex-count")


def test_a_wrong_base_is_one_finding_however_many_zones_it_has():
    zones = [build.structured_zone(name, lattice(2, 2, 2) + 5 * at) for at, name in enumerate("ABC")]
    assert fires(build.tree(build.base("Base", 2, 3, *zones)), "zone-dimension-mismatch").path == "/Base"
    surface = build.structured_zone("Surface", lattice(2, 2, 1)[:, :, 0])
    root = build.tree(build.base("Base", 3, 3, *zones, surface))
    assert fires(root, "zone-dimension-mismatch").path == "/Base/Surface"


def test_empty_base():
    assert fires(build.tree(), "empty-base").path == "/"
    assert fires(build.tree(build.base("A", 3, 3), build.base("B", 3, 3)), "empty-base").path == "/A"
    passes(edits.insert(block(), "/", build.base("Families", 3, 3)), "empty-base")
