"""The main window: creates the workbench and installs every feature in it."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent

from cgnsview.gui.bcs import feature as bcs
from cgnsview.gui.common import theme
from cgnsview.gui.compare import feature as compare
from cgnsview.gui.element import feature as element
from cgnsview.gui.export_report import feature as export_report
from cgnsview.gui.fields import feature as fields
from cgnsview.gui.files.autosave import Autosaver
from cgnsview.gui.files.opening import Opener
from cgnsview.gui.files.saving import Saver
from cgnsview.gui.files.watching import FileWatcher
from cgnsview.gui.go_to import feature as go_to
from cgnsview.gui.help import feature as help
from cgnsview.gui.interfaces import feature as interfaces
from cgnsview.gui.measure import feature as measure
from cgnsview.gui.operations import feature as operations
from cgnsview.gui.problems import feature as problems
from cgnsview.gui.properties import feature as properties
from cgnsview.gui.readers import feature as readers
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.table import feature as table
from cgnsview.gui.tree import feature as tree
from cgnsview.gui.viewer import feature as viewer
from cgnsview.gui.window_parts import about, cores, edit_errors, history, keyboard
from cgnsview.gui.window_parts.appearance import Appearance
from cgnsview.gui.window_parts.tabs import FileTabs
from cgnsview.gui.window_parts.welcome import Welcome
from cgnsview.gui.workers.garbage import GarbageCollector

# Their order is that of the menus' sections and of the docks' tabs.
_FEATURES = (
    tree,
    viewer,
    properties,
    problems,
    table,
    element,
    bcs,
    interfaces,
    fields,
    compare,
    operations,
    readers,
    export_report,
    measure,
    go_to,
    edit_errors,
    help,
    cores,
    about,
)


class Window(Workbench):
    def __init__(self) -> None:
        super().__init__()
        self._collector = GarbageCollector(self.tasks)
        self._closed = False
        theme.apply(str(self.settings.value("theme", "system")))
        self.setWindowTitle("cgnsview[*]")
        self.setWindowIcon(theme.logo())
        self.setAcceptDrops(True)
        self.opener = Opener(self)
        self.saver = Saver(self, self.opener)
        self.watcher = FileWatcher(self, self.saver)
        self.autosaver = Autosaver(self, self.opener)
        self.pages.addWidget(Welcome(self, self.opener.recent))
        self.tabs = FileTabs(self)
        self.tabs.close_requested.connect(self.saver.close)
        self.set_tabs(self.tabs)
        history_panel = history.install(self)
        for feature in _FEATURES:
            feature.install(self)
        self.add_panel(history_panel, "history", "History", "bottom")
        keyboard.install(self)
        self.add_action(
            "File", ActionSpec("quit", "&Quit", self.close, "exit-to-app", "Ctrl+Q", section="quit")
        )
        self._appearance = Appearance(self)
        self.file_removed.connect(self._collector.note_closed_file)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            keyboard.on_escape(self)
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in event.mimeData().urls():
            if url.isLocalFile():
                self.open_path(Path(url.toLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        self.commit_requested.emit()
        unsaved = [file for file in self.files if file.busy or file.document.modified]
        if unsaved:
            event.ignore()
            # Deferred, because Qt ignores a close request that is made during a close event.
            QTimer.singleShot(0, self, lambda: self.saver.close(unsaved[0], self.close))
            return
        self._closed = True
        self._appearance.save_settings()
        self.tasks.close()
        self.closing.emit()
        for file in self.files:
            if not file.borrowed:
                file.document.close()
        self._collector.stop()
