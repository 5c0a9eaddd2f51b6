"""The rules that follow the table of the standard: each error is planted in one valid tree."""

import numpy as np
import pytest

from cgnsview.checks.rule import REGISTERED, Severity
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from cgnsview.tree.values import to_array
from tests.checks.helpers import fires, fixed, passes, report_on
from tests.sids.trees import (
    FLOW,
    JOIN,
    LEFT,
    POINTERS,
    STEPS,
    WALL,
    at,
    sound_tree,
    with_changes,
    with_node,
    without,
)

MODULES = ("container", "names", "structure", "values", "units", "families", "time", "physics")
DENSITY = f"{FLOW}/Density"
STAMP = "/CGNSLibraryVersion"


def rich_tree():
    """The valid tree, with a node of each kind that a rule looks at."""
    root = sound_tree()
    equations = [Node("EquationDimension", '"int"', [3]), build.named("GasModel_t", "Ideal")]
    history = Node(
        "GlobalConvergenceHistory", "ConvergenceHistory_t", [2], [build.array("RSDMassRMS", [1.0, 0.1])]
    )
    positions = build.grid(np.eye(3), name="ParticleCoordinates").replace(label="ParticleCoordinates_t")
    for parent, node in [
        ("/Base", build.named("FlowEquationSet_t", None, *equations)),
        ("/Base", history),
        ("/Base", Node("Spray", "ParticleZone_t", [3], [positions])),
        ("/Base", build.named("Gravity_t", None, build.array("GravityVector", np.array([0, 0, -9.8], "f4")))),
        (DENSITY, build.named("DimensionalExponents_t", [1.0, -3, 0, 0, 0])),
        (DENSITY, build.named("DataConversion_t", [1.0, 0])),
    ]:
        root = with_node(parent, node, root)
    return root


def closed_tree():
    """The valid tree with a BC on every outer face."""
    root = with_node("/Base/Right", build.zone_bc())
    for zone, faces in {LEFT: "jJkK", "/Base/Right": "IjJkK"}.items():
        for face in faces:
            ends = np.array([[1, 1, 1], [3, 3, 3]])
            ends[:, "ijk".index(face.lower())] = 3 if face.isupper() else 1
            root = with_node(f"{zone}/ZoneBC", build.bc(face, "BCFarfield", build.point_range(*ends)), root)
    return root


def polygon_tree(version):
    section = build.section("Cells", "NGON_n", [1, 2, 3], offsets=[0, 3])
    zone = build.unstructured_zone("Zone", [[0, 0], [1, 0], [0, 1]], 1, section)
    return build.tree(build.base("Base", 2, 2, zone), version=version)


@pytest.mark.parametrize("root", [rich_tree(), polygon_tree(4.2), polygon_tree(3.4)])
def test_valid_trees_pass(root):
    report = report_on(root)
    own = {name for name, rule in REGISTERED.items() if rule.check.__module__.rpartition(".")[2] in MODULES}
    if root.child("Base").child("Zone"):
        own.remove("missing-units")
    assert len(own) > 30
    assert not [each.message for each in report.findings if each.rule in own]
    assert not [each for each in report.skipped if each.rule in own]


def test_broken_link_blocks_only_what_it_holds():
    broken = {
        "label": "",
        "children": (),
        "link": Link("gone.cgns", "/Grid"),
        "error": "broken link: no file",
    }
    root = with_changes(f"{LEFT}/GridCoordinates", **broken)
    assert "gone.cgns" in fires(root, "broken-link").message
    assert report_on(root).skipped
    root = with_changes(FLOW, **broken)
    assert fires(root, "broken-link").path == FLOW
    assert "inverted-cell" not in {check.rule for check in report_on(root).skipped}


def test_damaged_node():
    root = with_changes(f"{LEFT}/GridCoordinates/CoordinateX", value=None, error="the node is damaged: cut")
    assert fires(root, "damaged-node").path.endswith("CoordinateX")


@pytest.mark.parametrize("version", [3.2, 0, 42])
def test_library_version(version):
    assert fires(polygon_tree(version), "wrong-version-stamp").severity is Severity.ERROR
    assert at(fixed(polygon_tree(version), "wrong-version-stamp"), STAMP).node.value[0] == 4


def test_missing_library_version():
    assert fires(without(STAMP), "wrong-version-stamp").severity is Severity.WARNING
    fixed(without(STAMP), "wrong-version-stamp")


@pytest.mark.parametrize(
    ("name", "severity"),
    [("N" * 33, "error"), ("", "error"), ("a\tb", "error"), ("a ", "warning"), (".a", "note")],
)
def test_illegal_name(name, severity):
    base = sound_tree().child("Base")
    root = with_changes("/Base", children=[*base.children, Node(name, "Descriptor_t", "text")])
    assert fires(root, "illegal-name").severity == severity


def test_duplicate_name():
    flow = at(sound_tree(), FLOW).node
    assert (
        "Density"
        in fires(with_changes(FLOW, children=[*flow.children, flow.children[1]]), "duplicate-name").message
    )


def test_data_names():
    assert (
        "did you mean Density?" in fires(with_changes(DENSITY, name="density"), "misspelt-data-name").message
    )
    passes(with_changes(DENSITY, name="Density2"), "misspelt-data-name")
    assert "not VelocityZ" in fires(without(f"{FLOW}/VelocityZ"), "missing-vector-component").message
    passes(with_changes(f"{FLOW}/VelocityZ", name="VelocityTheta"), "missing-vector-component")


def test_unexpected_child():
    assert (
        "belongs under ZoneBC_t"
        in fires(
            with_node("/Base", at(sound_tree(), WALL).node.replace(children=())),
            "unexpected-child",
            alone=False,
        ).message
    )
    assert "UserDefinedData_t" in fires(with_node(LEFT, Node("Mine", "Mine_t")), "unexpected-child").message
    elements = with_node(LEFT, build.section("Cells", "NODE", [1]))
    assert fires(elements, "unexpected-child").severity is Severity.ERROR


@pytest.mark.parametrize(
    ("path", "label"),
    [(f"{LEFT}/ZoneType", "ZoneType"), (f"{JOIN}/Transform", "Transform_t"), (FLOW, "flowsolution_t")],
)
def test_wrong_label(path, label):
    root = with_changes(path, label=label, root=without(POINTERS))
    assert fires(root, "wrong-label").path == path
    assert at(fixed(root, "wrong-label"), path).node.label == at(sound_tree(), path).node.label


@pytest.mark.parametrize(
    ("path", "name"),
    [(f"{WALL}/PointRange", "pointrange"), (f"{LEFT}/ZoneBC", "BCs"), (f"{STEPS}/TimeValues", "timevalues")],
)
def test_wrong_name(path, name):
    fires(with_changes(path, name=name), "wrong-name")
    assert at(fixed(with_changes(path, closed_tree(), name=name), "wrong-name"), path)


def test_names_that_cannot_be_fixed():
    finding = fires(with_changes(f"{JOIN}/PointRangeDonor", name="PointRangeDoner"), "wrong-name")
    assert "did you mean PointRangeDonor?" in finding.message and finding.fix is None
    assert "reserved" in fires(with_node(WALL, Node("Ordinal", "Descriptor_t", "1")), "wrong-name").message


@pytest.mark.parametrize("path", [f"{JOIN}/PointRangeDonor", f"{WALL}/PointRange", f"{STEPS}/TimeValues"])
def test_missing_child(path):
    parent, _, name = path.rpartition("/")
    finding = fires(without(path), "missing-child")
    assert finding.path == parent and name in finding.message


def test_missing_zone_type():
    root = fixed(without("/Base/Zone/ZoneType", polygon_tree(4.2)), "missing-child")
    assert at(root, "/Base/Zone/ZoneType").node.value == "Unstructured"


def test_repeated_and_conflicting_children():
    second = build.location("Vertex").replace(name="Other")
    assert fires(with_node(FLOW, second), "repeated-child").path == FLOW
    assert fires(with_node(WALL, build.point_list([[1], [1], [1]])), "conflicting-children").path == WALL


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (WALL, None),
        (JOIN, [7]),
        (f"{WALL}/FamilyName", None),
        (f"{LEFT}/GridCoordinates/CoordinateX", np.indices((3, 3, 3), "i4")[0]),
        (f"{WALL}/PointRange", "1 1 1"),
    ],
)
def test_wrong_data_type(path, value):
    assert fires(with_changes(path, value=value), "wrong-data-type").path == path


def test_only_an_exact_conversion_is_a_fix():
    path = f"{JOIN}/Transform"
    assert (
        at(
            fixed(with_changes(path, closed_tree(), value=[1.0, 2, 3]), "wrong-data-type"), path
        ).node.data_type
        == "I4"
    )
    assert fires(with_changes(path, value=[1.5, 2, 3]), "wrong-data-type").fix is None


def test_precision_and_width():
    gravity = with_changes("/Base/Gravity/GravityVector", rich_tree(), value=[0, 0, -9.8])
    assert "GravityVector" in fires(gravity, "double-precision-vector").message
    wide = at(sound_tree(), f"{WALL}/PointRange").node.value.astype("i8")
    assert (
        "Wall/PointRange is I8"
        in fires(with_changes(f"{WALL}/PointRange", value=wide), "mixed-integer-types").message
    )


def test_wrong_shape():
    assert (
        "32×5" in fires(with_changes("/Base/DimensionalUnits", value=["Kilogram"] * 4), "wrong-shape").message
    )
    state = build.named("ReferenceState_t", None, build.array("Mach", [0.5, 0.6]))
    assert fires(with_node("/Base", state), "wrong-shape").path == "/Base/ReferenceState/Mach"


@pytest.mark.parametrize(
    ("path", "wrong", "right"),
    [
        (WALL, "bcwall", "BCWall"),
        (WALL, "BCTypeUserDefined", "UserDefined"),
        (f"{LEFT}/ZoneType", "S", "Structured"),
        (f"{FLOW}/GridLocation", "VERTEX", "Vertex"),
        ("/Base/DimensionalUnits", ["Gram", "meter", "Second", "Kelvin", "Degree"], "Meter"),
    ],
)
def test_enumeration_is_corrected(path, wrong, right):
    root = with_changes(path, value=wrong)
    assert right in fires(root, "unknown-enumeration").message
    assert right in np.atleast_1d(at(fixed(root, "unknown-enumeration"), path).node.value)


def test_enumeration_gets_only_a_suggestion():
    finding = fires(with_changes(WALL, value="BCWallViscuos"), "unknown-enumeration")
    assert "did you mean BCWallViscous?" in finding.message and finding.fix is None
    model = with_changes("/Base/FlowEquationSet/GasModel", rich_tree(), value="PowerLaw")
    assert fires(model, "unknown-enumeration").severity is Severity.WARNING


def test_unknown_element_type():
    root = with_changes("/Base/Zone/Cells", polygon_tree(4.2), value=[57, 0])
    assert "57" in fires(root, "unknown-element-type").message


def test_units():
    bare = without("/Base/DimensionalUnits")
    assert "DimensionalUnits" in fires(bare, "missing-units").message
    assert "Density" in fires(bare, "incomplete-units").message
    exponents = with_changes(f"{DENSITY}/DimensionalExponents", rich_tree(), value=[1.0, 3, 0, 0, 0])
    assert "(1, -3, 0, 0, 0)" in fires(exponents, "wrong-exponents").message
    conversion = with_changes(f"{DENSITY}/DataConversion", rich_tree(), value=[0.0, 1])
    assert "scale is 0" in fires(conversion, "wrong-conversion").message


@pytest.mark.parametrize(
    ("name", "family"),
    [("Skin", "/Base/Skin"), ("/Base/Walls/A/B", "/Base/Walls/A/B"), ("WALLS", "/Base/Walls")],
)
def test_missing_family_is_one_finding(name, family):
    root = with_node(LEFT, build.family_name(name), with_changes(f"{WALL}/FamilyName", value=name))
    assert "2 places" in fires(root, "missing-family").message
    assert at(fixed(root, "missing-family"), family).node.label == "Family_t"


@pytest.mark.parametrize("name", ["Left", "/Nowhere/Walls", "N" * 40, "Hot", "/"])
def test_missing_family_without_a_certain_fix(name):
    assert fires(with_changes(f"{WALL}/Also", value=name), "missing-family").fix is None


def test_bc_types_and_families():
    assert fires(with_node("/Base", build.family("Spare")), "unused-family").path == "/Base/Spare"
    assert fires(without("/Base/Walls/FamilyBC"), "unspecified-bc-type").severity is Severity.NOTE
    orphan = without(f"{WALL}/Also", without(f"{WALL}/FamilyName"))
    assert fires(orphan, "unspecified-bc-type").severity is Severity.WARNING
    assert "BCWall" in fires(with_changes(WALL, value="BCInflow"), "conflicting-bc-type").message
    passes(with_changes(WALL, value="BCWallViscous"), "conflicting-bc-type")


def test_dangling_names():
    assert (
        "did you mean Walll?"
        in fires(edits.rename(sound_tree(), WALL, "Walll"), "dangling-reference").message
    )
    root = with_changes(f"{POINTERS}/FlowSolutionPointers", value=["Null", "Flow1"])
    finding = fires(root, "dangling-pointer")
    assert finding.entry == 32 and "did you mean Flow?" in finding.message


def test_steps():
    root = with_changes(STEPS, fixed(sound_tree(), "refused-by-library"), value=[3])
    assert "TimeValues has 2" in fires(root, "wrong-step-count").message
    fixed(root, "wrong-step-count")
    assert fires(with_changes(f"{STEPS}/TimeValues", value=[0.0]), "wrong-step-count").fix is None
    assert fires(with_changes(f"{STEPS}/TimeValues", value=[1.0, 0.5]), "unordered-steps").entry == 1
    finding = fires(without(STEPS), "missing-iterative-data")
    assert (finding.path, finding.severity) == (POINTERS, "error")
    empty = edits.update(without(STEPS), POINTERS, children=[])
    assert fires(empty, "missing-iterative-data").severity == "warning"
    short = with_changes(f"{POINTERS}/FlowSolutionPointers", value=["Flow"])
    assert "32×2" in fires(short, "wrong-pointer-count").message
    assert "no NumberOfZones" in fires(without(f"{STEPS}/NumberOfZones"), "wrong-pointer-table").message
    narrow = with_changes(f"{STEPS}/ZonePointers", value=to_array([["Left", "Left"]], width=65))
    assert "32×2×2" in fires(narrow, "wrong-pointer-table").message


def test_physics():
    root = rich_tree()
    fires(with_changes("/Base/FlowEquationSet/EquationDimension", root, value=[4]), "wrong-equation-set")
    fires(with_changes("/Base/GlobalConvergenceHistory", root, value=[3]), "wrong-history-length")
    assert (
        "4 particles" in fires(with_changes("/Base/Spray", root, value=[4]), "wrong-particle-count").message
    )
    assert (
        "no coordinates"
        in fires(without("/Base/Spray/ParticleCoordinates", root), "wrong-particle-count").message
    )


def test_a_pointer_named_solution_is_not_short_for_just_any_solution():
    root = with_changes(f"{POINTERS}/FlowSolutionPointers", value=["Solution", "Null"])
    assert fires(root, "dangling-pointer").severity == "error"


def test_a_pointer_that_stands_for_a_vertex_and_a_cell_solution_is_a_warning():
    root = with_changes(f"{POINTERS}/FlowSolutionPointers", value=["SolutionAtStep1", "Null"])
    assert fires(root, "dangling-pointer").severity == "error"
    root = edits.insert(root, LEFT, build.solution("VertexSolutionAtStep1"))
    assert fires(root, "dangling-pointer").severity == "warning"
