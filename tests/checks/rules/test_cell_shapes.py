import numpy as np
import pytest

from cgnsview.checks.rule import Severity
from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.types import TYPES, element_type
from cgnsview.mesh.quality import cells as cell_pieces
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree.place import Place
from tests.checks.helpers import findings, fires, fixed, passes
from tests.elements.meshes import Mesh, bent, boundary_layer, connectivity, mesh_of

LINEAR = ["TETRA_4", "PYRA_5", "PENTA_6", "HEXA_8"]
SHAPE_RULES = ["inverted-cell", "twisted-cell", "degenerate-cell", "concave-cell", "tangled-cell"]


def lattice(*counts):
    return np.stack(np.meshgrid(*(np.arange(count, dtype=float) for count in counts), indexing="ij"), axis=-1)


def block(points, *children):
    zone = build.structured_zone("Zone", points, *children)
    return build.tree(build.base("Base", points.ndim - 1, points.shape[-1], zone))


def shape_issues(root):
    return [each.message for each in findings(root) if each.rule in SHAPE_RULES]


@pytest.mark.parametrize("element", [each for each in TYPES if each.dimension == 3], ids=repr)
def test_a_mirrored_cell_of_any_type_is_found_and_restored(element):
    mesh = mesh_of(element.name, warp=bent)
    sound = connectivity(mesh.tree())
    mesh.cells[2] = mesh.cells[2, mirrored(element)]
    finding = fires(mesh.tree(), "inverted-cell")
    assert (finding.path, list(finding.elements), finding.regions[0].size) == ("/Base/Zone/Cells", [3], 1)
    assert connectivity(finding.fix.edit(mesh.tree())) == sound


def test_mirroring_keeps_parent_positions_right():
    mesh = mesh_of("HEXA_8", segments=1)
    mesh.cells[0] = mesh.cells[0, [4, 5, 6, 7, 0, 1, 2, 3]]
    positions = np.array([[6, 2, 3, 4, 5, 1], [0] * 6], "i4").T
    mesh.extras["QUAD_faces"] = [
        build.array("ParentElements", np.sign(positions)),
        build.array("ParentElementsPosition", positions),
    ]
    root = fixed(mesh.tree(), "inverted-cell")
    cell, faces = np.array(connectivity(root)), np.reshape(connectivity(root, "QUAD_faces"), (6, 4))
    positions = Place(root).at("/Base/Zone/QUAD_faces/ParentElementsPosition").node.value[:, 0]
    assert [set(cell[element_type("HEXA_8").faces[at - 1].nodes]) for at in positions] == list(
        map(set, faces)
    )


def test_mirroring_keeps_overset_points_where_they_are():
    mesh = mesh_of("TETRA_4", segments=1, faces=False)
    mesh.cells[0] = mesh.cells[0, [0, 2, 1, 3]]
    donors = [
        build.point_list([1], "CellListDonor"),
        build.array("InterpolantsDonor", np.array([[0.1], [0.2], [0.3]])),
    ]
    join = build.general_connectivity("Fringe", "Zone", "Overset", build.point_list([[1], [1], [1]]), *donors)
    receiver = build.structured_zone(
        "Receiver", lattice(2, 2, 2) + np.array([0.2, 0.1, 0.3]), build.connectivity(join)
    )
    root = build.tree(build.base("Base", 3, 3, zones(mesh.tree())[0].node, receiver))
    weights = Place(fixed(root, "inverted-cell")).at(
        "/Base/Receiver/ZoneGridConnectivity/Fringe/InterpolantsDonor"
    )
    assert weights.node.value.ravel().tolist() == [0.2, 0.1, 0.3]


@pytest.mark.parametrize("name", ["TETRA_4", "TRI_3"])
def test_a_vertex_pushed_through_a_side_is_a_fold_that_mirroring_cannot_fix(name):
    mesh = mesh_of(name, segments=3)
    passes(mesh.tree(), "inverted-cell")
    mesh.points[mesh.cells[0, 0], : element_type(name).dimension] = 0.25
    finding = fires(mesh.tree(), "inverted-cell")
    assert (list(finding.elements), finding.fix) == ([1], None)


@pytest.mark.parametrize("rows", [[3], slice(None)], ids=["one", "all"])
@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("HEXA_8", [0, 1, 3, 2, 4, 5, 7, 6]),
        ("HEXA_8", [0, 1, 2, 3, 6, 7, 4, 5]),
        ("PENTA_6", [0, 1, 2, 4, 3, 5]),
        ("QUAD_4", [0, 1, 3, 2]),
    ],
)
def test_corners_in_the_wrong_order_are_untwisted(name, order, rows):
    mesh = mesh_of(name)
    passes(mesh.tree(), "twisted-cell")
    sound = connectivity(mesh.tree())
    mesh.cells[rows] = mesh.cells[rows][:, order]
    assert len(fires(mesh.tree(), "twisted-cell", alone=rows == [3]).elements) == len(mesh.cells[rows])
    corrected = fixed(mesh.tree(), "twisted-cell")
    assert not shape_issues(corrected)
    assert sorted(connectivity(corrected)) == sorted(sound)


@pytest.mark.parametrize(("place", "rule"), [(0.6, "concave-cell"), (0.3, "twisted-cell")])
def test_a_vertex_pushed_into_a_structured_cell(place, rule):
    points = lattice(3, 3, 3)
    passes(block(points), "concave-cell")
    points[1, 1, 1] = place
    finding = (
        fires(block(points), "concave-cell")
        if rule == "concave-cell"
        else fires(block(points), "twisted-cell")
    )
    assert finding.message.startswith("Cell (1, 1, 1)")
    assert (finding.regions[0].ids.tolist(), finding.fix) == ([0], None)


@pytest.mark.parametrize("dimension", [2, 3])
def test_structured_layers_that_cross_are_inverted(dimension):
    points = lattice(*[5] * dimension)
    points[2, ..., 0] = 3.5
    assert fires(block(points), "inverted-cell").regions[0].size == 4 ** (dimension - 1)


@pytest.mark.parametrize("name", [*LINEAR, "TRI_3", "QUAD_4", "HEXA_27"])
def test_a_flat_cell_is_degenerate_however_it_is_turned(name):
    mesh = mesh_of(name, segments=1, faces=False)
    passes(mesh.tree(), "degenerate-cell")
    flat = mesh.points * ([1, 1, 0] if element_type(name).dimension == 3 else [1, 0, 0])
    mesh.points = flat @ np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] + 100
    assert fires(mesh.tree(), "degenerate-cell").severity is Severity.ERROR


def test_a_cell_as_thin_as_the_rounding_of_r4_is_a_warning():
    points = (lattice(2, 2, 2) * [1, 1, 2**-13] + [0, 0, 1500]).astype("f4")
    assert fires(block(points), "degenerate-cell").severity is Severity.WARNING


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_polar_axes_wedges_and_boundary_layers_are_valid(dtype):
    radius, angle, height = np.moveaxis(lattice(4, 9, 3), -1, 0)
    polar = np.stack([radius * np.cos(angle / 2) + 70, radius * np.sin(angle / 2) - 30, height], axis=-1)
    layer = lattice(4, 4, 4) * [1, 1e-9, 1] + [1e4, 0, 1e4]
    wedge = Mesh(
        element_type("PENTA_6").nodes.astype(dtype),
        {"Cells": (element_type("HEXA_8"), np.array([[0, 1, 2, 2, 3, 4, 5, 5]]))},
    )
    curved = mesh_of("HEXA_64", warp=lambda points: boundary_layer(points).astype(dtype))
    for root in (block(polar.astype(dtype)), block(layer.astype(dtype)), wedge.tree(), curved.tree()):
        assert shape_issues(root) == []


def test_a_collapsed_curved_cell_is_valid():
    element = element_type("HEXA_27")
    points = element.nodes.copy()
    points[:, 0] *= 1 - points[:, 1]
    points, ids = np.unique(bent(points).round(12), axis=0, return_inverse=True)
    root = Mesh(points, {"Cells": (element, ids.reshape(1, -1))}).tree()
    assert [each.message for each in findings(root) if each.severity is Severity.ERROR] == []


@pytest.mark.parametrize("name", ["TRI_3", "QUAD_9"])
@pytest.mark.parametrize("lift", [0, 1], ids=["flat", "surface"])
def test_a_2d_cell_that_faces_the_other_way_is_turned_over(name, lift):
    mesh = mesh_of(name, segments=3)
    mesh.points[:, 2] = lift * np.sin(2 * mesh.points[:, 0])
    passes(mesh.tree(), "inconsistent-normals")
    sound = connectivity(mesh.tree())
    mesh.cells[:2] = mesh.cells[:2, mirrored(element_type(name))]
    assert list(fires(mesh.tree(), "inconsistent-normals").elements) == [1, 2]
    assert connectivity(fixed(mesh.tree(), "inconsistent-normals")) == sound


def test_polygons_are_turned_over_too():
    points = lattice(4, 2).reshape(-1, 2)
    faces = [1, 3, 4, 2, 3, 4, 6, 5, 5, 7, 8, 5, 8, 6]
    zone = build.unstructured_zone(
        "Zone", points, 4, build.section("Cells", "NGON_n", faces, 1, [0, 4, 8, 11, 14])
    )
    root = build.tree(build.base("Base", 2, 2, zone))
    assert connectivity(fixed(root, "inconsistent-normals"))[4:8] == [3, 5, 6, 4]


def test_a_duplicate_cell_is_found_whichever_corner_it_starts_at():
    mesh = mesh_of("HEXA_8")
    passes(mesh.tree(), "duplicate-cell")
    mesh.cells[5] = mesh.cells[1, [1, 2, 3, 0, 5, 6, 7, 4]]
    finding = fires(mesh.tree(), "duplicate-cell")
    assert finding.message.startswith("Element 6 is the same cell as element 2")


@pytest.mark.parametrize("name", [*LINEAR, "structured"])
def test_the_kernel_and_numpy_agree(name, monkeypatch):
    def states(compiled_from):
        monkeypatch.setattr(cell_pieces, "COMPILED_FROM", compiled_from)
        rng = np.random.default_rng(3)
        if name == "structured":
            root = block(lattice(30, 20, 16) + rng.normal(0, 0.3, (30, 20, 16, 3)))
        else:
            root = mesh_of(
                name, 5, lambda points: points + rng.normal(0, 0.07, points.shape), faces=False
            ).tree()
        return survey(load_zone(zones(root)[0])).states

    expected = states(10**9)
    assert 0 < np.count_nonzero(expected) < len(expected)
    assert states(0).tolist() == expected.tolist()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("name", ["HEXA_8", "PENTA_6"])
def test_a_top_turned_by_one_corner_is_twisted_although_its_jacobian_is_positive(name, step):
    mesh = mesh_of(name)
    sound, half = connectivity(mesh.tree()), mesh.cells.shape[1] // 2
    mesh.cells[3, half:] = np.roll(mesh.cells[3, half:], step)
    assert list(fires(mesh.tree(), "twisted-cell").elements) == [4]
    assert connectivity(fixed(mesh.tree(), "twisted-cell")) == sound


def test_a_mesh_that_winds_like_a_screw_is_valid():
    def screw(points):
        turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1.2j * points[:, 2] / np.unique(points[:, 2])[1])
        return np.column_stack([turned.real, turned.imag, points[:, 2]])

    passes(mesh_of("HEXA_8", warp=screw).tree(), "twisted-cell")
