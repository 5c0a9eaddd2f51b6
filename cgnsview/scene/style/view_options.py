"""The view settings: everything that decides how the mesh is drawn, except the file and the camera."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cgnsview.scene.style.colouring import Colouring

STYLES = ("surface", "edges", "transparent", "points")
GROUPINGS = ("family", "type", "name", "zone")
HOLE_MODES = ("show", "cut", "ignore")
MOST_SEGMENTS = 64


@dataclass(frozen=True)
class ClipPlane:
    """The plane of the points whose coordinate along the unit `normal` is `distance`.

    A `flat` cut shows the slice of the cells in the plane. Otherwise, the cut keeps the whole cells that have
    a vertex behind the plane.
    """

    normal: tuple[float, ...]
    distance: float
    flat: bool = False

    def flipped(self) -> "ClipPlane":
        return ClipPlane(tuple(0.0 - part for part in self.normal), 0.0 - self.distance, self.flat)


@dataclass(frozen=True, eq=False)
class ViewSettings:
    style: str = "surface"
    # What decides a BC's colour and legend entry. With "zone", all BCs have the colour of their zone.
    grouping: str = "family"
    # Segments per edge of a curved element. None chooses the count from the size of the mesh.
    segments: int | None = None
    holes: str = "show"
    nodes: bool = False
    shrink: bool = False
    normals: bool = False
    block_axes: bool = False
    rind: bool = False
    # Whether to draw the faces that matching interfaces join, which are inside the mesh.
    joined_faces: bool = False
    # The interfaces that have findings. Their faces are always drawn.
    faulty: frozenset[str] = frozenset()
    # Whether the boundary that encloses a body is see-through.
    see_through: bool = True
    clip: ClipPlane | None = None
    # For i, j and k, the 1-based index of the grid plane to draw instead of a structured zone's boundary.
    planes: tuple[int | None, ...] | None = None
    hidden: frozenset[str] = frozenset()
    # In a zone that contains any of these nodes, nothing else is drawn.
    isolated: tuple[str, ...] = ()
    offsets: Mapping[str, np.ndarray] = field(default_factory=dict)
    colouring: Colouring | None = None
    # The 0-based time step. None draws the zones as they are stored.
    step: int | None = None
    # If set, only these zones are drawn in full, whatever their size. The others are drawn as outlines.
    chosen: frozenset[str] | None = None
