"""The colours of the picture, in light and dark."""

import colorsys
from dataclasses import dataclass
from functools import cache

import numpy as np


@dataclass(frozen=True)
class Theme:
    background: str
    ink: str
    muted: str
    card: str
    border: str
    # What the rest of the mesh fades to while something is selected.
    faded: str


LIGHT = Theme("#ffffff", "#1d2129", "#667080", "#f8f9fb", "#d3d7de", "#f1f3f6")
DARK = Theme("#1a1c20", "#e3e6ea", "#98a1ae", "#23262b", "#3c414a", "#2a2e35")

NO_VALUE = "#b4b8bf"
HOLE = "#5d5470"
FRINGE = "#e0409a"
AXES = ("#e5484d", "#30a46c", "#3e7bfa")
_ZONES = ("#b4c5dc", "#c9d6bb", "#e0d2b8", "#cdc1da", "#b3d3d1", "#dfc2c2", "#c4c8cf", "#d8d8b4")
# No orange and no cyan: those are the selection's and the donor's.
_GROUPS = (
    *("#4c7fd0", "#55ab6b", "#d8605f", "#9672cf", "#d4bf48", "#35968f"),
    *("#d97cb0", "#9b7558", "#94b84a", "#5f62b8", "#a84a72", "#71879c"),
)


def zone_colour(index: int) -> str:
    # The second term keeps the rows of a regular grid of blocks from repeating.
    return _ZONES[(index + 3 * (index // len(_ZONES))) % len(_ZONES)]


def group_colour(index: int) -> str:
    """The colour of a legend's entry. Past the chosen ones, hues step by the golden angle."""
    if index < len(_GROUPS):
        return _GROUPS[index]
    channels = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.45, 0.58, 0.68)[index % 3], 0.45)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


@cache
def packed(colour: str) -> int:
    """The four bytes red, green, blue and alpha, as the one integer that has them in memory."""
    return int(np.frombuffer(bytes.fromhex(colour[1:7]) + b"\xff", np.uint32)[0])


def fractions(colour: str) -> tuple[float, ...]:
    return tuple(channel / 255 for channel in bytes.fromhex(colour[1:7]))


@cache
def colour_table(name: str) -> np.ndarray:
    """A colour map as 256 rows of red, green, blue and alpha bytes."""
    from matplotlib import colormaps  # Slow to import, and most pictures need none.

    return colormaps[name](np.linspace(0, 1, 256), bytes=True)
