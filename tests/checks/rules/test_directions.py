"""Later grids, the order of parents, user data, normal lists and the patches of a surface."""

from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.checks import meshes
from tests.checks.helpers import findings, fires, fixed, passes
from tests.checks.meshes import POINTS, WALL, ZONE, lattice, value, wall

CASES = Path(__file__).parents[2] / "data" / "cases"
LATER, SWAPPED = "invalid-cell-in-later-grid", "swapped-parent-elements"
OUTWARD, OPPOSITE = "outward-normal-list", "opposite-surface-patch"


@pytest.mark.parametrize("mesh", [meshes.tetrahedra, meshes.mixed, meshes.polyhedra])
def test_a_cell_that_turns_inside_out_in_a_later_grid(mesh):
    moved = np.array(POINTS, float)
    passes(mesh(build.grid(moved * 2 + 1, name="Step")), LATER)
    moved[0] = [0.4, 0.4, 0.4]
    finding = fires(mesh(build.grid(moved, name="Step")), LATER)
    assert (finding.path, len(finding.elements)) == (f"{ZONE}/Step", 1)


@pytest.mark.parametrize("shape", [(4, 3, 2), (4, 3)])
def test_later_grids_of_a_block(shape):
    def with_step(points):
        return meshes.block(build.grid(points, name="Step"), shape=shape)

    points = lattice(*shape)
    passes(with_step(points + 1), LATER)
    assert "mirror image" in fires(with_step(points * [-1, 1, 1][: len(shape)]), LATER).message
    points[0, ..., 0] = 1.5
    assert "inside out in Step" in fires(with_step(points), LATER).message
    root = edits.put(with_step(points), ZONE, build.grid(points))
    assert not findings(root, LATER) and findings(root, "inverted-cell")


def with_parents(swapped):
    parents = np.array(
        [[11, 0], [11, 0], [11, 13], [11, 0], *[[12, 0]] * 3, [12, 13], [13, 0], [13, 0]], "i4"
    )
    positions = np.array(
        [[1, 0], [2, 0], [3, 4], [4, 0], [1, 0], [2, 0], [3, 0], [4, 1], [2, 0], [3, 0]], "i4"
    )
    root = meshes.polyhedra()
    for name, values in (("ParentElements", parents), ("ParentElementsPosition", positions)):
        values[swapped] = values[swapped, ::-1]
        root = edits.insert(root, f"{ZONE}/Faces", build.array(name, values))
    return root


@pytest.mark.parametrize(("rows", "safe"), [([2], True), ([0], True), ([2, 7], False)])
def test_swapped_parents_are_exchanged_with_their_positions(rows, safe):
    passes(with_parents([]), SWAPPED)
    finding = fires(with_parents(rows), SWAPPED)
    assert (list(finding.elements), finding.fix.safe) == ([row + 1 for row in rows], safe)
    for path in (f"{ZONE}/Faces/ParentElements", f"{ZONE}/Faces/ParentElementsPosition"):
        assert (
            value(fixed(with_parents(rows), SWAPPED), path).tolist() == value(with_parents([]), path).tolist()
        )


@pytest.mark.parametrize(
    ("mesh", "valid", "invalid"),
    [
        (meshes.block, [build.point_range([1, 1, 1], [4, 3, 2])], [build.point_range([1, 1, 1], [5, 3, 2])]),
        (meshes.block, [build.point_list([[1], [2], [1]])], [build.point_list([1, 2])]),
        (meshes.tetrahedra, [build.point_list([6])], [build.point_list([1, 99])]),
        (
            meshes.tetrahedra,
            [build.location("FaceCenter"), build.point_list([13])],
            [build.location("FaceCenter"), build.point_list([14])],
        ),
    ],
)
def test_the_point_set_of_user_data_must_fit_the_zone(mesh, valid, invalid):
    passes(mesh(Node("Probes", "UserDefinedData_t", None, valid)), "bad-user-data-point-set")
    finding = fires(mesh(Node("Probes", "UserDefinedData_t", None, invalid)), "bad-user-data-point-set")
    assert finding.path.startswith(f"{ZONE}/Probes/Point")


@pytest.mark.parametrize(
    ("mesh", "patch", "inward"),
    [
        (meshes.block, [build.point_range([4, 1, 1], [4, 3, 2])], [[-2, 0.5, 0]] * 6),
        (
            meshes.block,
            [build.location("JFaceCenter"), build.point_range([1, 1, 1], [3, 1, 1])],
            [[0, 1, 0]] * 3,
        ),
        (lambda bc: meshes.block(bc, shape=(4, 3)), [build.point_range([1, 3], [4, 3])], [[3, -1]] * 4),
        (meshes.tetrahedra, [build.location("FaceCenter"), build.point_list([5, 4])], [[0, 1, 0], [0, 0, 1]]),
        (meshes.polyhedra, [build.location("FaceCenter"), build.point_list([2, 1])], [[0, 1, 0], [0, 0, 1]]),
        (meshes.tetrahedra, [build.point_list([3, 1, 2])], [[0, 0, 1]] * 3),
    ],
)
def test_normals_that_point_outward_are_reversed(mesh, patch, inward):
    def with_normals(vectors):
        return mesh(wall(*patch, Node("InwardNormalList", "IndexArray_t", vectors.T)))

    vectors = np.array(inward, float)
    passes(with_normals(vectors), OUTWARD)
    passes(with_normals(0 * vectors), OUTWARD)
    every = fires(with_normals(-vectors), OUTWARD)
    assert (every.severity, every.fix.safe) == ("warning", False)
    vectors[1] *= -1
    one = fires(with_normals(vectors), OUTWARD)
    assert (one.severity, one.fix.safe, one.entry) == ("error", True, vectors.shape[1])
    assert value(fixed(with_normals(vectors), OUTWARD), f"{WALL}/InwardNormalList").T.tolist() == inward


def sheet(start, flipped=False, bend=0.1):
    x, y = np.moveaxis(lattice(3, 3) + np.array([start, 0]), -1, 0)
    points = np.stack([x, y, bend * x * x], axis=-1)
    return points[:, ::-1] if flipped else points


def quadrilaterals(name, *sheets):
    cells = np.array([[1, 4, 5, 2], [2, 5, 6, 3], [4, 7, 8, 5], [5, 8, 9, 6]])
    section = build.section("Cells", "QUAD_4", [cells + 9 * index for index in range(len(sheets))])
    return build.unstructured_zone(name, np.reshape(sheets, (-1, 3)), 4 * len(sheets), section)


def surface(*sheets, make=build.structured_zone):
    return build.tree(build.base("Base", 2, 3, *map(make, "ABCD", sheets)))


@pytest.mark.parametrize("joined", [True, False])
def test_the_flipped_surface_patch_is_found_joined_or_not(joined):
    root = cgnsview.open(CASES / "scripts" / "flipped_surface_patch.cgns").root
    for name in () if joined else "AB":
        root = edits.remove(root, f"/Base/{name}/ZoneGridConnectivity")
    finding = fires(root, OPPOSITE)
    assert (finding.path, finding.severity, finding.fix.safe) == ("/Base/B", "warning", False)
    passes(fixed(root, OPPOSITE), OPPOSITE)


@pytest.mark.parametrize("make", [build.structured_zone, quadrilaterals])
@pytest.mark.parametrize("odd", range(3))
def test_the_odd_one_of_three_patches_is_reported(make, odd):
    passes(surface(*(sheet(2 * index, True) for index in range(3)), make=make), OPPOSITE)
    root = surface(*(sheet(2 * index, index == odd) for index in range(3)), make=make)
    assert fires(root, OPPOSITE).path.startswith(f"/Base/{'ABC'[odd]}")
    fixed(root, OPPOSITE)


def test_patches_within_one_zone_and_in_a_plane():
    root = build.tree(build.base("Base", 2, 3, quadrilaterals("A", sheet(0), sheet(2, True), sheet(4))))
    assert fires(root, OPPOSITE).elements.tolist() == [5, 6, 7, 8]
    plane = sheet(0, True, 0), sheet(2, True, 0), sheet(4, False, 0)
    assert [each.path for each in findings(surface(*plane), OPPOSITE)] == ["/Base/A", "/Base/B"]
    passes(surface(*plane, make=quadrilaterals), OPPOSITE)


def test_fins_copies_and_separate_patches_are_not_opposed():
    fin = sheet(2)
    fin[..., 2] += np.arange(3)[:, None]
    for flipped in (fin, fin[:, ::-1]):
        passes(surface(sheet(0), sheet(2), flipped), OPPOSITE)
    passes(surface(sheet(0), sheet(0)), OPPOSITE)
    passes(surface(sheet(0), sheet(3, True)), OPPOSITE)


def test_surface_output_gets_a_note_and_an_edit_of_a_neighbour_is_noticed():
    root, checker = surface(sheet(0), sheet(2, True)), Checker()
    assert checker.check(root).badge("/Base/B").state == "warning"
    turned = edits.put(root, "/Base/A", build.grid(sheet(0, True)))
    assert OPPOSITE not in {each.rule for each in checker.check(turned).findings}
    output = edits.insert(root, "/Base/B", build.solution("Flow", Pressure=np.ones((3, 3))))
    assert fires(output, OPPOSITE).severity == "note"
