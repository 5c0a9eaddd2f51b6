"""Snaps a click in the 3D view to a vertex."""

from collections.abc import Iterator, Sequence

import numpy as np

from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.compose.identify import identify
from cgnsview.scene.geometry.slicing import Slice
from cgnsview.scene.render.batches import RenderBatch
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.render.picking import PickHit, hit_at

# A click that misses the surface by up to this many pixels still snaps, as at a trailing edge.
_RADII = (2, 5, 10)
_DIRECTIONS = np.array([(np.cos(angle), np.sin(angle)) for angle in np.arange(8) * np.pi / 4])
# The vertices within this many pixels of the clicked point, in space, show where the surface ends. Those
# within half of it compete with the vertices of the clicked face.
_REACH = 24
# A vertex where the surface ends wins against one that is up to this many pixels nearer to the click.
_PULL_OF_AN_END = 4


def snapped_vertex(
    drawing: Drawing, batches: Sequence[RenderBatch], camera: Camera, x: float, y: float, pixel: float
) -> tuple[str, int] | None:
    """The zone and the id of the vertex that appears nearest to a click at view coordinates (x, y).

    Opaque surfaces are preferred. The vertex need not be on the clicked face: the tip of a leading edge is
    often just behind the silhouette. Vertices crowd at such a tip, so it is preferred to its neighbours.
    """
    solid = [batch for batch in batches if batch.material.opacity >= 1]
    hit = _hit_near(solid, camera, x, y, pixel) or hit_at(batches, camera, x, y, pixel)
    pick = identify(drawing, hit) if hit else None
    if hit is None or pick is None:
        return None
    own = np.array([pick.vertex])
    drawn_at = drawing.zone_at(pick.zone).points_at(own) + drawing.view.offsets.get(pick.zone, 0)
    pixel_size = pixel * camera.parallel_scale
    near = _vertices_near(drawing, solid, hit, _REACH * pixel_size)
    zones, vertices, positions = zip((pick.zone, own, drawn_at), *near, strict=True)
    points = np.concatenate(positions)
    distances = np.linalg.norm(points - hit.position, axis=1) / pixel_size
    gaps = np.linalg.norm(camera.to_view(points)[:, :2] - (x, y), axis=1) / pixel
    # Of two vertices behind each other, the one at the clicked surface wins.
    gaps += 0.02 * distances
    competes = distances <= _REACH / 2
    competes[0] = True
    gaps[~competes] = np.inf
    is_close = gaps <= gaps.min() + _PULL_OF_AN_END
    best = np.lexsort((gaps, -_end_count(points), ~is_close))[0]
    part = np.searchsorted(np.cumsum([len(each) for each in vertices]), best, side="right")
    return zones[part], int(np.concatenate(vertices)[best])


def _end_count(points: np.ndarray) -> np.ndarray:
    """For each point, the number of axes along which it is the first or the last of all."""
    lowest, highest = points.min(axis=0), points.max(axis=0)
    size = highest - lowest
    is_end = np.minimum(points - lowest, highest - points) <= 1e-4 * size.max()
    # Across a thin patch, the ends are only its bumps.
    return np.asarray((is_end & (size > 0.25 * size.max())).sum(axis=1))


def _hit_near(
    batches: Sequence[RenderBatch], camera: Camera, x: float, y: float, pixel: float
) -> PickHit | None:
    offsets = [np.zeros(2), *(radius * pixel * each for radius in _RADII for each in _DIRECTIONS)]
    hits = (hit_at(batches, camera, x + right, y + up, pixel) for right, up in offsets)
    return next(filter(None, hits), None)


def _vertices_near(
    drawing: Drawing, batches: Sequence[RenderBatch], hit: PickHit, reach: float
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """For each drawn part near the hit: its zone, and the ids and drawn positions of the near vertices."""
    for part in (part for batch in batches for part in batch.parts):
        source, nodes = part.source, part.tessellation.nodes
        # The points of a slice are not vertices.
        if (
            not source
            or nodes is None
            or isinstance(source.skin, Slice)
            or source.zone >= len(drawing.places)
        ):
            continue
        offset = 0 if part.offset is None else part.offset
        centre, (lowest, highest) = hit.position - offset, part.tessellation.bounds
        if (lowest - reach <= centre).all() and (centre <= highest + reach).all():
            surface = source.skin.surface
            is_near = np.linalg.norm(surface.points - centre, axis=1) <= reach
            if len(near := nodes[is_near[nodes]]):
                yield drawing.places[source.zone].path, surface.vertices[near], surface.points[near] + offset
