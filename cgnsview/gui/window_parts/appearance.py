"""Saves and restores the theme, the window geometry and the dock layout."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import QByteArray, QObject, QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from cgnsview.gui.common import theme
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.window_parts.dock_sizes import DockSizes

_LAYOUT_VERSION = 1
_SIZE = QSize(1500, 920)


class Appearance(QObject):
    """Create this after all docks. Docks are visible only while a file is open, or on request."""

    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        for mode in theme.MODES:
            title = "Follow the System" if mode == "system" else mode.capitalize()
            choose, chosen = partial(self._set_theme, mode), partial(self._is_theme, mode)
            spec = ActionSpec(
                f"theme_{mode}", title, choose, checked=chosen, section="window", choice="theme"
            )
            window.add_action("View/Theme", spec)
        window.add_action(
            "View/Panels", ActionSpec("reset_layout", "Reset Layout", self._reset, section="reset")
        )
        self._rearranging = False
        window.add_action(
            "View/Panels",
            ActionSpec(
                "rearrange",
                "Rearrange",
                self._toggle_rearranging,
                checked=lambda: self._rearranging,
                section="reset",
            ),
        )
        self._update_title_bars()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)
        geometry = window.settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            window.resize(window.screen().availableSize().boundedTo(_SIZE))
            if window.size() != _SIZE:
                window.setWindowState(Qt.WindowState.WindowMaximized)
        self._default = window.saveState(_LAYOUT_VERSION)
        stored = window.settings.value("layout")
        self._layout = stored if isinstance(stored, QByteArray) else None
        self._sizes = DockSizes(window)
        self._docked = False
        self._hide_docks()
        window.current_changed.connect(self._on_current_changed)

    def save_settings(self) -> None:
        window = self._window
        window.settings.setValue("geometry", window.saveGeometry())
        if self._docked:
            self._sizes.return_lent_height()
            self._layout = window.saveState(_LAYOUT_VERSION)
            window.settings.setValue("layout_window_size", window.size())
        if self._layout is not None:
            window.settings.setValue("layout", self._layout)

    def _is_theme(self, mode: str) -> bool:
        return self._window.settings.value("theme", "system") == mode

    def _set_theme(self, mode: str) -> None:
        self._window.settings.setValue("theme", mode)
        theme.apply(mode)

    def _follow_system(self) -> None:
        if self._is_theme("system"):
            theme.apply("system")

    def _toggle_rearranging(self) -> None:
        self._rearranging = not self._rearranging
        self._update_title_bars()
        if self._rearranging:
            self._window.notify("Drag a panel by its title to move it")

    def _update_title_bars(self) -> None:
        """Show dock title bars only while rearranging: they repeat the tabs and use up height."""
        for dock in self._window.docks.values():
            if blank := dock.titleBarWidget():
                blank.deleteLater()
            dock.setTitleBarWidget(None if self._rearranging else QWidget(dock))  # type: ignore[arg-type]

    def _on_current_changed(self) -> None:
        if self._window.current is None:
            self.save_settings()
            self._hide_docks()
        elif not self._docked:
            self._show_docks()

    def _hide_docks(self) -> None:
        self._docked = False
        for dock in self._window.docks.values():
            dock.hide()

    def _show_docks(self) -> None:
        self._docked = True
        window = self._window
        # Restore the default layout first, for docks that the stored layout does not include.
        window.restoreState(self._default, _LAYOUT_VERSION)
        if self._layout is None or not window.restoreState(self._layout, _LAYOUT_VERSION):
            self._sizes.reset()
            return
        self._place_new_docks(bytes(self._layout.data()))
        # A stored layout also holds the corners, which are not the user's choice.
        window.set_centre_hidden(False)
        size = window.settings.value("layout_window_size")
        self._sizes.adapt_from(size if isinstance(size, QSize) else QSize())

    def _place_new_docks(self, layout: bytes) -> None:
        """Make each dock that is newer than the stored layout a tab beside its usual neighbour."""
        window = self._window
        for (_, neighbour), (name, dock) in pairwise(window.docks.items()):
            if name.encode("utf-16-be") not in layout:
                tabs = [neighbour, *window.tabifiedDockWidgets(neighbour)]
                window.tabifyDockWidget(neighbour, dock)
                # The new tab must not come up in front of the others.
                for first in [tab for tab in window.docks.values() if tab in tabs and not tab.isHidden()][:1]:
                    first.raise_()

    def _reset(self) -> None:
        self._layout = None
        if self._docked:
            self._show_docks()
