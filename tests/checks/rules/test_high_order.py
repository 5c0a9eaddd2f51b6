"""CPEX 45 bases and solutions, in the three spellings."""

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import apply_fixes, selection
from cgnsview.cli.main import main
from cgnsview.document import Document
from cgnsview.elements.types import element_type
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.solutions.field_values import read_field
from cgnsview.mesh.solutions.fields import field_named
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build
from cgnsview.sids.templates import additions
from cgnsview.tree import edits
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks.helpers import findings, fires, report_on
from tests.checks.meshes import ZONE, in_base, value
from tests.external import shared_file
from tests.official_library import refusal

FAMILY, FLOW = "/Base/Fluid", f"{ZONE}/Flow"
POINTS = f"{FAMILY}/Mesh/LagrangeControlPoints"
BASIS, SOLUTION = "bad-interpolation-basis", "bad-high-order-solution"
SPELLINGS = {
    "2019": ("ElementBased", "InterpolationOrders", None, None),
    "version 3": ("InterpolationPoints", "InterpolationDegrees", "LagrangeControlPointDistribution", ""),
    "draft": ("InterpolationPoints", "InterpolationDegrees", "ControlPointDistribution", "Metadata"),
}


def biunit(name, points=None):
    element = element_type(name)
    return (2 * (element.nodes if points is None else points) - 1).T[: element.dimension]


def curved(points):
    """A quadratic map, which every complete element of order 2 or more reproduces."""
    x, y, z = points.T
    return np.column_stack([x + 0.2 * y * y, y + 0.2 * x * x, z + 0.1 * x * z])


def mesh(name, reference, *children, bases=(), shape=curved):
    """Two separate cells, whose nodes lie at these `reference` points."""
    element = element_type(name)
    points = np.concatenate([shape(reference), shape(reference) + 3])[:, : element.dimension]
    cells = build.section("Cells", name, np.arange(len(points)) + 1)
    zone = build.unstructured_zone("Zone", points, 2, cells, build.family_name("Fluid"), *children)
    control = build.array("LagrangeControlPoints", biunit(name, reference))
    own = Node("Mesh", "ElementInterpolation_t", [element.code], [control])
    return in_base(zone, element.dimension, element.dimension, build.family("Fluid", None, own, *bases))


def shuffled(name):
    return np.random.default_rng(1).permutation(element_type(name).nodes)


def basis(name, space, time=0, kind="ParametricLagrange", *children):
    own = Node("InterpolationType", "InterpolationType_t", kind)
    return Node("Basis", "SolutionInterpolation_t", [element_type(name).code, space, time], [own, *children])


def flow(size, degrees=(3, 0), *children, location="InterpolationPoints", name="InterpolationDegrees"):
    own = Node(name, "IndexArray_t", list(degrees))
    return build.solution("Flow", location, own, *children, Density=np.ones(size))


def spelt(spelling="draft", size=32):
    location, degrees, distribution, home = SPELLINGS[spelling]
    parts = [build.array("LagrangeControlPoints", biunit("QUAD_16"))]
    parts += [Node(distribution, f"{distribution}_t"[:32], "Equidistant")] if distribution else []
    lengths = build.array("CharacteristicLength", np.ones(2))
    extra = {
        None: [],
        "": [lengths],
        "Metadata": [Node("InterpolationMetadata", "UserDefinedData_t", None, [lengths])],
    }
    kind = [2] if spelling == "2019" else "ParametricLagrange"
    solution = flow(size, (3, 0), *extra[home], location=location, name=degrees)
    return mesh("QUAD_9", shuffled("QUAD_9"), solution, bases=[basis("QUAD_4", 3, 0, kind, *parts)])


def rules(root):
    return [each.rule for each in findings(root)]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_is_known_and_left_alone(spelling, tmp_path):
    root = spelt(spelling)
    (finding,) = findings(root)
    assert (finding.rule, finding.refused_by, report_on(root).skipped) == ("cpex45-solution", ("cgns4",), [])
    assert apply_fixes(root, selection([], unsafe=True)).report.root is root
    assert "needs a list of 32: 2 QUAD_9 with 16 each" in fires(spelt(spelling, 31), SOLUTION).message
    Document(root).save(tmp_path / "high.cgns")
    assert "GridLocation" in refusal(tmp_path / "high.cgns")


def test_the_library_opens_bases_but_refuses_several_values_at_cell_centres(tmp_path):
    solution = flow(16, (3, 0), build.point_list([2]), location="CellCenter")
    root = mesh("QUAD_9", shuffled("QUAD_9"), solution, bases=[basis("QUAD_4", 3)])
    Document(root).save(tmp_path / "high.cgns")
    assert rules(root) == ["cpex45-solution"] and refusal(tmp_path / "high.cgns")
    Document(edits.remove(root, FLOW)).save(tmp_path / "mesh.cgns")
    assert (rules(edits.remove(root, FLOW)), refusal(tmp_path / "mesh.cgns")) == ([], None)


def test_the_example_of_the_library_has_no_error():
    with cgnsview.open(shared_file("cases/cpex45/grid_ho_c.cgns")) as document:
        own = [each.rule for each in findings(document.root) if "CGNSLibraryVersion" not in each.path]
        assert (own, report_on(document.root).skipped) == (["cpex45-solution"], [])


@pytest.mark.parametrize("name", ["HEXA_8", "QUAD_8", "TRI_10", "TETRA_20", "PYRA_14", "PENTA_18", "HEXA_27"])
def test_cells_are_read_in_the_order_of_their_control_points(name):
    root = mesh(name, shuffled(name))
    zone = load_zone(Place(root).at(ZONE))
    np.testing.assert_allclose(zone.points_at(zone.cell_blocks[0].nodes[0]), curved(element_type(name).nodes))
    stored = zone.in_stored_order(element_type(name), zone.cell_blocks[0].nodes)
    assert (stored.ravel() + 1).tolist() == value(root, f"{ZONE}/Cells/ElementConnectivity").tolist()
    assert rules(root) == [] and rules(edits.remove(root, POINTS)) != []


@pytest.mark.parametrize("name", ["QUAD_16", "HEXA_64"])
def test_uneven_control_points_give_the_true_shape(name):
    nodes = element_type(name).nodes
    root = mesh(name, np.interp(shuffled(name), [0, 1 / 3, 2 / 3, 1], [0, 0.1, 0.9, 1]))
    zone = load_zone(Place(root).at(ZONE))
    np.testing.assert_allclose(zone.shape_points_at(zone.cell_blocks[0].nodes[0]), curved(nodes), atol=1e-12)
    surface = surface_of(zone)
    np.testing.assert_array_equal(surface.points, zone.shape_points_at(surface.vertices))
    assert zone.points()[:, 0].tolist() == value(root, f"{ZONE}/GridCoordinates/CoordinateX").tolist()
    assert rules(root) == []


def test_a_real_fault_is_found_through_control_points_and_has_no_fix():
    root = mesh("HEXA_27", shuffled("HEXA_27"), shape=lambda points: points * [-1, 1, 1])
    assert fires(root, "inverted-cell").fix is None


def test_an_edit_of_the_control_points_checks_the_cells_again():
    root, checker = mesh("QUAD_9", shuffled("QUAD_9")), Checker()
    assert checker.check(root).badge("/").errors == 0
    assert checker.check(edits.set_value(root, POINTS, biunit("QUAD_9"))).badge(ZONE).errors
    assert checker.check(root).badge("/").errors == 0


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        (POINTS, lambda points: points[:, :8], "needs 2×9"),
        (POINTS, np.transpose, "needs 2×9"),
        (POINTS, lambda points: points * 2, "outside"),
        (POINTS, lambda points: points[:, [0, *range(8)]], "coincide"),
        (f"{FAMILY}/Basis/LagrangeControlPoints", lambda points: points[:, :9], "needs 2×16"),
        (f"{FAMILY}/Basis/LagrangeControlPoints", lambda points: points[:, [0, *range(15)]], "repeats 1"),
        (f"{FAMILY}/Basis/InterpolationType", lambda _: "Lagrange", "must be ParametricLagrange"),
    ],
)
def test_a_bad_basis_is_the_one_error(path, change, words):
    root = edits.update(spelt(), path, value=change(value(spelt(), path)))
    finding = fires(root, BASIS)
    assert finding.path == path and words in finding.message
    assert {check.blockers for check in report_on(root).skipped} == {((BASIS, path),)}


def test_control_points_that_are_not_finite_block_the_checks_of_the_cells():
    root = edits.set_value(spelt(), POINTS, value(spelt(), POINTS) * np.nan)
    assert {each.path for each in findings(root) if each.severity == "error"} == {POINTS}


def test_a_repeated_basis_and_a_type_without_a_shape():
    again = Place(spelt()).at(f"{FAMILY}/Basis").node.replace(name="Again")
    assert fires(edits.insert(spelt(), FAMILY, again), BASIS).also_at == [f"{FAMILY}/Basis"]
    mixed = Node("Mixed", "ElementInterpolation_t", [20])
    assert "MIXED" in fires(edits.insert(spelt(), FAMILY, mixed), BASIS).message


@pytest.mark.parametrize(
    ("name", "degrees", "kind", "count"),
    [
        ("TRI_6", (4, 0), "ParametricLagrange", 15),
        ("TETRA_4", (3, 1), "ParametricLagrange", 40),
        ("PYRA_5", (2, 0), "ParametricLagrange", 14),
        ("PENTA_6", (3, 0), "ParametricLagrange", 40),
        ("HEXA_8", (0, 0), "ParametricLagrange", 1),
        ("HEXA_8", (2, 0), "ParametricMonomialsPascal", 10),
        ("QUAD_4", (3, 2), "CartesianMonomialsPascal", 30),
        ("HEXA_20", (2, 0), "IsoParametric", 20),
    ],
)
def test_the_size_of_a_field_follows_its_basis(name, degrees, kind, count):
    def tree(*solution):
        own = basis(element_type(name).linear.name, *degrees, kind)
        return mesh(name, element_type(name).nodes, flow(*solution), bases=[own])

    assert rules(tree(2 * count, degrees)) == rules(tree(count, degrees, build.point_range(2, 2)))
    assert rules(tree(2 * count, degrees)) == ["cpex45-solution"]
    assert fires(tree(2 * count + 1, degrees), SOLUTION).path == f"{FLOW}/Density"
    fires(tree(count, degrees, build.point_list([3])), "point-set-out-of-range")


def test_a_solution_needs_degrees_a_basis_and_a_length_for_each_element():
    assert "degrees" in fires(edits.remove(spelt(), f"{FLOW}/InterpolationDegrees"), SOLUTION).message
    assert fires(edits.remove(spelt(), f"{FAMILY}/Basis"), SOLUTION).severity == "warning"
    assert fires(edits.remove(spelt(size=20), f"{FAMILY}/Basis"), SOLUTION).severity == "error"
    for spelling, home in (("version 3", FLOW), ("draft", f"{FLOW}/InterpolationMetadata")):
        path = f"{home}/CharacteristicLength"
        assert fires(edits.update(spelt(spelling), path, value=np.ones(3)), SOLUTION).path == path


@pytest.mark.parametrize("options", ["--split-mixed", "--merge-zones", "--order 2", "--cells polyhedra"])
def test_a_conversion_that_would_lose_the_order_of_the_control_points_is_refused(options, tmp_path, capsys):
    rows = np.insert(np.arange(16).reshape(2, 8) + 1, 0, element_type("HEXA_8").code, axis=1)
    section = build.section("Cells", "MIXED", rows, offsets=[0, 9, 18])
    root = edits.put(mesh("HEXA_8", shuffled("HEXA_8")), ZONE, section)
    root = edits.insert(root, "/Base", Place(root).at(ZONE).node.replace(name="Other"))
    Document(root).save(tmp_path / "in.cgns")
    assert main(["convert", str(tmp_path / "in.cgns"), str(tmp_path / "out.cgns"), *options.split()]) == 2
    assert "CPEX 45" in capsys.readouterr().err


def test_the_nodes_are_not_offered_and_the_fields_are_not_misread():
    root = spelt()
    titles = [each.title for path in (FAMILY, FLOW) for each in additions(Place(root).at(path))]
    assert "PointList" in titles and not [title for title in titles if "Interpolation" in title]
    with pytest.raises(CgnsError, match="CPEX 45"):
        read_field(Place(root).at(ZONE), field_named(root, "Density")[0])
