import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QLabel, QToolTip

from cgnsview.checks.report import Report
from cgnsview.checks.rule import Severity
from cgnsview.gui.problems.finding_list import short_path
from cgnsview.gui.window import Window
from cgnsview.sids import build
from cgnsview.storage.user_dirs import folder
from cgnsview.tree import edits
from tests.external import DATA
from tests.gui.driving import two_blocks

pytestmark = pytest.mark.without_3d


def has_room(window):
    return window.viewer.width() >= 683 and window.viewer.height() >= 384


def resize(qtbot, window, width=1366, height=768):
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(width, height)
    qtbot.wait(30)


@pytest.mark.parametrize("first_size", [(1366, 768), (1600, 1000)])
def test_the_3d_view_has_half_of_a_laptop_window(qtbot, window, show, first_size):
    resize(qtbot, window, *first_size)
    show(two_blocks())
    resize(qtbot, window)
    assert (window.width(), window.height()) == (1366, 768)
    qtbot.waitUntil(lambda: has_room(window))
    assert window.docks["problems"].width() > 1000


def test_sizes_that_the_user_dragged_are_restored(qtbot, window, show):
    resize(qtbot, window)
    show(two_blocks())
    window.resizeDocks([window.docks["tree"]], [600], Qt.Orientation.Horizontal)
    qtbot.wait(10)
    window.close()
    later = Window()
    later.show()
    later.opener.new()
    qtbot.wait(50)
    width = later.docks["tree"].width()
    later.close()
    later.deleteLater()
    assert width == 600


@pytest.fixture
def settings_of_version_1(private_settings):
    shutil.copy(DATA / "settings_1.ini", folder("config") / "settings.ini")


def test_a_layout_of_version_1_keeps_its_docks_and_gains_room(qtbot, settings_of_version_1, window, show):
    resize(qtbot, window)
    show(two_blocks())
    assert window.dockWidgetArea(window.docks["history"]) == Qt.DockWidgetArea.RightDockWidgetArea
    assert window.docks["bcs"] in window.tabifiedDockWidgets(window.docks["interfaces"])
    assert not window.docks["problems"].visibleRegion().isEmpty()
    qtbot.waitUntil(lambda: has_room(window), timeout=20_000)


def test_errors_start_unfolded_say_their_base_and_are_not_cut(qtbot, window, show):
    root = two_blocks()
    root = edits.set_value(root, "/Base/Left/ZoneBC/Top/PointRange", [[1, 9], [3, 3], [1, 3]])
    root = edits.insert(root, "/", root.child("Base").replace(name="Coarse"))
    resize(qtbot, window)
    file = show(root)
    error = next(each for each in file.report.findings if each.severity is Severity.ERROR)
    errors = [replace(error, message="word " * 60) for _ in range(9)]
    warnings = [replace(error, rule="other", severity=Severity.WARNING) for _ in range(9)]
    file.set_report(Report(root, warnings + errors))
    panel = window.docks["problems"].widget()
    qtbot.waitUntil(lambda: panel.rows.rowCount() == 11)
    assert panel.rows.item(1) is errors[0]
    assert short_path(error.path, panel.rows.repeated_names) == "Base/Left/Top"
    qtbot.waitUntil(lambda: panel.view.rowHeight(1) > 2 * window.fontMetrics().height())
    panel.fold_button.click()
    assert panel.rows.rowCount() == 2
    panel.fold_button.click()
    assert panel.rows.rowCount() == 20


def test_the_overview_counts_mixed_by_type_and_follows_save_as(window, show, settle, tmp_path):
    mixed = build.section("Cells", "MIXED", [10, 1, 2, 3, 4, 5, 1, 2, 3], offsets=[0, 5, 9])
    points = np.vstack([np.zeros(3), np.eye(3)])
    file = show(build.tree(build.base("Base", 3, 3, build.unstructured_zone("Zone", points, 1, mixed))))
    overview = window.docks["properties"].widget().overview
    assert overview.overview_rows["Elements"] == "TRI_3 × 1\nTETRA_4 × 1"
    file.enqueue("Save", lambda: file.document.save(tmp_path / "other.cgns"))
    settle()
    assert "other.cgns" in [label.text() for label in overview.findChildren(QLabel) if label.isVisible()]


def test_a_status_message_that_is_cut_off_shows_whole_as_plain_text(qtbot, window):
    resize(qtbot, window)
    window.notify("Short")
    assert not QToolTip.isVisible()
    message = "<b>Zone</b>" + " word" * 80
    window.notify(message)
    assert QToolTip.isVisible()
    assert QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText() == message
    QToolTip.hideText()
