"""The background jobs of the ruler and the scale bar. Importing this module loads the scene package."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.zones.length_unit import length_unit
from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.compose.snapping import snapped_vertex
from cgnsview.scene.render.batches import RenderBatch
from cgnsview.scene.render.camera import Camera


@dataclass(frozen=True, eq=False)
class RulerEnd:
    zone: str
    position: np.ndarray
    name: str
    unit: str


def snapped(
    drawing: Drawing, batches: Sequence[RenderBatch], camera: Camera, x: float, y: float, pixel: float
) -> RulerEnd | None:
    found = snapped_vertex(drawing, batches, camera, x, y, pixel)
    if found is None:
        return None
    zone, vertex = drawing.zone_at(found[0]), found[1]
    name = f"{zone.describe_vertex(vertex)} of {zone.place.node.name}"
    return RulerEnd(zone.path, zone.points_at(np.array([vertex]))[0], name, length_unit([zone.place]))


def unit_of(drawing: Drawing) -> str:
    return length_unit(drawing.places)
