"""The base of the main window, which gives features the open files, docks, actions, tasks and messages."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QStackedWidget,
    QTabWidget,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from cgnsview.document import Document
from cgnsview.gui.common.banner import Banner, Banners, Offers
from cgnsview.gui.common.widgets import tooltip
from cgnsview.gui.shell.actions import Actions, ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.task_progress import TaskProgressBar
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.storage.user_dirs import folder
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer

SETTINGS_VERSION = 1
_AREAS = {
    "left": Qt.DockWidgetArea.LeftDockWidgetArea,
    "right": Qt.DockWidgetArea.RightDockWidgetArea,
    "bottom": Qt.DockWidgetArea.BottomDockWidgetArea,
}


class Workbench(QMainWindow):
    current_changed = Signal()
    file_added = Signal(object)
    # Receivers must release everything that they store for this OpenFile.
    file_removed = Signal(object)
    # Asks editors to apply what has been typed but not yet confirmed, before a save or a close.
    commit_requested = Signal()
    open_requested = Signal(object, str)  # Path, the node to select or ""
    edit_refused = Signal(object, object, object)  # OpenFile, error, (description, edit) or None
    # Asks a panel that has taken the place of the 3D view to give it back.
    viewer_requested = Signal()
    # The window is certain to close, and its tasks have stopped.
    closing = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.files: list[OpenFile] = []
        self.current: OpenFile | None = None
        # Set when the viewer feature is installed.
        self.viewer: Viewer
        self.docks: dict[str, QDockWidget] = {}
        self.tasks = Tasks(self)
        self.tasks.failed.connect(self.show_error)
        self.commands = Actions(self)
        self.settings = QSettings(str(folder("config") / "settings.ini"), QSettings.Format.IniFormat, self)
        if not self.settings.contains("version"):
            self.settings.setValue("version", SETTINGS_VERSION)
        self.banners = Banners()
        self.pages = QStackedWidget()
        self.activity = TaskProgressBar(self.tasks)
        self._pane: QWidget | None = None
        self._lay_out()

    def _lay_out(self) -> None:
        centre = QWidget()
        column = self._column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.banners)
        column.addWidget(self.pages, 1)
        self.setCentralWidget(centre)
        self.statusBar().addPermanentWidget(self.activity)
        self.statusBar().messageChanged.connect(self._on_status_message)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setFixedHeight(self.activity.sizeHint().height() + 5)
        # The tree needs height more than the bottom panels need width.
        self.setCorner(Qt.Corner.BottomLeftCorner, _AREAS["left"])
        self.set_centre_hidden(False)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)

    def has_file(self) -> bool:
        return self.current is not None

    def add_action(self, menu: str, spec: ActionSpec) -> QAction:
        return self.commands.add(menu, spec)

    def add_panel(self, panel: QWidget, name: str, title: str, area: str) -> QDockWidget:
        """Dock `panel` at the "left", "right" or "bottom", as the last tab of that area."""
        neighbours = [dock for dock in self.docks.values() if self.dockWidgetArea(dock) == _AREAS[area]]
        dock = self.docks[name] = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setWidget(panel)
        # A floating dock would get an OpenGL context of its own, which VTK does not survive.
        dock.setFeatures(dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable)
        self.addDockWidget(_AREAS[area], dock)
        if neighbours:
            self.tabifyDockWidget(neighbours[-1], dock)
            neighbours[0].raise_()
        self.commands.place(self.commands.menu("View/Panels", "window"), dock.toggleViewAction(), "panels")
        return dock

    def show_panel(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()

    def set_centre_hidden(self, hidden: bool) -> None:
        """Hide the 3D view, so that a bottom panel can take its place."""
        self.pages.setHidden(hidden)
        # Messages and tables need the width below the form, unless they would squeeze it to nothing.
        self.setCorner(Qt.Corner.BottomRightCorner, _AREAS["right" if hidden else "bottom"])

    def set_tabs(self, tabs: QWidget) -> None:
        self._column.insertWidget(0, tabs)

    def set_pane(self, pane: QWidget) -> None:
        """Set the central widget that is shown while a file is open."""
        self._pane = pane
        self.pages.addWidget(pane)
        self._show_page()

    def add_file(self, file: OpenFile) -> None:
        self.files.append(file)
        for signal in (file.state_changed, file.selection_changed, file.report_changed, file.hidden_changed):
            signal.connect(self.commands.refresh)
        file.refused.connect(self._on_refused)
        self.file_added.emit(file)
        self.set_current(file)

    def remove_file(self, file: OpenFile) -> None:
        index = self.files.index(file)
        self.files.remove(file)
        if file is self.current:
            self.set_current(self.files[min(index, len(self.files) - 1)] if self.files else None)
        self.tasks.drop_owned(file)
        for banner in self.banners.showing():
            if banner.about is file:
                banner.dismiss()
        self.file_removed.emit(file)
        if not file.borrowed:
            self.tasks.run("", partial(_close, file.document), self.tasks.disposal.add)
        file.deleteLater()

    def set_current(self, file: OpenFile | None) -> None:
        if file is not self.current:
            self.commit_requested.emit()
            self.current = file
            self.statusBar().clearMessage()
            self._show_page()
            self.current_changed.emit()
            self.commands.refresh()

    def open_path(self, path: Path, node: str = "") -> None:
        self.open_requested.emit(path, node)

    def notify(self, text: str) -> None:
        """Show a temporary message in the status bar."""
        self.statusBar().showMessage(printable(text), 10_000)

    def warn(
        self,
        text: str,
        button_actions: Offers | None = None,
        severity: str = "warning",
        about: OpenFile | None = None,
    ) -> Banner:
        """Show a banner with a button for each action. Closing the file `about` dismisses the banner."""
        banner = self.banners.post(text, severity, button_actions or {})
        banner.about = about
        return banner

    def show_error(self, error: CgnsError) -> None:
        self.warn(str(error), severity="error")

    def _on_status_message(self, text: str) -> None:
        """A message that the status bar cuts off is shown whole in a tooltip."""
        bar = self.statusBar()
        bar.setToolTip(tooltip(text))
        if bar.fontMetrics().horizontalAdvance(text) > bar.width() - 12:
            QToolTip.showText(bar.mapToGlobal(bar.rect().topLeft()), bar.toolTip(), bar)

    def _on_refused(self, error: CgnsError, attempt: object) -> None:
        self.edit_refused.emit(self.sender(), error, attempt)

    def _show_page(self) -> None:
        if self.current and self._pane:
            self.pages.setCurrentWidget(self._pane)
        else:
            self.pages.setCurrentIndex(0)


def _close(document: Document) -> list[Node]:
    """Close the document, and return the children of its bases, which can then be freed one by one."""
    document.close()
    return [node for base in document.root.children if base.children_loaded for node in base.children]
