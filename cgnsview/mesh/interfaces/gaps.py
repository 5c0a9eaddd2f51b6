"""Measures the gap between the paired points of a 1-to-1 or near-matching interface."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import cast

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.graph import Interface
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.near_match import common_vertices
from cgnsview.mesh.interfaces.patches import (
    CLOSED,
    OPEN,
    ROUNDINGS,
    PatchPoints,
    box_of,
    is_usable,
    range_patch,
)
from cgnsview.mesh.interfaces.periodic import LARGEST, PeriodicTransform, periodicity_of, readings
from cgnsview.mesh.interfaces.transforms import Transform
from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo


class GapLevel(IntEnum):
    """How large a gap is. A small gap is reported as a warning, and a large gap as an error."""

    MATCHING = 0
    SMALL = 1
    LARGE = 2


@dataclass(frozen=True)
class Gap:
    """The largest gap as a `distance` and in local `cells`.

    The latter is at point `row` of `count` points.
    """

    distance: float = 0.0
    cells: float = 0.0
    row: int = 0
    count: int = 0
    # The periodic transform used for the measurement. An angle without a unit is read in the unit that gives
    # the smaller gap.
    periodicity: PeriodicTransform | None = None
    # The gaps, in local cells, above which the level is SMALL and LARGE.
    limits: tuple[float, float] = (CLOSED, OPEN)

    @property
    def level(self) -> GapLevel:
        small, large = self.limits
        if self.cells > large:
            return GapLevel.LARGE
        return GapLevel.SMALL if self.cells > small else GapLevel.MATCHING


@dataclass(frozen=True, eq=False)
class Pairing:
    """The points of a patch, and their `partners` in the donor zone in the same order."""

    patch: PatchPoints
    partners: np.ndarray
    precision: float
    periodicity: PeriodicTransform | None

    @property
    def images(self) -> np.ndarray:
        """The patch's points after the periodic transform, which is where their partners should be."""
        return self.periodicity.apply(self.patch.points) if self.periodicity else self.patch.points

    @property
    def noise(self) -> float:
        """The largest distance that floating-point round-off can explain."""
        points = self.patch.points
        largest = max(np.abs(points).max(), np.abs(self.partners).max())
        return float(
            ROUNDINGS * self.precision * largest
            + (self.periodicity.rounding(points) if self.periodicity else 0)
        )

    def gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """The gap at each point, as a distance and in local cells."""
        vectors, noise = self.partners - self.images, self.noise
        distances = np.linalg.norm(vectors, axis=1)
        if distances.max() <= noise:
            return distances, np.zeros(len(distances))
        # The patch's edges are not rotated, so the gap vectors are rotated back into their frame.
        return distances, self.patch.in_cells(
            vectors @ self.periodicity.matrix[:3, :3] if self.periodicity else vectors, noise
        )

    def gap(self) -> Gap:
        distances, cells = self.gaps()
        row = int(cells.argmax())
        return Gap(float(distances.max()), float(cells[row]), row, len(cells), self.periodicity)

    def closes(self) -> bool:
        # Most wrong candidates are far off, and are rejected without measuring along every edge.
        far = np.abs(self.partners - self.images).max(axis=1) > self.patch.size + self.noise
        return not far.any() and self.gap().level is GapLevel.MATCHING


def gap_of(interface: Interface) -> Gap | None:
    """The gap of an interface. None if it pairs no points, has an index issue, or lacks geometry."""
    if "gap" not in interface.known:
        measured = (interface.paired or interface.near_match) and index_issue_of(interface) is None
        interface.known["gap"] = _cached_gap(interface) if measured else None
    return cast(Gap | None, interface.known["gap"])


def pairing_of(interface: Interface) -> Pairing | None:
    """The paired points of a 1-to-1 interface with valid indices. For ranges, Transform gives the order."""
    if interface.donor is None or not (interface.graph_zone.measurable and interface.donor.measurable):
        return None
    if interface.near_match:
        return _near_match_pairing(interface)
    if interface.own_range and interface.donor_range:
        patch = range_patch(interface.graph_zone.zone, interface.own_range)
        return range_pairing(
            patch,
            interface.donor.zone,
            interface.donor_range,
            interface.transform,
            periodicity_of(interface.place),
        )
    own, theirs = interface.located(), interface.located(donor=True)
    if not (own.zone and own.region and theirs.zone and theirs.region):
        return None
    # Some writers list the cells on either side, or faces on one side only. Such points never coincide.
    if own.region.location is Location.CELL or own.region.location is not theirs.region.location:
        return None
    partners = PatchPoints(theirs.zone, theirs.region).points
    return _pairing(
        PatchPoints(own.zone, own.region), partners, theirs.zone.precision, periodicity_of(interface.place)
    )


def range_pairing(
    patch: PatchPoints,
    donor: Zone,
    vertices: IndexRange,
    transform: Transform,
    periodicity: PeriodicTransform | None,
) -> Pairing | None:
    assert isinstance(donor, StructuredZone)
    partners = transforms.aligned(donor.points_in(donor.placed(box_of(vertices))), transform)
    if partners.size != patch.points.size:
        return None  # One of the ranges reaches into ghost cells.
    return _pairing(patch, partners.reshape(-1, 3, order="F"), donor.precision, periodicity)


def _near_match_pairing(interface: Interface) -> Pairing | None:
    near_match = interface.near_match
    assert near_match and near_match.own_range and near_match.donor_range and interface.donor
    zone, donor = interface.graph_zone.zone, interface.donor.zone
    ours, theirs = _vertex_ids(zone, near_match.own_range), _vertex_ids(donor, near_match.donor_range)
    ours, theirs = common_vertices(ours, transforms.aligned(theirs, near_match.transform))
    if ours.shape != theirs.shape:
        return None  # One of the ranges lies in ghost cells.
    patch = PatchPoints(zone, Region(zone.path, Location.VERTEX, ours.ravel(order="F")))
    partners = donor.points_at(theirs.ravel(order="F"))
    return _pairing(patch, partners, donor.precision, periodicity_of(interface.place))


def _vertex_ids(zone: Zone, vertices: IndexRange) -> np.ndarray:
    assert isinstance(zone, StructuredZone)
    box = zone.placed(box_of(vertices.forwards))
    return box.flat(zone.shape).reshape(box.shape, order="F")


def _pairing(
    patch: PatchPoints, partners: np.ndarray, precision: float, periodicity: PeriodicTransform | None
) -> Pairing | None:
    if not (is_usable(patch.points) and is_usable(partners)):
        return None
    return Pairing(patch, partners, max(precision, patch.zone.precision), periodicity)


def _cached_gap(interface: Interface) -> Gap | None:
    assert interface.donor
    try:
        periodicity = periodicity_of(interface.place) if interface.periodic else None
        return memo(
            interface.place.node,
            "gap",
            (interface.graph_zone.stamp, interface.donor.stamp, periodicity),
            lambda: _measure(interface),
        )
    except CgnsError:
        # The rules on arrays report what cannot be read.
        return None


def _measure(interface: Interface) -> Gap | None:
    if interface.ranged and interface.periodic is None and (gap := _gap_within_round_off(interface)):
        return gap
    pairing = pairing_of(interface)
    if pairing is None:
        return None
    gap, periodicity = pairing.gap(), pairing.periodicity
    if gap.level is not GapLevel.MATCHING and periodicity and not periodicity.unit_stated:
        return min(
            (replace(pairing, periodicity=each).gap() for each in readings(periodicity)),
            key=lambda each: each.cells,
        )
    return gap


def _gap_within_round_off(interface: Interface) -> Gap | None:
    """The fast path for block interfaces that match up to round-off. A file may have tens of thousands."""
    assert interface.donor and interface.own_range and interface.donor_range
    other = interface.opposite
    measured = cast(Gap | None, other.known.get("gap")) if other else None
    if other and measured and measured.cells == 0 and other.periodic is None and agree(interface, other):
        return measured
    zone, donor = interface.graph_zone.zone, interface.donor.zone
    if not (interface.graph_zone.measurable and interface.donor.measurable):
        return None
    assert isinstance(zone, StructuredZone) and isinstance(donor, StructuredZone)
    if zone.ghosts or donor.ghosts:
        return None
    points = zone.points_in(box_of(interface.own_range))
    partners = transforms.aligned(donor.points_in(box_of(interface.donor_range)), interface.transform)
    if (points == partners).all():
        return Gap(count=points.size // 3)
    with np.errstate(invalid="ignore", over="ignore"):
        distance = float(np.sqrt(np.square(points - partners).sum(axis=-1).max()))
    noise = ROUNDINGS * max(zone.precision, donor.precision) * np.abs(points).max()
    return Gap(distance, count=points.size // 3) if distance <= noise < LARGEST else None


def agree(interface: Interface, other: Interface) -> bool:
    """Whether two interfaces with valid ranges pair the same vertices."""
    assert interface.own_range
    ours, theirs = interface.transform, transforms.inverse(other.transform)
    along = (axis for axis, length in enumerate(interface.own_range.shape) if length > 1)
    return interface.mirrors(other) and (ours == theirs or all(ours[axis] == theirs[axis] for axis in along))
