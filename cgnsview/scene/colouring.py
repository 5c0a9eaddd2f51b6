"""Colouring the mesh by numbers: a solution, a measure of quality."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.tree.place import Place

if TYPE_CHECKING:
    from cgnsview.mesh.region import Location, Region

# Names that matplotlib knows; any may end in "_r" to run backwards. None of them comes near the NaN colour.
COLOUR_MAPS = ("viridis", "turbo", "coolwarm", "inferno", "cividis", "RdYlBu", "gray")
NAN_COLOUR = "#ff00ff"


@dataclass(frozen=True)
class ColourScale:
    """From numbers to colours. Without `limits`, the range is that of all the values given."""

    title: str = ""
    limits: tuple[float, float] | None = None
    log: bool = False
    colour_map: str = COLOUR_MAPS[0]


@dataclass(frozen=True, eq=False)
class Values:
    """Numbers on one zone, as a flat array without rind.

    Without `region` there is one for each vertex or cell, as `location` says, by 0-based index (i fastest).
    With it there is one for each of the region's entries, in the region's order, and the region is drawn
    even where it lies inside the mesh. Vertex values are interpolated across faces, curved ones too.
    """

    location: Location
    values: np.ndarray
    region: Region | None = None


@dataclass(frozen=True, eq=False)
class Colouring:
    """`values_of` is called off the GUI thread for each zone that is drawn, and again after an edit.

    What it gives no values for is grey. If it raises `CgnsError`, the zone is grey and the message shown.
    """

    values_of: Callable[[Place], Sequence[Values]]
    scale: ColourScale
