"""Checks overset and mismatched interfaces by interpolating each receiver's position from its donor cell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.interfaces import interpolants
from cgnsview.mesh.interfaces.gaps import Gap
from cgnsview.mesh.interfaces.graph import Interface, entry_ids
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.patches import ROUNDINGS, PatchPoints, is_usable
from cgnsview.mesh.interfaces.periodic import PeriodicTransform, periodicity_of, readings
from cgnsview.mesh.regions.entries import cells_of, centres, sides_of
from cgnsview.mesh.regions.point_sets import read_point_set
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.sids import views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import checkpoint

# The position error is the distance between a receiver and its interpolated position, in lengths of the donor
# cell. These are the limits for a warning and for an error. They are wide, because two grids of
# one curved surface differ by their facets, and overset tools shift points near walls for that reason.
FOUND = 0.07
LOST = 0.2
# An overset position error is divided by the cell's depth in the direction of the error, but by no less than
# this fraction of the cell's length.
_MIN_DEPTH_FRACTION = 1 / 3
# The cosine between edges that count as parallel.
_PARALLEL = 1 - 1e-6
# How far a curved cell may extend beyond the bounding box of its nodes, as a fraction of that box.
_BULGE = 0.1
# How far interpolants may lie outside their cell before that is a warning, and an error.
INSIDE = 0.01
OUTSIDE = 0.25
_FAR_OUTSIDE = 1e6
_MAX_WALK_STEPS = 60


@dataclass(frozen=True, eq=False)
class Donors:
    """The donor cells of an interface, with its receivers.

    `cells` is CellListDonor, with shape (n, index dimension). `values` is InterpolantsDonor, with shape (n,
    3). Both are as stored.
    """

    receivers: PatchPoints
    zone: Zone
    cells: np.ndarray
    values: np.ndarray | None
    periodicity: PeriodicTransform | None
    overset: bool

    @cached_property
    def images(self) -> np.ndarray:
        """The positions of the receivers after the periodic transform, if there is one."""
        return self.periodicity.apply(self.receivers.points) if self.periodicity else self.receivers.points

    @cached_property
    def cell_ids(self) -> np.ndarray:
        """The cell indices in the donor zone. An entry is -1 for a face element or a missing element."""
        zone = self.zone
        if not isinstance(zone, StructuredZone):
            return zone.cells_of(self.cells[:, 0])
        index = self.cells - 1 - self._past_the_end
        ids = np.ravel_multi_index(tuple(index.T), zone.cell_shape, mode="clip", order="F")
        return np.where(((index >= 0) & (index < zone.cell_shape)).all(axis=1), ids, -1)

    @cached_property
    def batches(self) -> list[ElementBatch]:
        zone = self.zone
        found = (
            zone.cells_at(self.cell_ids)
            if isinstance(zone, StructuredZone)
            else zone.elements_at(self.cells[:, 0])
        )
        if not all(is_usable(zone.points_at(batch.nodes)) for batch in found):
            raise CgnsError("the coordinates are not all finite", path=zone.path)
        return found

    @property
    def linear(self) -> list[ElementBatch]:
        """The donors for which the standard defines interpolants."""
        return [each for each in self.batches if each.type and each.type.order == 1 and each.dimension]

    @cached_property
    def local_values(self) -> np.ndarray:
        """The interpolants in each element's local directions. NaN is replaced by a value far outside."""
        assert self.values is not None
        values = np.nan_to_num(self.values, nan=_FAR_OUTSIDE).clip(-_FAR_OUTSIDE, _FAR_OUTSIDE)
        if isinstance(self.zone, StructuredZone):
            values[:, : self.cells.shape[1]] += self._past_the_end
            values[:, : len(self.zone.axes)] = values[:, self.zone.axes]
        return values

    @cached_property
    def rebuilt(self) -> np.ndarray:
        """The position of each receiver as interpolated in its donor cell, or NaN without interpolants."""
        points = np.full((len(self.cells), 3), np.nan)
        for batch in self.linear if self.values is not None else ():
            assert batch.type
            corners = self.zone.points_at(batch.nodes)
            points[batch.rows] = interpolants.position(batch.type, corners, self.local_values[batch.rows])
        return points

    @cached_property
    def excess(self) -> np.ndarray:
        """How far the interpolants of each receiver lie outside its donor cell."""
        beyond = np.zeros(len(self.cells))
        for batch in self.linear if self.values is not None else ():
            assert batch.type
            beyond[batch.rows] = interpolants.excess(batch.type, self.local_values[batch.rows])
        return beyond

    @cached_property
    def misses(self) -> tuple[np.ndarray, np.ndarray]:
        """The position error of each receiver, as a distance and in lengths of its donor cell.

        Without interpolants, the error is the distance from the bounding box of that cell.
        """
        distances, lengths = np.zeros(len(self.cells)), np.zeros(len(self.cells))
        for batch in self.batches:
            nodes, images = self.zone.points_at(batch.nodes), self.images[batch.rows]
            low, high = nodes.min(axis=1), nodes.max(axis=1)
            longest = (high - low).max(axis=1, keepdims=True)
            bulge = _BULGE * longest * bool(batch.type and batch.type.order > 1)
            rebuilt = self.rebuilt[batch.rows]
            vectors = images - np.where(np.isnan(rebuilt), images.clip(low - bulge, high + bulge), rebuilt)
            distance = distances[batch.rows] = np.linalg.norm(vectors, axis=1)
            directions = vectors / np.where(distance > 0, distance, 1)[:, None]
            depth = np.ptp(np.einsum("ncx,nx->nc", nodes, directions), axis=1)
            across = nodes - (nodes @ self._extrusion)[..., None] * self._extrusion
            least = np.ptp(across, axis=1).max(axis=1) * (_MIN_DEPTH_FRACTION if self.overset else 1)
            lengths[batch.rows] = depth.clip(least, longest[:, 0])
        if self.receivers.region.location in (Location.FACE, Location.EDGE):
            # The centre of a coarse face lies off the curved surface that its corners are on.
            lengths = np.maximum(lengths, self.receivers.size)
        round_off = (
            ROUNDINGS * max(self.zone.precision, self.receivers.zone.precision) * np.abs(self.images).max()
        )
        beyond = np.maximum(distances - round_off, 0)
        return distances, np.divide(beyond, lengths, out=np.zeros(len(lengths)), where=lengths > 0)

    def gap(self) -> Gap:
        distances, cells = self.misses
        row = int(cells.argmax())
        return Gap(
            float(distances.max()), float(cells[row]), row, len(cells), self.periodicity, (FOUND, LOST)
        )

    @property
    def invalid(self) -> np.ndarray:
        """Which receivers have a position error, interpolants outside their cell, or no donor cell."""
        return (self.misses[1] > FOUND) | (self.excess > INSIDE) | ~self._donor_exists

    def receiver_region(self, rows: np.ndarray) -> Region:
        zone, region = self.receivers.zone, self.receivers.region
        if region.location is Location.CELL:
            return Region(zone.path, Location.CELL, cells_of(zone, region)[rows])
        if region.location is Location.VERTEX:
            return Region(zone.path, Location.VERTEX, entry_ids(zone, region)[rows])
        return Region(zone.path, zone.side_location, sides=sides_of(zone, region)[rows])

    def region(self, rows: np.ndarray) -> Region:
        """The donors of some of the receivers."""
        if (ids := self.cell_ids[rows]).min(initial=0) >= 0 or isinstance(self.zone, StructuredZone):
            return Region(self.zone.path, Location.CELL, ids[ids >= 0])
        return Region(self.zone.path, self.zone.side_location, numbers=self.cells[rows, 0])

    @cached_property
    def _extrusion(self) -> np.ndarray:
        """The direction in which all donor cells are longest, as in a 2-D mesh extruded by one cell, or zero.

        The mesh has no curvature in that direction, so that cell length must not widen the tolerance.
        """
        if self.zone.cell_dimension < 3 or not self.batches or self.linear != self.batches:
            return np.zeros(3)
        longest = []
        for batch in self.batches:
            assert batch.type
            start, end = np.transpose([edge.corners for edge in batch.type.edges])
            corners = self.zone.points_at(batch.nodes)
            edges = corners[:, end] - corners[:, start]
            longest.append(edges[np.arange(len(edges)), (edges**2).sum(axis=2).argmax(axis=1)])
        with np.errstate(invalid="ignore"):
            along = np.concatenate(longest)
            along /= np.linalg.norm(along, axis=1, keepdims=True)
        return along[0] if (np.abs(along @ along[0]) > _PARALLEL).all() else np.zeros(3)

    @property
    def _donor_exists(self) -> np.ndarray:
        known = self.cell_ids >= 0
        for batch in self.batches:
            known[batch.rows] = True
        return known

    @property
    def _past_the_end(self) -> np.ndarray:
        """Which donor indices name the last vertex of a direction, which is one past the last cell."""
        assert isinstance(self.zone, StructuredZone)
        return (self.cells == self.zone.shape) & (np.array(self.zone.shape) > 1)


def donors_of(interface: Interface, flawed: bool = False) -> Donors | None:
    """The donor cells of an interface, or None if it has none or the geometry is missing.

    An interface with an index issue also gives None, unless `allow_index_issue` is set.
    """
    donor = interface.donor
    if interface.donor_set != "CellListDonor" or donor is None or (index_issue_of(interface) and not flawed):
        return None
    own = interface.located()
    if not (own.zone and own.region and interface.graph_zone.measurable and donor.measurable):
        return None
    receivers = PatchPoints(own.zone, own.region)
    cells = read_point_set(interface.place, donor.zone.index_dimension, donor=True).indices
    if cells is None or len(cells) != own.region.size or not is_usable(receivers.points):
        return None
    donors = Donors(
        receivers,
        donor.zone,
        cells.astype(np.int64),
        _read_values(interface, len(cells)),
        periodicity_of(interface.place),
        interface.kind == "Overset",
    )
    if donors.periodicity and not donors.periodicity.unit_stated:
        choices = (replace(donors, periodicity=each) for each in readings(donors.periodicity))
        return min(choices, key=lambda each: each.gap().cells)
    return donors


def miss_of(interface: Interface) -> Gap | None:
    """The largest position error. None for an averaging interface (a mixing plane), which need not match."""
    holder = views.first(interface.place.node, "GridConnectivityProperty_t")
    if (
        interface.donor_set != "CellListDonor"
        or interface.donor is None
        or (holder and holder.labelled("AverageInterface_t"))
    ):
        return None

    def measure() -> Gap | None:
        donors = donors_of(interface)
        return donors.gap() if donors else None

    return memo(
        interface.place.node,
        "position error",
        (interface.graph_zone.stamp, interface.donor.stamp, periodicity_of(interface.place)),
        measure,
    )


def relocated(donors: Donors) -> Donors | None:
    """Recompute the donor data of each faulty receiver. None unless all of them are found inside a cell."""
    if donors.values is None:
        return None
    cells, values = donors.cells.copy(), donors.values.copy()
    zone, rows = donors.zone, np.flatnonzero(donors.invalid)
    if isinstance(zone, StructuredZone):
        cells[rows] = cells[rows].clip(1, zone.cell_shape)
    axes = list(zone.axes) if isinstance(zone, StructuredZone) else [0, 1, 2]
    for _ in range(_MAX_WALK_STEPS):
        checkpoint()
        values[rows] = 0
        for batch in replace(donors, cells=cells[rows]).linear:
            assert batch.type
            found = interpolants.solve(
                batch.type, zone.points_at(batch.nodes), donors.images[rows[batch.rows]]
            )
            values[np.ix_(rows[batch.rows], axes)] = found[:, : len(axes)]
        if not isinstance(zone, StructuredZone):
            break
        # Stencil walk in a block: interpolants outside a cell say how many cells away the point lies.
        local = values[rows, : cells.shape[1]]
        moved = (
            cells[rows] + np.where(np.abs(local - 0.5) > 0.5 + 1e-6, np.floor(local), 0).astype(int)
        ).clip(1, zone.cell_shape)
        moving = (moved != cells[rows]).any(axis=1)
        cells[rows], rows = moved, rows[moving]
        if not len(rows):
            break
    result = replace(donors, cells=cells, values=values)
    return None if result.invalid.any() else result


def donor_centres(donors: Donors) -> np.ndarray:
    """The interpolated positions, or the centres of the donor cells where there are no interpolants."""
    points, rows = donors.rebuilt.copy(), np.flatnonzero(np.isnan(donors.rebuilt[:, 0]))
    found = centres(donors.zone, donors.region(rows))
    if len(found) == len(rows):
        points[rows] = found
    return points


def _read_values(interface: Interface, count: int) -> np.ndarray | None:
    node = interface.place.node.child("InterpolantsDonor")
    data = node.data if node else None
    if data is None or data.dtype.kind not in "iuf" or data.size not in (count, 2 * count, 3 * count):
        return None
    values = np.zeros((count, 3))
    with np.errstate(invalid="ignore"):
        values[:, : data.size // count] = data.read_flat(0, data.size).reshape(count, -1)
    return values
