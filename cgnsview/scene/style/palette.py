"""The colours of the 3D view, for the light and the dark theme."""

import colorsys
from dataclasses import dataclass
from functools import cache

import numpy as np


@dataclass(frozen=True)
class Theme:
    background: str
    foreground: str
    muted: str
    card: str
    border: str
    # The colour that the rest of the mesh fades to while something is selected.
    faded: str


LIGHT = Theme("#ffffff", "#1d2129", "#667080", "#f8f9fb", "#d3d7de", "#f1f3f6")
DARK = Theme("#1a1c20", "#e3e6ea", "#98a1ae", "#23262b", "#3c414a", "#2a2e35")

NO_VALUE = "#b4b8bf"
HOLE = "#5d5470"
RIND = "#8a6fd6"
NORMAL = "#d6336c"
OUTLINE = "#7d8896"
CUT = "#3b5bdb"
CELL_EDGE = "#4d535c"
FRINGE = "#e0409a"
AXES = ("#e5484d", "#30a46c", "#3e7bfa")
_ZONES = ("#c3d1e6", "#d3dfc6", "#e9dcc4", "#d8cde4", "#c0dedb", "#e8cfcf", "#d0d4da", "#e2e2c0")
# Orange, cyan and red are reserved for the selection, the donor side and errors.
_GROUPS = (
    *("#6cc08b", "#b08be0", "#6f9fe8", "#ec93bd", "#ecd35f", "#4db6ac"),
    *("#a8627f", "#b99272", "#b2d162", "#7173cc", "#e39a8d", "#7f95aa"),
)


def zone_colour(index: int, thin: bool = False) -> str:
    """A zone's colour. A `thin` zone consists of lines or points, and needs a stronger colour."""
    # The second term keeps the rows of a regular grid of blocks from repeating.
    colour = _ZONES[(index + 3 * (index // len(_ZONES))) % len(_ZONES)]
    return "#" + bytes(2 * channel - 310 for channel in bytes.fromhex(colour[1:])).hex() if thin else colour


def group_colour(index: int) -> str:
    """The colour of a legend entry. After the predefined colours, the hue advances by the golden angle."""
    if index < len(_GROUPS):
        return _GROUPS[index]
    channels = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.45, 0.58, 0.68)[index % 3], 0.45)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


@cache
def packed(colour: str) -> int:
    """A colour's red, green, blue and alpha bytes packed into one integer, in memory order."""
    return int(np.frombuffer(bytes.fromhex(colour[1:7]) + b"\xff", np.uint32)[0])


def fractions(colour: str) -> tuple[float, ...]:
    return tuple(channel / 255 for channel in bytes.fromhex(colour[1:7]))


@cache
def colour_table(name: str) -> np.ndarray:
    """A colour map as 256 rows of red, green, blue and alpha bytes."""
    from matplotlib import colormaps  # Slow to import, and needed only for colouring by values.

    return colormaps[name](np.linspace(0, 1, 256), bytes=True)
