"""File > Export Report."""

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QPushButton

from cgnsview.gui.common.banner import Banner
from cgnsview.gui.problems.reader_choice import TARGET_READER
from cgnsview.tree import edits
from tests.gui.driving import two_blocks

pytestmark = pytest.mark.without_3d


@pytest.fixture
def export_to(window, settle, monkeypatch):
    def export(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        window.commands["export_report"].trigger()
        settle()
        return window.findChildren(Banner)[-1]

    return export


def test_the_report_has_the_edits_the_target_reader_and_pictures(
    window, show, export_to, tmp_path, monkeypatch
):
    file = show(two_blocks())
    window.settings.setValue(TARGET_READER, "su2")
    file.apply("Rename", lambda root: edits.rename(root, "/Base/Left/ZoneBC/Top", "Lid"))
    banner = export_to(tmp_path / "page")
    text = (tmp_path / "page.html").read_text("utf-8")
    assert all(each in text for each in ("Lid", "not saved", "su2-several-zones", "data:image/png"))
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    banner.findChild(QPushButton).click()
    assert [url.toLocalFile() for url in opened] == [(tmp_path / "page.html").as_posix()]


def test_a_file_that_the_dialog_did_not_ask_about_is_kept(show, export_to, tmp_path):
    show(two_blocks())
    (tmp_path / "page.html").write_text("old")
    assert "this file exists" in export_to(tmp_path / "page").text
    assert (tmp_path / "page.html").read_text() == "old"
