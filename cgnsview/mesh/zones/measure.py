"""Computes the total size of a zone's cells: volume in 3-D, area in 2-D, length in 1-D."""

from collections.abc import Iterator

import numpy as np

from cgnsview.elements.measure import cross, dot, measures
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.mesh.zones.masks import layers
from cgnsview.mesh.zones.polyhedron_orientation import orient, polygon_vectors
from cgnsview.mesh.zones.structured_topology import structured_topology_of
from cgnsview.tree.progress import checkpoint, steps

# Nodes that are gathered at once.
_CHUNK = 1 << 17


def measure(zone: Zone) -> float | None:
    """The total size, including curvature. Inverted cells count as positive. None if any cell is invalid."""
    if not zone.complete or not zone.cell_count:
        return None
    if isinstance(zone, StructuredZone) and zone.ghosts:
        zone = zone.without_ghosts()
    parts = _structured(zone) if isinstance(zone, StructuredZone) else _unstructured(zone)
    with np.errstate(all="ignore"):
        total = sum(float(abs(part).sum()) for part in parts)
    return total if np.isfinite(total) else None


def _structured(zone: StructuredZone) -> Iterator[np.ndarray]:
    for box in steps(layers(zone, overlap=1)):
        points, topology = zone.points_in(box), structured_topology_of(box.shape)
        if zone.cell_dimension == 3:
            components = np.ascontiguousarray(points.T)
            for rows in _chunks(topology.cell_shape[2], 8 * box.shape[0] * box.shape[1]):
                yield _hexahedra(components[:, rows.start : rows.stop + 1])
            continue
        points = np.moveaxis(points.T, 0, -1).reshape(-1, 3)
        for rows in _chunks(topology.cell_count, topology.cell_type.node_count):
            nodes = topology.cells_at(np.arange(rows.start, rows.stop)).nodes
            yield measures(topology.cell_type, points.take(nodes, axis=0))


def _hexahedra(points: np.ndarray) -> np.ndarray:
    """The exact volumes of trilinear cells as three triple products, from points indexed [xyz, k, j, i]."""
    ends = (slice(None, -1), slice(1, None))
    x = [points[:, k, j, i] for k in ends for j in ends for i in ends]
    a, b, c, d, e, f = x[7] - x[1], x[6] - x[0], x[7] - x[2], x[3] - x[0], x[5] - x[0], x[7] - x[4]
    return (dot(a + b, cross(c, d)) + dot(b, cross(c + e, f)) + dot(a, cross(e, f + d))) / 12


def _unstructured(zone: UnstructuredZone) -> Iterator[np.ndarray]:
    for block in zone.cell_blocks:
        for rows in _chunks(len(block), block.nodes.shape[1]):
            points = zone.shape_points_at(block.nodes[rows])
            yield (
                measures(block.type, points)
                if block.type
                else np.linalg.norm(polygon_vectors(points)[1], axis=1)
            )
    if polyhedra := zone.polyhedra:
        for rows in _chunks(len(polyhedra), 24):
            yield orient(polyhedra, zone.points(), np.arange(rows.start, rows.stop)).volumes


def _chunks(count: int, width: int) -> Iterator[slice]:
    step = max(1, _CHUNK // width)
    for start in range(0, count, step):
        checkpoint(start / count)
        yield slice(start, min(start + step, count))
