"""How far apart the paired points of a 1-to-1 join are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.flaws import flaw_of
from cgnsview.mesh.interfaces.joins import Join
from cgnsview.mesh.interfaces.patches import CLOSED, OPEN, ROUNDINGS, Patch, box_of, is_usable, range_patch
from cgnsview.mesh.interfaces.periodic import LARGEST, Motion, motion_of, readings
from cgnsview.mesh.interfaces.transforms import Range, Transform
from cgnsview.mesh.region import Location
from cgnsview.mesh.zone import StructuredZone, Zone
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo


@dataclass(frozen=True)
class Gap:
    """The largest distance, and the largest in local cells, which is at entry `row` of `count`."""

    distance: float = 0.0
    cells: float = 0.0
    row: int = 0
    count: int = 0
    # As it was read for this measure: an angle without a unit is taken in the one that fits better.
    motion: Motion | None = None
    # The gaps, in cells, beyond which the join is ajar and open.
    limits: tuple[float, float] = (CLOSED, OPEN)

    @property
    def level(self) -> int:
        """0 if closed, 1 if ajar, 2 if open."""
        return sum(self.cells > limit for limit in self.limits)


@dataclass(frozen=True, eq=False)
class Pairing:
    """`partners` are the donor's points, in the order of the patch's own."""

    patch: Patch
    partners: np.ndarray
    precision: float
    motion: Motion | None

    @property
    def images(self) -> np.ndarray:
        """Where the patch's points should find their partners."""
        return self.motion.apply(self.patch.points) if self.motion else self.patch.points

    @property
    def noise(self) -> float:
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
        # The patch's edges have not been turned, so the gaps are turned back to them.
        return distances, self.patch.in_cells(
            vectors @ self.motion.matrix[:3, :3] if self.motion else vectors, noise
        )

    def gap(self) -> Gap:
        distances, cells = self.gaps()
        row = int(cells.argmax())
        return Gap(float(distances.max()), float(cells[row]), row, len(cells), self.motion)

    def closes(self) -> bool:
        # Most wrong guesses are far out, and are not worth the work on every edge.
        far = np.abs(self.partners - self.images).max(axis=1) > self.patch.size + self.noise
        return not far.any() and self.gap().level == 0


def gap_of(join: Join) -> Gap | None:
    """None where the join is not 1-to-1, has a flaw, or lacks the geometry to be measured."""
    if "gap" not in join.known:
        join.known["gap"] = _remembered_gap(join) if join.paired and flaw_of(join) is None else None
    return cast(Gap | None, join.known["gap"])


def pairing_of(join: Join) -> Pairing | None:
    """The points that a 1-to-1 join without a flaw pairs. Transform decides the order of a range's."""
    if join.donor is None or not (join.member.measurable and join.donor.measurable):
        return None
    if join.own_range and join.donor_range:
        patch = range_patch(join.member.zone, join.own_range)
        return range_pairing(patch, join.donor.zone, join.donor_range, join.transform, motion_of(join.place))
    own, theirs = join.located(), join.located(donor=True)
    if not (own.zone and own.region and theirs.zone and theirs.region):
        return None
    # Some writers list the cells on either side, or faces on one only: those are apart by nature.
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


def _remembered_gap(join: Join) -> Gap | None:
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
    if join.ranged and join.periodic is None and (gap := _closed_to_rounding(join)):
        return gap
    pairing = pairing_of(join)
    if pairing is None:
        return None
    gap, motion = pairing.gap(), pairing.motion
    if gap.level and motion and not motion.stated:
        return min(
            (replace(pairing, motion=each).gap() for each in readings(motion)), key=lambda each: each.cells
        )
    return gap


def _closed_to_rounding(join: Join) -> Gap | None:
    """The short way for nearly all joins between blocks, of which a file may have tens of thousands."""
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
    """Whether two joins of ranges, neither with a flaw, pair the same vertices."""
    assert join.own_range
    ours, theirs = join.transform, transforms.inverse(other.transform)
    along = (axis for axis, length in enumerate(join.own_range.shape) if length > 1)
    return join.mirrors(other) and (ours == theirs or all(ours[axis] == theirs[axis] for axis in along))
