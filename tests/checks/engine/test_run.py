"""The engine, on rules made up for each test."""

import numpy as np
import pytest

from cgnsview.checks import rule as definitions
from cgnsview.checks.engine import cache_limit, run
from cgnsview.checks.engine.registry import in_running_order
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import apply_fixes
from cgnsview.checks.rule import Blocked, Fix, Severity, Violation, ZonePart, geometry, rule
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.errors import CgnsError, EditError, ReadError
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place
from cgnsview.tree.progress import Cancelled

WALL = "/Base/A/ZoneBC/Wall"


@pytest.fixture
def checker(monkeypatch):
    """Makes a checker of just the rules that the test has defined."""
    from cgnsview.checks.engine.registry import all_rules

    all_rules()
    monkeypatch.setattr(definitions, "REGISTERED", {})
    monkeypatch.delenv("CGNSVIEW_DEBUG", raising=False)
    return lambda **options: Checker(in_running_order(list(definitions.REGISTERED.values())), **options)


@pytest.fixture
def root():
    """A is joined to B, on its own side only. C stands alone, and is in the family Solid."""

    def zone(name, *children):
        bcs = build.zone_bc(build.bc("Wall", "BCWall"), build.bc("Inlet", "BCInflow"))
        return build.structured_zone(name, np.zeros((2, 2, 2)), bcs, *children)

    join = build.connectivity(build.one_to_one("ToB", "B", ([1, 1], [1, 2]), ([2, 1], [2, 2])))
    zones = zone("A", join), zone("B"), zone("C", build.family_name("Solid"))
    return build.tree(build.base("Base", 2, 2, *zones, build.family("Solid")))


def finds(name, label, paths, severity=Severity.ERROR, **options):
    """Define a rule that fires at `paths`. Gives the list of the paths that it gets called on."""
    calls = []

    @rule(name, severity, label, **options)
    def check(place):
        calls.append(place.path)
        if place.path in paths:
            yield Violation("wrong")

    return calls


def raises(name, label, path, error):
    @rule(name, Severity.ERROR, label)
    def check(place):
        if place.path == path:
            raise error
        return ()


def found(report):
    return [(finding.rule, finding.path) for finding in report.findings]


def test_badges_include_what_is_below(checker, root):
    finds("error", "BC_t", [WALL])
    finds("warning", "BC_t", [WALL, "/Base/B/ZoneBC/Inlet"], Severity.WARNING)
    finds("note", "Zone_t", ["/Base/C"], Severity.NOTE)
    report = checker().check(root)
    assert report.badge("/") == report.badge("/Base") == ("error", 1, 2, 1)
    assert [report.badge(f"/Base/{name}").state for name in "ABC"] == ["error", "warning", "note"]
    assert report.badge("/Base/A/ZoneBC/Inlet") == ("fine", 0, 0, 0)
    assert report.without(["error"], [Severity.NOTE]).badge("/") == ("warning", 0, 2, 0)


def test_a_rule_is_blocked_on_that_node_alone_and_blocks_in_turn(checker, root):
    finds("third", "BC_t", [WALL], blocked_by="second")
    second = finds("second", "BC_t", [WALL], blocked_by="first")
    finds("first", "BC_t", [WALL])
    report = checker().check(root)
    assert found(report) == [("first", WALL)]
    assert [check[:2] for check in report.skipped] == [("second", WALL), ("third", WALL)]
    assert "/Base/A/ZoneBC/Inlet" in second


def test_a_broken_part_blocks_its_zone_and_the_base_but_no_other_zone(checker, root):
    on_bcs = finds("on-bcs", "BC_t", [], needs=ZonePart.COORDINATES)
    on_base = finds("on-base", "CGNSBase_t", [], needs=ZonePart.MESH)
    on_elements = finds("on-elements", "Zone_t", [], needs=ZonePart.ELEMENTS)
    finds("cause", "GridCoordinates_t", ["/Base/A/GridCoordinates"], breaks=ZonePart.COORDINATES)
    report = checker().check(root)
    assert {path.split("/")[2] for path in on_bcs} == {"B", "C"}
    assert (on_base, len(on_elements)) == ([], 3)
    assert report.badge(WALL).state == "unchecked"
    assert report.badge("/Base/B").state == "fine"


def test_a_broken_base_blocks_its_zones(checker, root):
    calls = finds("on-zones", "Zone_t", [], needs=ZonePart.SIZE)
    finds("cause", "CGNSBase_t", ["/Base"], breaks=ZonePart.SIZE)
    checker().check(root)
    assert calls == []


def test_an_error_that_stops_rules_is_reported_once(checker, root):
    for name in ("one", "two"):
        raises(name, "BC_t", WALL, CgnsError("the zone is unusable", path="/Base/B"))
    report = checker().check(root)
    assert found(report) == [("unusable-data", "/Base/B")]
    assert report.findings[0].message == "The zone is unusable"
    assert report.badge(WALL).state == "unchecked"


@pytest.mark.parametrize(("error", "count"), [(CgnsError, 1), (ReadError, 2)])
def test_an_error_in_the_zone_explains_a_rule_failure_but_not_damage(checker, root, error, count):
    raises("stopped", "BC_t", WALL, error("no good", path="/Base/B/GridCoordinates"))
    finds("cause", "BC_t", ["/Base/B/ZoneBC/Wall"])
    assert len(checker().check(root).findings) == count


def test_a_rule_may_say_that_it_is_blocked(checker, root):
    raises("unsure", "BC_t", WALL, Blocked())
    report = checker().check(root)
    assert (report.findings, report.skipped) == ([], [("unsure", WALL, (), False)])


def test_a_bug_is_reported_and_stops_no_other_rule(checker, root):
    raises("buggy", "BC_t", WALL, IndexError("oops"))
    finds("sound", "BC_t", [WALL])
    report = checker().check(root)
    assert found(report) == [("check-failed", WALL), ("sound", WALL)]
    assert "buggy" in report.findings[0].message and "IndexError: oops" in report.findings[0].message


@pytest.mark.parametrize(
    ("edit", "zones"),
    [
        (lambda root: edits.rename(root, WALL, "Hub"), "AB"),
        (lambda root: edits.rename(root, "/Base/B/ZoneBC/Wall", "Hub"), "AB"),
        (lambda root: edits.rename(root, "/Base/C/ZoneBC/Wall", "Hub"), "C"),
        (lambda root: edits.remove(root, "/Base/A/ZoneGridConnectivity"), "AB"),
        (lambda root: edits.remove(root, "/Base/B"), "A"),
        (lambda root: edits.rename(root, "/Base/Solid", "Fluid"), "C"),
        (lambda root: edits.insert(root, "/Base", build.named("Descriptor_t", "Hello")), ""),
        (lambda root: edits.insert(root, "/Base", build.units()), "ABC"),
        (lambda root: edits.set_value(root, "/Base", [2, 3]), "ABC"),
    ],
)
def test_an_edit_rechecks_only_what_it_can_affect(checker, root, edit, zones):
    calls = finds("any", "Zone_t", ["/Base/A", "/Base/C"], Severity.NOTE)
    incremental = checker()
    incremental.check(root)
    calls.clear()
    report = incremental.check(edit(root))
    assert "".join(path[-1] for path in calls) == zones
    assert found(report) == found(checker().check(edit(root)))


def test_a_rule_that_says_what_it_reads_is_not_repeated(checker, root):
    calls = finds("slow", "Zone_t", ["/Base/C"], reads=geometry)
    incremental = checker()
    incremental.check(root)
    calls.clear()
    root = edits.rename(root, "/Base/C/ZoneBC/Wall", "Hub")
    assert (found(incremental.check(root)), calls) == ([("slow", "/Base/C")], [])
    incremental.check(edits.set_value(root, "/Base/C/GridCoordinates/CoordinateX", np.ones((2, 2))))
    assert calls == ["/Base/C"]


def test_partial_reports_mark_what_is_left_and_a_cancelled_check_goes_on(checker, root, monkeypatch):
    monkeypatch.setattr(run, "_PARTIAL_EVERY", -1000)
    calls = finds("any", "Zone_t", ["/Base/A"])
    incremental = checker()

    def stop_after_a(report):
        if report.findings:
            assert [report.badge(path).state for path in ("/Base/A", "/Base/B/ZoneBC")] == [
                "error",
                "unchecked",
            ]
            raise Cancelled

    with pytest.raises(Cancelled):
        incremental.check(root, stop_after_a)
    assert not incremental.check(root).pending
    assert calls == ["/Base/A", "/Base/B", "/Base/C"]


@pytest.mark.parametrize("keep", [True, False])
def test_meshes_are_let_go_on_request(checker, root, monkeypatch, keep):
    monkeypatch.setattr(cache_limit, "_MOST_VERTICES_AND_CELLS", 1)

    @rule("remembers", Severity.ERROR, "GridCoordinates_t")
    def check(place):
        return memo(place.node, "mesh", [], list)

    checker(keep_meshes=keep).check(root)
    assert bool(Place(root).at("/Base/C/GridCoordinates").node.memos) == keep


def test_fix_goes_on_to_what_a_fix_brings_to_light(checker, root):
    for name, old, new in [
        ("second", "BCWallViscous", "BCSymmetryPlane"),
        ("first", "BCWall", "BCWallViscous"),
    ]:

        @rule(name, Severity.ERROR, "BC_t")
        def check(place, old=old, new=new):
            if place.node.text == old:
                yield Violation("wrong", fix=Fix(new, lambda root: edits.set_value(root, place.path, new)))

    result = apply_fixes(root, lambda _: True, checker())
    assert [finding.rule for finding in result.applied] == ["first"] * 3 + ["second"] * 3
    assert result.report.findings == []
    assert len(apply_fixes(root, lambda finding: finding.rule == "first", checker()).report.findings) == 3


@pytest.mark.parametrize(
    ("reason", "blocked", "refused"), [("", (), 1), ("A choice.", (), 0), ("", "vague", 0)]
)
def test_fix_refuses_just_the_safe_fix_that_causes_an_error(checker, root, reason, blocked, refused):
    @rule("vague", Severity.WARNING, "BC_t")
    def vague(place):
        if place.node.text == "BCWall":
            new = "Broken" if place.path == WALL else "BCWallViscous"
            yield Violation(
                "vague", fix=Fix("Refine", lambda root: edits.set_value(root, place.path, new), reason)
            )

    @rule("broken", Severity.ERROR, "BC_t", blocked_by=blocked)
    def broken(place):
        if place.node.text == "Broken":
            yield Violation("wrong")

    result = apply_fixes(root, lambda _: True, checker())
    assert (len(result.applied), len(result.refused)) == (3 - refused, refused)
    assert found(result.report) == [("vague" if refused else "broken", WALL)]


def test_fix_takes_clashing_fixes_one_at_a_time(checker, root):
    @rule("differ", Severity.ERROR, "BC_t")
    def check(place):
        other = next(bc.node.text for bc in place.parent.children() if bc.path != place.path)
        if other != place.node.text:
            yield Violation("differs", fix=Fix("Copy", lambda root: edits.set_value(root, place.path, other)))

    result = apply_fixes(root, lambda _: True, checker())
    assert (len(result.applied), result.report.findings) == (3, [])


def test_fix_ends_where_a_fix_is_refused_or_does_no_good(checker, root):
    def refuse(root):
        raise EditError("it is linked")

    @rule("stubborn", Severity.ERROR, "Zone_t")
    def check(place):
        yield Violation("wrong", fix=Fix("Try", refuse if place.node.name == "A" else lambda root: root))

    result = apply_fixes(root, lambda _: True, checker())
    assert [(finding.path, cause) for finding, cause in result.refused] == [("/Base/A", "it is linked")]
    assert len(result.report.findings) == 3


def test_a_broken_donor_voids_what_geometry_says_of_an_interface(checker, root):
    join = "/Base/A/ZoneGridConnectivity/ToB"
    finds("gap", "GridConnectivity1to1_t", [join], needs=ZonePart.MESH)
    finds("cause", "GridCoordinates_t", ["/Base/B/GridCoordinates"], breaks=ZonePart.COORDINATES)
    report = checker().check(root)
    cause = ("cause", "/Base/B/GridCoordinates")
    assert (found(report), report.skipped) == ([cause], [("gap", join, (cause,), True)])


def test_a_misplaced_node_hides_all_but_damage_below_it(checker, root):
    finds("below", "BC_t", [WALL])
    finds("damage", (), [WALL])
    finds("misplaced", ("ZoneBC_t", "BC_t"), ["/Base/A/ZoneBC", WALL], hides=True)
    assert found(checker().check(root)) == [("misplaced", "/Base/A/ZoneBC"), ("damage", WALL)]
