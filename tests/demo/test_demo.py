import subprocess

import pytest

from cgnsview.checks.fixing import apply_fixes
from cgnsview.demo import demo_tree
from cgnsview.document import Document
from cgnsview.mesh.interfaces.donors import miss_of
from cgnsview.mesh.interfaces.gaps import gap_of
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.diff import differences
from tests.checks.helpers import findings, report_on
from tests.external import program


def test_the_demo_passes_every_rule():
    report = report_on(demo_tree())
    assert not report.findings and not report.skipped


def test_every_interface_of_the_demo_is_measured_and_exact():
    gaps = [gap_of(interface) or miss_of(interface) for interface in zone_graph_of(demo_tree()).interfaces()]
    assert len(gaps) == 26
    assert max(gap.distance for gap in gaps) < 1e-12


def test_the_official_checker_accepts_the_demo(tmp_path):
    path = tmp_path / "demo.cgns"
    # Debian's cgnscheck refuses a later CGNSLibraryVersion, which the demo does not need.
    with Document(edits.put(demo_tree(), "/", build.library_version(3.4))) as document:
        document.save(path)
    said = subprocess.run([program("cgnscheck"), path], capture_output=True, text=True).stdout
    assert "checking complete" in said
    remarks = {line for line in said.splitlines() if line.startswith(("ERROR", "WARNING"))}
    # It wants exponents even for standard names, and takes holes and donor cells for boundary faces.
    allowed = (
        "exponents not given",
        "not boundary elements",
        "invalid dimension",
        "not given for CellListDonor",
    )
    assert [line for line in remarks if not (line.startswith("WARNING") and line.endswith(allowed))] == []


def test_each_injected_error_is_one_finding():
    assert sorted(finding.rule for finding in findings(demo_tree(broken=True))) == [
        "bad-donor-points",
        "inverted-cell",
        "missing-opposite-interface",
        "twisted-interface",
        "wrong-node-order",
        "wrong-periodicity",
    ]


@pytest.mark.parametrize("number", range(6))
def test_each_fix_corrects_its_own_error_and_no_other(number):
    root = demo_tree(broken=True)
    before = findings(root)
    after = findings(before.pop(number).fix.edit(root))
    assert [finding.rule for finding in after] == [finding.rule for finding in before]


def test_fixing_restores_the_valid_demo():
    fixed = apply_fixes(demo_tree(broken=True), lambda _: True).report
    assert not fixed.findings
    # The recreated interface runs the other way, and an inverted cell can be fixed in several ways.
    changed = {each.path.split("/")[-1] for each in differences(demo_tree(), fixed.root, 1e-5)}
    assert changed <= {"ElementConnectivity", "PointRange", "PointRangeDonor", "ZoneGridConnectivity"}
