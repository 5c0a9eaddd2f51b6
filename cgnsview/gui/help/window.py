"""The window of the manual: Back and Forward, a search field, a list of pages or results, and the page."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from cgnsview.gui.common import widgets
from cgnsview.gui.help.browser import PageBrowser
from cgnsview.gui.help.pages import FIRST_PAGE, Manual

_SIZE = QSize(1180, 820)
_ADDRESS = Qt.ItemDataRole.UserRole


class ManualWindow(QWidget):
    def __init__(self, manual: Manual, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.manual = manual
        self.setWindowTitle("cgnsview Manual")
        self.resize(self.screen().availableSize().boundedTo(_SIZE))
        self.browser = PageBrowser(manual)
        self.back = widgets.tool_button("arrow-left", "Back", self.browser.backward)
        self.forward = widgets.tool_button("arrow-right", "Forward", self.browser.forward)
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages and search results")
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setStyleSheet("QListWidget::item { padding: 4px; }")
        self._lay_out()
        QShortcut(QKeySequence("Alt+Left"), self, self.browser.backward)
        QShortcut(QKeySequence("Alt+Right"), self, self.browser.forward)
        QShortcut(QKeySequence.StandardKey.Find, self, self._focus_search)
        QShortcut(QKeySequence("Ctrl+W"), self, self.close)
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self, self.close)
        self.browser.backwardAvailable.connect(self.back.setEnabled)
        self.browser.forwardAvailable.connect(self.forward.setEnabled)
        self.browser.sourceChanged.connect(self._mark_current_page)
        self.search.textChanged.connect(self._fill_contents)
        self.search.returnPressed.connect(self._open_next_result)
        self.contents.currentItemChanged.connect(self._open_item)
        self._fill_contents()
        self.browser.go_to(FIRST_PAGE)
        self.search.setFocus()

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        bar.setSpacing(2)
        for widget in (self.back, self.forward, self.search):
            bar.addWidget(widget)
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(bar)
        column.addWidget(self.contents)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(side)
        splitter.addWidget(self.browser)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([260, 900])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(splitter)

    def _focus_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _fill_contents(self) -> None:
        query = self.search.text().strip()
        if query:
            rows = [(f"{each.page_title} › {each.title}", each.address) for each in self.manual.search(query)]
        else:
            rows = [(page.title, page.name) for page in self.manual.pages.values()]
        with QSignalBlocker(self.contents):
            self.contents.clear()
            for title, address in rows:
                item = QListWidgetItem(title, self.contents)
                item.setData(_ADDRESS, address)
            if not rows:
                QListWidgetItem("Nothing was found", self.contents).setFlags(Qt.ItemFlag.NoItemFlags)
        self.browser.set_search_words(query.split())
        self._mark_current_page()

    def _open_next_result(self) -> None:
        self.contents.setCurrentRow((self.contents.currentRow() + 1) % self.contents.count())

    def _open_item(self, item: QListWidgetItem | None) -> None:
        if item and item.data(_ADDRESS):
            self.browser.go_to(item.data(_ADDRESS))

    def _mark_current_page(self) -> None:
        if not self.search.text().strip() and self.browser.page_name in self.manual.pages:
            with QSignalBlocker(self.contents):
                self.contents.setCurrentRow(list(self.manual.pages).index(self.browser.page_name))
