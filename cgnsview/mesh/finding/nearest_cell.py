"""Finds the cell at or nearest to a point.

No search tree is built: one pass over the cells is far quicker than building a tree, and a user asks for few
points. The pass keeps the cells whose bounding box holds the point, and only those are tested exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.core.arrays import ElementGroup, Ragged
from cgnsview.mesh.finding.distances import RAYS, crossings, distances, simplices
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.bounds import zone_bounds
from cgnsview.mesh.zones.cell_sides import all_sides
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, hidden_zones, load_zone, zones
from cgnsview.mesh.zones.masks import layers
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint, steps

# A curved element can reach beyond the box of its nodes, by at most about this share of the box's size.
_BULGE = 0.25
_CHUNK_NODES = 1 << 17
# The number of cells or faces that are divided into triangles at once.
_EXACT_CHUNK = 32


@dataclass(frozen=True, eq=False)
class NearestCell:
    zone: Zone
    cell: int
    # It is 0 inside the cell, and within the round-off of the coordinates.
    distance: float
    # The other zones that hold the point, and why any zone could not be searched in full.
    also_in: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


def nearest_cell(root: Node, point: np.ndarray, within: str | None = None) -> NearestCell:
    """Search all zones, or the zone at the path `within`. Raises `CgnsError` if they have no usable cell.

    Where zones overlap, the smallest cell of the highest dimension is chosen.
    """
    problems = hidden_zones(root)
    with np.errstate(all="ignore"):
        searched = sorted(_zones_by_distance(root, point, within, problems), key=lambda each: each[0])
        enclosing = (_enclosing_cell(zone, point) for least, zone in steps(searched) if least == 0)
        found = [each for each in enclosing if each]
        for least, zone in steps([] if found else searched):
            reach = min((each.distance for each in found), default=np.inf)
            if least <= reach and (nearest := _nearest_on_surface(zone, point, reach)):
                found.append(nearest)
    if not found:
        raise CgnsError("; ".join(["there is no cell to search", *problems[:1]]), path=within)
    best = min(found, key=lambda each: (each.distance, -each.zone.cell_dimension, _size(each)))
    others = tuple(each.zone.path for each in found if each is not best and each.distance == 0)
    return replace(best, also_in=others, problems=tuple(problems))


def _zones_by_distance(
    root: Node, point: np.ndarray, within: str | None, problems: list[str]
) -> Iterator[tuple[float, Zone]]:
    """Each zone that has cells, after a lower bound of its distance."""
    for place in steps([place for place in zones(root) if within in (None, place.path)]):
        try:
            zone = load_zone(place)
            bounds = zone_bounds(zone)
            if not zone.complete:
                problems.append(f"{place.path}: some cells cannot be read")
            if bounds is not None and zone.cell_count:
                margin = _round_off(zone) + _BULGE * np.ptp(bounds, axis=0).max() * _is_curved(zone)
                yield float(_box_distances(bounds[0] - margin - point, bounds[1] + margin - point)), zone
        except CgnsError as error:
            problems.append(f"{place.path}: {error.cause}")


def _is_curved(zone: Zone) -> bool:
    blocks = zone.cell_blocks if isinstance(zone, UnstructuredZone) else []
    return any(block.type and block.type.order > 1 for block in blocks)


def _round_off(zone: Zone) -> float:
    bounds = zone_bounds(zone)
    return 0.0 if bounds is None else float(max(zone.precision / 2, 1e-14) * abs(bounds).max())


def _box_distances(lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """The distance from the origin to boxes whose last axis is x, y, z."""
    return np.linalg.norm(np.maximum(np.maximum(lowest, -highest), 0), axis=-1)


def _size(found: NearestCell) -> float:
    sides, _ = all_sides(found.zone, np.array([found.cell]))
    ids = np.concatenate([batch.nodes.ravel() for batch in found.zone.sides_at(sides)])
    return float(np.ptp(found.zone.points_at(ids), axis=0).sum())


def _enclosing_cell(zone: Zone, point: np.ndarray) -> NearestCell | None:
    margin = _round_off(zone)
    if isinstance(zone, StructuredZone):
        candidates = _block_candidates(zone, point, margin)
    else:
        candidates = _element_candidates(zone, point, margin)
    touching, least = None, margin
    for start in steps(range(0, len(candidates), _EXACT_CHUNK)):
        cells = candidates[start : start + _EXACT_CHUNK]
        gaps = _cell_distances(zone, cells, point)
        if gaps.min() <= least:
            touching, least = NearestCell(zone, int(cells[gaps.argmin()]), 0.0), gaps.min()
        if least == 0 and touching:
            break
    return touching


def _cell_distances(zone: Zone, cells: np.ndarray, point: np.ndarray) -> np.ndarray:
    gaps, crossed = np.full(len(cells), np.inf), np.zeros((len(cells), len(RAYS)), np.int64)
    if zone.cell_dimension < 3:
        for batch in zone.cells_at(cells):
            gaps[batch.rows] = distances(simplices(batch.type, zone.shape_points_at(batch.nodes) - point))
        return gaps
    sides, owners = all_sides(zone, cells)
    for batch in zone.sides_at(sides):
        triangles = simplices(batch.type, zone.shape_points_at(batch.nodes) - point)
        np.minimum.at(gaps, owners[batch.rows], distances(triangles))
        np.add.at(crossed, owners[batch.rows], crossings(triangles))
    # The majority decides, because one ray may leave through the gap of an open polyhedron.
    return np.where((crossed % 2).mean(axis=1) > 0.5, 0, gaps)


def _outcodes(points: np.ndarray, point: np.ndarray, margin: float) -> np.ndarray:
    """Six bits for each vertex, for the directions in which it lies beyond the point.

    The box of a cell holds the point unless all the cell's vertices have a bit in common.
    """
    codes = np.zeros_like(points[..., 0], np.uint8)
    for axis in range(3):
        values = points[..., axis]
        codes |= (values < point[axis] - margin).view(np.uint8) << 2 * axis
        codes |= (values > point[axis] + margin).view(np.uint8) << 2 * axis + 1
        # A cell with an invalid vertex has no shape, so that vertex must not make it a candidate.
        codes[~np.isfinite(values)] = 0b111111
    return codes


def _block_candidates(zone: StructuredZone, point: np.ndarray, margin: float) -> np.ndarray:
    found = []
    for box in steps(layers(zone, overlap=1)):
        codes = _outcodes(zone.points_in(box), point, margin)
        for axis in zone.axes:
            before = (slice(None),) * axis
            codes = codes[(*before, slice(None, -1))] & codes[(*before, slice(1, None))]
        indices = np.argwhere(codes == 0) + box.low
        found.append(np.ravel_multi_index(tuple(indices.T), zone.cell_shape, order="F"))
    cells = np.concatenate(found)
    return cells[zone.ghosts.real_mask()[cells]] if zone.ghosts else cells


def _element_candidates(zone: UnstructuredZone, point: np.ndarray, margin: float) -> np.ndarray:
    codes, found = _outcodes(zone.points(), point, margin), [np.empty(0, np.int64)]
    for block in zone.cell_blocks:
        step = max(1, _CHUNK_NODES // block.nodes.shape[1])
        for start in range(0, len(block), step):
            checkpoint()
            holds = _boxes_hold(zone, block, block.nodes[start : start + step], codes, point)
            found.append(block.cells[start + np.flatnonzero(holds)])
    if polyhedra := zone.polyhedra:
        common = _common_bits(polyhedra.cell_faces, _common_bits(polyhedra.faces, codes))
        found.append(polyhedra.cells[np.flatnonzero(common == 0)])
    return np.concatenate(found)


def _boxes_hold(
    zone: Zone, block: ElementGroup, nodes: np.ndarray, codes: np.ndarray, point: np.ndarray
) -> np.ndarray:
    if block.type and block.type.order > 1:
        return _least_distances(zone.shape_points_at(nodes.T) - point, curved=True) == 0
    return np.bitwise_and.reduce(np.ascontiguousarray(codes.take(nodes).T), axis=0) == 0


def _common_bits(rows: Ragged, codes: np.ndarray) -> np.ndarray:
    common = np.empty(len(rows), np.uint8)
    for start in range(0, len(rows), _CHUNK_NODES):
        checkpoint()
        offsets = rows.offsets[start : start + _CHUNK_NODES + 1]
        # The extra entry lets the last row be empty.
        values = np.append(codes.take(rows.values[offsets[0] : offsets[-1]]), np.uint8(0b111111))
        common[start : start + _CHUNK_NODES] = np.bitwise_and.reduceat(values, offsets[:-1] - offsets[0])
    return common


def _least_distances(nodes: np.ndarray, curved: bool) -> np.ndarray:
    """A lower bound of the distance from the origin to each element of `nodes`, [node, element, xyz]."""
    lowest, highest = nodes.min(axis=0), nodes.max(axis=0)
    margin = _BULGE * (highest - lowest).max(axis=1, keepdims=True) if curved else 0
    return _box_distances(lowest - margin, highest + margin)


def _nearest_on_surface(zone: Zone, point: np.ndarray, reach: float) -> NearestCell | None:
    """For a point outside the zone: the nearest cell, if it is within `reach`."""
    surface, found = surface_of(zone), None
    points = surface.points - point
    for group in surface.blocks:
        curved = group.type is not None and group.type.order > 1
        chunks = np.array_split(group.nodes, 1 + group.nodes.size // _CHUNK_NODES)
        least = np.concatenate([_least_distances(points[nodes.T], curved) for nodes in steps(chunks)])
        near = np.flatnonzero((group.cells >= 0) & (least <= reach))
        near = near[np.argsort(least[near], kind="stable")]
        for start in range(0, len(near), _EXACT_CHUNK):
            checkpoint()
            rows = near[start : start + _EXACT_CHUNK]
            if least[rows[0]] >= reach:
                break
            gaps = distances(simplices(group.type, points[group.nodes[rows]]))
            if gaps.min() < reach:
                reach = float(gaps.min())
                found = NearestCell(zone, int(group.cells[rows[gaps.argmin()]]), reach)
    return found
