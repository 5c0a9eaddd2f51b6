"""Describes how to colour the mesh by scalar values, such as a solution field or a quality metric."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.tree.place import Place

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Location, Region

# Names of matplotlib colour maps; the suffix "_r" reverses a map. No map comes close to the NaN colour.
COLOUR_MAPS = ("viridis", "turbo", "coolwarm", "inferno", "cividis", "RdYlBu", "gray")
NAN_COLOUR = "#ff00ff"


@dataclass(frozen=True)
class ColourScale:
    """Maps values to colours. Without `limits`, the range is that of all the values given."""

    title: str = ""
    limits: tuple[float, float] | None = None
    log: bool = False
    colour_map: str = COLOUR_MAPS[0]


@dataclass(frozen=True, eq=False)
class ZoneValues:
    """Scalar values on one zone, as a flat array without rind.

    Without `region` there is one value for each vertex or cell, according to `location`, by 0-based index (i
    fastest). With `region` there is one value for each of its entries, in the region's order, and the region
    is drawn even where it lies inside the mesh. Vertex values are interpolated across faces, including curved
    faces.
    """

    location: Location
    values: np.ndarray
    region: Region | None = None


@dataclass(frozen=True, eq=False)
class Colouring:
    """A source of values and their colour scale.

    `values_of` is called off the GUI thread for each zone that is drawn, and again after an edit. Faces
    without values are grey. If it raises `CgnsError`, the zone is grey and the message is shown.
    """

    values_of: Callable[[Place], Sequence[ZoneValues]]
    scale: ColourScale
