import gc
import shutil
import threading
import time
import weakref
from collections import Counter
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QAction

import cgnsview
from cgnsview.document import Document
from cgnsview.gui.common import theme
from cgnsview.gui.window import Window
from cgnsview.gui.window_parts.excepthook import ExceptionReporter
from cgnsview.storage.user_dirs import folder
from cgnsview.tree import edits
from cgnsview.tree.progress import checkpoint
from tests.external import DATA
from tests.gui.driving import answer_next_question, banner_texts, press, two_blocks


def endless():
    while True:
        checkpoint(0.5)
        threading.Event().wait(0.005)


def test_the_demo_opens_from_the_empty_window(window, settle):
    assert not window.docks["tree"].isVisible()
    press(window, "Demo")
    settle()
    assert window.current.title == "Demo"
    assert window.docks["tree"].isVisible()


def test_cancel_stops_an_edit_and_the_steps_queued_after_it_until_resumed(
    qtbot, window, show, settle, tmp_path
):
    file, waits = show(two_blocks()), [lambda: None, endless]
    file.apply("Rename", lambda root: waits.pop()() or edits.rename(root, "/Base", "Case"))
    file.enqueue("Save", lambda: file.document.save(tmp_path / "a"))
    qtbot.waitUntil(window.activity.isVisible, timeout=30_000)
    qtbot.mouseClick(window.activity.cancel_button, Qt.MouseButton.LeftButton)
    settle()
    assert (file.document.history, file.document.path, window.activity.isVisible()) == ([], None, False)
    assert banner_texts(window) == ["These steps were cancelled: Rename; Save."]
    press(window.banners, "Resume")
    settle()
    assert "/Case" in cgnsview.open(tmp_path / "a")


def test_closing_waits_for_an_edit_made_after_it_was_asked_for(window, show, settle, monkeypatch):
    file, asked = show(two_blocks()), answer_next_question(monkeypatch, "Cancel")
    file.apply("Nothing", lambda root: root)
    window.saver.close(file)
    file.apply("Rename", lambda root: time.sleep(0.2) or edits.rename(root, "/Base", "Case"))
    settle()
    assert (len(asked), window.files) == (1, [file])


def test_the_committed_settings_of_version_1_are_read(qtbot):
    shutil.copy(DATA / "settings_1.ini", folder("config") / "settings.ini")
    window = Window()
    window.opener.new()
    area, dark = window.dockWidgetArea(window.docks["history"]), theme.is_dark()
    recent = window.opener.recent.paths()
    window.close()
    window.deleteLater()
    assert (area, dark, recent) == (Qt.DockWidgetArea.RightDockWidgetArea, True, [Path("meshes/крыло.cgns")])


def test_a_newer_task_replaces_an_older_one_with_its_key(window, settle):
    results = []
    window.tasks.run("", endless, results.append, key="work", on_cancel=lambda: results.append("cancelled"))
    window.tasks.run("", lambda: "newer", results.append, key="work")
    settle()
    assert results == ["newer"]


def test_a_bug_is_logged_and_shown_and_work_can_be_saved(window, show, settle, tmp_path):
    reporter = ExceptionReporter(window)
    file = show(two_blocks())
    file.apply("Divide", lambda root: 1 / 0)
    settle()
    reporter.restore()
    assert any("ZeroDivisionError" in text and "still save" in text for text in banner_texts(window))
    assert "Traceback" in (folder("state") / "faults.log").read_text()
    file.enqueue("Save", lambda: file.document.save(tmp_path / "kept.cgns"))
    settle()
    assert (tmp_path / "kept.cgns").exists()


def test_the_theme_and_the_dock_layout_are_restored(window, show):
    show(two_blocks())
    window.commands["theme_dark"].trigger()
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, window.docks["history"])
    window.close()
    theme.apply("light")
    later = Window()
    later.opener.new()
    area, dark = later.dockWidgetArea(later.docks["history"]), theme.is_dark()
    later.close()
    later.deleteLater()
    assert (area, dark) == (Qt.DockWidgetArea.RightDockWidgetArea, True)


def test_no_two_commands_share_a_shortcut(window):
    actions = window.commands.findChildren(QAction)
    everywhere = [
        action for action in actions if action.shortcutContext() == Qt.ShortcutContext.WindowShortcut
    ]
    keys = Counter(keys.toString() for action in everywhere for keys in action.shortcuts())
    assert keys["Ctrl+S"] == 1
    assert [name for name, count in keys.items() if count > 1] == []


def test_a_closed_file_is_freed(window, settle, tmp_path):
    path = tmp_path / "blocks.cgns"
    Document(two_blocks()).save(path)
    documents = []
    for _ in range(3):
        window.open_path(path, "/Base/Left/ZoneBC/Top")
        settle()
        documents.append(weakref.ref(window.current.document))
        window.commands["close"].trigger()
        settle()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert [document() for document in documents] == [None] * 3
