"""The Mesh menu and the generated dialog, driven as a user would."""

import threading

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

import cgnsview
from cgnsview.gui.operations.dialog import OperationDialog
from cgnsview.gui.operations.jobs import SelectedZones
from cgnsview.mesh.zones.loading import zones
from cgnsview.operations.core import Operation, OperationGroup, OperationResult
from cgnsview.operations.registry import all_operations
from cgnsview.sids import build
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint
from tests.gui.conftest import PATIENCE
from tests.gui.driving import press, two_blocks
from tests.scene.helpers import body_in_a_box

without_3d = pytest.mark.without_3d


@pytest.fixture
def choose(window, settle):
    def open_dialog(name):
        window.commands[f"mesh_{name}"].trigger()
        settle()
        return QApplication.activeModalWidget()

    return open_dialog


@pytest.fixture
def computed(qtbot, settle):
    """Wait for the pause after typing, and for the result."""

    def wait(dialog):
        qtbot.waitUntil(lambda: not dialog._pause.isActive(), timeout=PATIENCE)
        settle()
        return "\n".join(dialog.outcome.lines())

    return wait


def largest_x(file, zone):
    return file.document[f"/Base/{zone}/GridCoordinates/CoordinateX"].value.max()


def test_the_preview_shows_the_result_and_apply_is_one_undo_step(show, choose, computed, settle, qtbot):
    file = show(two_blocks())
    dialog = choose("scale")
    line, preview = dialog.form.inputs["factor"].line, dialog.preview
    line.clear()
    qtbot.keyClicks(line, "3")
    assert not dialog.apply_button.isEnabled()
    assert "Scaled" in computed(dialog)
    assert [label.text() for label in preview.figures[preview.after]][:4] == ["2", "54", "16", "0 to 6"]
    for side, expected in ((preview.before, 2), (preview.after, 6)):
        side.click()
        assert preview.canvas.scene_renderer.layer("mesh").samples()[:, 0].max() == pytest.approx(expected)
    assert not file.document.modified
    press(dialog, "Apply")
    settle()
    assert (largest_x(file, "Right"), file.document.history) == (6, ["Scale"])
    file.document.undo()
    assert largest_x(file, "Right") == 2


@without_3d
def test_every_operation_has_a_dialog_that_changes_nothing_by_itself(window, show, choose):
    window.commands.menu("Mesh").aboutToShow.emit()
    assert not window.commands["mesh_scale"].isEnabled()
    file = show(two_blocks())
    for name, operation in all_operations().items():
        dialog = choose(name)
        assert list(dialog.form.inputs) == [parameter.name for parameter in operation.parameters]
        (first, *_) = dialog.outcome.lines()
        assert "Computing" not in first and "a bug in cgnsview" not in first
        press(dialog, "Cancel")
    assert not file.document.modified


@without_3d
def test_the_selected_zone_moves_alone_after_a_warning(show, choose, computed, settle):
    file = show(two_blocks())
    file.select(["/Base/Right"])
    dialog = choose("translate")
    dialog.form.inputs["shift"].lines[0].setText("5")
    computed(dialog)
    assert "interface" in dialog.computed.warnings[0]
    assert dialog.computed.warnings[0] in dialog.outcome.lines()
    press(dialog, "Apply")
    settle()
    assert (largest_x(file, "Left"), largest_x(file, "Right")) == (1, 7)


@without_3d
def test_bad_entries_are_explained_and_cannot_be_applied(show, choose, computed):
    show(two_blocks())
    dialog = choose("scale")
    factor, chosen = dialog.form.inputs["factor"], dialog.form.inputs["zones"]
    factor.line.setText("1,5")
    assert "must be a finite number" in computed(dialog) and not dialog.apply_button.isEnabled()
    factor.line.setText("2")
    chosen.combo.setCurrentText("Zones that match")
    assert computed(dialog) == "Fill in: Zones" and not dialog.apply_button.isEnabled()
    chosen.line.setText("<b>Wing")
    assert "No zone matches '<b>Wing'" in computed(dialog) and not dialog.apply_button.isEnabled()
    dialog.reject()


@without_3d
def test_rows_of_patterns_set_bc_types(show, choose, computed, settle):
    file = show(two_blocks())
    dialog = choose("set_bc_types")
    rows = dialog.form.inputs["types"].rows
    rows[0][0].setText("T*")
    assert computed(dialog) == "Fill in: Types" and len(rows) == 2
    rows[0][1].setCurrentText("BCOutflow")
    computed(dialog)
    press(dialog, "Apply")
    settle()
    assert file.document["/Base/Left/ZoneBC/Top"].value == "BCOutflow"


@without_3d
def test_a_loss_must_be_accepted_again_after_each_change(show, choose, computed, settle):
    ids = Node("Solver", "UserDefinedData_t", None, [build.array("Ids", np.arange(27, dtype=np.int32))])
    file = show(edits.insert(two_blocks(), "/Base/Left", ids))
    dialog = choose("coarsen")
    assert dialog.outcome.lines()[0].startswith("Will be lost: /Base/Left/Solver")
    assert not dialog.apply_button.isEnabled()
    dialog.drop.click()
    assert dialog.apply_button.isEnabled()
    dialog.form.changed.emit()
    computed(dialog)
    assert not dialog.apply_button.isEnabled()
    dialog.drop.click()
    press(dialog, "Apply")
    settle()
    assert "/Base/Left/Solver/Ids" not in file.document


@without_3d
def test_an_edit_behind_the_dialog_is_not_lost(show, choose, settle):
    file = show(two_blocks())
    dialog = choose("scale")
    file.apply("Delete", lambda root: edits.remove(root, "/Base/Left/ZoneBC/Top"))
    settle()
    press(dialog, "Apply")
    settle()
    assert file.document.history == ["Delete", "Scale"] and "/Base/Left/ZoneBC/Top" not in file.document


@without_3d
def test_a_long_operation_shows_progress_and_stops_at_cancel(window, show, settle, qtbot):
    def endless(root):
        """Never ends."""
        while not threading.Event().wait(0.005):
            checkpoint(0.4)
        return OperationResult(root)

    file = show(two_blocks())
    dialog = OperationDialog(window, file, Operation(endless, "", OperationGroup.ZONES, ()), SelectedZones())
    dialog.show()
    qtbot.waitUntil(lambda: dialog.progress.isVisible() and dialog.progress.value() == 400, timeout=PATIENCE)
    press(dialog, "Cancel")
    settle()
    assert not file.document.modified


@without_3d
def test_extract_asks_for_a_file_and_never_replaces_an_open_one(
    window, show, choose, settle, monkeypatch, tmp_path
):
    source, part = tmp_path / "source.cgns", tmp_path / "part.cgns"
    cgnsview.Document(two_blocks()).save(source)
    file = show(cgnsview.open(source))
    file.select(["/Base/Right"])
    dialog = choose("extract")
    if dialog.drop.isVisible():
        dialog.drop.click()
    answers = [part, source]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(answers.pop()), ""))
    press(dialog, "Save As…")
    settle()
    assert "is open in the window" in dialog.outcome.lines()[0]
    press(dialog, "Save As…")
    settle()
    assert window.current.document.path == part and not file.document.modified
    assert [zone.path for zone in zones(window.current.root)] == ["/Base/Right"]


def test_the_preview_starts_on_the_body_and_undo_says_what_it_undid(window, show, choose, computed, settle):
    show(body_in_a_box())
    dialog = choose("rotate")
    computed(dialog)
    canvas, body = dialog.preview.canvas, dialog.preview.pictures[dialog.preview.after].layer.body
    assert np.ptp([canvas.position_of(point).y() for point in body.points]) > 0.7 * canvas.height()
    press(dialog, "Apply")
    settle()
    for command, message in (("undo", "Undone: Rotate"), ("redo", "Redone: Rotate")):
        window.commands[command].trigger()
        settle()
        assert window.statusBar().currentMessage() == message
