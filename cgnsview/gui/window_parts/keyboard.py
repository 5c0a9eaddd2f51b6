"""Keys that move the focus to each panel, and Esc, which clears the selection."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QWidget

from cgnsview.gui.common.focus_ring import FocusFollower
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench

_VIEWER = "viewer"
# In the order of the default layout, from left to right.
_KEYS = {
    "tree": "Alt+1",
    _VIEWER: "Alt+2",
    "properties": "Alt+3",
    "problems": "Alt+4",
    "data": "Alt+5",
    "element": "Alt+6",
    "bcs": "Alt+7",
    "interfaces": "Alt+8",
    "history": "Alt+9",
    "quality": "Alt+0",
    "compare": "Alt+Shift+C",
}
_MENU = "View/Go to Panel"


def install(window: Workbench) -> None:
    """Call this after all docks are added."""
    FocusFollower(window)
    window.commands.menu(_MENU, "window")
    for name in _panel_names(window):
        title = "3D View" if name == _VIEWER else window.docks[name].windowTitle()
        run = partial(_focus_panel, window, name)
        window.add_action(
            _MENU, ActionSpec(f"focus_{name}", title, run, "", _KEYS.get(name, ""), window.has_file)
        )
    for name, title, step, keys in (
        ("next", "Next Panel", 1, "F6"),
        ("previous", "Previous Panel", -1, "Shift+F6"),
    ):
        spec = ActionSpec(
            f"{name}_panel", title, partial(_step, window, step), "", keys, window.has_file, section="step"
        )
        window.add_action(_MENU, spec)
    # Esc is no shortcut, which would take the key from the editors and tools that it cancels.
    spec = ActionSpec(
        "clear_selection",
        "Clear Selection\tEsc",
        partial(_clear_selection, window),
        enabled=window.has_file,
        section="find",
    )
    window.add_action("Edit", spec)


def on_escape(window: Workbench) -> None:
    """Handle an Esc that no widget has used: empty the filter that has the focus, or clear the selection."""
    focused = QApplication.focusWidget()
    if isinstance(focused, QLineEdit) and focused.isClearButtonEnabled() and focused.text():
        focused.selectAll()
        # Unlike `clear`, this counts as typing.
        focused.del_()
    else:
        _clear_selection(window)


def _clear_selection(window: Workbench) -> None:
    if file := window.current:
        file.select(())
        file.regions_requested.emit((), False)
        file.set_pick(None)
        window.statusBar().clearMessage()


def _panel_names(window: Workbench) -> list[str]:
    names = dict.fromkeys([*_KEYS, *window.docks])
    return [name for name in names if name == _VIEWER or name in window.docks]


def _widget(window: Workbench, name: str) -> QWidget:
    return window.pages if name == _VIEWER else window.docks[name]


def _step(window: Workbench, step: int) -> None:
    names = [name for name in _panel_names(window) if not _widget(window, name).isHidden()][::step]
    focused = window.focusWidget()
    holding = (at for at, name in enumerate(names) if focused and _widget(window, name).isAncestorOf(focused))
    if names:
        _focus_panel(window, names[(next(holding, -1) + 1) % len(names)])


def _focus_panel(window: Workbench, name: str) -> None:
    if name == _VIEWER:
        window.viewer_requested.emit()
        target: QWidget | None = window.viewer.canvas or window.viewer
    else:
        window.show_panel(name)
        target = _first_stop(window.docks[name].widget())
    if target:
        target.setFocus(Qt.FocusReason.ShortcutFocusReason)


def _first_stop(panel: QWidget | None) -> QWidget | None:
    """The widget that the panel asks for, or else its list or table, or else its first control."""
    if panel is None or panel.focusProxy():
        return panel
    stops = [
        widget
        for widget in panel.findChildren(QWidget)
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.isEnabled() and widget.isVisible()
    ]
    return next((stop for stop in stops if isinstance(stop, QAbstractItemView)), stops[0] if stops else panel)
