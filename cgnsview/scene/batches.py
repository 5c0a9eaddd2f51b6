"""Merges many small tessellations into a few large buffers, so that thousands of zones share one actor."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cgnsview.scene.pieces import Piece
from cgnsview.tree.progress import checkpoint

_SAMPLES = 20_000
# Keeps each copy short enough to cancel promptly, and each buffer well within the limits of drivers.
_MOST_POINTS = 4_000_000


@dataclass(frozen=True)
class Look:
    """How a batch is drawn. `size` is the line width or the point diameter, in logical pixels."""

    opacity: float = 1.0
    size: float = 2.0
    edges: bool = False
    # Visible through any geometry in front.
    on_top: bool = False
    # Drawn in stripes, so that a coincident surface shows between them.
    striped: bool = False
    # Pixels towards the camera. Of two coincident surfaces, the one with the larger offset is visible.
    lift: float = 0.0
    colour_map: str = ""
    # Use the theme's foreground colour instead of the part's colours.
    ink: bool = False
    # Draw only the edges of faces.
    wire: bool = False


@dataclass(frozen=True, eq=False)
class Part:
    """A tessellation with its material and colours.

    `colours` is one packed colour, or one for each item. Alternatively, `colour_coords` gives each point or
    each item its position from 0 to 1 on the material's colour map. Of two coincident zones, the one with the
    higher `z_order` is visible.
    """

    piece: Piece
    look: Look
    colours: int | np.ndarray = 0
    shades: np.ndarray | None = None
    rank: int = 0
    offset: np.ndarray | None = None
    # The `PickSource` that identifies the part when it is clicked. None makes the part unpickable.
    source: Any = None


@dataclass(frozen=True, eq=False)
class Batch:
    """The merged buffers of parts that share a material.

    `positions` are in single precision, so they are stored relative to `origin` and in units of `size`.
    """

    look: Look
    origin: np.ndarray
    size: float
    bounds: np.ndarray
    positions: np.ndarray
    cells: np.ndarray
    # Four bytes for each point: its three edge coordinates, and the z-order of its part.
    marks: np.ndarray
    paint: np.ndarray
    normals: np.ndarray | None
    parts: Sequence[Part]
    starts: np.ndarray

    def corners(self) -> np.ndarray:
        return np.array(list(itertools.product(*self.bounds.T)))

    def samples(self) -> np.ndarray:
        """A sample of the points, in the file's coordinates, that is sufficient to fit the camera."""
        step = len(self.positions) // _SAMPLES + 1
        if step == 1:
            return self.positions.astype(float) * self.size + self.origin
        # Far-field cells are few and a sample could miss them all, so the extreme points are added.
        ends = [find(self.positions[:, axis]) for axis in range(3) for find in (np.argmin, np.argmax)]
        return (
            np.vstack([self.positions[:: step | 1], self.positions[ends]], dtype=float) * self.size
            + self.origin
        )

    def item_at(self, point: int) -> tuple[Part, int]:
        """The part that a point belongs to, and the index of the item in that part's tessellation."""
        index = int(np.searchsorted(self.starts, point, "right")) - 1
        part = self.parts[index]
        return part, int(point - self.starts[index]) // part.piece.points.shape[1]


def merge(parts: Iterable[Part]) -> list[Batch]:
    """Merge parts into one batch for each cell type and material, in order of first appearance."""
    groups: dict[tuple, list[list[Part]]] = defaultdict(lambda: [[]])
    filled: dict[tuple, int] = defaultdict(int)
    for part in parts:
        if count := part.piece.point_count:
            key = (part.look, part.piece.cells.shape[1], part.piece.curved, part.source is None)
            if filled[key] and filled[key] + count > _MOST_POINTS:
                groups[key].append([])
                filled[key] = 0
            groups[key][-1].append(part)
            filled[key] += count
    return [_merge_alike(alike) for group in groups.values() for alike in group]


def same_parts(old: Sequence[Part], new: Sequence[Part]) -> bool:
    """Whether the two lists of parts would merge into identical batches."""

    def same(first: Any, second: Any) -> bool:
        return first is second or np.array_equal(first, second)

    return len(old) == len(new) and all(
        one.piece is other.piece
        and (one.look, one.rank, one.source) == (other.look, other.rank, other.source)
        and all(same(getattr(one, name), getattr(other, name)) for name in ("colours", "shades", "offset"))
        for one, other in zip(old, new, strict=True)
    )


def _merge_alike(parts: list[Part]) -> Batch:
    look, first = parts[0].look, parts[0].piece
    boxes = np.array([part.piece.bounds + (0 if part.offset is None else part.offset) for part in parts])
    bounds = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
    # The body is usually at the origin, and its thin cells need the precision most.
    origin = np.clip(0.0, *bounds)
    size = float(np.abs(bounds - origin).max()) or 1.0
    starts = np.cumsum([0, *(part.piece.point_count for part in parts)])
    positions = np.empty((starts[-1], 3), np.float32)
    marks = np.empty(starts[-1], np.uint32)
    paint = np.empty(starts[-1], np.float32 if look.colour_map else np.uint32)
    cells = np.empty((sum(len(p.piece) * len(p.piece.cells) for p in parts), first.cells.shape[1]), np.int32)
    filled = 0
    for part, start, stop in zip(parts, starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        checkpoint()
        piece = part.piece
        shape = piece.points.shape[:2]
        shift = origin if part.offset is None else origin - part.offset
        points = piece.points.reshape(-1, 3)
        np.multiply(points - shift if shift.any() else points, 1 / size, out=positions[start:stop])
        marks[start:stop].reshape(shape)[:] = piece.marks | np.uint32(part.rank % 32 << 24)
        colours = np.asarray(part.colours if part.shades is None else part.shades)
        paint[start:stop].reshape(shape)[:] = colours[:, None] if colours.ndim == 1 else colours
        own = cells[filled : filled + shape[0] * len(piece.cells)].reshape(shape[0], -1)
        np.add(np.arange(start, stop, shape[1], dtype=np.int32)[:, None], piece.cells.ravel(), out=own)
        filled += shape[0] * len(piece.cells)
    normals = np.concatenate([_normals(part.piece) for part in parts]) if first.curved else None
    return Batch(look, origin, size, bounds, positions, cells, marks, paint, normals, parts, starts)


def _normals(piece: Piece) -> np.ndarray:
    """Point normals for smooth shading within each face: the mean over the triangles at each point."""
    size = np.ptp(piece.bounds, axis=0).max() or 1.0
    points = ((piece.points - piece.points[:, :1]) / size).astype(np.float32)
    first, second, third = (points[:, corner] for corner in piece.cells.T)
    meets = np.zeros((points.shape[1], len(piece.cells)), np.float32)
    meets[piece.cells.T, np.arange(len(piece.cells))] = 1
    normals = (meets @ np.cross(second - first, third - first)).reshape(-1, 3)
    return normals / np.maximum(np.abs(normals).max(axis=1, keepdims=True), np.float32(1e-37))
