"""The profiles of the readers that can be run. These tests need none of the readers themselves."""

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.document import Document
from cgnsview.readers.checking import Verdict, assess, for_reader
from cgnsview.readers.planning import plan_conversion
from cgnsview.readers.registry import profile_named
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.place import Place
from tests.external import gmsh_file
from tests.readers import forms
from tests.readers.forms import FORMS, INLET, ZONE
from tests.readers.programs import READERS
from tests.readers.truth import truth

_SIGNS = {Verdict.READS: ".", Verdict.LOSES: "L", Verdict.REFUSES: "R", Verdict.UNKNOWN: "?"}
# For cgns3, cgns4, paraview, gmsh and code_saturne: reads it, Loses something, Refuses it, or is not known
# because the file has errors. The sweep over `forms` compares these verdicts with the programs.
_VERDICTS = """
    absent-donor                 ? ? ? R ?
    backward-face-range          . . R L L
    bases-out-of-name-order      . . . . .
    block                        . . . L .
    block-backward-range         . . L L L
    block-corner-list            . . . L .
    block-face-list              . . L L R
    block-face-range             . . L L L
    block-left-handed            ? ? ? L L
    block-plain-bcs              . . L L .
    block-rind                   . . . L .
    block-vertex-list            . . L L R
    block-z-y-x                  . . . L .
    cell-group                   . . . . .
    cell-solution                . . . . .
    cubic                        . . . . L
    cylindrical                  . . L L L
    edges-at-face-center         . . L L R
    element-list                 . . L L .
    element-list-at-faces        . . L . .
    element-range                . . . L .
    empty-first-base             . . . L L
    face-list                    . . . . .
    faces-at-cell-center         . . L . L
    faces-without-location       . . . . .
    family-path                  . . . . .
    hexahedra                    . . . . .
    hexahedra-64-bit             . . . . .
    inverted-cell                ? ? ? ? R
    line                         . . . R R
    lines                        . . L . .
    millimeters                  . . . . .
    missing-families             . . L . .
    mixed                        R . . R R
    mixed-64-bit                 R . . R R
    mixed-cells-and-faces        . . L R .
    mixed-face-list              . . . R .
    mixed-faces-first            . . L R .
    mixed-layout-3               . . . R .
    mixed-layout-3-64-bit        R . . R R
    mixed-no-offsets-3.4         L L . R .
    mixed-no-offsets-3.42        L . . R .
    mixed-no-offsets-4           R L ? R R
    mixed-offsets-3.3            . . . R .
    mixed-offsets-3.3-64-bit     R . . R R
    mixed-offsets-3.4-64-bit     . . . R .
    mixed-part-of-section        . . R R .
    no-zone                      . . . . R
    overlapping-bcs              . . . L .
    parents-only                 R . . R R
    periodic                     . . . . .
    periodic-rotation            . . . . .
    periodic-rotation-faces      . . . L .
    plain-bcs                    . . L . .
    plane                        . . . L R
    plane-in-space               . . . . R
    plane-three-rows             L L L L R
    plane-vertex-list            . . L L R
    points                       . . L . .
    polygons                     . . . R R
    polygons-layout-4            R . . R R
    polyhedra                    R . . R R
    polyhedra-64-bit             . . L R .
    polyhedra-cells-first        R . . R R
    polyhedra-layout-3           . . L R .
    polyhedra-layout-3-no-bcs    . . . R .
    polyhedra-no-offsets-3.4     L L L R R
    polyhedra-offsets-3.3        R R ? R R
    polyhedra-offsets-3.4        . . . R .
    polyhedra-periodic           . . L R .
    polyhedra-vertex-list        . . L R L
    quadratic                    . . . . .
    quadrilaterals               . . . . R
    quartic                      . . L . L
    quartic-plane                . . L . R
    surface-in-3d-base           . . L . R
    two-bases                    . . . L L
    two-blocks                   . . . L L
    two-grids                    . . L . .
    two-polyhedral-zones         . . L R L
    two-zones                    . . . . L
    version-1                    L L . L L
    version-4                    R . . R R
    version-5                    R R . R R
    vertex-list                  . . L L .
    vertex-range                 . . L L L
    vertex-solution              . . . . .
    z-y-x                        . . . L .
"""
VERDICTS = {name: signs for name, *signs in map(str.split, _VERDICTS.strip().splitlines())}


def plan_for(root, reader):
    return plan_conversion(Document(root), profile_named(reader))


def titles(plan):
    return [step.title for step in plan.steps]


@pytest.mark.parametrize("form", FORMS)
def test_verdicts(form):
    report = Checker().check(FORMS[form]())
    verdicts = [assess(for_reader(report, each), each).verdict for each in map(profile_named, READERS)]
    assert [_SIGNS[verdict] for verdict in verdicts] == VERDICTS[form]


@pytest.mark.parametrize(
    ("form", "reader", "steps"),
    [
        ("hexahedra", "gmsh", []),
        ("mixed-64-bit", "cgns3", ["Write the CGNS 3 layout", "Write 32-bit indices"]),
        ("polyhedra-64-bit", "cgns3", []),
        ("version-5", "cgns4", ["Set the version to 4.5"]),
        ("version-1", "cgns4", ["Update the file to CGNS 3.3"]),
        ("two-blocks", "code_saturne", ["Merge the zones"]),
        ("two-blocks", "gmsh", ["Convert the blocks to unstructured zones"]),
        ("missing-families", "paraview", ["Add the families that BCs name"]),
        ("block-backward-range", "paraview", ["Make the BCs of blocks ranges of vertices"]),
        ("surface-in-3d-base", "paraview", ["Put each zone in a base of its dimension"]),
        ("two-grids", "paraview", ["Store GridCoordinates before the other grids"]),
        ("quartic", "paraview", ["Lower the order to 3"]),
    ],
)
def test_the_plan_has_only_the_steps_that_are_needed(form, reader, steps):
    root = FORMS[form]()
    plan = plan_for(root, reader)
    assert (titles(plan), plan.obstacles, plan.losses) == (steps, [], [])
    before, after = truth(root, "paraview"), truth(plan.root, "paraview")
    assert (after.cells, after.boundaries) == (before.cells, before.boundaries)


def test_a_finding_names_the_bcs_and_shows_their_faces():
    report = for_reader(Checker().check(FORMS["plain-bcs"]()), profile_named("paraview"))
    (finding,) = [each for each in report.findings if each.rule == "paraview-bc-type"]
    assert finding.message.startswith("Inlet and Floor are not FamilySpecified")
    assert (finding.path, [region.size for region in finding.regions]) == (INLET, [4, 6])


def test_gmsh_needs_the_extension(cli, tmp_path):
    source = forms.written("hexahedra", tmp_path)
    status, _, error = cli("convert", source, tmp_path / "out.hdf", "--for", "gmsh")
    assert (status, "Use a name that ends in .cgns" in error) == (2, True)
    assert not (tmp_path / "out.hdf").exists()


def test_overlapping_bcs_are_an_obstacle_only_if_their_names_differ():
    root = FORMS["overlapping-bcs"]()
    assert "2 faces in more than one BC" in plan_for(root, "gmsh").obstacles[0]
    assert not plan_for(edits.set_value(root, f"{INLET}/FamilyName", "Floor"), "gmsh").obstacles


def test_an_interface_to_an_absent_zone_is_a_loss_and_leaves_a_bc():
    plan = plan_for(FORMS["absent-donor"](), "gmsh")
    assert plan.losses == [f"{ZONE}/ZoneGridConnectivity/Join joins a zone that is not in the file"]
    assert truth(plan.root, "gmsh").boundaries == {"Inlet": 4, "Floor": 6, "Join": 4}


def test_lowering_the_order_leaves_a_linear_zone_linear():
    linear = Place(forms.hexahedra()).at(ZONE).node.replace(name="Linear")
    plan = plan_for(edits.put(FORMS["quartic"](), "/Base", linear), "paraview")
    zones = Place(plan.root).at("/Base").children("Zone_t")
    assert [views.element_type_name(views.first(zone.node, "Elements_t")) for zone in zones] == [
        "HEXA_64",
        "HEXA_8",
    ]


def test_lowering_a_curved_mesh_is_a_loss():
    with cgnsview.open(gmsh_file("cylinder_prism_p4")) as document:
        plan = plan_conversion(document, profile_named("gmsh"))
        assert "Lower the order to 2" in titles(plan)
        assert plan.losses


def test_a_fix_stays_although_its_result_needs_another_cure():
    with cgnsview.open(gmsh_file("sphere_pyra_p4i")) as document:
        plan = plan_conversion(document, profile_named("paraview"))
    assert (titles(plan)[0], plan.obstacles) == ("Change PYRA_29 to PYRA_P4_29", [])


def test_a_block_of_another_dimension_gets_a_base_with_the_families():
    flat = Place(FORMS["plane-in-space"]()).at(ZONE).node.replace(name="Flat")
    plan = plan_for(edits.put(forms.block(), "/Base", flat), "cgns4")
    bases = Place(plan.root).children("CGNSBase_t")
    assert {base.node.name: views.base_dimensions(base) for base in bases} == {
        "Base": (3, 3),
        "Base_2D": (2, 3),
    }
    assert [child.name for child in bases[1].node.children] == ["Inlet", "Floor", "Flat"]


def test_a_vertex_list_that_spans_an_interior_face_is_misread_by_code_saturne():
    # The floor and the plane of vertices above it hold all the faces between the lowest cells.
    root = forms.with_inlet(build.point_list(np.arange(1, 25)))
    rules = {each.rule for each in cgnsview.check(root, reader="code_saturne")}
    assert "code-saturne-vertex-bc" in rules


@pytest.mark.parametrize("operation", ["face_bcs", "section_per_boundary"])
def test_a_file_of_version_1_is_updated_when_its_bcs_get_a_location(operation):
    root = edits.remove(FORMS["vertex-list"](), f"{ZONE}/ZoneBC/Floor")
    assert views.library_version(forms.run(forms.stamped(root, 1.2), operation)) == 3.3
