"""Arrow glyphs: for vectors, face normals and the i, j, k axes of structured zones."""

from collections.abc import Iterator

import numpy as np

from cgnsview.mesh.core.region import Box
from cgnsview.mesh.zones.loading import StructuredZone
from cgnsview.scene.geometry.tessellation import MAX_COORDINATE, Tessellation, tessellate_linear
from cgnsview.scene.render.batches import Material, StyledPart
from cgnsview.scene.style import palette
from cgnsview.scene.style.drawables import Arrows, Drawable, Labels

_HEAD_LENGTH = 0.25
_HEAD_RADIUS = 0.07
_HEAD_SIDES = 8
_MAX_NORMALS = 20_000


def tessellate_arrows(origins: np.ndarray, vectors: np.ndarray) -> tuple[Tessellation, Tessellation]:
    """The tessellations of the arrow shafts and of the arrowheads."""
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        across = np.cross(vectors / lengths, np.eye(3)[np.abs(vectors).argmin(axis=1)])
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        angles = np.linspace(0, 2 * np.pi, _HEAD_SIDES, endpoint=False)[:, None]
        ring = (
            np.cos(angles) * (across * lengths)[:, None] + np.sin(angles) * np.cross(vectors, across)[:, None]
        )
        head_bases = origins + (1 - _HEAD_LENGTH) * vectors
        points = np.concatenate(
            [head_bases[:, None] + _HEAD_RADIUS * ring, (origins + vectors)[:, None]], axis=1
        )
    base = np.arange(_HEAD_SIDES, dtype=np.int32)
    cells = np.column_stack([base, np.roll(base, -1), np.full_like(base, _HEAD_SIDES)])
    heads = Tessellation(points, cells, np.zeros(_HEAD_SIDES + 1, np.uint32))
    return tessellate_linear(np.stack([origins, head_bases], axis=1)).finite_only(), heads.finite_only()


def normal_arrows(tessellation: Tessellation, colour: str, offset: np.ndarray | None) -> Iterator[StyledPart]:
    """An arrow along each face's right-hand normal. Very large surfaces are sampled."""
    if tessellation.cells.shape[1] < 3 or not len(tessellation):
        return
    points = tessellation.points[:: (len(tessellation) // _MAX_NORMALS + 1) | 1]
    first, second, third = (points[:, corner] for corner in tessellation.cells.T)
    areas = np.cross(second - first, third - first).sum(axis=1) / 2
    origins = points.mean(axis=1)
    if tessellation.curved:
        nearest = np.linalg.norm(points - origins[:, None], axis=2).argmin(axis=1)
        origins = points[np.arange(len(points)), nearest]
    with np.errstate(all="ignore"):
        vectors = 0.7 * areas / np.sqrt(np.linalg.norm(areas, axis=1, keepdims=True))
    for part in tessellate_arrows(origins, vectors):
        yield StyledPart(part, Material(size=1.5), palette.packed(colour), offset=offset)


def block_axes(zone: StructuredZone, labelled: bool) -> Iterator[Drawable]:
    """Arrows from a structured zone's first vertex, a quarter of the way along its i, j and k edges."""
    first = (0,) * len(zone.shape)
    for axis in zone.axes:
        last = tuple(size - 1 if other_axis == axis else 0 for other_axis, size in enumerate(zone.shape))
        edge = zone.points_in(Box(first, last)).reshape(-1, 3)
        if not (np.abs(edge) < MAX_COORDINATE).all():
            continue
        along = np.concatenate([[0], np.linalg.norm(np.diff(edge, axis=0), axis=1).cumsum()])
        tip = np.array([[np.interp(along[-1] / 4, along, column) for column in edge.T]])
        yield Arrows(edge[:1], tip - edge[:1], palette.AXES[axis], 3.0, zone.path)
        if labelled:
            yield Labels(tip, ["ijk"[axis]], palette.AXES[axis], zone.path)
