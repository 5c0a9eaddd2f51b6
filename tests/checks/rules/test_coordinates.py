import numpy as np
import pytest

from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import (
    GRID,
    ZONE,
    block,
    in_base,
    lattice,
    polyhedra,
    tetrahedra,
    value,
    wall,
    with_entry,
)


def with_grid(shape, **arrays):
    grid = Node("GridCoordinates", "GridCoordinates_t", None, [build.array(*item) for item in arrays.items()])
    return edits.replace(block(shape=shape), GRID, grid)


def cylinder():
    """The standard's example, smaller: a plane of rind at both ends of k."""
    r, theta, z = np.moveaxis(lattice(4, 3, 4), -1, 0)
    root = with_grid((4, 3, 2), CoordinateR=r + 1, CoordinateTheta=theta / 4 - 0.25, CoordinateZ=z)
    return edits.insert(root, GRID, build.named("Rind_t", [0, 0, 0, 0, 1, 1]))


def test_cylindrical_coordinates_with_rind_are_valid():
    assert [finding.rule for finding in findings(cylinder()) if finding.severity == "error"] == []


@pytest.mark.parametrize("make", [block, tetrahedra])
def test_missing_coordinates(make):
    bc = wall(build.point_list([1] if make is tetrahedra else [[1], [1], [1]]))
    assert fires(edits.remove(make(bc), GRID), "missing-coordinates").severity == "error"
    fires(edits.update(make(bc), GRID, children=[]), "missing-coordinates")
    assert fires(edits.rename(make(), GRID, "Moved"), "missing-coordinates").severity == "warning"


def test_incomplete_coordinates():
    finding = fires(edits.remove(tetrahedra(), f"{GRID}/CoordinateY"), "incomplete-coordinates")
    assert finding.message.endswith("add CoordinateY")
    finding = fires(edits.remove(cylinder(), f"{GRID}/CoordinateTheta"), "incomplete-coordinates")
    assert finding.message.endswith("add CoordinateTheta")


def test_coordinates_named_by_a_letter_are_renamed():
    root = edits.rename(edits.rename(tetrahedra(), f"{GRID}/CoordinateX", "x"), f"{GRID}/CoordinateY", "Y")
    assert fires(root, "incomplete-coordinates").message.endswith(
        "rename x to CoordinateX and Y to CoordinateY"
    )
    passes(fixed(root, "incomplete-coordinates"), "incomplete-coordinates")
    finding = fires(edits.remove(root, f"{GRID}/Y"), "incomplete-coordinates")
    assert finding.message.endswith("rename x to CoordinateX, and add CoordinateY") and not finding.fix


def test_a_third_coordinate_in_a_plane_base_matters_only_if_it_varies():
    root = edits.insert(block(shape=(3, 3)), GRID, build.array("CoordinateZ", np.zeros((3, 3))))
    passes(root, "incomplete-coordinates")
    assert (
        fires(with_entry(root, f"{GRID}/CoordinateZ", 4, 0.1), "incomplete-coordinates").severity == "warning"
    )


def test_wrong_coordinate_size():
    root = edits.set_value(tetrahedra(), f"{GRID}/CoordinateX", np.arange(5.0))
    assert fires(root, "wrong-coordinate-size").path == f"{GRID}/CoordinateX"
    root = edits.replace(block(), GRID, build.grid(lattice(2, 3, 4)))
    assert "reverse order" in fires(root, "wrong-coordinate-size").message


def test_a_later_grid_is_checked_too():
    moved = build.grid(lattice(4, 3, 3), name="Moved")
    assert fires(block(moved), "wrong-coordinate-size").path == f"{ZONE}/Moved"


@pytest.mark.parametrize("make", [block, tetrahedra, polyhedra])
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_non_finite_coordinate(make, bad):
    finding = fires(with_entry(make(), f"{GRID}/CoordinateY", 4, bad), "non-finite-coordinate")
    assert (finding.path, finding.entry, finding.severity) == (f"{GRID}/CoordinateY", 4, "error")
    assert finding.regions[0].size and 4 not in finding.regions[0].ids


def test_a_non_finite_rind_vertex_is_a_warning():
    root = with_entry(cylinder(), f"{GRID}/CoordinateZ", 0, np.nan)
    assert fires(root, "non-finite-coordinate").severity == "warning"


def test_flat_coordinates():
    root = edits.set_value(tetrahedra(), f"{GRID}/CoordinateZ", np.zeros(6))
    assert fires(root, "flat-coordinates").path == f"{GRID}/CoordinateZ"
    surface = build.structured_zone("Zone", lattice(3, 3, 1)[:, :, 0])
    passes(in_base(surface, 2, 3), "flat-coordinates")


@pytest.mark.parametrize(
    ("high", "severity"), [(2.0, "error"), (np.nan, "error"), (3.5, "warning"), (3.0000001, None)]
)
@pytest.mark.parametrize("as_child", [False, True])
def test_wrong_bounding_box(high, severity, as_child):
    box, path = np.array([[0, high], [0, 2], [0, 1]]), f"{GRID}/BoundingBox" if as_child else GRID
    root = (
        edits.insert(block(), GRID, build.array("BoundingBox", box))
        if as_child
        else edits.set_value(block(), GRID, box)
    )
    if severity is None:
        passes(root, "wrong-bounding-box")
    else:
        assert fires(root, "wrong-bounding-box").severity == severity
        assert value(fixed(root, "wrong-bounding-box"), path).tolist() == [[0, 3], [0, 2], [0, 1]]


@pytest.mark.parametrize(
    ("angles", "severity"),
    [([2 * np.pi - 0.25, 2 * np.pi + 0.25], None), ([-0.25, 0.25], "warning"), ([0, 0.25], "error")],
)
def test_the_bounding_box_of_an_angle(angles, severity):
    root = edits.set_value(cylinder(), GRID, np.array([[1, 4], angles, [1, 2]]))
    assert [finding.severity for finding in findings(root, "wrong-bounding-box")] == [severity] * bool(
        severity
    )
    if severity:
        assert value(fixed(root, "wrong-bounding-box"), GRID)[1, 0] == pytest.approx(2 * np.pi - 0.25)
