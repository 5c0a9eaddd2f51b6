import numpy as np
import pytest

import cgnsview
from cgnsview.checks.rule import Severity
from cgnsview.elements.types import TYPES, element_type
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from tests.checks.helpers import findings, fires, fixed, passes
from tests.elements.meshes import Mesh, bent, boundary_layer, connectivity, mesh_of
from tests.elements.reference import reference
from tests.external import gmsh_expected, gmsh_file, gmsh_files

CURVED = [each for each in TYPES if each.order > 1 and each.dimension > 1]
WORDS = {"gmsh_native": "gmsh's order", "vtk_native": "VTK's order", "tables_before_2019": "before 2019"}
FOREIGN = [(name, *each) for name, orders in reference("foreign_orders").items() for each in orders.items()]


def shuffled(element, rng):
    while True:
        order = np.r_[
            : element.corner_count, rng.permutation(np.arange(element.corner_count, element.node_count))
        ]
        if (order != np.arange(element.node_count)).any():
            return order


def errors(root):
    return [each for each in findings(root) if each.severity is Severity.ERROR]


def restored(root):
    """The tree after the fixes for wrong order, which must be the only error."""
    found = errors(root)
    assert {each.rule for each in found} == {"wrong-node-order"}
    for each in found:
        root = each.fix.edit(root)
    return root


@pytest.mark.parametrize(("name", "whose", "order"), FOREIGN, ids=[f"{a}-{b}" for a, b, _ in FOREIGN])
def test_a_foreign_order_is_named_and_restored(name, whose, order):
    mesh = mesh_of(name, warp=bent)
    sound = mesh.tree()
    mesh.cells[:] = mesh.cells[:, np.array(order) - 1]
    (finding,) = errors(mesh.tree())
    assert WORDS[whose] in finding.message
    assert list(finding.elements) == list(range(1, len(mesh.cells) + 1))
    assert connectivity(finding.fix.edit(mesh.tree())) == connectivity(sound)


@pytest.mark.parametrize("element", CURVED, ids=repr)
def test_random_orders_of_a_section_and_of_one_element_are_restored(element):
    rng = np.random.default_rng(element.code)
    for warp, rows, faces in (
        (bent, slice(None), False),
        (boundary_layer, slice(None), True),
        (bent, [1], True),
    ):
        mesh = mesh_of(element.name, warp=warp, faces=faces)
        sound = connectivity(mesh.tree())
        mesh.cells[rows] = mesh.cells[rows][:, shuffled(element, rng)]
        assert connectivity(restored(mesh.tree())) == sound


@pytest.mark.parametrize("name", ["HEXA_27", "PYRA_30", "PENTA_33"])
def test_cells_and_faces_of_a_mixed_section_each_in_an_order_of_its_own(name):
    mesh, rng = mesh_of(name, warp=bent), np.random.default_rng(2)
    sound = connectivity(mesh.tree(mixed=True))
    for element, rows in mesh.sections.values():
        for row in rows:
            row[:] = row[shuffled(element, rng)]
    assert connectivity(restored(mesh.tree(mixed=True))) == sound


@pytest.mark.parametrize("name", ["HEXA_27", "PENTA_40"])
def test_a_thin_curved_cell_with_no_neighbour_is_restored(name):
    mesh = mesh_of(name, segments=1, warp=boundary_layer, faces=False)
    sound = connectivity(mesh.tree())
    mesh.cells[0, [8, 13]] = mesh.cells[0, [13, 8]]
    assert connectivity(restored(mesh.tree())) == sound


def test_a_face_section_takes_its_order_from_the_cells():
    mesh = mesh_of("HEXA_125", warp=boundary_layer)
    sound = connectivity(mesh.tree(), "QUAD_faces")
    faces = mesh.sections["QUAD_faces"][1]
    faces[:] = faces[:, np.array(reference("foreign_orders")["QUAD_25"]["gmsh_native"]) - 1]
    finding = fires(mesh.tree(), "wrong-node-order")
    assert (finding.path, "gmsh" in finding.message) == ("/Base/Zone/QUAD_faces", True)
    assert connectivity(fixed(mesh.tree(), "wrong-node-order"), "QUAD_faces") == sound


def test_a_fix_is_refused_once_its_elements_have_changed():
    mesh = mesh_of("TETRA_10")
    mesh.cells[3, [4, 6]] = mesh.cells[3, [6, 4]]
    finding = fires(mesh.tree(), "wrong-node-order")
    assert finding.message.startswith(
        "Element 4, a TETRA_10, has nodes out of order: N7 belongs at N5 and N5 at N7"
    )
    with pytest.raises(EditError, match="have changed"):
        finding.fix.edit(finding.fix.edit(mesh.tree()))


@pytest.mark.parametrize(
    ("name", "first"), [("HEXA_64", 0.27639), ("HEXA_125", 0.17267), ("QUAD_25", 0.17267)]
)
def test_gauss_lobatto_spacing_is_valid_and_can_be_reordered(name, first):
    element = element_type(name)
    steps = [0, 1 / element.order, 1 - 1 / element.order, 1]
    nodes = np.interp(element.nodes, steps, [0, first, 1 - first, 1])
    # Read as equispaced, the quartic ones would fold at their corners.
    nodes[:, 1] += 0.9 * nodes[:, 1] * (nodes[:, 1] - 1) * 0.1 + 1.5 * (nodes[:, 0] - 0.5) ** 2
    mesh = Mesh(nodes, {"Cells": (element, np.arange(element.node_count)[None])})
    passes(mesh.tree(), "wrong-node-order")
    passes(mesh.tree(), "tangled-cell")
    mesh.cells[0] = shuffled(element, np.random.default_rng(0))
    assert connectivity(restored(mesh.tree())) == list(range(1, element.node_count + 1))


@pytest.mark.parametrize("alone", [False, True])
def test_a_wall_that_bulges_through_its_cell_is_tangled_and_not_out_of_order(alone):
    mesh = mesh_of("HEXA_27", segments=1 if alone else 2, faces=not alone)
    wall, top = mesh.cells[0, 20], mesh.cells[0, 25]
    mesh.points[wall] += 0.7 * (mesh.points[top] - mesh.points[wall])
    finding = fires(mesh.tree(), "tangled-cell")
    assert (list(finding.elements), finding.fix) == ([1], None)


def test_a_fold_between_the_nodes_is_found():
    element = element_type("QUAD_16")
    x, y, _ = element.nodes.T
    # The slope along x is positive at every node, and negative about x = 1/2.
    points = np.column_stack([(x - 0.5) ** 3 - 0.01 * x, y, 0 * x])
    assert (
        "Jacobian runs from -0.01 to 0.74"
        in fires(Mesh(points, {"Cells": (element, np.arange(16)[None])}).tree(), "tangled-cell").message
    )


@pytest.mark.parametrize(("shift", "severity"), [(0.0, Severity.WARNING), (0.02, Severity.ERROR)])
def test_neighbours_with_different_nodes_on_a_shared_face(shift, severity):
    mesh = mesh_of("HEXA_27")
    passes(mesh.tree(), "face-node-mismatch")
    mesh.points = np.vstack([mesh.points, mesh.points[mesh.cells[0, 22]] + shift])
    mesh.cells[0, 22] = len(mesh.points) - 1
    finding = fires(mesh.tree(), "face-node-mismatch")
    assert (list(finding.elements), finding.severity) == ([1, 2], severity)


@pytest.mark.parametrize("mixed", [False, True])
def test_quartic_elements_under_a_cubic_name(mixed):
    mesh = mesh_of("QUAD_P4_16", warp=bent)
    sound = mesh.tree(mixed)
    passes(sound, "mislabelled-element-type")
    mesh.sections["Cells"] = (element_type("QUAD_16"), mesh.cells)
    fires(mesh.tree(mixed), "mislabelled-element-type")
    corrected = fixed(mesh.tree(mixed), "mislabelled-element-type")
    assert connectivity(corrected) == connectivity(sound)
    assert load_zone(zones(corrected)[0]).cell_blocks[0].type.name == "QUAD_P4_16"


@pytest.mark.parametrize("path", gmsh_files())
def test_gmsh_meshes_give_their_invalid_elements_and_inward_faces(path):
    expected = gmsh_expected(path)
    with cgnsview.open(path) as document:
        found = findings(document.root)
    invalid = [number for each in found if each.severity is Severity.ERROR for number in each.elements]
    assert invalid == (list(range(1, 25)) if expected["mislabelled"] else expected["invalid_elements"] or [])
    inward = sum(len(each.elements) for each in found if each.rule == "face-wound-inward")
    assert inward == expected["boundary_elements_wound_inward"]


@pytest.mark.parametrize("name", ["cylinder_mixed_p2", "sphere_tet_p4", "sphere_pyra_p4", "tangled_hex_p3"])
def test_every_section_of_a_gmsh_mesh_shuffled_is_restored(name):
    rng = np.random.default_rng(5)
    with cgnsview.open(gmsh_file(name)) as document:
        root, stored = document.root, {}
        for section in zones(root)[0].children("Elements_t"):
            element, place = element_type(section.node.value[0]), section.at("ElementConnectivity")
            stored[place.path] = place.node.value.tolist()
            rows = place.node.value.reshape(-1, element.node_count)
            root = edits.set_value(root, place.path, rows[:, shuffled(element, rng)].ravel())
        root = restored(root)
        assert {path: Place(root).at(path).node.value.tolist() for path in stored} == stored


@pytest.mark.parametrize(
    ("name", "slots"), [("HEXA_64", [48, 49, 50, 51]), ("HEXA_125", [22, 83]), ("PENTA_75", [34, 35])]
)
def test_a_few_misplaced_nodes_are_found_in_a_lone_quarter_ring(name, slots):
    radius, share, height = element_type(name).nodes.T
    turned = (1 + radius) * np.exp(0.5j * np.pi * share)
    points = np.column_stack([turned.real, turned.imag, height])

    def lone(nodes):
        zone = build.unstructured_zone("Zone", points, 1, build.section("Cells", name, nodes))
        return build.tree(build.base("Base", 3, 3, zone))

    nodes = np.arange(len(points)) + 1
    sound = lone(nodes.copy())
    assert not errors(sound)
    nodes[slots] = np.roll(nodes[slots], -1)
    assert connectivity(restored(lone(nodes))) == connectivity(sound)


@pytest.mark.parametrize("name", ["TRI_10", "HEXA_27"])
def test_a_node_pushed_through_a_lone_cell_is_not_a_wrong_order(name):
    element = element_type(name)
    points, first = element.nodes[:, : element.dimension].copy(), element.corner_count
    points[first] += 3 * (points.mean(axis=0) - points[first])
    zone = build.unstructured_zone(
        "Zone", points, 1, build.section("Cells", name, np.arange(len(points)) + 1)
    )
    fires(build.tree(build.base("Base", element.dimension, element.dimension, zone)), "tangled-cell")
