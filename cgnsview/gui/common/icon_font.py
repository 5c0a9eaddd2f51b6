"""Draws icons from the Material Design icon font that comes with qtawesome.

qtawesome itself is not imported: through qtpy it loads every Qt class, which is a third of the start-up time.
"""

import importlib.util
import json
from functools import cache
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap


@cache
def _font() -> tuple[str, dict[str, str]]:
    """The font's family name, and the hexadecimal code point of each icon."""
    spec = importlib.util.find_spec("qtawesome")
    assert spec and spec.submodule_search_locations
    folder = Path(spec.submodule_search_locations[0]) / "fonts"
    font, names = (next(folder.glob(f"materialdesignicons6-webfont*.{kind}")) for kind in ("ttf", "json"))
    number = QFontDatabase.addApplicationFontFromData(font.read_bytes())
    return QFontDatabase.applicationFontFamilies(number)[0], json.loads(names.read_bytes())


@cache
def render_icon(name: str, rgba: int, side: int) -> QPixmap:
    family, codes = _font()
    font = QFont(family)
    font.setPixelSize(max(round(side * 0.9), 1))
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    picture = QPixmap(side, side)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setFont(font)
        painter.setPen(QColor.fromRgba(rgba))
        painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
    return picture


class FontIconEngine(QIconEngine):
    """An icon engine that refers to its QColor objects, so changing them in place recolours the icon."""

    def __init__(self, name: str, colour: QColor, disabled: QColor) -> None:
        super().__init__()
        if name not in _font()[1]:
            raise KeyError(f"there is no icon named {name}")
        self._name, self._colour, self._disabled = name, colour, disabled

    def clone(self) -> QIconEngine:
        return FontIconEngine(self._name, self._colour, self._disabled)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        colour = self._disabled if mode == QIcon.Mode.Disabled else self._colour
        return QPixmap(render_icon(self._name, colour.rgba(), max(min(size.width(), size.height()), 1)))

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        side = min(rect.width(), rect.height())
        square = QRect(0, 0, side, side)
        square.moveCenter(rect.center())
        painter.drawPixmap(
            square, self.pixmap(square.size() * painter.device().devicePixelRatioF(), mode, state)
        )
