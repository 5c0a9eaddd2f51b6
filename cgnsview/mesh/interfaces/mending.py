"""Searches for the correction of a 1-to-1 interface that makes its two sides match."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import islice, product
from typing import cast

import numpy as np

from cgnsview.mesh.index_range import Range
from cgnsview.mesh.interfaces import periodic, transforms
from cgnsview.mesh.interfaces.flaws import Kind, flaw_of
from cgnsview.mesh.interfaces.gaps import GapLevel, Pairing, gap_of, pairing_of, range_pairing
from cgnsview.mesh.interfaces.joins import Join, Member
from cgnsview.mesh.interfaces.nearest import nearest
from cgnsview.mesh.interfaces.patches import CLOSED, ROUNDINGS, Patch, is_usable, range_patch
from cgnsview.mesh.interfaces.periodic import Motion, motion_of
from cgnsview.mesh.interfaces.transforms import Transform
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint

# At seams and polar axes several vertices coincide, and each of them may be a corner of the range.
_MAX_COINCIDENT = 4
# As a fraction of a cell. It is far below the match tolerance, because a thin boundary layer has a direction.
_COLLAPSED = 1e-9


class Cause(Enum):
    """What a correction changes: the Transform or list order, the Periodic values, or the donor points."""

    ORIENTATION = auto()
    MOTION = auto()
    PLACE = auto()


@dataclass(frozen=True, eq=False)
class Mend:
    """The complete corrected definition of an interface.

    The ranges and `transform` apply to blocks. `order` applies to lists that must be reordered: it gives the
    entry of the stored donor list that belongs at each position.
    """

    cause: Cause
    donor: Member
    motion: Motion | None
    own_range: Range | None = None
    donor_range: Range | None = None
    transform: Transform = ()
    order: np.ndarray | None = None
    # The opposite interface, if the lists are to be copied from it.
    source: Join | None = None


def mend_of(join: Join) -> Mend | None:
    """The smallest change that makes a faulty interface match, or None if there is no such change."""
    if "correction" not in join.known:
        flaw = flaw_of(join)
        fatal = flaw is not None and flaw.kind in (Kind.ELSEWHERE, Kind.NOT_STRUCTURED)
        correctable = join.paired and not fatal
        try:
            join.known["correction"] = next(_corrections(join), None) if correctable else None
        except CgnsError:
            join.known["correction"] = None
    return cast(Mend | None, join.known["correction"])


def valid_opposite(join: Join) -> Join | None:
    """An interface that matches, and describes the same connection from the donor's side."""
    if join.opposite:
        is_valid = _matches(join.opposite) and join.opposite is not join
        return join.opposite if is_valid else None
    # The donor's name may be what is wrong.
    others = join.member.network.incoming.get(join.member, ())
    candidates = (
        other for other in others if other.paired and other.ranged == join.ranged and other is not join
    )
    return next((other for other in candidates if other.donor_key == join.own_key and _matches(other)), None)


def reflected(join: Join, towards: Range | None = None) -> Mend:
    """The definition that the opposite of a valid interface should have.

    If `towards` covers the same vertices as the new range, the new range runs in its direction.
    """
    gap = gap_of(join)
    motion = gap.motion if gap else motion_of(join.place)
    mend = Mend(Cause.PLACE, join.member, motion and motion.reversed(), source=join)
    if not (join.own_range and join.donor_range and join.donor):
        return mend
    own = towards if towards and towards.forwards == join.donor_key else join.donor_range.forwards
    inverse = transforms.inverse(transforms.filled(join.transform))
    return _oriented(replace(mend, source=None), join.donor, own, join.own_range, inverse)


def _matches(join: Join) -> bool:
    gap = gap_of(join)
    return gap is not None and gap.level is GapLevel.MATCHING


def _oriented(mend: Mend, member: Member, own: Range, theirs: Range, transform: Transform) -> Mend:
    """Complete a correction with its ranges, and with the right normal sign in its Transform."""
    transform = transforms.with_normal(transform, own.side(member.shape), theirs.side(mend.donor.shape))
    return replace(
        mend, own_range=own, donor_range=transforms.image(transform, own, theirs), transform=transform
    )


def _corrections(join: Join) -> Iterator[Mend]:
    """Yield the corrections that make the interface match, with the smallest change first."""
    other = valid_opposite(join)
    from_opposite = reflected(other, towards=join.own_range) if other else None
    motions = _periodic_candidates(join, from_opposite)
    if join.donor and join.member.measurable and join.donor.measurable:
        # If there is a valid opposite, the correction must agree with it.
        if other is None or join.mirrors(other):
            search = _reorient if join.ranged else _reorder
            yield from search(join, join.donor, motions, fit=from_opposite is None)
        if from_opposite is None and join.ranged:
            yield from _relocate(join, join.donor, motions[0])
    elif (
        from_opposite is None
        and join.donor
        and not (join.donor is join.member and join.own_key == join.donor_key)
    ):
        yield from _from_ranges(join, join.donor)
    if from_opposite:
        yield from_opposite


def _periodic_candidates(join: Join, from_opposite: Mend | None) -> list[Motion | None]:
    """The periodic transforms to try. The first is the stored one, and the others are changes."""
    gap = gap_of(join)
    stated = gap.motion if gap else motion_of(join.place)
    motions: list[Motion | None] = [stated]
    if stated and not stated.stated:
        motions += periodic.readings(stated)[1:]
    if from_opposite:
        return [*motions, from_opposite.motion]
    return list(dict.fromkeys([*motions, *(periodic.slips(stated) if stated else ())]))


def _reorient(join: Join, donor: Member, motions: list[Motion | None], fit: bool) -> Iterator[Mend]:
    """Try every Transform between the stored ranges, with each of the periodic transforms."""
    own, theirs = join.own_range, join.donor_range
    if (
        own is None
        or theirs is None
        or len(theirs.begin) != len(donor.shape)
        or not theirs.within(donor.shape)
    ):
        return
    patch = range_patch(join.member.zone, own)
    valid = flaw_of(join) is None
    choices = [] if _is_collapsed(patch, own) else list(transforms.orientations(own, theirs))
    if valid:
        choices.insert(0, transforms.filled(join.transform))
    pairings = [(each, range_pairing(patch, donor.zone, theirs, each, None)) for each in choices]
    for motion, (transform, pairing) in product(motions, pairings):
        checkpoint()
        trivial = donor is join.member and motion is None and transforms.is_still(transform, own, theirs)
        if pairing and not trivial and replace(pairing, motion=motion).closes():
            transform_unchanged = valid and transform is choices[0]
            cause = Cause.MOTION if transform_unchanged else Cause.ORIENTATION
            mend = Mend(cause, donor, motion)
            yield _oriented(mend, join.member, own, theirs, transform)
    if fit and valid and (pairing := pairings[0][1]):
        for motion in _fitted(pairing, motions[0]):
            mend = Mend(Cause.MOTION, donor, motion)
            yield _oriented(mend, join.member, own, theirs, choices[0])


def _is_collapsed(patch: Patch, vertices: Range) -> bool:
    """Whether the patch has no length in one of its directions, as on an axis.

    Several pairings match there, so the geometry cannot tell which is meant.
    """
    if not is_usable(patch.points):
        return False
    points = patch.points.reshape((*vertices.shape, 3), order="F")
    noise = ROUNDINGS * patch.zone.precision * np.abs(points).max()
    tolerance = noise + _COLLAPSED * patch.size.min()
    directions = (axis for axis, count in enumerate(vertices.shape) if count > 1)
    return any(np.ptp(points, axis=axis).max() <= tolerance for axis in directions)


def _reorder(join: Join, donor: Member, motions: list[Motion | None], fit: bool) -> Iterator[Mend]:
    """Try each of the periodic transforms, with the donor list as stored and reordered."""
    stored = pairing_of(join) if flaw_of(join) is None else None
    if stored is None:
        return
    for motion in motions:
        pairing = replace(stored, motion=motion)
        if pairing.closes():
            yield Mend(Cause.MOTION, donor, motion)
        if donor is join.member and motion is None and join.own_key == join.donor_key:
            continue  # Each point would find itself.
        order = nearest(pairing.images, CLOSED * pairing.patch.size + pairing.noise, pairing.partners)
        each_once = np.array_equal(np.sort(order), np.arange(len(order)))
        if each_once and replace(pairing, partners=pairing.partners[order]).closes():
            yield Mend(Cause.ORIENTATION, donor, motion, order=order)
    if fit:
        for motion in _fitted(stored, motions[0]):
            yield Mend(Cause.MOTION, donor, motion)


def _fitted(pairing: Pairing, stated: Motion | None) -> Iterator[Motion]:
    """Fit periodic transforms to the points.

    Nothing is fitted without a Periodic node, because the block itself may be in the wrong position.
    """
    if stated is None:
        return
    for motion in periodic.fitted(stated, pairing.patch.points, pairing.partners):
        if replace(pairing, motion=motion).closes():
            yield motion


def _relocate(join: Join, donor: Member, motion: Motion | None) -> Iterator[Mend]:
    """Search every side of the donor block for the two opposite corners of the range."""
    assert join.own_range
    own = join.own_range
    patch = range_patch(join.member.zone, own)
    if not is_usable(patch.points) or _is_collapsed(patch, own):
        return
    corners = motion.apply(patch.points[[0, -1]]) if motion else patch.points[[0, -1]]
    for side in transforms.sides(donor.shape):
        on_side = range_patch(donor.zone, side)
        ends = [
            _vertices_near(on_side, corner, tolerance)
            for corner, tolerance in zip(corners, CLOSED * patch.size[[0, -1]], strict=True)
        ]
        for theirs in (Range(begin, end) for begin, end in product(*ends)):
            if donor is join.member and motion is None and theirs.forwards == own.forwards:
                continue
            for transform in transforms.orientations(own, theirs):
                pairing = range_pairing(patch, donor.zone, theirs, transform, motion)
                if pairing and pairing.closes():
                    mend = Mend(Cause.PLACE, donor, motion)
                    yield _oriented(mend, join.member, own, theirs, transform)


def _vertices_near(side: Patch, point: np.ndarray, tolerance: float) -> list[tuple[int, ...]]:
    with np.errstate(invalid="ignore", over="ignore"):
        rows = np.flatnonzero(np.abs(side.points - point).max(axis=1) <= tolerance)
    indices = side.region.boxes[0].indices()[rows[:_MAX_COINCIDENT]].tolist() if len(rows) else []
    return [tuple(at + 1 for at in index) for index in indices]


def _from_ranges(join: Join, donor: Member) -> Iterator[Mend]:
    """Without coordinates: the Transform that maps begin to begin and end to end, if it is unique."""
    own, theirs = join.own_range, join.donor_range
    if own and theirs and len(theirs.begin) == len(donor.shape) and theirs.within(donor.shape):
        exact = (
            each
            for each in transforms.orientations(own, theirs)
            if transforms.image(each, own, theirs) == theirs
        )
        if len(found := list(islice(exact, 2))) == 1:
            mend = Mend(Cause.ORIENTATION, donor, motion_of(join.place))
            yield _oriented(mend, join.member, own, theirs, found[0])
