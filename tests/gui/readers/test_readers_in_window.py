"""The target reader of the Problems panel, the readers in the file's summary, and File > Export For."""

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

import cgnsview
from cgnsview.gui.problems.panel import ProblemsPanel
from cgnsview.gui.problems.reader_choice import target_reader
from cgnsview.gui.properties.panel import PropertiesPanel
from cgnsview.readers.registry import reader_names
from cgnsview.sids import build
from cgnsview.tree import edits
from tests.gui.driving import press, two_blocks

pytestmark = pytest.mark.without_3d


def choose(box, reader):
    box.setCurrentIndex(box.findData(reader))


@pytest.fixture
def export_for(window, settle):
    def open_dialog(reader):
        window.commands["export_for"].trigger()
        dialog = QApplication.activeModalWidget()
        choose(dialog.reader, reader)
        settle()
        return dialog

    return open_dialog


@pytest.fixture
def save_to(monkeypatch):
    return lambda path: monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))


def test_badges_follow_the_target_reader_which_is_remembered(window, show, settle):
    file, panel = show(two_blocks()), window.findChild(ProblemsPanel)
    assert file.report.badge("/Base/Left").errors == 0
    choose(panel.reader, "su2")
    settle()
    assert panel.reader.currentText() == "For SU2"
    assert file.report.badge("/Base/Left").errors == 1
    assert panel.rows.groups[0].summary == "SU2 takes only one zone."
    assert target_reader(window.settings) == "su2"
    choose(panel.reader, "")
    settle()
    assert file.report.badge("/").errors == 0


def test_a_reader_that_no_longer_exists_is_no_target(window):
    window.settings.setValue("problems/reader", "fluent")
    assert target_reader(window.settings) == ""


def test_the_fix_of_a_readers_finding_is_one_undo_step(window, show, settle):
    file, panel = show(two_blocks()), window.findChild(ProblemsPanel)
    choose(panel.reader, "su2")
    settle()
    window.commands["next_problem"].trigger()
    settle()
    assert panel.chosen.rule == "su2-several-zones"
    window.commands["fix_problem"].trigger()
    settle()
    assert len(file.document["/Base"].labelled("Zone_t")) == 1
    assert file.document.history == ["Merge the zones"]
    assert "su2-several-zones" not in {finding.rule for finding in file.report.findings}


def test_the_summary_has_a_line_for_each_reader_and_follows_edits(window, show, settle):
    file, summary = show(two_blocks()), window.findChild(PropertiesPanel).readers
    assert summary.isVisible()
    assert len(summary.verdicts) == len(reader_names())
    assert (summary.verdicts["SU2"].text(), summary.verdicts["Cassiopee"].text()) == (
        "refuses it",
        "reads it",
    )
    assert "only one zone" in summary.verdicts["SU2"].toolTip()
    file.apply("Merge", lambda _: merged(file.root))
    settle()
    assert summary.verdicts["SU2"].text() == "loses something"
    file.select(["/Base"])
    settle()
    assert not summary.isVisible()
    file.select([])
    settle()
    assert summary.isVisible()


def merged(root):
    return cgnsview.edit_mesh(cgnsview.Document(root), "merge_zones").root


def test_export_shows_the_plan_and_leaves_the_open_file(window, show, export_for, save_to, settle, tmp_path):
    file = show(two_blocks())
    root, dialog = file.root, export_for("su2")
    assert dialog.outcome.lines()[0].startswith("1. Merge the zones. SU2 takes only one zone")
    assert "Walls: 8 faces, BCWall" in dialog.advice.toPlainText()
    save_to(tmp_path / "out")
    press(dialog, "Export…")
    settle()
    assert dialog.outcome.lines()[0] == f"Wrote {tmp_path / 'out.cgns'}"
    press(dialog, "Close")
    with cgnsview.open(tmp_path / "out.cgns") as written:
        assert [each for each in cgnsview.check(written, reader="su2") if each.severity == "error"] == []
    assert (file.root, file.document.path, file.document.history, window.files) == (root, None, [], [file])


def test_a_loss_needs_consent_and_an_obstacle_stops_the_export(show, export_for, settle):
    spare = build.base(
        "Spare", 3, 3, build.structured_zone("Cube", np.moveaxis(np.indices((2, 2, 2)), 0, -1) * 1.0)
    )
    show(edits.insert(two_blocks(), "/", spare))
    dialog = export_for("su2")
    assert dialog.outcome.lines()[0] == "Will be lost: /Spare is a further base, with 1 zone"
    assert not dialog.export_button.isEnabled()
    dialog.drop.click()
    assert dialog.export_button.isEnabled()
    choose(dialog.reader, "adflow")
    settle()
    assert dialog.outcome.lines()[0] == "No conversion suits ADflow."
    assert not dialog.export_button.isEnabled()
    assert not dialog.drop.isVisible()
    dialog.reject()


def test_export_does_not_replace_the_open_file(show, export_for, save_to, settle, tmp_path):
    document = cgnsview.Document(two_blocks())
    document.save(path := tmp_path / "open.cgns")
    before = path.read_bytes()
    show(document)
    dialog = export_for("su2")
    save_to(path)
    press(dialog, "Export…")
    settle()
    assert "this file is open in the window" in dialog.outcome.lines()[0]
    assert path.read_bytes() == before
    dialog.reject()
