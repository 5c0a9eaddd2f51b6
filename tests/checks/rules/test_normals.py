from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.permuted import box_mesh, plain_fix

CASES = Path(__file__).parents[2] / "data" / "cases"
ALL, NONE, MOST, FEW = slice(None), slice(0), slice(6), slice(2)


def strip(*turned, lift=0.0, physical=3):
    """Zones of eight triangles side by side along x. `turned` gives the clockwise rows of each."""
    nodes = []
    for index, rows in enumerate(turned):
        mesh = box_mesh("TRI_3")
        mesh.cells[rows] = mesh.cells[rows, ::-1]
        mesh.points[:, 0] += 2 * index
        mesh.points[:, 2] = lift * np.sin(mesh.points[:, 0])
        section = build.section("Cells", "TRI_3", mesh.cells + 1)
        nodes.append(build.unstructured_zone(f"Zone{index}", mesh.points[:, :physical], 8, section))
    return build.tree(build.base("Base", 2, physical, *nodes))


def signs(root):
    """The signs of the z of the triangles' normals."""
    loaded = [load_zone(place) for place in zones(root)]
    corners = np.concatenate([zone.points()[block.nodes] for zone in loaded for block in zone.cell_blocks])
    return set(np.sign(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]))


def test_the_clockwise_majority_of_a_plane_mesh_is_turned():
    root = cgnsview.open(CASES / "gmsh" / "mostly_clockwise.cgns").root
    assert len(fires(root, "inconsistent-normals").elements) == 22
    assert signs(plain_fix(root).report.root) == {1}


@pytest.mark.parametrize("physical", [2, 3])
@pytest.mark.parametrize("turned", [(MOST,), (MOST, FEW), (NONE, ALL, ALL), (MOST, ALL)])
def test_a_plane_mesh_ends_up_anticlockwise(turned, physical):
    assert signs(plain_fix(strip(*turned, physical=physical)).report.root) == {1}


def test_a_clockwise_mesh_with_three_coordinates_may_be_meant():
    finding = fires(strip(ALL), "clockwise-cells")
    assert (finding.severity, finding.fix.safe) == ("note", False)
    assert signs(fixed(strip(ALL, physical=2), "clockwise-cells")) == {1}
    passes(strip(NONE), "clockwise-cells")
    passes(strip(ALL, lift=1), "clockwise-cells")


@pytest.mark.parametrize(
    ("turned", "sign"),
    [((NONE, MOST), 1), ((ALL, FEW), -1), ((NONE, MOST, MOST), 1), ((FEW, MOST, MOST), -1)],
)
def test_a_surface_in_space_agrees_with_its_neighbours(turned, sign):
    assert signs(fixed(strip(*turned, lift=1), "inconsistent-normals")) == {sign}


def test_an_edit_to_a_neighbour_changes_which_cells_are_blamed():
    checker, root = Checker(), strip(NONE, FEW, lift=1)
    turned = edits.replace(root, "/Base/Zone0", zones(strip(ALL, lift=1))[0].node)
    for tree, count in ((root, 2), (turned, 6)):
        found = [each for each in checker.check(tree).findings if each.rule == "inconsistent-normals"]
        assert [len(each.elements) for each in found] == [count]


def test_between_neighbours_that_disagree_the_fix_is_a_choice():
    assert not fires(strip(NONE, FEW, ALL, lift=1), "inconsistent-normals").fix.safe


def test_a_fold_in_a_clockwise_mesh_is_still_one_cell_and_stays_an_error():
    mesh = box_mesh("TRI_3", (3, 3))
    mesh.cells[:] = mesh.cells[:, ::-1]
    mesh.points[(mesh.points == [3, 0, 0]).all(axis=1)] = 2.3, 0.7, 0
    assert len(fires(mesh.tree(), "inverted-cell").elements) == 1
    assert [each.rule for each in findings(plain_fix(mesh.tree()).report.root)] == ["inverted-cell"]
