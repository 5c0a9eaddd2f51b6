"""The background jobs of the ruler and the scale bar. Importing this module loads the scene package."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.zones.length_unit import length_unit
from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.compose.identify import identify
from cgnsview.scene.render.batches import RenderBatch
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.render.picking import PickHit, hit_at

# A click that misses the surface by up to this many pixels still snaps, as at a trailing edge.
_RADII = (2, 5, 10)
_DIRECTIONS = np.array([(np.cos(angle), np.sin(angle)) for angle in np.arange(8) * np.pi / 4])


@dataclass(frozen=True, eq=False)
class RulerEnd:
    zone: str
    position: np.ndarray
    name: str
    unit: str


def snapped(
    drawing: Drawing, batches: Sequence[RenderBatch], camera: Camera, x: float, y: float, pixel: float
) -> RulerEnd | None:
    """The vertex nearest to a click at view coordinates (x, y), preferring surfaces that are opaque."""
    solid = [batch for batch in batches if batch.material.opacity >= 1]
    hit = _hit_near(solid, camera, x, y, pixel) or hit_at(batches, camera, x, y, pixel)
    pick = identify(drawing, hit) if hit else None
    if pick is None:
        return None
    zone = drawing.zone_at(pick.zone)
    name = f"{zone.describe_vertex(pick.vertex)} of {zone.place.node.name}"
    return RulerEnd(pick.zone, zone.points_at(np.array([pick.vertex]))[0], name, length_unit([zone.place]))


def _hit_near(
    batches: Sequence[RenderBatch], camera: Camera, x: float, y: float, pixel: float
) -> PickHit | None:
    offsets = [np.zeros(2), *(radius * pixel * each for radius in _RADII for each in _DIRECTIONS)]
    hits = (hit_at(batches, camera, x + right, y + up, pixel) for right, up in offsets)
    return next(filter(None, hits), None)


def unit_of(drawing: Drawing) -> str:
    return length_unit(drawing.places)
