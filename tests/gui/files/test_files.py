import errno
import os
import shutil
import time

import h5py
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.window_parts.welcome import Welcome
from cgnsview.storage.recovery import left_by_crashes
from cgnsview.storage.user_dirs import folder
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from tests.gui.driving import answer_next_question, banner_texts, press, two_blocks
from tests.storage.helpers import WALL, X, sample, write

pytestmark = pytest.mark.without_3d
TOP = "/Base/Left/ZoneBC/Top"


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "две 区 blocks.cgns"
    with Document(two_blocks()) as document:
        document.save(path)
    return path


@pytest.fixture
def edited(window, settle, path):
    window.open_path(path)
    settle()
    window.current.apply("Set Top", lambda root: edits.set_value(root, TOP, "BCOutflow"))
    settle()
    return window.current


def stored(path):
    with cgnsview.open(path) as document:
        return document[TOP].value


def change_behind_our_back(path):
    with cgnsview.open(path) as document:
        document.set_value(TOP, "BCInflow")
        document.save()


def test_a_dropped_file_opens_once_and_is_listed_as_recent(qtbot, window, settle, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    for _ in range(2):
        buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
        settle()
    assert [window.tabs.tabText(index) for index in range(window.tabs.count())] == [path.name]
    window.commands["close"].trigger()
    recent = window.findChild(Welcome).files
    assert recent.isVisible()
    qtbot.mouseClick(
        recent.viewport(), Qt.MouseButton.LeftButton, pos=recent.visualItemRect(recent.item(0)).center()
    )
    settle()
    assert window.current.document.path == path


def test_tabs_stand_in_the_order_asked_for_whatever_is_slow_or_refused(window, settle, path, monkeypatch):
    others = [shutil.copy(path, path.with_name(name)) for name in ("b.cgns", "c.cgns")]
    real_open = cgnsview.open
    monkeypatch.setattr(cgnsview, "open", lambda name: time.sleep(0.1 * (name == path)) or real_open(name))
    for each in (path, others[0], path.with_name("absent.cgns"), others[1]):
        window.open_path(each)
    settle()
    assert [file.document.path for file in window.files] == [path, *others]
    assert ["absent.cgns" in text for text in banner_texts(window)] == [True]


def test_a_file_that_is_not_cgns_is_named(window, settle, tmp_path):
    (tmp_path / "notes.cgns").write_text("shopping list")
    window.open_path(tmp_path / "notes.cgns")
    settle()
    assert not window.files
    assert "notes.cgns" in banner_texts(window)[0]


def test_save_writes_and_undo_still_works(window, settle, edited, path):
    assert stored(path) == "BCFarfield"
    window.commands["save"].trigger()
    settle()
    assert (stored(path), window.isWindowModified()) == ("BCOutflow", False)
    window.commands["undo"].trigger()
    settle()
    assert (edited.document[TOP].value, window.isWindowModified()) == ("BCFarfield", True)


def test_a_new_file_asks_for_a_name_and_container(window, settle, tmp_path, monkeypatch):
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *asked: (str(tmp_path / "new"), asked[3].split(";;")[1])
    )
    press(window, "New file")
    window.commands["save"].trigger()
    settle()
    with cgnsview.open(tmp_path / "new.cgns") as document:
        assert (document.container, document["/Base"].label) == ("adf", "CGNSBase_t")


@pytest.mark.parametrize(
    ("answer", "closed", "value"),
    [("Save", True, "BCOutflow"), ("Don't Save", True, "BCFarfield"), ("Cancel", False, "BCFarfield")],
)
def test_quitting_asks_about_unsaved_edits(window, settle, edited, path, monkeypatch, answer, closed, value):
    asked = answer_next_question(monkeypatch, answer)
    window.commands["quit"].trigger()
    settle()
    assert len(asked) == 1
    assert (not window.isVisible(), stored(path)) == (closed, value)
    assert bool(list(folder("state").glob("recovery/*"))) != closed


def test_a_full_disk_keeps_the_window_open_with_its_edits(window, settle, edited, path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    answer_next_question(monkeypatch, "Save")
    window.close()
    settle()
    assert "the disk is full" in banner_texts(window)[0]
    assert (window.isVisible(), edited.document[TOP].value, stored(path)) == (True, "BCOutflow", "BCFarfield")


@pytest.mark.parametrize(
    ("answer", "on_disk", "in_window"),
    [
        ("Overwrite", "BCOutflow", "BCOutflow"),
        ("Reload", "BCInflow", "BCInflow"),
        ("Cancel", "BCInflow", "BCOutflow"),
    ],
)
def test_saving_over_another_programs_change_asks(
    window, settle, edited, path, monkeypatch, answer, on_disk, in_window
):
    change_behind_our_back(path)
    answer_next_question(monkeypatch, answer)
    window.commands["save"].trigger()
    settle()
    assert (stored(path), [file.document[TOP].value for file in window.files]) == (on_disk, [in_window])


@pytest.mark.parametrize(("answer", "on_disk"), [("Replace Anyway", "BCOutflow"), ("Cancel", "BCFarfield")])
def test_saving_over_a_file_that_a_solver_has_open_asks(
    window, settle, edited, path, monkeypatch, answer, on_disk
):
    busy = shutil.copy(path, path.with_name("busy.cgns"))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(busy), ""))
    asked = answer_next_question(monkeypatch, answer)
    with h5py.File(busy, "r+"):
        window.commands["save_as"].trigger()
        settle()
    assert ["busy.cgns" in text and "open for writing" in text for text in asked] == [True]
    assert stored(busy) == on_disk


def test_edits_can_be_kept_when_the_file_was_changed_in_place(window, settle, tmp_path, monkeypatch):
    path = write(sample(), tmp_path / "run.cgns")
    window.open_path(path)
    settle()
    window.current.apply("Set Wall", lambda root: edits.set_value(root, WALL, "BCOutflow"))
    settle()
    with h5py.File(path, "r+") as file:
        file[f"{X}/ data"][...] = -1
    answer_next_question(monkeypatch, "Overwrite")
    window.commands["save"].trigger()
    settle()
    assert any(f"{X}: not saved" in text for text in banner_texts(window))
    press(window.banners, "Reload and Keep My Edits")
    settle()
    window.commands["save"].trigger()
    settle()
    with cgnsview.open(path) as document:
        assert (len(window.files), document[WALL].value, document[X].value.max()) == (1, "BCOutflow", -1)


def test_a_damaged_file_is_saved_only_when_the_loss_is_accepted(window, show, settle, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "rest.cgns"), ""))
    show(edits.insert(two_blocks(), "/Base", Node("Torn", "", error="the file is cut off")))
    window.commands["save"].trigger()
    settle()
    assert "/Base/Torn" in banner_texts(window)[0]
    assert not (tmp_path / "rest.cgns").exists()
    press(window.banners, "Save What Can Be Read…")
    settle()
    assert stored(tmp_path / "rest.cgns") == "BCFarfield"


def test_another_programs_change_is_noticed(qtbot, window, settle, path):
    window.open_path(path)
    settle()
    change_behind_our_back(path)
    window.watcher.look()
    qtbot.waitUntil(lambda: bool(banner_texts(window)), timeout=30_000)
    press(window.banners, "Reload")
    settle()
    assert [file.document[TOP].value for file in window.files] == ["BCInflow"]


def test_edits_are_offered_back_after_a_crash(window, settle, edited, path):
    # A copy has no process holding its lock, just as after a crash.
    (journal,) = folder("state").glob("recovery/*")
    shutil.copytree(journal, journal.with_name("crashed"))
    window.remove_file(edited)
    window.autosaver.offer_recovered()
    settle()
    press(window.banners, "Restore")
    settle()
    assert (window.current.document[TOP].value, window.isWindowModified()) == ("BCOutflow", True)
    assert (stored(path), left_by_crashes()) == ("BCFarfield", [])
