"""Shows one page of the manual, in the colours of the theme and with pictures that fit the width."""

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from cgnsview.gui.common import theme
from cgnsview.gui.help.pages import Manual

_MARGIN = 18
_ROLES = ("accent", "border", "window")
_STYLE_SHEET = """
h2, h3 {{ margin-top: 22px; }}
p, pre {{ margin-top: 10px; margin-bottom: 10px; }}
li {{ margin-bottom: 4px; }}
a {{ color: {accent}; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }}
th, td {{ border: 1px solid {border}; padding: 4px 8px; }}
th {{ background-color: {window}; text-align: left; }}
pre {{ background-color: {window}; white-space: pre-wrap; }}
"""


class PageBrowser(QTextBrowser):
    def __init__(self, manual: Manual) -> None:
        super().__init__()
        self._manual = manual
        # `source()` is still the previous page while `sourceChanged` is emitted.
        self.page_name = ""
        self._search_words: list[str] = []
        self.setOpenLinks(False)
        self.setAccessibleName("Page of the manual")
        self.document().setDocumentMargin(_MARGIN)
        self._resize_timer = QTimer(self, singleShot=True, interval=50)
        self._resize_timer.timeout.connect(self._fit_pictures)
        self.anchorClicked.connect(self._follow_link)
        self.sourceChanged.connect(self._on_source_changed)
        theme.events.changed.connect(self._apply_theme)
        self._apply_theme()

    def go_to(self, address: str) -> None:
        self.setSource(QUrl(f"manual:/{address}"), QTextDocument.ResourceType.HtmlResource)

    def set_search_words(self, words: list[str]) -> None:
        self._search_words = words
        self._highlight_search_words()

    def loadResource(self, kind: int, url: QUrl | str) -> object:
        name = _name_in(QUrl(url))
        if kind == QTextDocument.ResourceType.ImageResource:
            return self._fitted_picture(name)
        page = self._manual.pages.get(name)
        return page.html if page else "<p>This page is not part of the manual.</p>"

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._resize_timer.start()

    def _on_source_changed(self, url: QUrl) -> None:
        self.page_name = _name_in(url)
        self._highlight_search_words()

    def _follow_link(self, url: QUrl) -> None:
        if url.scheme() == "manual":
            self.setSource(url, QTextDocument.ResourceType.HtmlResource)
        elif url.scheme() == "https":
            QDesktopServices.openUrl(url)

    def _fitted_picture(self, name: str) -> QImage:
        """Qt's own scaling in a text document is not smooth, and would make the labels illegible."""
        picture = QImage(self._manual.folder / name)
        # Leave room for the scroll bar whether it shows or not, since the picture's height decides that.
        room = self.maximumViewportSize().width() - self.verticalScrollBar().sizeHint().width() - 2 * _MARGIN
        if picture.width() > room > 0:
            ratio = self.devicePixelRatio()
            picture = picture.scaledToWidth(int(room * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture

    def _fit_pictures(self) -> None:
        page = self._manual.pages.get(self.page_name)
        if page and page.pictures:
            document = self.document()
            for name in page.pictures:
                url = QUrl(f"manual:/{name}")
                document.addResource(
                    QTextDocument.ResourceType.ImageResource, url, self._fitted_picture(name)
                )
            document.markContentsDirty(0, document.characterCount())

    def _apply_theme(self) -> None:
        colours = {role: theme.colour(role).name() for role in _ROLES}
        self.document().setDefaultStyleSheet(_STYLE_SHEET.format(**colours))
        if self.page_name:
            position = self.verticalScrollBar().value()
            self.reload()
            self.verticalScrollBar().setValue(position)

    def _highlight_search_words(self) -> None:
        highlights = []
        for word in self._search_words:
            cursor = self.document().find(word, QTextCursor(self.document()))
            while not cursor.isNull():
                highlight = QTextEdit.ExtraSelection()
                highlight.cursor = cursor
                highlight.format.setBackground(theme.colour("selection"))
                highlights.append(highlight)
                cursor = self.document().find(word, cursor)
        self.setExtraSelections(highlights)


def _name_in(url: QUrl) -> str:
    return url.path().removeprefix("/")
