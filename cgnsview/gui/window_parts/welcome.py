"""The welcome page, which the window shows while no file is open."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.files.recent import RecentFiles
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.text import printable

_WIDTH = 560


class Welcome(QWidget):
    def __init__(self, window: Workbench, recent: RecentFiles) -> None:
        super().__init__()
        self._window, self._recent = window, recent
        # Even while hidden, a long list of recent files would keep the bottom panels from growing.
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._heading = widgets.label("Recent files", "muted")
        self.files = QListWidget()
        self.files.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.files.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.files.setStyleSheet("QListWidget::item { padding: 4px; }")
        self.files.itemClicked.connect(self._open)
        self.files.itemActivated.connect(self._open)
        card = QWidget()
        card.setMaximumWidth(_WIDTH)
        column = QVBoxLayout(card)
        column.setSpacing(10)
        column.addStretch(2)
        column.addLayout(self._title())
        column.addSpacing(14)
        column.addLayout(self._buttons())
        column.addWidget(widgets.label("or drop CGNS files (HDF5 or ADF) here", "muted"))
        column.addSpacing(14)
        column.addWidget(self._heading)
        column.addWidget(self.files)
        column.addStretch(3)
        row = QHBoxLayout(self)
        row.addStretch()
        row.addWidget(card, 10)
        row.addStretch()
        recent.changed.connect(self._list_recent)
        self._list_recent()

    def _title(self) -> QHBoxLayout:
        logo, name = QLabel(), widgets.label("cgnsview")
        logo.setPixmap(theme.logo().pixmap(72))
        name.setStyleSheet("font-size: 24pt; font-weight: 600")
        text_column = QVBoxLayout()
        text_column.setSpacing(0)
        text_column.addWidget(name)
        text_column.addWidget(widgets.label("See what is wrong with a CGNS mesh, and fix it.", "muted"))
        row = QHBoxLayout()
        row.addWidget(logo)
        row.addLayout(text_column, 1)
        return row

    def _buttons(self) -> QHBoxLayout:
        row = QHBoxLayout()
        titles = {"open": "Open…", "new": "New file", "demo": "Demo", "broken_demo": "Demo with errors"}
        for name, title in titles.items():
            button = QPushButton(title)
            button.setMinimumHeight(34)
            button.setProperty("role", "primary" if name == "open" else "")
            button.clicked.connect(self._window.commands[name].trigger)
            row.addWidget(button, 1)
        return row

    def _list_recent(self) -> None:
        self.files.clear()
        for path in self._recent.paths():
            item = QListWidgetItem(theme.icon("file-outline"), printable(f"{path.name}   —   {path.parent}"))
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(widgets.tooltip(str(path)))
            self.files.addItem(item)
        count = self.files.count()
        self.files.setFixedHeight(max(self.files.sizeHintForRow(0), 0) * count + 4)
        self.files.setVisible(count > 0)
        self._heading.setVisible(count > 0)

    def _open(self, item: QListWidgetItem) -> None:
        self._window.open_path(Path(item.data(Qt.ItemDataRole.UserRole)))
