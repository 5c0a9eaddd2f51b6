"""Overlay primitives that other packages can add to the 3D view: plain data in the file's coordinates.

Colours are "#rrggbb". Sizes and widths are in logical pixels. A drawable that names its `zone` (a path) moves
with that zone in the exploded view. A drawable that is `on_top` is visible through the mesh.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cgnsview.scene.style.colouring import ColourScale

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Region

# The colours of the selection (or the receiver side of an interface), of the donor side, and of errors.
SELECTED = "#ff9f1c"
DONOR = "#19b5e8"
ERROR = "#f0303f"


@dataclass(frozen=True, eq=False)
class RegionPatch:
    """A region's faces, edges or points, or the outer faces of its cells.

    `transform` is a 4 × 4 matrix that acts on column vectors.
    """

    region: Region
    colour: str = SELECTED
    opacity: float = 1.0
    transform: np.ndarray | None = None
    on_top: bool = True


@dataclass(frozen=True, eq=False)
class Faces:
    """Flat triangles or quadrilaterals, as `corners` of shape (n, 3 or 4, 3)."""

    corners: np.ndarray
    colour: str
    opacity: float = 1.0
    zone: str | None = None
    on_top: bool = False


@dataclass(frozen=True, eq=False)
class Lines:
    """Line segments from `starts` to `ends`, each (n, 3), optionally coloured by one value per segment.

    The ends move with `end_zone` if that is given. A `scale` that has a title gets a colour bar.
    """

    starts: np.ndarray
    ends: np.ndarray
    colour: str | None = None
    width: float = 1.5
    values: np.ndarray | None = None
    scale: ColourScale | None = None
    zone: str | None = None
    end_zone: str | None = None
    on_top: bool = True


@dataclass(frozen=True, eq=False)
class Arrows:
    """Arrows from `origins` to `origins + vectors`, each (n, 3)."""

    origins: np.ndarray
    vectors: np.ndarray
    colour: str | None = None
    width: float = 2.0
    zone: str | None = None
    on_top: bool = True
    # A white rim keeps a dark arrow visible on any colour of a field.
    rim: bool = False


@dataclass(frozen=True, eq=False)
class Points:
    """Points at `positions`, (n, 3), optionally coloured by one value per point."""

    positions: np.ndarray
    colour: str | None = None
    size: float = 8.0
    values: np.ndarray | None = None
    scale: ColourScale | None = None
    zone: str | None = None
    on_top: bool = True


@dataclass(frozen=True, eq=False)
class Labels:
    """Plain text at `positions`, (n, 3), always on top."""

    positions: np.ndarray
    texts: Sequence[str]
    colour: str | None = None
    zone: str | None = None


@dataclass(frozen=True, eq=False)
class DrawFailure:
    """The reason why something could not be drawn. The viewer shows the reason and draws everything else."""

    cause: str


# A colour of None means the theme's foreground colour.
Drawable = RegionPatch | Faces | Lines | Arrows | Points | Labels | DrawFailure
