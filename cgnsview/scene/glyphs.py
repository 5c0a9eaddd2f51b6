"""Arrow glyphs: for vectors, face normals and the i, j, k axes of structured zones."""

from collections.abc import Iterator

import numpy as np

from cgnsview.mesh.region import Box
from cgnsview.mesh.zone import StructuredZone
from cgnsview.scene import palette
from cgnsview.scene.batches import Look, Part
from cgnsview.scene.drawables import Arrows, Drawable, Labels
from cgnsview.scene.pieces import LARGEST, Piece, plain_piece

_HEAD_LENGTH = 0.25
_HEAD_RADIUS = 0.07
_HEAD_SIDES = 8
_MOST_NORMALS = 20_000


def arrow_pieces(origins: np.ndarray, vectors: np.ndarray) -> tuple[Piece, Piece]:
    """The tessellations of the arrow shafts and of the arrowheads."""
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        across = np.cross(vectors / lengths, np.eye(3)[np.abs(vectors).argmin(axis=1)])
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        angles = np.linspace(0, 2 * np.pi, _HEAD_SIDES, endpoint=False)[:, None]
        ring = (
            np.cos(angles) * (across * lengths)[:, None] + np.sin(angles) * np.cross(vectors, across)[:, None]
        )
        necks = origins + (1 - _HEAD_LENGTH) * vectors
        points = np.concatenate([necks[:, None] + _HEAD_RADIUS * ring, (origins + vectors)[:, None]], axis=1)
    rim = np.arange(_HEAD_SIDES, dtype=np.int32)
    cells = np.column_stack([rim, np.roll(rim, -1), np.full_like(rim, _HEAD_SIDES)])
    heads = Piece(points, cells, np.zeros(_HEAD_SIDES + 1, np.uint32))
    return plain_piece(np.stack([origins, necks], axis=1)).drawable(), heads.drawable()


def normal_arrows(piece: Piece, colour: str, offset: np.ndarray | None) -> Iterator[Part]:
    """An arrow along each face's right-hand normal. Very large surfaces are sampled."""
    if piece.cells.shape[1] < 3 or not len(piece):
        return
    points = piece.points[:: (len(piece) // _MOST_NORMALS + 1) | 1]
    first, second, third = (points[:, corner] for corner in piece.cells.T)
    areas = np.cross(second - first, third - first).sum(axis=1) / 2
    origins = points.mean(axis=1)
    if piece.curved:
        nearest = np.linalg.norm(points - origins[:, None], axis=2).argmin(axis=1)
        origins = points[np.arange(len(points)), nearest]
    with np.errstate(all="ignore"):
        vectors = 0.7 * areas / np.sqrt(np.linalg.norm(areas, axis=1, keepdims=True))
    for part in arrow_pieces(origins, vectors):
        yield Part(part, Look(size=1.5), palette.packed(colour), offset=offset)


def block_axes(zone: StructuredZone, labelled: bool) -> Iterator[Drawable]:
    """Arrows from a structured zone's first vertex, a quarter of the way along its i, j and k edges."""
    first = (0,) * len(zone.shape)
    for axis in zone.axes:
        last = tuple(size - 1 if own == axis else 0 for own, size in enumerate(zone.shape))
        edge = zone.points_in(Box(first, last)).reshape(-1, 3)
        if not (np.abs(edge) < LARGEST).all():
            continue
        along = np.concatenate([[0], np.linalg.norm(np.diff(edge, axis=0), axis=1).cumsum()])
        tip = np.array([[np.interp(along[-1] / 4, along, column) for column in edge.T]])
        yield Arrows(edge[:1], tip - edge[:1], palette.AXES[axis], 3.0, zone.path)
        if labelled:
            yield Labels(tip, ["ijk"[axis]], palette.AXES[axis], zone.path)
