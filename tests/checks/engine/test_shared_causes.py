"""A cause that several nodes share is one finding, with a badge on each of them."""

from pathlib import Path

import cgnsview
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks import meshes
from tests.checks.connected_zones import A, B, two_blocks
from tests.checks.helpers import fires, report_on

CASES = Path(__file__).parents[2] / "data" / "cases"


def test_both_sides_of_a_gap_have_the_badge_and_the_base_counts_it_once():
    path = "/Base/B/GridCoordinates/CoordinateX"
    root = edits.set_value(two_blocks(), path, meshes.value(two_blocks(), path) + 0.5)
    report = report_on(root)
    assert [report.badge(each).errors for each in (A, B, "/Base/A", "/Base/B", "/Base", "/")] == [1] * 6
    assert report.at(A) == report.at(B) and report.at(A)[0].rule == "interface-gap"
    assert "interface-gap" not in {check.rule for check in report.skipped}


def test_the_side_that_is_right_has_no_badge():
    report = report_on(edits.set_value(two_blocks(), f"{A}/Transform", [1, 3, 2]))
    assert (report.badge(A).errors, report.badge(B).errors) == (1, 0)


def test_every_node_of_a_merged_finding_has_the_badge():
    report = report_on(cgnsview.open(CASES / "cassiopee" / "match_2d.cgns").root)
    (finding,) = [each for each in report.findings if each.rule == "malformed-point-set"]
    assert len({path.split("/")[2] for path in finding.paths}) > 1
    assert all(report.badge(path).state == "warning" and finding in report.at(path) for path in finding.paths)
    assert report.badge("/").warnings == sum(each.severity == "warning" for each in report.findings)


def test_both_overlapping_bcs_and_every_user_of_a_missing_family_have_the_badge():
    face = build.point_range([1, 1, 1], [1, 3, 2])
    bcs = [build.bc(name, "BCWall", face, build.family_name("Walls")) for name in ("One", "Two")]
    report = report_on(meshes.block(build.zone_bc(*bcs)))
    assert [report.badge(f"{meshes.ZONE}/ZoneBC{end}").warnings for end in ("", "/One", "/Two")] == [2, 2, 2]


def test_edges_counted_as_cells_are_named_and_block_no_check_of_the_mesh():
    root = cgnsview.open(CASES / "scripts" / "edges_counted_as_cells.cgns").root
    finding = fires(root, "wrong-cell-count")
    assert "the 12 edges were counted as cells" in finding.message
    assert finding.fix is None and finding.also_at == ["/Base/Zone/Solution"]
    assert "inverted-cell" not in {check.rule for check in report_on(root).skipped}
    assert fires(edits.remove(root, "/Base/Zone/Solution"), "wrong-cell-count").fix.safe
