"""Draws the legend, the colour bar and the orientation axes as 2D images to place over the 3D view."""

import importlib.util
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cgnsview.scene.render.layers import LegendEntry
from cgnsview.scene.style import palette
from cgnsview.scene.style.colour_scale import ticks
from cgnsview.scene.style.colouring import NAN_COLOUR, ColourScale
from cgnsview.scene.style.palette import Theme
from cgnsview.tree.text import printable

# All in logical pixels.
MARGIN = 10
ROW = 19
PADDING = 8
EYE = 28
_WIDEST_NAME = 170
_BAR_WIDTH = 300
_AXES = 84
# Pillow antialiases only text, so shapes are drawn larger by this factor and then scaled down.
_SUPERSAMPLING = 3


@cache
def font_file() -> str:
    """The font that comes with matplotlib, found without the cost of importing it."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf")


@cache
def _font(size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(), size, layout_engine=ImageFont.Layout.BASIC)


class _AnnotationImage:
    """An image that is drawn in logical pixels. `ratio` is the device pixel ratio."""

    def __init__(self, width: float, height: float, ratio: float) -> None:
        self.ratio = ratio
        self._scale = ratio * _SUPERSAMPLING
        self.image = Image.new(
            "RGBA", (round(width * ratio) * _SUPERSAMPLING, round(height * ratio) * _SUPERSAMPLING)
        )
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
        image = self.image.reduce(_SUPERSAMPLING)
        draw = ImageDraw.Draw(image)
        for x, y, text, colour, anchor in self._texts:
            draw.text(
                (round(x * self.ratio), round(y * self.ratio)), text, colour, _font(12 * self.ratio), anchor
            )
        return image


def _panel(width: float, height: float, theme: Theme, ratio: float) -> _AnnotationImage:
    image = _AnnotationImage(width, height, ratio)
    image.box((0, 0, width, height), 6, theme.card + "eb", theme.border)
    return image


def _text_width(text: str, ratio: float) -> float:
    return _font(12 * ratio).getlength(text) / ratio


def _elided(text: str, width: float, ratio: float) -> str:
    """Shorten a text in the middle, because names often differ only at their ends."""
    shown = text = printable(text)
    kept = min(len(text), 80)
    while _text_width(shown, ratio) > width and kept > 2:
        kept -= 1
        shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
    return shown


def legend_rows(count: int, picture_height: float) -> int:
    """How many of `count` entries the legend shows at once."""
    capacity = min(16, max(3, int(0.7 * picture_height / ROW)))
    return count if count <= capacity else capacity - 1


def legend(
    entries: Sequence[LegendEntry], first: int, rows: int, theme: Theme, ratio: float, eyes: bool = False
) -> Image.Image:
    """Draw `rows` entries starting at `first`. If there are more entries, a last line gives the count.

    With `eyes`, each entry that has nodes ends in an eye, in the last `EYE` pixels of its row.
    """
    shown = entries[first : first + rows]
    names = [_elided(entry.name, _WIDEST_NAME, ratio) for entry in shown]
    count = [f"{first + 1:,}–{first + rows:,} of {len(entries):,}"] if rows < len(entries) else []
    width = math.ceil(max(_text_width(text, ratio) for text in names + count)) + 2 * PADDING + 20
    width += EYE - PADDING if eyes and any(entry.paths for entry in entries) else 0
    image = _panel(width, ROW * len(names + count) + PADDING, theme, ratio)
    for row, text in enumerate(names + count):
        y = PADDING // 2 + ROW * row + ROW // 2
        entry = shown[row] if row < len(shown) else None
        if entry:
            fill = theme.card if entry.hidden else entry.colour
            image.box((PADDING, y - 6, PADDING + 12, y + 6), 3, fill, entry.colour)
        if entry and entry.paths and eyes:
            _eye(image, width - EYE / 2 - 1, y, entry.hidden, theme)
        image.text(PADDING + 18, y, text, theme.foreground if entry and not entry.hidden else theme.muted)
    return image.finish()


def _eye(image: _AnnotationImage, x: float, y: float, closed: bool, theme: Theme) -> None:
    angles = np.linspace(0, 2 * np.pi, 33)
    lids = np.column_stack([x + 7 * np.cos(angles), y + 4.3 * np.sin(angles) * np.abs(np.sin(angles)) ** 0.6])
    image.line(lids.ravel().tolist(), theme.muted, 1.2)
    if closed:
        image.line((x - 6, y - 6, x + 6, y + 6), theme.muted, 1.5)
    else:
        image.box((x - 2.3, y - 2.3, x + 2.3, y + 2.3), 2.3, theme.foreground)


def colour_bar(scale: ColourScale, any_invalid: bool, theme: Theme, ratio: float) -> Image.Image:
    """Draw a colour bar. `any_invalid` adds a swatch for values that the scale cannot show, such as NaN."""
    image = _panel(_BAR_WIDTH, 62, theme, ratio)
    left, right = PADDING + 2, _BAR_WIDTH - PADDING - 2
    invalid_name = "" if not any_invalid else "NaN, ≤ 0" if scale.log else "NaN"
    invalid_width = _text_width(invalid_name, ratio) + 24 if any_invalid else 0
    image.text(left, 14, _elided(scale.title, right - left - invalid_width, ratio), theme.foreground)
    if any_invalid:
        image.box((right - invalid_width + 8, 8, right - invalid_width + 20, 20), 3, NAN_COLOUR)
        image.text(right, 14, invalid_name, theme.foreground, "rm")
    step = (right - left) / 256
    for index, colour in enumerate(palette.colour_table(scale.colour_map).tolist()):
        image.box((left + index * step, 26, left + (index + 1) * step, 38), 0, tuple(colour))
    taken: list[tuple[float, float]] = []
    for fraction, text in ticks(scale):
        x, width = left + fraction * (right - left), _text_width(text, ratio)
        start = min(max(x - width / 2, left), right - width)
        if all(start > end + 8 or start + width < begin - 8 for begin, end in taken):
            taken.append((start, start + width))
            image.line((x, 38, x, 42), theme.muted, 1)
            image.text(start, 50, text, theme.foreground)
    return image.finish()


def axes(rotation: np.ndarray, theme: Theme, ratio: float) -> Image.Image:
    image, centre = _AnnotationImage(_AXES, _AXES, ratio), _AXES / 2
    for axis in np.argsort(rotation[2], kind="stable"):
        x, y = centre + 30 * rotation[0, axis], centre - 30 * rotation[1, axis]
        image.line((centre, centre, x, y), palette.AXES[axis], 2)
        image.box((x - 8, y - 8, x + 8, y + 8), 8, palette.AXES[axis], theme.background)
        image.text(x, y - 1, "xyz"[axis], "#ffffff", "mm")
    return image.finish()


def has_room(width: float, height: float) -> bool:
    """Whether a view of this logical size is large enough to carry annotations."""
    return width >= 360 and height >= 160


def layout(
    size: tuple[int, int],
    axes_image: Image.Image,
    legend_image: Image.Image | None,
    bars: Sequence[Image.Image],
) -> list[tuple[Image.Image, tuple[int, int]]]:
    """Each image with the position of its top left corner in a view of `size`, all in device pixels."""
    width, height = size
    margin = round(MARGIN * axes_image.width / _AXES)
    placed = [(axes_image, (0, height - axes_image.height))]
    if legend_image:
        placed.append((legend_image, (width - legend_image.width - margin, margin)))
    for bar in bars:
        height -= bar.height + margin
        placed.append((bar, (width - bar.width - margin, height)))
    return placed
