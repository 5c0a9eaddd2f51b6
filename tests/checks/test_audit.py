"""What must hold of all the rules together."""

import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

import cgnsview
from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import apply_fixes
from cgnsview.checks.reference import reference
from cgnsview.checks.rule import Severity
from tests.checks.helpers import findings
from tests.checks.meshes import assembly
from tests.external import gmsh_files, program, shared_file, shared_files
from tests.mutations import mutant

TESTS = Path(__file__).resolve().parents[1]
# Every error in the public files, each confirmed against the standard or the official library.
ERRORS = {
    "cassiopee/sample1.cgns": {"refused-by-library", "zone-dimension-mismatch"},
    "cgns-examples/bump_3df_unstr.cgns": {"wrong-parent-elements"},
    "cgns-examples/jet.cgns": {"zero-based-point-set"},
    "cgns-examples/particles_example.cgns": {"open-polyhedron", "wrong-face-signs"},
    "cgns-gui/test_structured_solution.cgns": {
        "unknown-enumeration",
        "wrong-coordinate-size",
        "wrong-data-type",
    },
    "cgns-gui/test_with_solution.cgns": {"unknown-enumeration", "wrong-data-type", "wrong-shape"},
    "maia/U_ATB_45.cgns": {"double-precision-vector"},
    "petsc/2x2x2_Q3_wave.cgns": {"wrong-node-order"},
    "petsc/grid_c.cgns": {"inverted-cell"},
    "seacas/pre-split-old.cgns.4.0": {"missing-donor-zone"},
    "gmsh/sphere_pyra_p4i.cgns": {"mislabelled-element-type"},
    "gmsh/tangled_hex_p3.cgns": {"tangled-cell"},
}
# Where cgnscheck 3.4 reports an error that we grade as a warning, since common readers accept the file.
MILDER = {
    "cfdtools/cavity-degen-facebc.hdf": {"legacy-point-set"},
    "cgns-examples/bump_3df_hybrid.cgns": {"point-set-out-of-range"},
    "cgns-examples/oversetnasa1.cgns": {"zone-dimension-mismatch"},
    "pysurf/cube.cgns": {"legacy-point-set"},
    "seacas/pre-split-old.cgns.4.0": {"point-set-out-of-range"},
    "su2/mesh_bend_coarse.cgns": {"legacy-point-set"},
}


def serious(report):
    return [finding for finding in report.findings if finding.severity is not Severity.NOTE]


def test_every_rule_is_well_defined():
    for name, rule in all_rules().items():
        assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", name)
        assert rule.summary.endswith(".") and "|" not in rule.summary, name
        assert "\n\n" in rule.explanation, f"{name} does not say why it matters or what to do"
        assert set(rule.blocked_by) <= all_rules().keys(), name


def test_every_rule_is_named_by_a_test():
    own = Path(__file__).name
    sources = [path.read_text("utf-8") for path in TESTS.glob("checks/**/test_*.py") if path.name != own]
    named = set(re.findall(r'"([a-z0-9-]+)"', "".join(sources)))
    assert sorted(all_rules().keys() - named) == []


def test_the_rule_reference_is_current():
    page = (TESTS.parent / "docs" / "rules.md").read_text("utf-8")
    assert page == reference(), "Run: python -m cgnsview.checks.reference docs/rules.md"


@pytest.mark.parametrize("path", [*shared_files("corpus"), *gmsh_files()])
def test_public_files_have_just_their_errors_and_fixes_add_none(path, monkeypatch):
    monkeypatch.setenv("CGNSVIEW_DEBUG", "1")
    name = f"{path.parent.name}/{path.name}"
    with cgnsview.open(path) as document:
        checker = Checker()
        before = checker.check(document.root)
        result = apply_fixes(document.root, lambda finding: True, checker)
    assert {each.rule for each in before.findings if each.severity is Severity.ERROR} == ERRORS.get(
        name, set()
    )
    assert MILDER.get(name, set()) <= {finding.rule for finding in serious(before)}
    assert [finding.message for finding in result.report.findings if finding.fix] == []
    added = Counter(each.rule for each in serious(result.report)) - Counter(
        each.rule for each in serious(before)
    )
    assert added.keys() <= {check.rule for check in before.skipped}


def test_a_recheck_equals_a_fresh_check_whatever_the_edit(monkeypatch):
    monkeypatch.setenv("CGNSVIEW_DEBUG", "1")
    sound, checker = assembly(), Checker()
    assert findings(sound) == []
    for seed in range(30):
        checker.check(sound)
        root, story = mutant(seed, [sound])
        again, fresh = (
            sorted(map(repr, map(_public, each.check(root).findings))) for each in (checker, Checker())
        )
        assert again == fresh, story


def _public(finding):
    return finding.public()


@pytest.mark.parametrize(
    "name",
    [
        "cfdtools/cavity-degen-facebc.hdf",
        "cgns-examples/bump_3df_unstr.cgns",
        "cgns-examples/jet.cgns",
        "su2/mesh_bend_coarse.cgns",
    ],
)
def test_fixed_files_pass_cgnscheck(name, cli, tmp_path):
    def errors(path):
        output = subprocess.run([program("cgnscheck"), "-w0", path], capture_output=True, check=True).stdout
        return output.count(b"ERROR")

    source, corrected = shared_file(f"corpus/{name}"), tmp_path / "mended.cgns"
    assert errors(source)
    assert cli("fix", source, "-o", corrected)[0] == 0
    assert errors(corrected) == 0
