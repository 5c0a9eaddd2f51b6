"""Picking: finds the geometry under a screen position. It needs no OpenGL, so it runs in a worker."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cgnsview.scene.render.batches import RenderBatch, StyledPart
from cgnsview.scene.render.camera import Camera

# A far field that is this many times as large as the view looks like the background.
_BACKGROUND_SIZE = 3


@dataclass(frozen=True, eq=False)
class PickHit:
    part: StyledPart
    item: int
    # In the file's coordinates, including the zone's exploded-view offset.
    position: np.ndarray
    # Larger values are nearer to the camera.
    height: float


def hit_at(
    batches: Iterable[RenderBatch], camera: Camera, x: float, y: float, pixel: float
) -> PickHit | None:
    """The nearest pickable geometry at view coordinates (x, y). `pixel` is a logical pixel's size there."""
    pickable = (batch for batch in batches if batch.parts[0].source and not _is_background(batch, camera))
    hits = [_hit(batch, camera, np.array([x, y]), pixel) for batch in pickable]
    return max(filter(None, hits), key=_hit_priority, default=None)


def _is_background(batch: RenderBatch, camera: Camera) -> bool:
    size = np.ptp(batch.bounds, axis=0).max()
    return bool(batch.material.is_backdrop and size > _BACKGROUND_SIZE * 2 * camera.parallel_scale)


def _hit_priority(hit: PickHit) -> tuple[bool, bool, float]:
    """The sort key of a hit. A click passes through translucent geometry if opaque geometry lies behind."""
    material = hit.part.material
    solid = material.opacity >= 1 and not material.wireframe
    return solid, solid and material.on_top, hit.height


def _hit(batch: RenderBatch, camera: Camera, target: np.ndarray, pixel: float) -> PickHit | None:
    corners = batch.cells.shape[1]
    tolerance = 0.0 if corners == 3 else (batch.material.size / 2 + 4) * pixel
    matrix = camera.matrix(batch.origin, batch.size)[:3]
    matrix[:2, 3] -= target
    cells = batch.cells[_candidate_cells(batch, matrix, tolerance + pixel)]
    points = batch.positions[cells] @ matrix[:, :3].T + matrix[:, 3]
    with np.errstate(all="ignore"):
        weights = _nearest_weights(points[..., :2])
        nearest = np.einsum("ck,ckd->cd", weights, points)
        distances = np.hypot(nearest[:, 0], nearest[:, 1])
        found = np.flatnonzero((weights >= -1e-9).all(axis=1) & (distances <= tolerance + 1e-3 * pixel))
    if not found.size:
        return None
    # As in rendering, lines and points are in front of faces, and the higher z-order wins a tie.
    depth_offset = batch.material.depth_offset + (batch.edge_coords[cells[found, 0]] >> 24) / 100
    heights = nearest[found, 2] + depth_offset * pixel + 2 * (tolerance - distances[found])
    best = found[heights.argmax()]
    position = weights[best] @ batch.positions[cells[best]] * batch.size + batch.origin
    return PickHit(*batch.item_at(cells[best, 0]), position, float(heights.max()))


def _candidate_cells(batch: RenderBatch, matrix: np.ndarray, tolerance: float) -> np.ndarray:
    """A mask of the cells whose projected bounding box is within `tolerance` of the target."""
    sides = np.zeros(len(batch.positions), np.uint8)
    for axis in range(2):
        along = batch.positions @ matrix[axis, :3].astype(np.float32)
        margin = tolerance + 1e-6 * np.abs(matrix[axis, :3]).sum()
        sides |= (along < -matrix[axis, 3] - margin).view(np.uint8) << 2 * axis
        sides |= (along > -matrix[axis, 3] + margin).view(np.uint8) << 2 * axis + 1
    shared = sides[batch.cells[:, 0]]
    for column in batch.cells.T[1:]:
        shared &= sides[column]
    return shared == 0


def _nearest_weights(flat: np.ndarray) -> np.ndarray:
    """The weights of each cell's corners at the origin: barycentric, or of a segment's nearest point."""
    if flat.shape[1] == 3:
        second, third = np.roll(flat, -1, axis=1), np.roll(flat, -2, axis=1)
        areas = second[..., 0] * third[..., 1] - second[..., 1] * third[..., 0]
        return areas / areas.sum(axis=1, keepdims=True)
    if flat.shape[1] == 2:
        along = flat[:, 1] - flat[:, 0]
        fraction = np.nan_to_num(-(flat[:, 0] * along).sum(axis=1) / (along**2).sum(axis=1)).clip(0, 1)
        return np.column_stack([1 - fraction, fraction])
    return np.ones((len(flat), 1))
