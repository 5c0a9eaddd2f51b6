"""Declares menu commands as data (`ActionSpec`), and builds the menus and the toolbar from them."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QWidget

from cgnsview.gui.common import theme

_MENUS = ("&File", "&Edit", "&View", "&Mesh", "&Check", "&Help")


@dataclass(frozen=True)
class ActionSpec:
    """One menu entry. `enabled` and `checked` are called again whenever the window's state changes."""

    name: str
    title: str
    run: Callable[[], object]
    icon: str = ""
    shortcut: str | QKeySequence.StandardKey = ""
    enabled: Callable[[], bool] | None = None
    checked: Callable[[], bool] | None = None
    # Entries of one section are grouped between separators, in the menu and on the toolbar.
    section: str = ""
    # Checkable entries of one choice show as radio buttons.
    choice: str = ""
    toolbar: bool = False
    # The shortcut works only while this widget has the focus.
    scope: QWidget | None = None


class Actions(QObject):
    """The window's actions by name, with their menus and toolbar."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._menus = {title.replace("&", ""): window.menuBar().addMenu(title) for title in _MENUS}
        self._actions: dict[str, tuple[QAction, ActionSpec]] = {}
        self._choices: dict[str, QActionGroup] = {}
        self._section_ends: dict[tuple[QWidget, str], QAction] = {}
        self.toolbar = QToolBar("Toolbar", window)
        self.toolbar.setObjectName("toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.toggleViewAction().setVisible(False)
        window.addToolBar(self.toolbar)
        for menu in self._menus.values():
            menu.aboutToShow.connect(self.refresh)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name][0]

    def __contains__(self, name: str) -> bool:
        return name in self._actions

    def menu(self, path: str, section: str = "") -> QMenu:
        """The menu at a path such as "View/Colour by", made in `section` of its parent if it is new."""
        if path not in self._menus:
            parent_path, _, title = path.rpartition("/")
            parent = self.menu(parent_path)
            self._menus[path] = QMenu(title, parent)
            self.place(parent, self._menus[path].menuAction(), section)
        return self._menus[path]

    def add(self, menu: str, spec: ActionSpec) -> QAction:
        action = QAction(spec.title, self)
        action.setObjectName(spec.name)
        action.setCheckable(spec.checked is not None)
        if spec.icon:
            action.setIcon(theme.icon(spec.icon))
            # An icon would take the place of the tick.
            action.setIconVisibleInMenu(spec.checked is None)
        if spec.shortcut:
            _set_shortcut(action, spec.shortcut)
        if spec.scope:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            spec.scope.addAction(action)
        if spec.choice:
            if spec.choice not in self._choices:
                self._choices[spec.choice] = QActionGroup(self)
            self._choices[spec.choice].addAction(action)
        action.triggered.connect(lambda: self._trigger(spec))
        self._actions[spec.name] = action, spec
        self.place(self.menu(menu, spec.section), action, spec.section)
        if spec.toolbar:
            self.place(self.toolbar, action, "file" if menu == "File" else spec.section)
        _refresh(action, spec)
        return action

    def place(self, host: QMenu | QToolBar, action: QAction, section: str) -> None:
        """Put `action` last in its section. A new section is added at the end of `host`."""
        if (host, section) not in self._section_ends:
            # A menu drops a separator at its end by itself, but a toolbar does not.
            for (other, _), end in self._section_ends.items():
                if other is host:
                    end.setVisible(True)
            self._section_ends[host, section] = host.addSeparator()
            self._section_ends[host, section].setVisible(False)
        host.insertAction(self._section_ends[host, section], action)

    def refresh(self) -> None:
        for action, spec in self._actions.values():
            _refresh(action, spec)

    def _trigger(self, spec: ActionSpec) -> None:
        spec.run()
        self.refresh()


def _set_shortcut(action: QAction, shortcut: str | QKeySequence.StandardKey) -> None:
    if isinstance(shortcut, str):
        action.setShortcuts([QKeySequence(keys) for keys in shortcut.split(" or ")])
    else:
        action.setShortcuts(shortcut)
    if keys := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
        action.setToolTip(f"{action.toolTip()} ({keys})")


def _refresh(action: QAction, spec: ActionSpec) -> None:
    if spec.enabled:
        action.setEnabled(spec.enabled())
    if spec.checked:
        action.setChecked(spec.checked())
