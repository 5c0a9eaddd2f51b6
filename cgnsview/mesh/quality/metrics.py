"""Cell quality metrics: scaled Jacobian, volume and aspect ratio."""

from enum import StrEnum
from functools import cache

import numpy as np

from cgnsview.elements.gauss_lobatto import equispaced
from cgnsview.elements.jacobian import jacobian_range, keeps_sign
from cgnsview.elements.local_frames import determinants, local_frames, unit
from cgnsview.elements.measure import cross, dot, measures, slope_matrix, tangents
from cgnsview.elements.quadrature import from_cube, grid
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.quality.cells import CellChunk, corner_triads, map_chunks
from cgnsview.mesh.quality.polyhedra import face_vectors, row_chunks
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.mesh.zones.polyhedra import Polyhedra
from cgnsview.mesh.zones.polyhedron_orientation import orient, polygon_vectors
from cgnsview.parallel.threads import spans
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import checkpoint

# The scaled Jacobian at a corner of the regular element, which is to score 1.
_REGULAR = {"TRI": 3**0.5 / 2, "PENTA": 3**0.5 / 2, "TETRA": 0.5**0.5, "PYRA": 0.5**0.5}
# An edge shorter than this share of the longest is collapsed on purpose.
_COLLAPSED = 1e-12
_CHUNK_NODES = 1 << 15


class Metric(StrEnum):
    SCALED_JACOBIAN = "Scaled Jacobian"
    VOLUME = "Volume"
    ASPECT_RATIO = "Aspect ratio"


def cell_quality(zone: Zone, metric: Metric) -> np.ndarray:
    """A value for each cell index; NaN for a cell that is unreadable or a ghost. The result is cached."""
    first = next(iter(zone.coordinates.arrays.values()))
    return memo(first, "quality", (survey(zone), metric), lambda: _cell_quality(zone, metric))


def element_quality(element: ElementType | None, coordinates: np.ndarray, metric: Metric) -> np.ndarray:
    """For elements of one type, or polygons if that is None, from their `coordinates` (m, nodes, 3)."""
    with np.errstate(all="ignore"):
        if metric is Metric.ASPECT_RATIO:
            return _aspect_ratios(*_edge_lengths(element, coordinates))
        if element is None:
            return (
                np.linalg.norm(polygon_vectors(coordinates)[1], axis=1)
                if metric is Metric.VOLUME
                else _polygon_cosines(coordinates)
            )
        coordinates = equispaced(element, coordinates)
        if metric is Metric.VOLUME:
            return measures(element, coordinates)
        straight = _corner_jacobians(element.linear, coordinates)
        return straight if element.order == 1 else _curved_jacobians(element, coordinates, straight)


def polyhedron_quality(
    polyhedra: Polyhedra, points: np.ndarray, rows: np.ndarray, metric: Metric
) -> np.ndarray:
    """In place of a Jacobian: the worst cosine between a face's normal and the centre-to-face vector."""
    uses = polyhedra.cell_faces.positions(rows)
    starts = uses.offsets[:-1]
    with np.errstate(all="ignore"):
        if metric is Metric.ASPECT_RATIO:
            shortest, longest = np.empty((2, len(uses.values)))
            for batch in polyhedra.faces_at(uses.values):
                shortest[batch.rows], longest[batch.rows] = _edge_lengths(None, points[batch.nodes])
            return _aspect_ratios(np.minimum.reduceat(shortest, starts), np.maximum.reduceat(longest, starts))
        oriented = orient(polyhedra, points, rows)
        if metric is Metric.VOLUME:
            return oriented.volumes
        _, _, centres, areas = face_vectors(polyhedra, points, rows)
        sizes = np.linalg.norm(areas, axis=1, keepdims=True)
        middles = np.add.reduceat(centres * sizes, starts) / np.add.reduceat(sizes, starts)
        cosines = dot(unit(areas.T), unit((centres - np.repeat(middles, uses.sizes, axis=0)).T))
        return np.minimum.reduceat(
            np.where(sizes[:, 0] > 0, np.where(oriented.inward, -cosines, cosines), 1), starts
        )


def _cell_quality(zone: Zone, metric: Metric) -> np.ndarray:
    values = np.full(zone.cell_count, np.nan)

    def quality(chunk: CellChunk) -> np.ndarray:
        parts = []
        for span in spans(len(chunk.cells), max(1, _CHUNK_NODES // chunk.nodes.shape[1])):
            checkpoint()
            parts.append(
                element_quality(chunk.type, chunk.coordinates(np.arange(span.start, span.stop)), metric)
            )
        return np.concatenate(parts)

    for cells, part in map_chunks(zone, quality):
        values[cells] = part
    if isinstance(zone, UnstructuredZone) and (polyhedra := zone.polyhedra):
        for rows in row_chunks(np.arange(len(polyhedra))):
            values[polyhedra.cells[rows]] = polyhedron_quality(polyhedra, zone.points(), rows, metric)
    if metric is not Metric.ASPECT_RATIO and not survey(zone).left_handed:
        # Only their neighbours tell that 2-D cells and polyhedra are inside out.
        inverted = survey(zone).in_state(ElementState.INVERTED)
        values[inverted] = -abs(values[inverted])
    if isinstance(zone, StructuredZone) and zone.ghosts:
        values[~zone.ghosts.real_mask()] = np.nan
    return values


def _edge_lengths(element: ElementType | None, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shortest edge that is not collapsed, and the longest, from corner to corner."""
    ring = np.arange(coordinates.shape[1])
    tails, heads = (
        np.array([edge.corners for edge in element.edges]).T if element else (ring, np.roll(ring, 1))
    )
    corners = np.ascontiguousarray(coordinates[:, : max(tails.max(), heads.max()) + 1].T)
    edges = corners[:, heads] - corners[:, tails]
    lengths = np.sqrt(dot(edges, edges))
    longest = lengths.max(axis=0)
    return np.where(lengths > _COLLAPSED * longest, lengths, np.inf).min(axis=0), longest


def _aspect_ratios(shortest: np.ndarray, longest: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(shortest), longest / shortest, np.nan)


def _corner_jacobians(linear: ElementType, coordinates: np.ndarray) -> np.ndarray:
    """The least Jacobian at a corner, with the edges there scaled to length 1."""
    if linear.dimension == 1:
        return np.ones(len(coordinates))
    triads, corners = corner_triads(linear), np.ascontiguousarray(coordinates[:, : linear.node_count].T)
    spokes = np.array([corners[:, ends] - corners[:, triads[:, 0]] for ends in triads.T[1:]])
    lengths = np.sqrt((spokes**2).sum(axis=1))
    direction = local_frames(linear, coordinates).direction if linear.dimension == 2 else None
    values = determinants(spokes, direction) / lengths.prod(axis=0) / _REGULAR.get(linear.shape, 1)
    collapsed = lengths.min(axis=0) <= _COLLAPSED * lengths.max(axis=(0, 1))
    return np.where(collapsed.all(axis=0), 0, np.where(collapsed, 1, values).min(axis=0).clip(-1, 1))


def _curved_jacobians(element: ElementType, coordinates: np.ndarray, straight: np.ndarray) -> np.ndarray:
    """The scaled Jacobian of the corners, or the ratio of minimum to maximum Jacobian if that is worse."""
    direction = local_frames(element, coordinates).direction
    values = determinants(tangents(_samples(element), element.dimension, coordinates), direction)
    lowest, highest = values.min(axis=0), values.max(axis=0)
    # Bounds are costly, and the samples are enough for a badly tangled cell.
    folding = np.flatnonzero(~keeps_sign(element, coordinates) & (lowest > -highest / 2))
    lowest[folding] = jacobian_range(element, coordinates[folding], np.zeros(len(folding)))[0]
    ratios = lowest / np.maximum(highest, -lowest)
    return np.where(straight > 0, np.minimum(straight, ratios), ratios)


def _polygon_cosines(corners: np.ndarray) -> np.ndarray:
    """As for polyhedra: the worst cosine between an edge's normal and the centre-to-edge vector."""
    centres, areas = polygon_vectors(corners)
    following = np.roll(corners, -1, axis=1)
    along, outward = (following - corners).T, ((following + corners) / 2 - centres[:, None]).T
    cosines = dot(cross(unit(outward), unit(along)), unit(areas.T))
    return np.where(along.any(axis=0), cosines, 1).min(axis=0)


@cache
def _samples(element: ElementType) -> np.ndarray:
    return slope_matrix(
        element, from_cube(element.shape, grid(np.linspace(0, 1, element.order + 1), element.dimension))
    )
