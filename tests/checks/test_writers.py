"""The ordinary files of Cassiopee, elsA and Fast raise no false alarm, and their real faults are found."""

from collections import Counter

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import apply_fixes, selection
from cgnsview.mesh.edits.new_bc import structured_sets
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.resolve import donor_region, interpolation_sides, regions_of
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.mesh.zones.measure import measure
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.checks import cassiopee_forms as forms
from tests.checks.cassiopee_forms import moved
from tests.checks.connected_zones import TURNS, A, tree, two_blocks
from tests.checks.helpers import findings, fires, report_on
from tests.checks.meshes import lattice
from tests.external import DATA

DATA_ON_FACES = {"bad-grid-location": 1, "wrong-name": 1, "wrong-bc-data-size": 1}
# For each file: its errors, and its warnings.
EXPECTED = {
    "bcdataset": ({}, {**DATA_ON_FACES, "reversed-donor-range": 1}),
    "cgrid": ({}, {"reversed-donor-range": 2}),
    "chimera_interpdata": ({"wrong-data-type": 1}, {"placeholder-donor": 1}),
    "donor_named_alike_in_another_base": ({"interface-gap": 2}, {}),
    "families": ({}, {}),
    "ghost": ({}, {"unexpected-child": 1}),
    "ho_hexa_1": ({}, {}),
    "match_2d": ({}, {"malformed-point-set": 1, "reversed-donor-range": 2}),
    "mirrored_bcdata": ({"left-handed-block": 1}, DATA_ON_FACES),
    "mirrored_interpdata": ({"left-handed-block": 2, "wrong-data-type": 1}, {"placeholder-donor": 1}),
    "nearmatch": ({}, {"wrong-donor-list": 1}),
    "ngon3": ({"bad-element-offsets": 1}, {"wrong-face-signs": 1}),
    "ngon4_signed": ({}, {}),
    "octree": ({}, {}),
    "ogrid": ({}, {}),
    "ogrid_axis": ({}, {"interface-joins-itself": 1}),
    "shift_block": ({"interface-gap": 2}, {"reversed-donor-range": 2}),
    "shift_block_2d": ({"interface-gap": 1}, {"malformed-point-set": 1}),
    "shift_chimera": ({"wrong-data-type": 1, "donor-misses-receiver": 2}, {"placeholder-donor": 1}),
    "shift_nearmatch": ({"interface-gap": 1}, {"wrong-donor-list": 1}),
    "swap_donors": ({"interface-gap": 1, "bad-donor-points": 1}, {"reversed-donor-range": 1}),
    "to_tetra_bary": ({"inverted-cell": 1}, {}),
    "two_bases_match": ({}, {"missing-donor-zone": 1}),
}
ID_BACK = "/Base/Body/ID_Back"


def case(name):
    (path,) = (DATA / "cases").rglob(f"{name}.cgns")
    return cgnsview.open(path)


def counts(root, severity):
    return dict(Counter(each.rule for each in report_on(root).findings if each.severity == severity))


def errors(root):
    """Without the error that every ID_ subregion has, because the CGNS library refuses it."""
    return counts(root, "error").keys() - {"wrong-data-type"}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_habit_is_one_finding_and_each_fault_is_found(name):
    with case(name) as document:
        assert (counts(document.root, "error"), counts(document.root, "warning")) == EXPECTED[name]


@pytest.mark.parametrize("name", ["bcdataset", "chimera_interpdata", "ghost", "nearmatch", "two_bases_match"])
def test_a_habit_blocks_no_check(name):
    with case(name) as document:
        assert report_on(document.root).skipped == []


def test_the_wrong_periodicity_of_gmsh_is_found():
    with case("sector_periodic") as document:
        assert errors(document.root) == {"wrong-periodicity"}


def test_a_namesake_in_another_base_is_named_if_the_interface_matches_it():
    with case("donor_named_alike_in_another_base") as document:
        assert "Stator/Zone" in findings(document.root, "interface-gap")[0].message
        assert not errors(apply_fixes(document.root, selection(unsafe=True)).report.root)
        elsewhere = moved(document.root, "/Stator/Zone", 0.3)
        assert not any("Stator/Zone" in each.message for each in findings(elsewhere, "interface-gap"))


@pytest.mark.parametrize("name", ["bcdataset", "two_bases_match", "ngon3"])
def test_the_fix_of_a_habit_reaches_every_node(name):
    with case(name) as document:
        left = findings(apply_fixes(document.root, selection(unsafe=True)).report.root)
        assert {each.rule for each in left} <= DATA_ON_FACES.keys()


GHOST_FORMS = pytest.mark.parametrize(
    "depth, adapted, fill, turn",
    [
        (1, True, "edge", TURNS[5]),
        (2, True, "reflect", TURNS[17]),
        (2, False, "edge", TURNS[9]),
        (1, False, "reflect", (1, 2, 3)),
        (2, True, "edge", (2, -1)),
        (2, False, "edge", (1, 2)),
    ],
)


@GHOST_FORMS
def test_a_mesh_is_judged_without_its_ghost_cells(depth, adapted, fill, turn):
    plain = forms.with_walls(two_blocks(turn, shape=(3, 4, 5)[: len(turn)]))
    root = forms.with_ghost_cells(plain, depth, adapted, fill)
    assert [each.rule for each in findings(root)] == ["unexpected-child"]
    assert report_on(root).skipped == []
    assert errors(moved(root, "/Base/B", 0.5)) == {"interface-gap"}
    uncovered = findings(edits.remove(root, "/Base/A/ZoneBC/Wall00"), "uncovered-boundary")
    assert [each.regions[0].size for each in uncovered] == [12 if len(turn) == 3 else 3]


@GHOST_FORMS
def test_a_mesh_is_drawn_and_measured_without_its_ghost_cells(depth, adapted, fill, turn):
    def geometry(root):
        zone = load_zone(Place(root).at("/Base/A"))
        patches = [regions_of(Place(root).at(path))[0] for path in (A, "/Base/A/ZoneBC/Wall10")]
        donor = centres(load_zone(Place(root).at("/Base/B")), donor_region(Place(root).at(A)))
        return [measure(zone), surface_of(zone).points, donor, *(centres(zone, each) for each in patches)]

    plain = forms.with_walls(two_blocks(turn, shape=(3, 4, 5)[: len(turn)]))
    with_ghosts = forms.with_ghost_cells(plain, depth, adapted, fill)
    for found, expected in zip(geometry(with_ghosts), geometry(plain), strict=True):
        np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize("adapted", [True, False])
def test_a_new_bc_follows_the_convention_of_the_other_ranges(adapted):
    root = forms.with_ghost_cells(forms.with_walls(two_blocks()), 2, adapted)
    zone = Place(root).at("/Base/A")
    stored = [each.node.value.tolist() for each in zone.walk() if each.node.name == "PointRange"]
    new = structured_sets(load_zone(zone), load_zone(zone).boundary())
    assert sorted(nodes[0].value.tolist() for nodes in new) == sorted(stored)


def test_a_bad_real_cell_is_found_among_ghost_cells():
    root = forms.with_ghost_cells(forms.with_walls(two_blocks()), 2, adapted=True)
    path = "/Base/A/GridCoordinates/CoordinateY"
    values = Place(root).at(path).node.value.copy()
    values[3, 3, 3] += 2.5
    assert "twisted-cell" in errors(edits.set_value(root, path, values))


def test_a_block_whose_ranges_do_not_count_its_ghost_cells_is_not_renumbered():
    root = forms.with_ghost_cells(forms.with_walls(two_blocks(turn=(1, 2, -3))), 2, adapted=False)
    finding = fires(root, "left-handed-block")
    assert finding.fix is None and "ghost cells" in finding.message


def test_a_plane_mesh_that_was_extruded_after_its_ghost_cells_were_added_has_none_in_k():
    zone = build.structured_zone("A", lattice(8, 8, 2), Node("ZoneRind", "Rind_t", [2] * 6))
    assert measure(load_zone(Place(tree(zone)).at("/Base/A"))) == pytest.approx(9)


@pytest.mark.parametrize("elsa", [False, True])
@pytest.mark.parametrize(
    "ratios, turn", [((2, 2), (1, 2, 3)), ((1, 3), TURNS[7]), ((4, 2), TURNS[22]), ((2,), (-2, 1))]
)
def test_a_near_match_is_measured_where_its_vertices_meet(ratios, turn, elsa):
    root = forms.with_walls(forms.near_match(ratios, turn, elsa))
    assert not errors(root) and counts(root, "warning").keys() <= {"wrong-donor-list", "malformed-point-set"}
    assert fires(moved(root, "/Base/B", 0.5, "Y"), "interface-gap").severity == "error"
    assert donor_region(Place(root).at(A)).size == np.prod(ratios) * regions_of(Place(root).at(A))[0].size


@pytest.mark.parametrize("adapted", [True, False])
def test_a_near_match_between_blocks_with_ghost_cells_is_measured(adapted):
    root = forms.with_ghost_cells(forms.with_walls(forms.near_match(turn=TURNS[3])), 2, adapted)
    assert counts(root, "warning") == {"wrong-donor-list": 1, "unexpected-child": 1} and not errors(root)
    assert errors(moved(root, "/Base/B", 0.5)) == {"interface-gap"}


@pytest.mark.parametrize(
    "name, value, rule",
    [
        ("NMRatio", [1.0, 2.0, 4.0], "interface-size-mismatch"),
        ("PointRangeDonor", [[1, 1], [1, 7], [1, 12]], "bad-donor-points"),
        ("PointRangeDonor", [[3, 3], [1, 7], [1, 9]], "interface-gap"),
        ("PointRangeDonor", "text", "bad-donor-points"),
        ("Transform", [1, 2, 2], "bad-transform"),
        ("Transform", [2, 1, 3], "transform-mismatch"),
        ("Transform", [1, -2, 3], "interface-gap"),
    ],
)
def test_a_fault_in_a_near_match_is_found(name, value, rule):
    assert errors(edits.set_value(forms.near_match(), f"{A}/UserDefinedData/{name}", value)) == {rule}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"inverse": True},
        {"kind": 3, "receivers": "CellCenter"},
        {"kind": 44, "inverse": True, "receivers": "CellCenter", "donors": "centres"},
        {"kind": 5},
        {"receivers": "CellCenter", "donors": "extended"},
        {"receivers": "CellCenter", "donors": "centres", "immersed": True},
    ],
    ids=str,
)
def test_a_moved_overset_block_is_found_in_each_form_of_interpolation_data(options):
    root = forms.chimera(**options)
    assert [(each.rule, each.refused_by) for each in findings(root)] == [("wrong-data-type", ("cgns4",))]
    assert report_on(root).skipped == []
    finding = fires(moved(root, "/Base/Back", 0.9), "donor-misses-receiver", alone=False)
    assert finding.severity == "error"
    assert [region.zone for region in finding.regions] == ["/Base/Body", "/Base/Back"]


def test_the_connectivity_tree_of_fast_is_measured_and_may_lack_its_grids():
    root = forms.as_centre_tree(forms.chimera(inverse=True, receivers="CellCenter", donors="centres"))
    assert not errors(root) and errors(moved(root, "/Base/Body", 0.5)) == {"donor-misses-receiver"}
    bare = forms.without_grids(root)
    assert [each.rule for each in findings(bare)] == ["wrong-data-type"]
    assert errors(edits.set_entries(bare, "/Base/Back/ID_Body/PointList", np.array([0]), np.array([9999])))


def test_an_unstructured_connectivity_tree_is_not_asked_for_its_elements():
    def zone(name, other):
        data = forms.interpolation_data(other, True, [0], [0], [1.0], 1)
        return Node(name, "Zone_t", [[4, 1, 0]], [build.named("ZoneType_t", "Unstructured"), data])

    assert [each.rule for each in findings(tree(zone("A", "B"), zone("B", "A")))] == ["wrong-data-type"]


def test_a_tetrahedron_as_donor_is_measured():
    corners = np.vstack([np.zeros(3), np.eye(3)])
    back = build.unstructured_zone("Back", corners, 1, build.section("Cells", "TETRA_4", [1, 2, 3, 4]))
    data = forms.interpolation_data("Back", False, [0], [0], [0.4, 0.1, 0.2, 0.3], 4)
    root = tree(back, build.structured_zone("Body", np.add(lattice(2, 2, 2), [0.1, 0.2, 0.3]), data))
    assert not errors(root) and errors(moved(root, "/Base/Body", 0.5)) == {"donor-misses-receiver"}


@pytest.mark.parametrize(
    "name, value",
    [
        ("PointList", np.arange(36) + 1),
        ("PointListDonor", np.full(36, -1)),
        ("PointListDonor", np.zeros(35, int)),
        ("InterpolantsDonor", np.ones(7)),
        ("InterpolantsType", np.full(3, 2)),
    ],
)
def test_bad_lists_of_interpolation_data_are_found(name, value):
    root = edits.set_value(forms.chimera(), f"{ID_BACK}/{name}", value)
    assert errors(root) == {"bad-donor-points"}
    assert findings(root, "bad-donor-points")[0].path == f"{ID_BACK}/{name}"


def test_orphans_and_a_deleted_donor_zone_are_found():
    root = edits.insert(forms.chimera(), ID_BACK, build.array("OrphanPointList", np.array([3, 4], "i4")))
    assert fires(root, "orphan-point", alone=False).regions[0].ids.tolist() == [3, 4]
    assert errors(edits.remove(forms.chimera(), "/Base/Back")) == {"missing-donor-zone"}


def test_periodic_and_extrapolated_receivers_are_not_measured():
    root = moved(forms.chimera(), "/Base/Body", 0.9)
    for node in (build.array("RotationAngle", [0, 0, 9.0]), build.array("ExtrapPointList", np.arange(36))):
        assert not errors(edits.insert(root, ID_BACK, node))


def test_an_edit_of_the_other_zone_checks_the_interpolation_data_again():
    checker, root = Checker(), forms.chimera()
    checker.check(root)
    rules = {each.rule for each in checker.check(moved(root, "/Base/Back", 0.9)).findings}
    assert "donor-misses-receiver" in rules


@pytest.mark.parametrize("path", ["/Body/body/ID_back", "/Back/back/ID_body"])
def test_the_donor_cells_that_are_drawn_lie_around_their_receivers(path):
    with case("chimera_interpdata") as document:
        top = Place(document.root)
        receivers, donors = (
            centres(load_zone(top.at(side.zone)), side) for side in interpolation_sides(top.at(path))
        )
        distances = np.linalg.norm(receivers[:, None] - donors, axis=2)
        assert distances.min(axis=1).max() < 0.25 and distances.min(axis=0).max() < 0.5


def test_the_bare_flat_sides_of_an_extruded_mesh_are_one_warning():
    root = forms.with_walls(two_blocks(shape=(3, 4, 2)))
    for path in ("A/ZoneBC/Wall20", "A/ZoneBC/Wall21", "B/ZoneBC/Wall20", "B/ZoneBC/Wall21"):
        root = edits.remove(root, f"/Base/{path}")
    assert len(fires(root, "uncovered-boundary").regions) == 2
    assert len(findings(edits.remove(root, "/Base/A/ZoneBC/Wall00"), "uncovered-boundary")) == 2


@pytest.mark.parametrize("width, severity", [(1e-3, "warning"), (1, "error")])
def test_a_patch_that_is_its_own_donor_is_a_warning_only_if_it_is_a_sliver(width, severity):
    ends = (1, 1, 1), (3, 3, 1)
    interface = build.connectivity(build.one_to_one("Self", "A", ends, ends, (1, 2, 3)))
    root = tree(build.structured_zone("A", lattice(3, 3, 3) * [1, width, 1], interface))
    assert fires(root, "interface-joins-itself").severity == severity


def test_a_tree_of_interfaces_alone_gets_one_note_and_its_indices_are_checked():
    root = forms.without_grids(two_blocks())
    assert findings(root) == [] and fires(root, "missing-coordinates").severity == "note"
    assert errors(edits.set_value(root, f"{A}/Transform", [1, 1, 3])) == {"bad-transform"}
    assert errors(edits.remove(two_blocks(), "/Base/A/GridCoordinates")) == {"missing-coordinates"}


def test_a_surface_output_gets_one_note_for_all_its_patches():
    def patch(number):
        points = np.dstack([np.add(lattice(3, 3), [2 * number, 0]), np.zeros((3, 3))])
        return build.structured_zone(
            f"Wall{number}", points, build.solution("Flow", Pressure=np.ones((3, 3)))
        )

    root = build.tree(build.base("Base", 2, 3, *map(patch, range(5))))
    assert findings(root) == [] and findings(root, "uncovered-boundary") == []
    assert not fires(root, "missing-interface").safe
