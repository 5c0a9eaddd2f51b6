"""The light and dark themes: colours by role, themed icons and the Qt style sheet."""

from functools import cache
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette, QPixmap
from PySide6.QtWidgets import QApplication

import cgnsview
from cgnsview.gui.common import icon_font

MODES = ("system", "light", "dark")
# role: (light, dark)
_COLOURS = {
    "window": ("#f3f4f6", "#23262b"),
    "base": ("#ffffff", "#1a1c20"),
    "alternate": ("#f8f9fb", "#1f2226"),
    "button": ("#fbfbfc", "#30343b"),
    "hover": ("#e5e8ed", "#363b43"),
    "border": ("#d3d7de", "#3c414a"),
    "text": ("#1d2129", "#e3e6ea"),
    "icon": ("#454c59", "#c3c8d0"),
    "muted": ("#667080", "#98a1ae"),
    "disabled": ("#a9b0ba", "#626a76"),
    "accent": ("#1f66d0", "#62a2ff"),
    "on_accent": ("#ffffff", "#10141a"),
    "selection": ("#d5e5fc", "#27446e"),
    "error": ("#cd2b31", "#ff7379"),
    "error_base": ("#fdecec", "#44262a"),
    "warning": ("#a96400", "#f2b33d"),
    "warning_base": ("#fdf3dc", "#40351c"),
    "note": ("#1f66d0", "#62a2ff"),
    "note_base": ("#e7f0fd", "#1f3049"),
    "fine": ("#23874a", "#55c683"),
    "unchecked": ("#8b94a1", "#79828f"),
}
# Each state has its own shape, since colour is never the only signal.
_BADGES = {
    "error": "close-circle",
    "warning": "alert",
    "note": "information-outline",
    "fine": "check",
    "unchecked": "circle-small",
}
_STYLE_SHEET = """
QMainWindow::separator {{ background: {window}; width: 4px; height: 4px; }}
QMainWindow::separator:hover {{ background: {accent}; }}
QToolBar {{ border: none; background: {window}; spacing: 2px; padding: 2px 4px; }}
QToolBar::separator {{ background: {border}; width: 1px; margin: 5px 4px; }}
QMenuBar {{ background: {window}; border: none; }}
QMenuBar::item {{ padding: 4px 9px; background: transparent; border-radius: 4px; }}
QMenuBar::item:selected {{ background: {hover}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QCheckBox::indicator:unchecked {{ background: {base}; border: 1px solid {disabled}; }}
QMenu {{ background: {button}; border: 1px solid {border}; }}
QMenu::item:selected {{ background: {selection}; }}
QDockWidget::title {{ background: {window}; padding: 4px 6px; }}
QStatusBar::item {{ border: none; }}
QTabBar {{ qproperty-drawBase: 0; }}
QTabBar::tab {{ color: {muted}; padding: 5px 12px; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {text}; background: {hover}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTreeView, QTableView, QListView {{ border: 1px solid {border}; }}
QTreeView:focus, QTableView:focus, QListView:focus {{ border-color: {accent}; }}
QTableView {{ gridline-color: {border}; }}
QTableCornerButton::section {{ background: {alternate}; border: none; }}
QToolButton:checked {{ background: {selection}; border: 1px solid {accent}; border-radius: 3px; }}
QHeaderView::section {{
    background: {alternate}; color: {muted}; padding: 3px 6px;
    border: none; border-right: 1px solid {border}; border-bottom: 1px solid {border};
}}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{ background: {border}; border-radius: 4px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 28px; }}
QScrollBar::handle:horizontal {{ min-width: 28px; }}
QScrollBar::handle:hover {{ background: {disabled}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QToolTip {{ background: {base}; color: {text}; border: 1px solid {border}; padding: 4px; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="error"] {{ color: {error}; }}
QLabel[role="warning"] {{ color: {warning}; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QFrame[role="error_base"] {{ background: {error_base}; border-radius: 4px; }}
QFrame[role="warning_base"] {{ background: {warning_base}; border-radius: 4px; }}
QFrame[role="note_base"] {{ background: {note_base}; border-radius: 4px; }}
QPushButton[role="primary"] {{
    background: {accent}; color: {on_accent}; border: none; border-radius: 4px; padding: 5px 14px;
}}
QPushButton[role="primary"]:disabled {{ background: {disabled}; }}
"""
_PALETTE = {
    QPalette.ColorRole.Window: "window",
    QPalette.ColorRole.WindowText: "text",
    QPalette.ColorRole.Base: "base",
    QPalette.ColorRole.AlternateBase: "alternate",
    QPalette.ColorRole.Text: "text",
    QPalette.ColorRole.PlaceholderText: "muted",
    QPalette.ColorRole.Button: "button",
    QPalette.ColorRole.ButtonText: "text",
    QPalette.ColorRole.Highlight: "selection",
    QPalette.ColorRole.HighlightedText: "text",
    QPalette.ColorRole.Accent: "accent",
    QPalette.ColorRole.Link: "accent",
    QPalette.ColorRole.Mid: "border",
    QPalette.ColorRole.ToolTipBase: "base",
    QPalette.ColorRole.ToolTipText: "text",
}


class _Events(QObject):
    changed = Signal()


events = _Events()
# Icons refer to these QColor objects, so changing them in place recolours every icon.
_current = {role: QColor(pair[0]) for role, pair in _COLOURS.items()}


def colour(role: str) -> QColor:
    return QColor(_current[role])


def is_dark() -> bool:
    return _current["base"].lightness() < 128


@cache
def icon(name: str, role: str = "icon") -> QIcon:
    """The Material Design icon of this name, in a colour that follows the theme."""
    return QIcon(icon_font.FontIconEngine(name, _current[role], _current["disabled"]))


def logo() -> QIcon:
    return QIcon(str(Path(cgnsview.__file__).parent / "resources" / "cgnsview.svg"))


def badge_icon(state: str) -> QIcon:
    """The icon of "error", "warning", "note", "fine" or "unchecked"."""
    return icon(_BADGES[state], state)


def pixmap(name: str, role: str, size: int, ratio: float) -> QPixmap:
    """A rendered icon, for views that paint many icons. Call this again after the theme changes."""
    drawn = QPixmap(icon_font.render_icon(name, _current[role].rgba(), round(size * ratio)))
    drawn.setDevicePixelRatio(ratio)
    return drawn


def badge_pixmap(state: str, size: int, ratio: float) -> QPixmap:
    return pixmap(_BADGES[state], state, size, ratio)


def apply(mode: str) -> None:
    """Switch the whole application to one of `MODES`."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = mode == "dark" or (mode == "system" and system_dark)
    if application.styleSheet() and dark == is_dark():
        return
    values = {role: in_dark if dark else in_light for role, (in_light, in_dark) in _COLOURS.items()}
    for role, value in values.items():
        _current[role].setRgb(QColor(value).rgb())
    palette = QPalette(_current["button"], _current["window"])
    for palette_role, role in _PALETTE.items():
        palette.setColor(palette_role, _current[role])
        if role == "text":
            palette.setColor(QPalette.ColorGroup.Disabled, palette_role, _current["disabled"])
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(_STYLE_SHEET.format(**values))
    events.changed.emit()
