import sys

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QTextDocument

from cgnsview.gui.common import theme
from cgnsview.gui.help import pages
from cgnsview.gui.help.window import ManualWindow
from tests.manual import generate

pytestmark = pytest.mark.without_3d


@pytest.fixture
def manual(qtbot, window):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_F1)
    manual = window.findChild(ManualWindow)
    qtbot.waitUntil(manual.isActiveWindow)
    return manual


def click_row(qtbot, manual, title):
    (item,) = manual.contents.findItems(title, Qt.MatchFlag.MatchExactly)
    position = manual.contents.visualItemRect(item).center()
    qtbot.mouseClick(manual.contents.viewport(), Qt.MouseButton.LeftButton, pos=position)


def click_link(qtbot, browser, text):
    cursor = browser.document().find(text)
    cursor.setPosition(cursor.selectionStart() + 2)
    browser.setTextCursor(cursor)
    qtbot.mouseClick(browser.viewport(), Qt.MouseButton.LeftButton, pos=browser.cursorRect().center())


def top_line(browser):
    return browser.cursorForPosition(QPoint(30, 8)).block().text()


def test_the_page_list_links_back_and_forward(qtbot, window, manual):
    browser = manual.browser
    assert browser.page_name == "README.md" and not manual.back.isEnabled()
    click_row(qtbot, manual, "Editing")
    assert browser.document().find("Donor, family").currentTable()
    click_link(qtbot, browser, "Viewing")
    assert top_line(browser) == "Create a BC from faces"
    assert manual.contents.currentItem().text() == "Viewing"
    qtbot.mouseClick(manual.back, Qt.MouseButton.LeftButton)
    assert browser.toPlainText().startswith("Editing") and browser.verticalScrollBar().value() > 0
    qtbot.keyClick(browser, Qt.Key.Key_Right, Qt.KeyboardModifier.AltModifier)
    assert browser.page_name == "docs/viewing.md"
    window.commands["shortcuts"].trigger()
    assert "Ctrl+Shift+S" in browser.toPlainText()
    assert window.findChildren(ManualWindow) == [manual]
    window.close()
    assert not manual.isVisible()


def test_search_goes_to_the_section_and_highlights_the_words(qtbot, manual):
    qtbot.keyClicks(manual.search, "CRASH recovery")
    qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert top_line(manual.browser) == "Recovery after a crash"
    highlighted = {each.cursor.selectedText().lower() for each in manual.browser.extraSelections()}
    assert highlighted == {"crash", "recovery"}
    qtbot.keyClicks(manual.search, " xyzzy")
    qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.contents.item(0).text() == "Nothing was found"
    manual.search.clear()
    assert manual.contents.currentItem().text() == "Files"


def test_pictures_fit_the_width_and_links_follow_the_theme(qtbot, window, manual):
    browser = manual.browser

    def picture_width():
        url = QUrl("manual:/docs/images/window.png")
        return browser.document().resource(QTextDocument.ResourceType.ImageResource, url).width()

    manual.resize(800, 600)
    qtbot.waitUntil(lambda: 400 < picture_width() < browser.viewport().width() < 600)
    qtbot.waitUntil(lambda: browser.horizontalScrollBar().maximum() == 0)
    for mode in ("dark", "light"):
        window.commands[f"theme_{mode}"].trigger()
        link = browser.document().find("Walk-through")
        assert link.charFormat().foreground().color() == theme.colour("accent")


def test_a_missing_manual_is_reported(window, monkeypatch, tmp_path):
    monkeypatch.setattr(pages, "manual_folder", lambda: tmp_path)
    window.commands["manual"].trigger()
    (banner,) = window.banners.showing()
    assert "the manual cannot be read" in banner.text


@pytest.mark.skipif(sys.platform != "linux", reason="Qt's standard keys differ between systems")
def test_the_table_of_shortcuts_is_current(window):
    page = (generate.DOCS / "shortcuts.md").read_text("utf-8")
    assert page == generate.shortcuts_page(window), generate.HOW_TO_UPDATE
    assert "| View > Look From | +x | Ctrl+2 |" in page
