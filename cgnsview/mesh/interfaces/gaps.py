"""Measures the gap between the paired points of a 1-to-1 interface."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import cast

import numpy as np

from cgnsview.mesh.index_range import Range
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.flaws import flaw_of
from cgnsview.mesh.interfaces.joins import Join
from cgnsview.mesh.interfaces.patches import CLOSED, OPEN, ROUNDINGS, Patch, box_of, is_usable, range_patch
from cgnsview.mesh.interfaces.periodic import LARGEST, Motion, motion_of, readings
from cgnsview.mesh.interfaces.transforms import Transform
from cgnsview.mesh.region import Location
from cgnsview.mesh.zone import StructuredZone, Zone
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
    motion: Motion | None = None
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

    patch: Patch
    partners: np.ndarray
    precision: float
    motion: Motion | None

    @property
    def images(self) -> np.ndarray:
        """The patch's points after the periodic transform, which is where their partners should be."""
        return self.motion.apply(self.patch.points) if self.motion else self.patch.points

    @property
    def noise(self) -> float:
        """The largest distance that floating-point round-off can explain."""
        points = self.patch.points
        largest = max(np.abs(points).max(), np.abs(self.partners).max())
        return float(
            ROUNDINGS * self.precision * largest + (self.motion.rounding(points) if self.motion else 0)
        )

    def gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """The gap at each point, as a distance and in local cells."""
        vectors, noise = self.partners - self.images, self.noise
        distances = np.linalg.norm(vectors, axis=1)
        if distances.max() <= noise:
            return distances, np.zeros(len(distances))
        # The patch's edges are not rotated, so the gap vectors are rotated back into their frame.
        return distances, self.patch.in_cells(
            vectors @ self.motion.matrix[:3, :3] if self.motion else vectors, noise
        )

    def gap(self) -> Gap:
        distances, cells = self.gaps()
        row = int(cells.argmax())
        return Gap(float(distances.max()), float(cells[row]), row, len(cells), self.motion)

    def closes(self) -> bool:
        # Most wrong candidates are far off, and are rejected without measuring along every edge.
        far = np.abs(self.partners - self.images).max(axis=1) > self.patch.size + self.noise
        return not far.any() and self.gap().level is GapLevel.MATCHING


def gap_of(join: Join) -> Gap | None:
    """The gap of an interface. None if it is not 1-to-1, has an index issue, or lacks geometry."""
    if "gap" not in join.known:
        join.known["gap"] = _cached_gap(join) if join.paired and flaw_of(join) is None else None
    return cast(Gap | None, join.known["gap"])


def pairing_of(join: Join) -> Pairing | None:
    """The paired points of a 1-to-1 interface with valid indices. For ranges, Transform gives the order."""
    if join.donor is None or not (join.member.measurable and join.donor.measurable):
        return None
    if join.own_range and join.donor_range:
        patch = range_patch(join.member.zone, join.own_range)
        return range_pairing(patch, join.donor.zone, join.donor_range, join.transform, motion_of(join.place))
    own, theirs = join.located(), join.located(donor=True)
    if not (own.zone and own.region and theirs.zone and theirs.region):
        return None
    # Some writers list the cells on either side, or faces on one side only. Such points never coincide.
    if own.region.location is Location.CELL or own.region.location is not theirs.region.location:
        return None
    partners = Patch(theirs.zone, theirs.region).points
    return _pairing(Patch(own.zone, own.region), partners, theirs.zone.precision, motion_of(join.place))


def range_pairing(
    patch: Patch, donor: Zone, vertices: Range, transform: Transform, motion: Motion | None
) -> Pairing | None:
    assert isinstance(donor, StructuredZone)
    partners = transforms.aligned(donor.points_in(box_of(vertices)), transform)
    return _pairing(patch, partners.reshape(-1, 3, order="F"), donor.precision, motion)


def _pairing(patch: Patch, partners: np.ndarray, precision: float, motion: Motion | None) -> Pairing | None:
    if not (is_usable(patch.points) and is_usable(partners)):
        return None
    return Pairing(patch, partners, max(precision, patch.zone.precision), motion)


def _cached_gap(join: Join) -> Gap | None:
    assert join.donor
    try:
        motion = motion_of(join.place) if join.periodic else None
        return memo(
            join.place.node, "gap", (join.member.stamp, join.donor.stamp, motion), lambda: _measure(join)
        )
    except CgnsError:
        # The rules on arrays report what cannot be read.
        return None


def _measure(join: Join) -> Gap | None:
    if join.ranged and join.periodic is None and (gap := _gap_within_round_off(join)):
        return gap
    pairing = pairing_of(join)
    if pairing is None:
        return None
    gap, motion = pairing.gap(), pairing.motion
    if gap.level is not GapLevel.MATCHING and motion and not motion.stated:
        return min(
            (replace(pairing, motion=each).gap() for each in readings(motion)), key=lambda each: each.cells
        )
    return gap


def _gap_within_round_off(join: Join) -> Gap | None:
    """The fast path for block interfaces that match up to round-off. A file may have tens of thousands."""
    assert join.donor and join.own_range and join.donor_range
    other = join.opposite
    measured = cast(Gap | None, other.known.get("gap")) if other else None
    if other and measured and measured.cells == 0 and other.periodic is None and agree(join, other):
        return measured
    zone, donor = join.member.zone, join.donor.zone
    if not (join.member.measurable and join.donor.measurable):
        return None
    assert isinstance(zone, StructuredZone) and isinstance(donor, StructuredZone)
    points = zone.points_in(box_of(join.own_range))
    partners = transforms.aligned(donor.points_in(box_of(join.donor_range)), join.transform)
    if (points == partners).all():
        return Gap(count=points.size // 3)
    with np.errstate(invalid="ignore", over="ignore"):
        distance = float(np.sqrt(np.square(points - partners).sum(axis=-1).max()))
    noise = ROUNDINGS * max(zone.precision, donor.precision) * np.abs(points).max()
    return Gap(distance, count=points.size // 3) if distance <= noise < LARGEST else None


def agree(join: Join, other: Join) -> bool:
    """Whether two interfaces with valid ranges pair the same vertices."""
    assert join.own_range
    ours, theirs = join.transform, transforms.inverse(other.transform)
    along = (axis for axis, length in enumerate(join.own_range.shape) if length > 1)
    return join.mirrors(other) and (ours == theirs or all(ours[axis] == theirs[axis] for axis in along))
