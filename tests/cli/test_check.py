import json
import subprocess
import sys

import numpy as np
import pytest

import cgnsview
from cgnsview.checks.rules import zones
from cgnsview.document import Document
from cgnsview.parallel.jobs import job_count
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks.meshes import ZONE, block, tetrahedra, value, wall, with_entry

IDS = f"{ZONE}/Cells/ElementConnectivity"


@pytest.fixture
def saved(tmp_path):
    def save(root, name="mesh.cgns"):
        Document(root).save(tmp_path / name)
        return str(tmp_path / name)

    return save


def on_skin(location):
    return tetrahedra(wall(build.location(location), build.point_range(4, 11)))


def rules(output):
    return [finding["rule"] for finding in json.loads(output)["findings"]]


def test_checks_that_were_not_made_are_named_with_their_blocker(cli, saved):
    file = saved(with_entry(on_skin("FaceCenter"), IDS, 1, 99))
    blocker = {"rule": "vertex-id-out-of-range", "path": IDS}
    record = {"file": file, "rule": "inverted-cell", "path": ZONE, "blocked_by": [blocker]}
    assert record in json.loads(cli("check", file, "--json")[1])["not_checked"]
    assert f"blocked by vertex-id-out-of-range at {IDS}" in cli("check", file)[1]
    assert f"    {ZONE}  [inverted-cell]" in cli("check", file, "--all")[1]
    assert (
        json.loads(cli("check", saved(on_skin("FaceCenter"), "good.cgns"), "--json")[1])["not_checked"] == []
    )


def test_a_sound_file_passes(cli, saved):
    status, output, errors = cli("check", saved(on_skin("FaceCenter")))
    assert (status, errors) == (0, "")
    assert "no errors (-w3 shows" in output and "\x1b" not in output


def test_json_and_python_give_the_same_findings(cli, saved):
    file = saved(with_entry(on_skin("FaceCenter"), IDS, 5, 99))
    status, output, _ = cli("check", "--json", file)
    (record,) = json.loads(output)["findings"]
    assert status == 1 and "99" in record.pop("message")
    expected = {
        "rule": "vertex-id-out-of-range",
        "severity": "error",
        "path": IDS,
        "elements": [2],
        "fixable": False,
        "safe": False,
        "refused_by": [],
    }
    assert record == {"file": file, **expected}
    with cgnsview.open(file) as document:
        (finding,) = [finding for finding in cgnsview.check(document) if finding.severity == "error"]
    assert (finding.rule, finding.path, finding.elements) == ("vertex-id-out-of-range", IDS, (2,))
    assert {name for name in dir(finding) if not name.startswith("_")} == {*expected, "message"}


def test_warning_levels(cli, saved):
    file = saved(on_skin("CellCenter"))
    runs = [cli("check", "--json", f"-w{level}", file) for level in range(4)]
    assert [status for status, _, _ in runs] == [0] * 4
    assert [rules(output) for _, output, _ in runs[:3]] == [[], *[["wrong-element-dimension"]] * 2]
    assert "missing-units" in rules(runs[3][1])


def test_an_ignored_rule_neither_shows_nor_fails(cli, saved):
    file = saved(with_entry(on_skin("CellCenter"), ZONE, 1, 13))
    status, output, _ = cli("check", "--json", "--ignore", "wrong-cell-count,wrong-element-dimension", file)
    assert (status, rules(output)) == (0, [])
    status, _, errors = cli("check", "--ignore", "wrong-cell-cuont", file)
    assert status == 2 and "did you mean wrong-cell-count?" in errors


def test_it_goes_on_after_a_file_that_cannot_be_opened(cli, saved, tmp_path):
    (tmp_path / "notes.txt").write_text("Not a mesh")
    file = saved(with_entry(on_skin("FaceCenter"), ZONE, 1, 13))
    status, output, errors = cli("check", "--json", tmp_path / "notes.txt", tmp_path / "absent.cgns", file)
    assert (status, rules(output)) == (2, ["wrong-cell-count"])
    assert ["notes.txt" in errors.splitlines()[0], "absent.cgns" in errors.splitlines()[1]] == [True, True]


def test_explain_with_or_without_a_file(cli, saved):
    status, output, _ = cli("check", "--explain", "wrong-cell-count")
    assert status == 0 and output.startswith("wrong-cell-count (error)") and "Fix: " in output
    assert "element-range-gap" in cli("check", "--explain", "all")[1]
    output = cli("check", "--json", "--explain", "wrong-cell-count", saved(on_skin("FaceCenter")))[1]
    assert list(json.loads(output)["explanations"]) == ["wrong-cell-count"]
    assert cli("check")[0] == 2


def test_text_is_coloured_on_a_terminal_and_names_stay_text(cli, saved, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    root = edits.rename(with_entry(on_skin("FaceCenter"), ZONE, 1, 13), ZONE, "[red]Zone")
    output = cli("check", saved(root))[1]
    assert "\x1b[1;31merror:" in output and "[red]Zone" in output


def test_a_long_list_is_cut_short_unless_all_is_asked_for(cli, saved):
    fields = {f"Field{index}": np.full((4, 3, 2), np.nan) for index in range(25)}
    file = saved(block(build.solution("Flow", **fields)))
    assert "and 5 more of non-finite-value" in cli("check", file)[1]
    assert cli("check", "--all", file)[1].count("[non-finite-value]") == 25


def test_a_file_that_was_not_fully_checked_does_not_pass(cli, saved, monkeypatch):
    monkeypatch.delenv("CGNSVIEW_DEBUG", raising=False)
    monkeypatch.setattr(zones, "true_cells", lambda zone: 1 / 0)
    status, _, errors = cli("check", saved(on_skin("FaceCenter")))
    assert status == 2 and "wrong-cell-count" in errors and "ZeroDivisionError" in errors


def test_an_array_that_cannot_be_read_is_an_error(cli, saved):
    import h5py

    file = saved(block(build.solution("Flow", Density=np.ones((20, 20, 20))), shape=(20, 20, 20)))
    with h5py.File(file, "r+") as raw:
        group = raw[f"{ZONE}/Flow/Density"]
        del group[" data"]
        data = group.create_dataset(" data", (20, 20, 20), "f8", chunks=(20, 20, 20), compression="gzip")
        data.id.write_direct_chunk((0, 0, 0), b"This is not compressed")
    status, output, _ = cli("check", "--json", "-w0", file)
    (record,) = json.loads(output)["findings"]
    assert (status, record["rule"], record["path"]) == (1, "unusable-data", f"{ZONE}/Flow/Density")


def test_check_imports_no_toolkit_and_no_compiler(saved):
    script = "import sys; from cgnsview.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    words = [sys.executable, "-c", script, "check", saved(on_skin("FaceCenter"))]
    loaded = subprocess.run(words, capture_output=True, text=True, check=True).stdout.split()
    assert "cgnsview.checks.engine.run" in loaded and not {"PySide6", "vtkmodules", "numba"} & set(loaded)


def spoilt():
    """Zero-based ids, which hide a wrong cell count and a wrong location."""
    root = with_entry(on_skin("CellCenter"), ZONE, 1, 13)
    return edits.set_value(root, IDS, value(root, IDS) - 1)


def test_fix_goes_on_until_nothing_certain_is_left(cli, saved, tmp_path):
    file, mended = saved(spoilt()), tmp_path / "mended.cgns"
    status, output, _ = cli("fix", file, "-o", mended)
    assert status == 0 and "Add 1 to every vertex id" in output and "3 fixes" in output
    assert cli("diff", mended, saved(on_skin("FaceCenter"), "sound.cgns"))[0] == 0
    assert rules(cli("check", "--json", file)[1]) == ["zero-based-connectivity"]
    assert "nothing to fix" in cli("fix", mended, "-o", mended)[1]


def test_fix_says_when_the_chosen_rule_is_blocked(cli, saved, tmp_path):
    status, output, _ = cli("fix", saved(spoilt()), "-o", tmp_path / "out.cgns", "--rule", "wrong-cell-count")
    assert status == 1 and f"not checked: {ZONE}" in output and "nothing to fix" not in output


def test_fix_one_rule_in_place(cli, saved):
    file = saved(spoilt())
    status, output, _ = cli("fix", file, "-o", file, "--rule", "zero-based-connectivity")
    assert status == 1 and "1 error, 1 warning left" in output
    assert rules(cli("check", "--json", "-w0", file)[1]) == ["wrong-cell-count"]
    assert cli("fix", file)[0] == 2


def test_jobs_limits_the_command_and_refuses_nonsense(cli, four_cores, monkeypatch):
    seen = []
    monkeypatch.setattr("cgnsview.cli.check.run", lambda arguments: seen.append(job_count()) or 0)
    monkeypatch.setenv("CGNSVIEW_JOBS", "3")
    cli("check", "--jobs", "2")
    cli("check")
    assert seen == [2, 3]
    status, _, error = cli("check", "--jobs", "0")
    assert status == 2 and "'0' is not a number of cores" in error
