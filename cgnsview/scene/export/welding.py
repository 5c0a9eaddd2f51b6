"""Converts a surface to linear cells and merges their coincident points, so that it stays watertight."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.elements.measure import measures
from cgnsview.elements.subdivision import Subdivision, subdivide
from cgnsview.elements.types import element_type
from cgnsview.mesh.regions.surface import SurfaceGroup
from cgnsview.mesh.zones.loading import Zone
from cgnsview.scene.geometry.skin import Skin

_SAMPLED_CELLS = 1000
_QUAD = element_type("QUAD_4")
# A quadrilateral counts as warped when it is out of plane by about this fraction of its size.
_WARP = 0.02
# Four triangles around the centre enclose the same volume as the warped face. Two triangles do not.
_QUAD_EDGES = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
_WEIGHTS = np.vstack([np.eye(4), np.full(4, 0.25)])
_AT_CENTRE = Subdivision(
    _WEIGHTS,
    [(element_type("TRI_3"), np.insert(_QUAD_EDGES, 2, 4, axis=1))],
    _QUAD_EDGES,
    _WEIGHTS @ _QUAD.nodes,
)


@dataclass(frozen=True, eq=False)
class WeldedCells:
    """Cells with equal point counts. `faces` has the index of the skin face that each comes from."""

    dimension: int
    points: np.ndarray
    faces: np.ndarray


class WeldedSurface:
    """Curved faces get `segments` per edge. `split_warped` splits a warped QUAD_4 into four triangles."""

    def __init__(self, zone: Zone, skin: Skin, segments: int, split_warped: bool) -> None:
        self.skin = skin
        self._subdivisions: list[tuple[SurfaceGroup, Subdivision]] = []
        cells = list(self._subdivide(segments, split_warped))
        keys = np.concatenate([_vertex_keys(np.arange(len(skin.surface.points))), *self._point_keys()])
        used = np.unique(np.concatenate([part.points.ravel() for part in cells]))
        first, merged = (
            np.unique(keys[used], axis=0, return_index=True, return_inverse=True)[1:]
            if self._subdivisions
            else (slice(None), np.arange(len(used)))
        )
        # The points that remain, as indices into the surface's points followed by the subdivision points.
        self.kept = used[first]
        renumbered = np.zeros(len(keys), np.int64)
        renumbered[used] = merged.ravel()
        order = slice(None, None, -1 if _is_left_handed(zone) else 1)
        self.cells = [replace(part, points=renumbered[part.points[:, order]]) for part in cells]

    def at_points(self, values: np.ndarray) -> np.ndarray:
        """Interpolate `values` from the surface's points to the merged points, keeping any component axis."""
        columns = values.reshape(len(values), -1)
        subdivided = [
            (subdivision.weights @ columns[block.nodes]).reshape(-1, columns.shape[1])
            for block, subdivision in self._subdivisions
        ]
        return np.concatenate([columns, *subdivided])[self.kept].reshape(-1, *values.shape[1:])

    def _subdivide(self, segments: int, split_warped: bool) -> Iterator[WeldedCells]:
        start = len(self.skin.surface.points)
        for block, faces in self.skin.blocks():
            if block.type and block.type.order > 1:
                subdivision = subdivide(block.type, segments)
            elif split_warped and block.type is _QUAD and (warped := self._warped(block)).any():
                yield WeldedCells(2, block.nodes[~warped], faces[~warped])
                block, faces, subdivision = block.select(warped), faces[warped], _AT_CENTRE
            else:
                yield WeldedCells(block.dimension, block.nodes, faces)
                continue
            self._subdivisions.append((block, subdivision))
            pattern, count = subdivision.cells[0][1], len(subdivision.points)
            points = (start + count * np.arange(len(block)))[:, None, None] + pattern
            yield WeldedCells(
                block.dimension, points.reshape(-1, pattern.shape[1]), faces.repeat(len(pattern))
            )
            start += count * len(block)

    def _warped(self, block: SurfaceGroup) -> np.ndarray:
        first, second, third, fourth = self.skin.surface.points[block.nodes.T]
        with np.errstate(all="ignore"):
            normals = np.cross(third - first, fourth - second)
            twist = ((first - second + third - fourth) * normals).sum(axis=1)
            return np.abs(twist) > _WARP * np.linalg.norm(normals, axis=1) ** 1.5

    def _point_keys(self) -> Iterator[np.ndarray]:
        """A key of three integers for each subdivision point. Faces that share an edge give equal keys."""
        start = 0
        for block, subdivision in self._subdivisions:
            assert block.type
            inner = start + np.arange(len(block) * len(subdivision.points))
            keys = np.column_stack([inner, np.full((len(inner), 2), -2)]).reshape(len(block), -1, 3)
            for edge, along in zip(block.type.edges, subdivision.edges, strict=True):
                nodes, steps = block.nodes[:, edge.nodes], np.arange(len(along))
                keys[:, along, 0] = nodes[:, :2].min(axis=1, keepdims=True)
                keys[:, along, 1] = nodes[:, 2:].min(axis=1, keepdims=True, initial=2**31 - 1)
                keys[:, along, 2] = np.where(nodes[:, :1] <= nodes[:, 1:2], steps, steps[::-1])
                keys[:, along[[0, -1]]] = _vertex_keys(nodes[:, :2])
            start += len(inner)
            yield keys.reshape(-1, 3)


def _vertex_keys(rows: np.ndarray) -> np.ndarray:
    return np.stack([rows, np.full(rows.shape, -1), np.full(rows.shape, -1)], axis=-1)


def _is_left_handed(zone: Zone) -> bool:
    """Whether most cells are inverted, as in a left-handed zone, so that their faces point inward."""
    if zone.cell_dimension < 3:
        return False
    cells = zone.boundary().cells
    batches = zone.cells_at(cells[:: len(cells) // _SAMPLED_CELLS + 1])
    signs = [
        np.nansum(np.sign(measures(b.type.linear, zone.points_at(b.corners)))) for b in batches if b.type
    ]
    return sum(signs) < 0
