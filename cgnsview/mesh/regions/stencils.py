"""Places the receivers and donor stencils of Cassiopee's interpolation data, and measures their distance.

The lists index the mesh that was given to Cassiopee, which may have been the grid, its cell centres or its
extended centres. The file does not say which, so the reading that fits the coordinates best is taken.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.interpolation_data import InterpolationData
from cgnsview.mesh.zones.loading import StructuredZone, Zone, load_zone
from cgnsview.sids import views
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import counted

# The values of InterpolantsType that need a case of their own.
_COINCIDENT, _TETRAHEDRON, _BILINEAR = 1, 4, 22
# By InterpolantsType: the points of the stencil in each direction, and the number of stored weights. A
# Lagrange stencil of more than two points stores its weights for each direction, and not for each point.
_STENCILS = {
    _COINCIDENT: ((1, 1, 1), 1),
    2: ((2, 2, 2), 8),
    _BILINEAR: ((2, 2, 1), 4),
    3: ((3, 3, 3), 9),
    44: ((4, 4, 4), 12),
    5: ((5, 5, 5), 15),
    _TETRAHEDRON: ((4, 1, 1), 4),
}
_SAMPLE = 64
_CHUNK_POINTS = 1 << 18
# A thin cell counts as at least this fraction of its middle edge, as for the standard's overset interfaces.
_MIN_DEPTH_FRACTION = 1 / 3
_ROUNDINGS = 16
# Limits that keep the arithmetic from overflowing. A weight that is NaN counts as the largest.
_LARGEST, _LARGEST_WEIGHT = 1e100, 1e6


class Nodes(Enum):
    """The points that a list counts. The value gives the vertices of a block that each point averages."""

    VERTICES = (0,)
    CENTRES = (0, 1)
    EXTENDED_CENTRES = (-1, 0)


class BadList(NamedTuple):
    """`child` is the faulty array, and `entry` the position of its first bad value."""

    message: str
    child: str
    entry: int | None = None


class Misses(NamedTuple):
    """For the receivers at `rows`: where they are, where their donors put them, and the distance in cells."""

    rows: np.ndarray
    targets: np.ndarray
    interpolated: np.ndarray
    cells: np.ndarray


@dataclass(frozen=True, eq=False)
class _Points:
    zone: Zone
    nodes: Nodes

    @property
    def shape(self) -> tuple[int, ...]:
        """Always with three directions."""
        zone = self.zone
        if not isinstance(zone, StructuredZone):
            counts = zone.declared_vertices if self.nodes is Nodes.VERTICES else zone.declared_cells
            return (max(counts[0], 0), 1, 1)
        more = {Nodes.VERTICES: 0, Nodes.CENTRES: -1, Nodes.EXTENDED_CENTRES: 1}[self.nodes]
        return (*(size + more if size > 1 else 1 for size in zone.shape), 1, 1)[:3]

    def holds(self, ids: np.ndarray) -> np.ndarray:
        return (ids >= 0) & (ids < math.prod(self.shape))

    def indices(self, ids: np.ndarray) -> np.ndarray:
        return np.stack(np.unravel_index(ids, self.shape, order="F"), axis=-1)

    def at(self, indices: np.ndarray) -> np.ndarray:
        """The positions for indices of shape (..., 3), which are clipped to the zone."""
        zone, indices = self.zone, indices.clip(0, np.subtract(self.shape, 1))
        if not isinstance(zone, StructuredZone):
            if self.nodes is Nodes.VERTICES:
                return zone.points_at(indices[..., 0])
            return centres(zone, Region(zone.path, Location.CELL, indices[..., 0].ravel())).reshape(
                indices.shape
            )
        dimension = len(zone.shape)
        corners = indices[..., None, :dimension] + np.array(list(product(self.nodes.value, repeat=dimension)))
        ids = np.ravel_multi_index(tuple(np.moveaxis(corners, -1, 0)), zone.shape, mode="clip", order="F")
        return zone.points_at(ids).mean(axis=-2)


@dataclass(frozen=True, eq=False)
class Stencils:
    """The lists of one subregion, as read with one choice of points on each side."""

    data: InterpolationData
    receivers: np.ndarray
    donors: np.ndarray
    types: np.ndarray
    weights: np.ndarray
    receiver_points: _Points
    donor_points: _Points

    @cached_property
    def known(self) -> bool:
        """Whether all the types are in the table. For others, not even the length of the lists is known."""
        return bool(len(self.types)) and bool(np.isin(self.types, list(_STENCILS)).all())

    @cached_property
    def bad_list(self) -> BadList | None:
        data, count = self.data, len(self.receivers)
        if bad := _out_of_range(data.receiver_list, self.receivers, self.receiver_points):
            return bad
        if not self.known:
            return None
        for name, found in ((data.donor_list, len(self.donors)), ("InterpolantsType", len(self.types))):
            if found != count:
                return BadList(
                    f"{name} has {counted(found, 'value')}, but {data.receiver_list} has {count:,}", name
                )
        if len(self.weights) != (needed := self._weight_starts[-1]):
            found_weights = f"InterpolantsDonor has {counted(len(self.weights), 'weight')}"
            return BadList(f"{found_weights}, but InterpolantsType needs {needed:,}", "InterpolantsDonor")
        of_cells = (self.types == _TETRAHEDRON).any()
        points = replace(self.donor_points, nodes=Nodes.CENTRES) if of_cells else self.donor_points
        return _out_of_range(data.donor_list, self.donors, points)

    @property
    def measurable(self) -> bool:
        zones = self.receiver_points.zone, self.donor_points.zone
        intact = all(zone.complete and not any(issue.lost for issue in zone.issues) for zone in zones)
        return intact and self.known and self.bad_list is None and self.data.is_at_rest and self.sizes_hold

    @cached_property
    def measured_rows(self) -> np.ndarray:
        """The receivers whose donors must reproduce their position."""
        kept = ~np.isin(self.receivers, self.data.values("ExtrapPointList"))
        zone = self.receiver_points.zone
        centre_tree = self.receiver_points.nodes is Nodes.VERTICES and _is_at_centres(self.data)
        if centre_tree or views.first(zone.place.node, "Rind_t"):
            # These copy values into the ghost cells of an interface, whose coordinates may be extrapolated.
            kept &= self.types != _COINCIDENT
        return np.flatnonzero(kept)

    def misses(self, rows: np.ndarray | None = None) -> Misses:
        """Needs `measurable`. A receiver is left out if a coordinate is not finite."""
        rows = self.measured_rows if rows is None else rows
        targets, interpolated, cells = self._targets(rows), np.zeros((len(rows), 3)), np.zeros(len(rows))
        precision = max(self.receiver_points.zone.precision, self.donor_points.zone.precision)
        with np.errstate(all="ignore"):
            for kind, part in self._chunks(rows):
                points, edges = self._stencil(kind, rows[part])
                found = np.einsum("ns,nsx->nx", self._weights(kind, rows[part]), points)
                if kind == _BILINEAR:
                    # A 2-D stencil serves receivers at any height above its plane.
                    normals = _unit(np.cross(edges[:, 0], edges[:, 1]))
                    found += normals * ((targets[part] - found) * normals).sum(axis=1, keepdims=True)
                    edges = edges[:, :2]
                round_off = _ROUNDINGS * precision * np.abs(points).max(axis=(1, 2))
                interpolated[part], cells[part] = found, _in_cells(targets[part] - found, edges, round_off)
        usable = (np.abs(np.hstack([targets, interpolated])) < _LARGEST).all(axis=1)
        cells = np.nan_to_num(cells, nan=0, posinf=0)
        return Misses(rows[usable], targets[usable], interpolated[usable], cells[usable])

    def receiver_region(self, rows: np.ndarray | slice = slice(None)) -> Region:
        return self.region_of(self.receivers[rows])

    def region_of(self, receivers: np.ndarray) -> Region:
        points = self.receiver_points
        location = Location.VERTEX if points.nodes is Nodes.VERTICES else Location.CELL
        return Region(points.zone.path, location, np.unique(receivers[points.holds(receivers)]))

    def donor_region(self, rows: np.ndarray | slice = slice(None)) -> Region | None:
        """The cells that the stencils lie in, or whose centres they use."""
        if not self.known or self.bad_list:
            return None
        points, ids, types = self.donor_points, self.donors[rows], self.types[rows]
        zone = points.zone
        if not isinstance(zone, StructuredZone):
            of_cells = points.nodes is Nodes.CENTRES or (types == _TETRAHEDRON).any()
            return Region(zone.path, Location.CELL if of_cells else Location.VERTEX, np.unique(ids))
        cells = [np.empty(0, np.int64)]
        for kind, part in groups(types):
            shape = _STENCILS[kind][0]
            if points.nodes is Nodes.VERTICES:
                shape = (max(shape[0] - 1, 1), max(shape[1] - 1, 1), max(shape[2] - 1, 1))
            indices = points.indices(np.unique(ids[part]))[:, None] + _offsets(shape) + points.nodes.value[0]
            columns = tuple(indices.reshape(-1, 3).T[: len(zone.shape)])
            cells.append(np.ravel_multi_index(columns, zone.cell_shape, mode="clip", order="F"))
        return Region(zone.path, Location.CELL, np.unique(np.concatenate(cells)))

    @property
    def sizes_hold(self) -> bool:
        """Whether unstructured zones have the sizes by which the lists were checked."""
        zones = self.receiver_points.zone, self.donor_points.zone
        return all(
            zone.structured
            or (zone.declared_vertices[0], zone.declared_cells[0]) == (zone.vertex_count, zone.cell_count)
            for zone in zones
        )

    @cached_property
    def _weight_starts(self) -> np.ndarray:
        counts = np.zeros(max(_STENCILS) + 1, np.int64)
        counts[list(_STENCILS)] = [count for _, count in _STENCILS.values()]
        return np.concatenate([[0], counts[self.types].cumsum()])

    def _chunks(self, rows: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        for kind, part in groups(self.types[rows]):
            step = _CHUNK_POINTS // math.prod(_STENCILS[kind][0])
            for start in range(0, len(part), step):
                checkpoint()
                yield kind, part[start : start + step]

    def _targets(self, rows: np.ndarray) -> np.ndarray:
        """A receiver of an immersed boundary is interpolated at its image point, which the data holds."""
        images = [self.data.values(f"Coordinate{axis}_PI", "f") for axis in "XYZ"]
        if all(len(column) == len(self.receivers) for column in images):
            return np.stack(images, axis=1)[rows]
        return self.receiver_points.at(self.receiver_points.indices(self.receivers[rows]))

    def _stencil(self, kind: int, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points of each stencil, and three edges of its first cell."""
        points, zone = self.donor_points, self.donor_points.zone
        if kind == _TETRAHEDRON:
            corners = np.full((len(rows), 4, 3), np.nan)
            for batch in zone.cells_at(self.donors[rows]):
                if batch.nodes.shape[1] == 4:
                    corners[batch.rows] = zone.points_at(batch.nodes)
            return corners, corners[:, 1:] - corners[:, :1]
        first = points.indices(self.donors[rows])
        stencil = points.at(first[:, None] + _offsets(_STENCILS[kind][0]))
        # The edges are those of the grid, because a single layer of centres has no thickness.
        grid = _Points(zone, Nodes.VERTICES)
        lowest = first.clip(0, np.maximum(np.subtract(grid.shape, 2), 0))
        ends = grid.at(lowest[:, None] + np.eye(4, 3, -1, int))
        return stencil, ends[:, 1:] - ends[:, :1]

    def _weights(self, kind: int, rows: np.ndarray) -> np.ndarray:
        shape, count = _STENCILS[kind]
        stored = self.weights[self._weight_starts[rows, None] + np.arange(count)]
        stored = np.nan_to_num(stored, nan=_LARGEST_WEIGHT).clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        if count == math.prod(shape):
            return stored
        return np.einsum("ni,nj,nk->nkji", *np.split(stored, 3, axis=1)).reshape(len(rows), -1)


def stencils_of(data: InterpolationData) -> Stencils | None:
    """The best reading of the lists. None without both zones and receivers. May raise `ReadError`."""
    receivers = data.values(data.receiver_list)
    if data.receiver_zone is None or data.donor_zone is None or not len(receivers):
        return None
    try:
        receiver_zone, donor_zone = load_zone(data.receiver_zone), load_zone(data.donor_zone)
    except MeshError:
        return None
    lists = (
        data.values(data.donor_list),
        data.values("InterpolantsType"),
        data.values("InterpolantsDonor", "f"),
    )
    donor_nodes = [Nodes.VERTICES, Nodes.CENTRES]
    if donor_zone.structured and not data.held_by_donor:
        donor_nodes.append(Nodes.EXTENDED_CENTRES)
    readings = [
        Stencils(data, receivers, *lists, _Points(receiver_zone, ours), _Points(donor_zone, theirs))
        for ours, theirs in product(_receiver_nodes(data, receiver_zone), donor_nodes)
    ]
    return min(readings, key=_misfit)


def _is_at_centres(data: InterpolationData) -> bool:
    return views.grid_location(data.place) == "CellCenter"


def _receiver_nodes(data: InterpolationData, zone: Zone) -> list[Nodes]:
    """In a connectivity tree, which is made of cell centres, the cells of the solver are the vertices."""
    if not _is_at_centres(data):
        return [Nodes.VERTICES]
    solutions = zone.place.children("FlowSolution_t")
    if any(each.child("cellN") and views.grid_location(each) == "CellCenter" for each in solutions):
        return [Nodes.CENTRES]
    return [Nodes.CENTRES, Nodes.VERTICES]


def _misfit(reading: Stencils) -> float:
    if reading.bad_list:
        return math.inf
    if not reading.measurable:
        return 0.0
    rows = reading.measured_rows if len(reading.measured_rows) else np.arange(len(reading.receivers))
    errors = reading.misses(rows[:: math.ceil(len(rows) / _SAMPLE)]).cells
    return float(errors.mean()) if len(errors) else 0.0


def _out_of_range(name: str, ids: np.ndarray, points: _Points) -> BadList | None:
    rows = np.flatnonzero(~points.holds(ids))
    if not len(rows):
        return None
    kind = "vertices" if points.nodes is Nodes.VERTICES else "cells"
    message = (
        f"{name} holds {ids[rows[0]]:,}, but zone {points.zone.place.node.name} has {kind} 0 to "
        f"{math.prod(points.shape) - 1:,} ({len(rows):,} of {len(ids):,} entries)"
    )
    return BadList(message, name, int(rows[0]))


def _offsets(shape: tuple[int, int, int]) -> np.ndarray:
    """The indices of a box of this shape, with i fastest."""
    return np.indices(shape).reshape(3, -1, order="F").T


def _unit(vectors: np.ndarray) -> np.ndarray:
    return np.nan_to_num(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _in_cells(errors: np.ndarray, edges: np.ndarray, round_off: np.ndarray) -> np.ndarray:
    """Each error divided by the depth of its donor cell in the direction of the error."""
    depth = np.abs(np.einsum("nex,nx->ne", edges, _unit(errors))).sum(axis=1)
    middle = np.sort(np.linalg.norm(edges, axis=2), axis=1)[:, 1]
    beyond = np.maximum(np.linalg.norm(errors, axis=1) - round_off, 0)
    return beyond / np.maximum(depth, _MIN_DEPTH_FRACTION * middle)
