"""Draws the legend, the colour bar and the orientation axes as 2D images to place over the 3D view."""

import importlib.util
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cgnsview.scene import palette
from cgnsview.scene.colouring import NAN_COLOUR, ColourScale
from cgnsview.scene.layers import LegendEntry
from cgnsview.scene.palette import Theme
from cgnsview.scene.shading import ticks
from cgnsview.tree.text import printable

# All in logical pixels.
MARGIN = 10
ROW = 19
PADDING = 8
_WIDEST_NAME = 170
_BAR_WIDTH = 300
_AXES = 84
# Pillow antialiases only text, so shapes are drawn larger by this factor and then scaled down.
_SMOOTH = 3


@cache
def font_file() -> str:
    """The font that comes with matplotlib, found without the cost of importing it."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf")


@cache
def _font(size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(), size, layout_engine=ImageFont.Layout.BASIC)


class _Card:
    """An image that is drawn in logical pixels. `ratio` is the device pixel ratio."""

    def __init__(self, width: float, height: float, ratio: float) -> None:
        self.ratio = ratio
        self._scale = ratio * _SMOOTH
        self.image = Image.new("RGBA", (round(width * ratio) * _SMOOTH, round(height * ratio) * _SMOOTH))
        self._draw = ImageDraw.Draw(self.image)
        self._texts: list[tuple[float, float, str, str, str]] = []

    def box(self, box: Sequence[float], radius: float, fill: str | tuple, outline: str | None = None) -> None:
        left, top, right, bottom = (round(side * self._scale) for side in box)
        corners = (left, top, max(left, right - 1), bottom - 1)
        self._draw.rounded_rectangle(corners, radius * self._scale, fill, outline, round(self._scale))

    def line(self, ends: Sequence[float], colour: str, width: float) -> None:
        self._draw.line([end * self._scale for end in ends], colour, round(width * self._scale))

    def text(self, x: float, y: float, text: str, colour: str, anchor: str = "lm") -> None:
        self._texts.append((x, y, text, colour, anchor))

    def finish(self) -> Image.Image:
        image = self.image.reduce(_SMOOTH)
        draw = ImageDraw.Draw(image)
        for x, y, text, colour, anchor in self._texts:
            draw.text(
                (round(x * self.ratio), round(y * self.ratio)), text, colour, _font(12 * self.ratio), anchor
            )
        return image


def _panel(width: float, height: float, theme: Theme, ratio: float) -> _Card:
    card = _Card(width, height, ratio)
    card.box((0, 0, width, height), 6, theme.card + "eb", theme.border)
    return card


def _length(text: str, ratio: float) -> float:
    return _font(12 * ratio).getlength(text) / ratio


def _elided(text: str, width: float, ratio: float) -> str:
    """Shorten a text in the middle, because names often differ only at their ends."""
    shown = text = printable(text)
    kept = min(len(text), 80)
    while _length(shown, ratio) > width and kept > 2:
        kept -= 1
        shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
    return shown


def legend_rows(count: int, picture_height: float) -> int:
    """How many of `count` entries the legend shows at once."""
    room = min(16, max(3, int(0.7 * picture_height / ROW)))
    return count if count <= room else room - 1


def legend(entries: Sequence[LegendEntry], first: int, rows: int, theme: Theme, ratio: float) -> Image.Image:
    """Draw `rows` entries starting at `first`. If there are more entries, a last line gives the count."""
    shown = entries[first : first + rows]
    names = [_elided(entry.name, _WIDEST_NAME, ratio) for entry in shown]
    count = [f"{first + 1:,}–{first + rows:,} of {len(entries):,}"] if rows < len(entries) else []
    width = math.ceil(max(_length(text, ratio) for text in names + count)) + 2 * PADDING + 20
    card = _panel(width, ROW * len(names + count) + PADDING, theme, ratio)
    for row, text in enumerate(names + count):
        y = PADDING // 2 + ROW * row + ROW // 2
        if row < len(shown):
            card.box((PADDING, y - 6, PADDING + 12, y + 6), 3, shown[row].colour)
        card.text(PADDING + 18, y, text, theme.ink if row < len(shown) else theme.muted)
    return card.finish()


def colour_bar(scale: ColourScale, any_off: bool, theme: Theme, ratio: float) -> Image.Image:
    """Draw a colour bar. `any_invalid` adds a swatch for values that the scale cannot show, such as NaN."""
    card = _panel(_BAR_WIDTH, 62, theme, ratio)
    left, right = PADDING + 2, _BAR_WIDTH - PADDING - 2
    off_name = "" if not any_off else "NaN, ≤ 0" if scale.log else "NaN"
    off_width = _length(off_name, ratio) + 24 if any_off else 0
    card.text(left, 14, _elided(scale.title, right - left - off_width, ratio), theme.ink)
    if any_off:
        card.box((right - off_width + 8, 8, right - off_width + 20, 20), 3, NAN_COLOUR)
        card.text(right, 14, off_name, theme.ink, "rm")
    step = (right - left) / 256
    for index, colour in enumerate(palette.colour_table(scale.colour_map).tolist()):
        card.box((left + index * step, 26, left + (index + 1) * step, 38), 0, tuple(colour))
    taken: list[tuple[float, float]] = []
    for fraction, text in ticks(scale):
        x, width = left + fraction * (right - left), _length(text, ratio)
        start = min(max(x - width / 2, left), right - width)
        if all(start > end + 8 or start + width < begin - 8 for begin, end in taken):
            taken.append((start, start + width))
            card.line((x, 38, x, 42), theme.muted, 1)
            card.text(start, 50, text, theme.ink)
    return card.finish()


def axes(rotation: np.ndarray, theme: Theme, ratio: float) -> Image.Image:
    card, centre = _Card(_AXES, _AXES, ratio), _AXES / 2
    for axis in np.argsort(rotation[2], kind="stable"):
        x, y = centre + 30 * rotation[0, axis], centre - 30 * rotation[1, axis]
        card.line((centre, centre, x, y), palette.AXES[axis], 2)
        card.box((x - 8, y - 8, x + 8, y + 8), 8, palette.AXES[axis], theme.background)
        card.text(x, y - 1, "xyz"[axis], "#ffffff", "mm")
    return card.finish()


def have_room(width: float, height: float) -> bool:
    """Whether a view of this logical size is large enough to carry annotations."""
    return width >= 360 and height >= 160


def arranged(
    size: tuple[int, int],
    axes_card: Image.Image,
    legend_card: Image.Image | None,
    bars: Sequence[Image.Image],
) -> list[tuple[Image.Image, tuple[int, int]]]:
    """Each image with the position of its top left corner in a view of `size`, all in device pixels."""
    width, height = size
    margin = round(MARGIN * axes_card.width / _AXES)
    placed = [(axes_card, (0, height - axes_card.height))]
    if legend_card:
        placed.append((legend_card, (width - legend_card.width - margin, margin)))
    for bar in bars:
        height -= bar.height + margin
        placed.append((bar, (width - bar.width - margin, height)))
    return placed
