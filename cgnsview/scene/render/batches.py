"""Merges many small tessellations into a few large buffers, so that thousands of zones share one actor."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cgnsview.scene.geometry.tessellation import Tessellation
from cgnsview.tree.progress import checkpoint

_SAMPLES = 20_000
# Keeps each copy short enough to cancel promptly, and each buffer well within the limits of drivers.
_MAX_POINTS = 4_000_000


@dataclass(frozen=True)
class Material:
    """How a batch is drawn. `size` is the line width or the point diameter, in logical pixels."""

    opacity: float = 1.0
    size: float = 2.0
    edges: bool = False
    # Visible through any geometry in front.
    on_top: bool = False
    # Drawn in stripes, so that a coincident surface shows between them.
    striped: bool = False
    # Pixels towards the camera. Of two coincident surfaces, the one with the larger offset is visible.
    depth_offset: float = 0.0
    colour_map: str = ""
    # Use the theme's foreground colour instead of the part's colours.
    foreground: bool = False
    # Draw only the edges of faces.
    wireframe: bool = False
    # A flat slice has no shape to show, and shading would only change its colours.
    lit: bool = True
    # Lines or points that mark the edges of cells, and are drawn only while edges are shown.
    is_edge: bool = False
    # A see-through far field. While it fills the view it is the background, and clicks ignore it.
    is_backdrop: bool = False


@dataclass(frozen=True, eq=False)
class StyledPart:
    """A tessellation with its material and colours.

    `colours` is one packed colour, or one for each item. Alternatively, `colour_coords` gives each point or
    each item its position from 0 to 1 on the material's colour map. Of two coincident zones, the one with the
    higher `z_order` is visible.
    """

    tessellation: Tessellation
    material: Material
    colours: int | np.ndarray = 0
    colour_coords: np.ndarray | None = None
    z_order: int = 0
    offset: np.ndarray | None = None
    # The `PickSource` that identifies the part when it is clicked. None makes the part unpickable.
    source: Any = None


@dataclass(frozen=True, eq=False)
class RenderBatch:
    """The merged buffers of parts that share a material.

    `positions` are in single precision, so they are stored relative to `origin` and in units of `size`.
    """

    material: Material
    origin: np.ndarray
    size: float
    bounds: np.ndarray
    positions: np.ndarray
    cells: np.ndarray
    # Four bytes for each point: its three edge coordinates, and the z-order of its part.
    edge_coords: np.ndarray
    scalars: np.ndarray
    normals: np.ndarray | None
    parts: Sequence[StyledPart]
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

    def item_at(self, point: int) -> tuple[StyledPart, int]:
        """The part that a point belongs to, and the index of the item in that part's tessellation."""
        index = int(np.searchsorted(self.starts, point, "right")) - 1
        part = self.parts[index]
        return part, int(point - self.starts[index]) // part.tessellation.points.shape[1]


def merge(parts: Iterable[StyledPart]) -> list[RenderBatch]:
    """Merge parts into one batch for each cell type and material, in order of first appearance."""
    groups: dict[tuple, list[list[StyledPart]]] = defaultdict(lambda: [[]])
    filled: dict[tuple, int] = defaultdict(int)
    for part in parts:
        if count := part.tessellation.point_count:
            key = (
                part.material,
                part.tessellation.cells.shape[1],
                part.tessellation.curved,
                part.source is None,
            )
            if filled[key] and filled[key] + count > _MAX_POINTS:
                groups[key].append([])
                filled[key] = 0
            groups[key][-1].append(part)
            filled[key] += count
    return [_merge_group(members) for group in groups.values() for members in group]


def same_parts(old: Sequence[StyledPart], new: Sequence[StyledPart]) -> bool:
    """Whether the two lists of parts would merge into identical batches."""

    def same(first: Any, second: Any) -> bool:
        return first is second or np.array_equal(first, second)

    return len(old) == len(new) and all(
        one.tessellation is other.tessellation
        and (one.material, one.z_order, one.source) == (other.material, other.z_order, other.source)
        and all(
            same(getattr(one, name), getattr(other, name)) for name in ("colours", "colour_coords", "offset")
        )
        for one, other in zip(old, new, strict=True)
    )


def _merge_group(parts: list[StyledPart]) -> RenderBatch:
    material, first = parts[0].material, parts[0].tessellation
    boxes = np.array(
        [part.tessellation.bounds + (0 if part.offset is None else part.offset) for part in parts]
    )
    bounds = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
    # The body is usually at the origin, and its thin cells need the precision most.
    origin = np.clip(0.0, *bounds)
    size = float(np.abs(bounds - origin).max()) or 1.0
    starts = np.cumsum([0, *(part.tessellation.point_count for part in parts)])
    positions = np.empty((starts[-1], 3), np.float32)
    edge_coords = np.empty(starts[-1], np.uint32)
    scalars = np.empty(starts[-1], np.float32 if material.colour_map else np.uint32)
    cells = np.empty(
        (sum(len(p.tessellation) * len(p.tessellation.cells) for p in parts), first.cells.shape[1]), np.int32
    )
    filled = 0
    for part, start, stop in zip(parts, starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        checkpoint()
        tessellation = part.tessellation
        shape = tessellation.points.shape[:2]
        shift = origin if part.offset is None else origin - part.offset
        points = tessellation.points.reshape(-1, 3)
        np.multiply(points - shift if shift.any() else points, 1 / size, out=positions[start:stop])
        edge_coords[start:stop].reshape(shape)[:] = tessellation.edge_coords | np.uint32(
            part.z_order % 32 << 24
        )
        colours = np.asarray(part.colours if part.colour_coords is None else part.colour_coords)
        scalars[start:stop].reshape(shape)[:] = colours[:, None] if colours.ndim == 1 else colours
        part_cells = cells[filled : filled + shape[0] * len(tessellation.cells)].reshape(shape[0], -1)
        np.add(
            np.arange(start, stop, shape[1], dtype=np.int32)[:, None],
            tessellation.cells.ravel(),
            out=part_cells,
        )
        filled += shape[0] * len(tessellation.cells)
    normals = np.concatenate([_normals(part.tessellation) for part in parts]) if first.curved else None
    return RenderBatch(
        material, origin, size, bounds, positions, cells, edge_coords, scalars, normals, parts, starts
    )


def _normals(tessellation: Tessellation) -> np.ndarray:
    """Point normals for smooth shading within each face: the mean over the triangles at each point."""
    size = np.ptp(tessellation.bounds, axis=0).max() or 1.0
    points = ((tessellation.points - tessellation.points[:, :1]) / size).astype(np.float32)
    first, second, third = (points[:, corner] for corner in tessellation.cells.T)
    incidence = np.zeros((points.shape[1], len(tessellation.cells)), np.float32)
    incidence[tessellation.cells.T, np.arange(len(tessellation.cells))] = 1
    normals = (incidence @ np.cross(second - first, third - first)).reshape(-1, 3)
    return normals / np.maximum(np.abs(normals).max(axis=1, keepdims=True), np.float32(1e-37))
