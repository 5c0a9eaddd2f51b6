"""`check --for` and `convert --for`: the commands, the Python call, and what holds for every profile."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import cgnsview
from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.rule import Violation
from cgnsview.cli.main import main
from cgnsview.operations.core import OperationResult
from cgnsview.readers import cures
from cgnsview.readers.checking import Verdict, assess, for_reader
from cgnsview.readers.planning import plan_conversion
from cgnsview.readers.profile import Outcome, Requirement
from cgnsview.readers.reference import reference
from cgnsview.readers.registry import all_profiles, profile_named, reader_names
from cgnsview.readers.rules import reader_rules
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.readers.meshes import CASES, block, blocks, errors, saved


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return command


def test_the_profiles_are_those_of_the_manual_and_name_real_rules():
    assert set(reader_names()) >= {"adflow", "cassiopee", "petsc", "su2"}
    assert [profile.name for profile in all_profiles()] == list(reader_names())
    assert len(reader_rules()) == sum(len(profile.requirements) for profile in all_profiles())
    assert reader_rules().keys().isdisjoint(all_rules())
    for profile in all_profiles():
        assert {*profile.rejects, *(habit.rule for habit in profile.accepts)} <= all_rules().keys()
    page = (Path(__file__).parents[2] / "docs" / "reader-rules.md").read_text("utf-8")
    assert page == reference(), "Run: python -m cgnsview.readers.reference docs/reader-rules.md"


def test_check_adds_the_readers_findings_to_json_and_to_the_status(run, tmp_path):
    path = saved(blocks(), tmp_path)
    assert run("check", path)[0] == 0
    status, out, _ = run("check", path, "--for", "su2", "--json")
    first = next(each for each in json.loads(out)["findings"] if each["severity"] == "error")
    assert status == 1
    assert (first["rule"], first["path"], first["refused_by"]) == ("su2-several-zones", "/Base", ["su2"])
    assert (first["fixable"], first["safe"]) == (True, False)
    assert run("check", path, "--for", "SU2", "--ignore", "su2-several-zones,su2-structured-zone")[0] == 0
    assert "Merge the zones" in run("check", "--explain", "su2-several-zones")[1]
    assert "su2-polyhedra" in run("check", "--for", "su2", "--explain", "all")[1]


def test_an_unknown_reader_is_an_error_that_lists_the_readers(run, tmp_path):
    status, out, err = run("convert", saved(blocks(), tmp_path), tmp_path / "out.cgns", "--for", "fluent")
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert "su2" in err
    with pytest.raises(cgnsview.CgnsError, match="did you mean adflow"):
        cgnsview.check(blocks(), reader="adflo")


def test_a_refusal_of_the_library_is_one_of_each_reader_that_uses_it():
    with cgnsview.open(CASES / "cassiopee/periodic_rot.cgns") as document:
        (finding,) = [each for each in cgnsview.check(document, "adflow") if "double-precision" in each.rule]
    assert (finding.severity, finding.refused_by) == ("error", ("cgns4", "adflow"))


def test_convert_prints_the_fewest_steps_and_a_file_that_suits_is_unchanged(run, tmp_path):
    first, second = tmp_path / "first.cgns", tmp_path / "second.cgns"
    status, out, _ = run("convert", saved(blocks(), tmp_path), first, "--for", "su2")
    assert status == 0
    assert [line for line in out.splitlines() if line[:1].isdigit()] == [
        "1. Merge the zones",
        "2. Give each boundary a section with its name",
    ]
    assert "already suited SU2" in run("convert", first, second, "--for", "su2")[1]
    assert run("diff", first, second)[0] == 0


def test_a_loss_needs_drop(run, tmp_path):
    path, output = (
        saved(edits.insert(blocks(), "/", build.base("Spare", 3, 3, block())), tmp_path),
        tmp_path / "o",
    )
    status, out, err = run("convert", path, output, "--for", "su2")
    assert (status, output.exists()) == (2, False)
    assert "would be lost: /Spare" in out
    assert "--drop" in err
    assert run("convert", path, output, "--for", "su2", "--drop")[0] == 0
    assert run("check", output, "--for", "su2")[0] == 0


def test_the_base_of_volume_cells_is_kept_wherever_it_is():
    skin = build.base(
        "Skin", 2, 3, build.structured_zone("Patch", block().child("GridCoordinates").children[0].value)
    )
    with cgnsview.Document(edits.insert(blocks(), "/", skin, 1)) as document:
        assert [base.name for base in cures.FIRST_BASE.action(document.root).root.children[1:]] == ["Base"]


def test_nothing_is_written_where_nothing_can_serve(run, tmp_path):
    output = tmp_path / "out.cgns"
    status, _, err = run("convert", CASES / "cassiopee/octree.cgns", output, "--for", "adflow", "--drop")
    assert (status, output.exists(), len(err.splitlines())) == (2, False, 1)
    assert "octree.cgns" in err
    assert "only structured blocks" in err


def test_errors_that_remain_give_status_1(run, tmp_path):
    output = tmp_path / "out.cgns"
    status, out, _ = run("convert", CASES / "cassiopee/shift_block.cgns", output, "--for", "adflow")
    assert (status, output.exists()) == (1, True)
    assert "interface-gap" in out


def test_the_file_format_is_a_step(run, tmp_path):
    path, output = saved(blocks(), tmp_path, "adf"), tmp_path / "out.cgns"
    assert "Write an HDF5 file" in run("convert", path, output, "--for", "petsc")[1]
    with cgnsview.open(output) as document:
        assert document.container == "hdf5"
    assert "leave out --adf" in run("convert", path, tmp_path / "no.cgns", "--for", "petsc", "--adf")[2]


def test_cassiopees_interpolation_data_is_a_loss_for_a_reader_with_the_library():
    with cgnsview.open(CASES / "cassiopee/chimera_interpdata.cgns") as document:
        plan = plan_conversion(document, profile_named("cgns4"))
        assert plan.obstacles == []
        assert all("/ID_" in loss for loss in plan.losses)
        assert plan.losses
        assert errors(plan.root, "cgns4") == []


@pytest.mark.parametrize("reader", reader_names())
def test_a_zone_that_cannot_be_read_is_never_an_all_clear(reader, monkeypatch):
    monkeypatch.setenv("CGNSVIEW_DEBUG", "1")
    root = plan_conversion(cgnsview.Document(blocks()), profile_named("su2")).root
    root, profile = edits.remove(root, "/Base/Zone/Cells/ElementRange"), profile_named(reader)
    assert assess(for_reader(Checker().check(root), profile), profile).verdict is not Verdict.READS
    plan = plan_conversion(cgnsview.Document(root), profile)
    assert plan.obstacles or plan.errors


def test_many_violations_are_one_finding_with_a_badge_at_each():
    root = build.tree(build.base("Base", 3, 3, *(block(f"B{n}", 2 * n) for n in range(12))))
    report = for_reader(Checker().check(root), profile_named("su2"))
    assert sum(finding.rule == "su2-structured-zone" for finding in report.findings) == 1
    assert report.badge("/Base/B11").errors == 1


def test_cures_that_undo_each_other_end_in_an_obstacle():
    def wanting(present):
        def detect(subject):
            return [Violation("Wrong")] if bool(subject.root.find("/Base/Note")) != present else []

        def cure(root):
            note = Node("Note", "Descriptor_t", "text")
            return OperationResult(
                edits.put(root, "/Base", note) if present else edits.remove(root, "/Base/Note")
            )

        return Requirement(str(present), Outcome.REFUSES, detect, "Never", [cures.Cure("Toggle", cure, 0)])

    profile = replace(profile_named("cassiopee"), requirements=[wanting(True), wanting(False)])
    assert (
        "even after the step 'Toggle'" in plan_conversion(cgnsview.Document(blocks()), profile).obstacles[0]
    )
