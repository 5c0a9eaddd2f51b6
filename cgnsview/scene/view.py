"""Everything that decides what the mesh looks like, apart from the file itself and the camera."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cgnsview.scene.colouring import Colouring

STYLES = ("surface", "edges", "transparent", "points")
GROUPINGS = ("family", "type", "name", "zone")
HOLE_MODES = ("show", "cut", "ignore")
MOST_SEGMENTS = 64


@dataclass(frozen=True)
class Clip:
    """Keeps the cells that have a vertex less far along the unit `normal` than `distance`."""

    normal: tuple[float, ...]
    distance: float


@dataclass(frozen=True, eq=False)
class View:
    style: str = "surface"
    # What gives a BC its colour and its entry in the legend. By "zone", BCs are not told apart.
    grouping: str = "family"
    # Segments to an edge of a curved element; None suits them to the mesh.
    segments: int | None = None
    holes: str = "show"
    nodes: bool = False
    shrink: bool = False
    normals: bool = False
    block_axes: bool = False
    rind: bool = False
    clip: Clip | None = None
    # For i, j and k, the 1-based index of the plane to draw in place of each block's boundary.
    planes: tuple[int | None, ...] | None = None
    hidden: frozenset[str] = frozenset()
    # In a zone that holds any of these nodes, nothing else is drawn.
    isolated: tuple[str, ...] = ()
    offsets: Mapping[str, np.ndarray] = field(default_factory=dict)
    colouring: Colouring | None = None
    # The 0-based step to draw the zones at; None draws them as they are stored.
    step: int | None = None
    # Where set, only these zones are drawn in full, however large, and the others as outlines.
    chosen: frozenset[str] | None = None
