"""Chooses the colours of the legend, so that a BC type has the same colour in every file."""

import colorsys
import math
from collections import Counter
from collections.abc import Mapping
from itertools import count

from cgnsview.scene.style import palette

# Related types have related hues. Orange, cyan and red are reserved for highlights.
TYPE_COLOURS = {
    "BCWall": "#6cc08b",
    "BCWallViscous": "#7fc46f",
    "BCWallInviscid": "#4db6ac",
    "BCWallViscousHeatFlux": "#b2d162",
    "BCWallViscousIsothermal": "#4f9e6b",
    "BCFarfield": "#b08be0",
    "BCInflow": "#6f9fe8",
    "BCInflowSubsonic": "#86b4ee",
    "BCInflowSupersonic": "#4f7fd6",
    "BCTunnelInflow": "#7173cc",
    "BCOutflow": "#ec93bd",
    "BCOutflowSubsonic": "#e6a3d6",
    "BCOutflowSupersonic": "#d66fa3",
    "BCTunnelOutflow": "#a8627f",
    "BCExtrapolate": "#e39a8d",
    "BCSymmetryPlane": "#ecd35f",
    "BCSymmetryPolar": "#c9b544",
    "BCAxisymmetricWedge": "#dfd99a",
    "BCDegenerateLine": "#94775c",
    "BCDegeneratePoint": "#705a48",
    "BCDirichlet": "#b99272",
    "BCNeumann": "#8f9a62",
    "BCGeneral": "#7f95aa",
}
# The second, third... entry of one type: its change of hue, and its lightness.
_SHADES = ((0.03, 0.38), (-0.04, 0.84), (-0.07, 0.46), (0.06, 0.27))


def entry_colours(types: Mapping[str, str]) -> dict[str, str]:
    """The colour of each legend entry, from its BC type. Further entries of one type get shades of it."""
    taken = {TYPE_COLOURS.get(bc_type) for bc_type in types.values()}
    spare = (colour for colour in map(palette.group_colour, count()) if not _resembles_any(colour, taken))
    seen: Counter[str] = Counter()
    colours = {}
    for name, bc_type in types.items():
        colour, earlier = TYPE_COLOURS.get(bc_type), seen[bc_type]
        seen[bc_type] += 1
        if colour is None or earlier > len(_SHADES):
            colours[name] = next(spare)
        else:
            colours[name] = _shade(colour, *_SHADES[earlier - 1]) if earlier else colour
    return colours


def _resembles_any(colour: str, others: set[str | None]) -> bool:
    channels = palette.fractions(colour)
    return any(math.dist(channels, palette.fractions(other)) < 0.15 for other in others if other)


def _shade(colour: str, hue_change: float, lightness: float) -> str:
    hue, _, saturation = colorsys.rgb_to_hls(*palette.fractions(colour))
    channels = colorsys.hls_to_rgb((hue + hue_change) % 1, lightness, 0.8 * saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
