"""The tab bar, with one tab for each open file."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent
from PySide6.QtWidgets import QSizePolicy, QTabBar

from cgnsview.gui.common import widgets
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.tree.drag_drop import MIME_TYPE
from cgnsview.tree.text import printable


class FileTabs(QTabBar):
    close_requested = Signal(object)

    def __init__(self, window: Workbench) -> None:
        super().__init__()
        self._window = window
        self.setExpanding(False)
        self.setElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.currentChanged.connect(self._on_tab_chosen)
        window.file_added.connect(self._add)
        window.file_removed.connect(self._remove)
        window.current_changed.connect(self._refresh)
        self._files: list[OpenFile] = []
        for name, title, keys, step in (
            ("next_file", "Next File", "Ctrl+Tab", 1),
            ("previous_file", "Previous File", "Ctrl+Shift+Tab", -1),
        ):
            spec = ActionSpec(
                name,
                title,
                partial(self._step, step),
                "",
                keys,
                lambda: self.count() > 1,
                section="tabs",
            )
            window.add_action("File", spec)

    def minimumTabSizeHint(self, index: int) -> QSize:
        """Keep tabs wide enough to read. If they do not fit, the bar scrolls."""
        size = self.tabSizeHint(index)
        return QSize(min(size.width(), 32 * self.fontMetrics().averageCharWidth()), size.height())

    def _step(self, step: int) -> None:
        self.setCurrentIndex((self.currentIndex() + step) % self.count())

    def _add(self, file: OpenFile) -> None:
        self._files.append(file)
        self.blockSignals(True)
        index = self.addTab("")
        self.blockSignals(False)
        button = widgets.tool_button("close", "Close", lambda: self.close_requested.emit(file))
        button.setIconSize(QSize(12, 12))
        button.setFixedSize(18, 18)
        self.setTabButton(index, QTabBar.ButtonPosition.RightSide, button)
        file.state_changed.connect(self._refresh)

    def _remove(self, file: OpenFile) -> None:
        self.blockSignals(True)
        self.removeTab(self._files.index(file))
        self.blockSignals(False)
        self._files.remove(file)
        self._refresh()

    def _on_tab_chosen(self, index: int) -> None:
        self._window.set_current(self._files[index])

    def _refresh(self) -> None:
        current = self._window.current
        for index, file in enumerate(self._files):
            self.setTabText(index, widgets.menu_text(file.title) + (" •" if file.document.modified else ""))
            self.setTabToolTip(index, widgets.tooltip(str(file.document.path or "Not saved yet")))
            if file is current:
                self.setCurrentIndex(index)
        self._window.setWindowTitle(f"{printable(current.title)}[*] — cgnsview" if current else "cgnsview[*]")
        self._window.setWindowModified(current is not None and current.document.modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasFormat(MIME_TYPE))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        """Switch to the tab under the cursor, so that dragged nodes can be dropped in that file's tree."""
        if (index := self.tabAt(event.position().toPoint())) >= 0:
            self.setCurrentIndex(index)
        event.ignore()
