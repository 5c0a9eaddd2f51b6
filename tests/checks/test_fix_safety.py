"""No fix may harm a file, and `check` offers no fix that `fix` then declines."""

import json

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.fixing import apply_fixes, selection
from cgnsview.mesh.edits.layout_conversion import convert_layout
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests.checks import connected_zones, meshes
from tests.checks.helpers import findings, fires, report_on
from tests.checks.meshes import WALL, ZONE
from tests.external import DATA, shared_file, shared_files
from tests.mutations import mutant
from tests.official_library import refusal

CASES = DATA / "cases"
FILES = [
    *(pytest.param(path, id=f"cases/{path.stem}") for path in sorted(CASES.rglob("*.cgns"))),
    *(file for folder in ("cases/cpex45", "corpus", "gmsh") for file in shared_files(folder)),
]


def case(name):
    (path,) = CASES.rglob(f"{name}.cgns")
    return cgnsview.open(path)


def after(root, unsafe=False):
    return apply_fixes(root, selection(unsafe=unsafe)).report.root


def declined(result):
    """The fixes that were refused, or are still on offer after every fix was asked for."""
    left = [(finding, "still offered") for finding in result.report.findings if finding.fix]
    return [(finding.rule, finding.path, cause) for finding, cause in (*result.refused, *left)]


@pytest.mark.parametrize("path", FILES)
def test_every_offered_fix_is_applied_and_the_official_library_still_opens_the_file(path, tmp_path):
    with cgnsview.open(path) as document:
        original = document.root
        result = apply_fixes(original, selection())
        assert result.refused == []
        outputs = [result.report.root]
        if any(finding.fix for finding in result.report.findings):
            result = apply_fixes(original, selection(unsafe=True))
            outputs.append(result.report.root)
        assert declined(result) == []
        for index, root in enumerate(outputs):
            output = tmp_path / f"fixed{index}.cgns"
            document.apply("Fix", lambda _, root=root: root)
            document.save(output)
            assert (message := refusal(output)) is None or refusal(path), message


def faulty_trees():
    """Trees with fixes on offer in coordinates, sections, BCs and interfaces."""
    wrong = meshes.tetrahedra(meshes.wall(build.location("CellCenter"), build.point_range(4, 11)))
    inverted = edits.set_value(
        wrong, f"{ZONE}/Cells/ElementConnectivity", [2, 1, 3, 4, 2, 5, 3, 6, 2, 6, 3, 4]
    )
    return [
        meshes.with_entry(inverted, ZONE, 1, 13),
        edits.set_value(connected_zones.two_blocks((2, -1, 3)), f"{connected_zones.A}/Transform", [2, 3, 1]),
        edits.remove(connected_zones.two_bricks("FaceCenter"), connected_zones.B),
        connected_zones.two_blocks(joined=False),
        connected_zones.sector(30, stored=-30),
        meshes.in_base(build.structured_zone("Zone", meshes.lattice(3, 3, 2)[::-1])),
    ]


def test_no_fix_of_a_mutated_tree_is_declined():
    trees = [meshes.assembly(), *faulty_trees()]
    for seed in range(80):
        root, story = mutant(seed, trees)
        assert declined(apply_fixes(root, selection(unsafe=True))) == [], story


@pytest.mark.parametrize("root", faulty_trees())
def test_no_fix_is_offered_that_would_change_a_linked_node(root):
    assert any(finding.fix for finding in report_on(root).findings)
    for place in Place(root).walk():
        if place.path.count("/") in (2, 3, 4) and place.node.label != "ZoneType_t":
            node = place.node
            link = Node(node.name, node.label, node.data, node.children, link=Link("other.cgns", place.path))
            result = apply_fixes(edits.replace(root, place.path, link), selection(unsafe=True))
            assert declined(result) == [], place.path


def test_python_fix_is_one_step_and_takes_unsafe_fixes_only_when_asked():
    with case("match_2d") as document:
        offered = {finding.rule: finding.safe for finding in cgnsview.check(document) if finding.fixable}
        assert offered == {"malformed-point-set": False, "reversed-donor-range": True}
        assert cgnsview.fix(document, rules=[]) == []
        assert {finding.rule for finding in cgnsview.fix(document, unsafe=True)} == offered.keys()
        assert document.history == ["Fix"]
        document.undo()
        assert [each.rule for each in cgnsview.fix(document, ["malformed-point-set"])] == [
            "malformed-point-set"
        ]
        assert [each.rule for each in cgnsview.fix(document)] == ["reversed-donor-range"] * 2
        with pytest.raises(cgnsview.CgnsError, match="no rule named"):
            cgnsview.fix(document, "no-such-rule")


def test_the_commands_say_why_a_fix_is_unsafe(cli, tmp_path):
    file, output = CASES / "cassiopee" / "two_bases_match.cgns", tmp_path / "out.cgns"
    records = json.loads(cli("check", "--json", file)[1])["findings"]
    assert {(each["fixable"], each["safe"]) for each in records} == {(True, False)}
    assert "unsafe: Some programs" in cli("check", file)[1]
    status, text, _ = cli("fix", file, "-o", output)
    assert status == 0 and "unsafe: Some programs" in text and "nothing was fixed" in text
    for flags in (["--unsafe"], ["--rule", "missing-donor-zone"]):
        status, text, _ = cli("fix", file, "-o", output, *flags)
        assert status == 0 and "1 fix" in text


def test_the_old_polyhedral_layout_is_one_finding_and_its_positions_go_with_it():
    with case("ngon3") as document:
        finding = fires(document.root, "bad-element-offsets")
        assert (finding.path, finding.safe) == ("/CGNSLibraryVersion", True)
        assert findings(document.root, "wrong-name") == []
        for root in (after(document.root), convert_layout(document.root, 4)):
            names = [place.node.name for place in Place(root).walk()]
            assert names.count("ElementStartOffset") == 4 and not {"FaceIndex", "ElementIndex"} & {*names}


def test_spare_rows_are_one_warning_that_blocks_nothing_and_stay_through_safe_fixes():
    def rows(root):
        return {place.node.shape[0] for place in Place(root).walk() if place.node.label == "IndexRange_t"}

    with case("match_2d") as document:
        assert fires(document.root, "malformed-point-set").severity == "warning"
        assert report_on(document.root).skipped == []
        assert rows(after(document.root)) == {3}
        assert rows(after(document.root, unsafe=True)) == {2}
        assert findings(after(document.root, unsafe=True)) == []
    with case("shift_block_2d") as document:
        assert fires(document.root, "interface-gap").severity == "error"


def test_a_donor_in_another_base_is_measured_and_no_fix_that_rests_on_it_is_safe():
    with case("two_bases_match") as document:
        assert "not in base Rotor, but in Stator" in findings(document.root, "missing-donor-zone")[0].message
        path = "/Stator/B/GridCoordinates/CoordinateX"
        assert findings(edits.set_value(document.root, path, document[path].value + 0.5), "interface-gap")
        one_sided = edits.remove(document.root, "/Stator/B/ZoneGridConnectivity/match2_1")
        assert findings(one_sided, "missing-opposite-interface")[0].fix
        assert after(one_sided) is one_sided


def test_a_patch_collapsed_onto_an_axis_has_no_fix():
    with case("ogrid_axis") as document:
        assert findings(document.root, "interface-joins-itself")
        assert after(document.root, unsafe=True) is document.root


def test_joining_zones_is_a_choice_only_where_they_have_no_bcs():
    with case("octree") as document:
        finding = fires(document.root, "missing-interface")
        assert (finding.severity, finding.safe, bool(finding.fix)) == ("note", False, True)
    root = edits.insert(
        connected_zones.two_blocks(joined=False),
        "/Base/A",
        meshes.wall(build.point_range([1] * 3, [1, 4, 4])),
    )
    finding = fires(root, "missing-interface")
    assert (finding.severity, finding.safe) == ("warning", True)


def test_an_interface_on_edges_is_at_face_center(tmp_path):
    with case("face_center_join_in_2d") as document:
        assert findings(document.root, "wrong-element-dimension") == []
        for name in ("West", "East"):
            document.set_value(f"{ZONE}/ZoneGridConnectivity/{name}/GridLocation", "EdgeCenter")
        document.save(tmp_path / "edges.cgns")
        assert "EdgeCenter" in refusal(tmp_path / "edges.cgns")
        assert [each.severity for each in findings(document.root, "bad-grid-location")] == ["error"] * 2
        cgnsview.fix(document, unsafe=True)
        document.save(tmp_path / "faces.cgns")
        assert refusal(tmp_path / "faces.cgns") is None


@pytest.mark.parametrize("label", ["FlowSolution_t", "DiscreteData_t", "ZoneSubRegion_t"])
def test_the_official_library_opens_data_on_faces_after_fix(label, tmp_path):
    parts = [build.location("CellCenter"), build.point_range(4, 11), build.array("Pressure", np.ones(8))]
    node = Node("Data", label, 2 if label == "ZoneSubRegion_t" else None, parts)
    with cgnsview.Document(meshes.tetrahedra(node)) as document:
        assert fires(document.root, "wrong-element-dimension").safe == (label == "ZoneSubRegion_t")
        cgnsview.fix(document, unsafe=True)
        document.save(tmp_path / "fixed.cgns")
    assert refusal(tmp_path / "fixed.cgns") is None


def test_the_cpex45_example_is_left_alone():
    with cgnsview.open(shared_file("cases/cpex45/grid_ho_c.cgns")) as document:
        assert cgnsview.fix(document, unsafe=True) == []


@pytest.mark.parametrize("degrees", ["InterpolationDegrees", "InterpolationOrders"])
def test_cells_are_not_reordered_under_a_cpex45_solution(degrees):
    inverted = edits.set_value(
        meshes.tetrahedra(), f"{ZONE}/Cells/ElementConnectivity", [2, 1, 3, 4, 2, 5, 3, 6, 2, 6, 3, 4]
    )
    assert fires(inverted, "inverted-cell", alone=False).fix
    flow = build.solution(
        "Flow", "InterpolationPoints", Node(degrees, "IndexArray_t", [1, 0]), Density=np.ones(12)
    )
    root = edits.insert(inverted, ZONE, flow)
    assert "CPEX 45" in fires(root, "inverted-cell", alone=False).message
    assert after(root, unsafe=True) is root


@pytest.mark.parametrize(
    ("name", "renamed"), [("PointLst", True), ("Ranks", False), ("PointListDonor", False)]
)
def test_only_a_misspelt_array_is_renamed(name, renamed):
    flow = build.solution("Flow", "Vertex", build.point_list(range(1, 7), name), Density=np.ones(6))
    assert bool(fires(meshes.tetrahedra(flow), "wrong-name").fix) == renamed


def test_reordering_an_interface_is_a_choice_if_it_holds_values_of_its_own():
    root = connected_zones.two_bricks()
    for name in ("PointList", "PointListDonor"):
        root = edits.set_value(
            root, f"{connected_zones.B}/{name}", meshes.value(root, f"{connected_zones.B}/{name}")[:, ::-1]
        )
    assert fires(root, "opposite-order-differs").safe
    weights = Node("Solver", "UserDefinedData_t", None, [build.array("Weights", np.arange(16.0))])
    assert (
        "Weights"
        in fires(edits.insert(root, connected_zones.B, weights), "opposite-order-differs").fix.unsafe_reason
    )


def test_a_new_family_is_a_choice_if_its_name_looks_misspelt():
    def is_safe(name):
        root = meshes.tetrahedra(meshes.wall(build.point_range(1, 6)))
        root = edits.insert(
            edits.insert(root, "/Base", build.family("Farfield_1")), WALL, build.family_name(name)
        )
        return fires(root, "missing-family").safe

    assert [is_safe(name) for name in ("Farfeld_1", "Farfield_2", "Wing")] == [False, True, True]


def test_raising_the_version_is_a_choice_where_every_library_reads_the_file():
    for root, safe in ((meshes.mixed(), False), (meshes.polyhedra(), True)):
        assert fires(edits.put(root, "/", build.library_version(3.3)), "wrong-version-stamp").safe == safe


def test_correcting_a_donor_name_is_not_blamed_for_the_errors_behind_it():
    root = edits.set_value(
        connected_zones.without_coordinates(connected_zones.two_blocks()), connected_zones.A, "b"
    )
    root = meshes.with_entry(root, f"{connected_zones.A}/PointRangeDonor", 5, 9)
    result = apply_fixes(root, selection())
    assert (result.refused, result.applied[0].rule) == ([], "missing-donor-zone")


@pytest.mark.parametrize(("count", "safe"), [(6, True), (5, False)])
def test_a_label_that_would_show_readers_an_error_is_a_choice(count, safe, tmp_path):
    flow = build.solution("Flow", Density=np.ones(count)).replace(label="Flowsolution_t")
    with cgnsview.Document(meshes.tetrahedra(flow)) as document:
        assert fires(document.root, "wrong-label").safe == safe
        assert len(cgnsview.fix(document)) == safe
        document.save(tmp_path / "fixed.cgns")
    assert refusal(tmp_path / "fixed.cgns") is None
