"""Searches for the correction of a 1-to-1 interface that makes its two sides match."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import islice, product
from typing import cast

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.interfaces import periodic, transforms
from cgnsview.mesh.interfaces.gaps import GapLevel, Pairing, gap_of, pairing_of, range_pairing
from cgnsview.mesh.interfaces.graph import GraphZone, Interface
from cgnsview.mesh.interfaces.index_checks import IndexIssueKind, index_issue_of
from cgnsview.mesh.interfaces.nearest import nearest
from cgnsview.mesh.interfaces.patches import CLOSED, ROUNDINGS, PatchPoints, is_usable, range_patch
from cgnsview.mesh.interfaces.periodic import PeriodicTransform, periodicity_of
from cgnsview.mesh.interfaces.transforms import Transform
from cgnsview.mesh.regions.locate import zones_named
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint

# At seams and polar axes several vertices coincide, and each of them may be a corner of the range.
_MAX_COINCIDENT = 4
# As a fraction of a cell. It is far below the match tolerance, because a thin boundary layer has a direction.
_COLLAPSED = 1e-9


class MismatchCause(Enum):
    """What a correction changes: the Transform or list order, the Periodic values, or the donor points."""

    ORIENTATION = auto()
    PERIODICITY = auto()
    PLACE = auto()


@dataclass(frozen=True, eq=False)
class Correction:
    """The complete corrected definition of an interface.

    The ranges and `transform` apply to blocks. `order` applies to lists that must be reordered: it gives the
    entry of the stored donor list that belongs at each position.
    """

    cause: MismatchCause
    donor: GraphZone
    periodicity: PeriodicTransform | None
    own_range: IndexRange | None = None
    donor_range: IndexRange | None = None
    transform: Transform = ()
    order: np.ndarray | None = None
    # The opposite interface, if the lists are to be copied from it.
    source: Interface | None = None


def correction_of(interface: Interface) -> Correction | None:
    """The smallest change that makes a faulty interface match, or None if there is no such change."""
    if "correction" not in interface.known:
        issue = index_issue_of(interface)
        fatal = issue is not None and issue.kind in (IndexIssueKind.ELSEWHERE, IndexIssueKind.NOT_STRUCTURED)
        correctable = interface.paired and not fatal
        try:
            interface.known["correction"] = next(_corrections(interface), None) if correctable else None
        except CgnsError:
            interface.known["correction"] = None
    return cast(Correction | None, interface.known["correction"])


def valid_opposite(interface: Interface) -> Interface | None:
    """An interface that matches, and describes the same connection from the donor's side."""
    if interface.opposite:
        is_valid = _matches(interface.opposite) and interface.opposite is not interface
        return interface.opposite if is_valid else None
    # The donor's name may be what is wrong.
    others = interface.graph_zone.graph.incoming.get(interface.graph_zone, ())
    candidates = (
        other
        for other in others
        if other.paired and other.ranged == interface.ranged and other is not interface
    )
    return next(
        (other for other in candidates if other.donor_key == interface.own_key and _matches(other)), None
    )


def reflected(interface: Interface, towards: IndexRange | None = None) -> Correction:
    """The definition that the opposite of a valid interface should have.

    If `towards` covers the same vertices as the new range, the new range runs in its direction.
    """
    gap = gap_of(interface)
    periodicity = gap.periodicity if gap else periodicity_of(interface.place)
    correction = Correction(
        MismatchCause.PLACE, interface.graph_zone, periodicity and periodicity.reversed(), source=interface
    )
    if not (interface.own_range and interface.donor_range and interface.donor):
        return correction
    own = towards if towards and towards.forwards == interface.donor_key else interface.donor_range.forwards
    inverse = transforms.inverse(transforms.filled(interface.transform))
    return _oriented(replace(correction, source=None), interface.donor, own, interface.own_range, inverse)


def _matches(interface: Interface) -> bool:
    gap = gap_of(interface)
    return gap is not None and gap.level is GapLevel.MATCHING


def _oriented(
    correction: Correction, graph_zone: GraphZone, own: IndexRange, theirs: IndexRange, transform: Transform
) -> Correction:
    """Complete a correction with its ranges, and with the right normal sign in its Transform."""
    transform = transforms.with_normal(
        transform, own.side(graph_zone.shape), theirs.side(correction.donor.shape)
    )
    return replace(
        correction, own_range=own, donor_range=transforms.image(transform, own, theirs), transform=transform
    )


def _corrections(interface: Interface) -> Iterator[Correction]:
    """Yield the corrections that make the interface match, with the smallest change first."""
    other = valid_opposite(interface)
    from_opposite = reflected(other, towards=interface.own_range) if other else None
    periodicities = _periodic_candidates(interface, from_opposite)
    if interface.donor and interface.graph_zone.measurable and interface.donor.measurable:
        # If there is a valid opposite, the correction must agree with it.
        if other is None or interface.mirrors(other):
            search = _reorient if interface.ranged else _reorder
            yield from search(interface, interface.donor, periodicities, fit=from_opposite is None)
        if from_opposite is None and interface.ranged and not interface.donor.ghosts:
            yield from _relocate(interface, interface.donor, periodicities[0])
    elif (
        from_opposite is None
        and interface.donor
        and not (interface.donor is interface.graph_zone and interface.own_key == interface.donor_key)
    ):
        yield from _from_ranges(interface, interface.donor)
    if from_opposite:
        yield from_opposite
    else:
        yield from _to_namesakes(interface, periodicities[0])


def _to_namesakes(interface: Interface, periodicity: PeriodicTransform | None) -> Iterator[Correction]:
    """Try the zones of the donor's name in the other bases, with the indices as they are stored."""
    for place in zones_named(interface.place, interface.donor_name):
        namesake = interface.graph_zone.graph.zone_at(place)
        if namesake is not interface.donor:
            trial = interface.with_donor(namesake)
            pairing = pairing_of(trial) if index_issue_of(trial) is None else None
            if pairing and replace(pairing, periodicity=periodicity).closes():
                ranges = interface.own_range, trial.donor_range
                yield Correction(MismatchCause.PLACE, namesake, periodicity, *ranges, interface.transform)


def _periodic_candidates(
    interface: Interface, from_opposite: Correction | None
) -> list[PeriodicTransform | None]:
    """The periodic transforms to try. The first is the stored one, and the others are changes."""
    gap = gap_of(interface)
    stated = gap.periodicity if gap else periodicity_of(interface.place)
    periodicities: list[PeriodicTransform | None] = [stated]
    if stated and not stated.unit_stated:
        periodicities += periodic.readings(stated)[1:]
    if from_opposite:
        return [*periodicities, from_opposite.periodicity]
    return list(dict.fromkeys([*periodicities, *(periodic.sign_and_unit_variants(stated) if stated else ())]))


def _reorient(
    interface: Interface, donor: GraphZone, periodicities: list[PeriodicTransform | None], fit: bool
) -> Iterator[Correction]:
    """Try every Transform between the stored ranges, with each of the periodic transforms."""
    own, theirs = interface.own_range, interface.donor_range
    if (
        own is None
        or theirs is None
        or len(theirs.begin) != len(donor.shape)
        or not theirs.within(donor.shape)
    ):
        return
    patch = range_patch(interface.graph_zone.zone, own)
    valid = index_issue_of(interface) is None
    choices = [] if is_collapsed(patch) else list(transforms.orientations(own, theirs))
    if valid:
        choices.insert(0, transforms.filled(interface.transform))
    pairings = [(each, range_pairing(patch, donor.zone, theirs, each, None)) for each in choices]
    for periodicity, (transform, pairing) in product(periodicities, pairings):
        checkpoint()
        trivial = (
            donor is interface.graph_zone
            and periodicity is None
            and transforms.is_still(transform, own, theirs)
        )
        if pairing and not trivial and replace(pairing, periodicity=periodicity).closes():
            transform_unchanged = valid and transform is choices[0]
            cause = MismatchCause.PERIODICITY if transform_unchanged else MismatchCause.ORIENTATION
            correction = Correction(cause, donor, periodicity)
            yield _oriented(correction, interface.graph_zone, own, theirs, transform)
    if fit and valid and (pairing := pairings[0][1]):
        for periodicity in _fitted(pairing, periodicities[0]):
            correction = Correction(MismatchCause.PERIODICITY, donor, periodicity)
            yield _oriented(correction, interface.graph_zone, own, theirs, choices[0])


def is_collapsed(patch: PatchPoints, fraction: float = _COLLAPSED) -> bool:
    """Whether the patch has no length in one of its directions, as on an axis.

    Several pairings match there, so the geometry cannot tell which is meant. A length of up to `fraction` of
    a cell counts as none.
    """
    if not is_usable(patch.points):
        return False
    points = patch.points.reshape((*patch.region.boxes[0].shape, 3), order="F")
    noise = ROUNDINGS * patch.zone.precision * np.abs(points).max()
    tolerance = noise + fraction * patch.size.min()
    directions = (axis for axis, count in enumerate(points.shape[:-1]) if count > 1)
    return any(np.ptp(points, axis=axis).max() <= tolerance for axis in directions)


def _reorder(
    interface: Interface, donor: GraphZone, periodicities: list[PeriodicTransform | None], fit: bool
) -> Iterator[Correction]:
    """Try each of the periodic transforms, with the donor list as stored and reordered."""
    stored = pairing_of(interface) if index_issue_of(interface) is None else None
    if stored is None:
        return
    for periodicity in periodicities:
        pairing = replace(stored, periodicity=periodicity)
        if pairing.closes():
            yield Correction(MismatchCause.PERIODICITY, donor, periodicity)
        if donor is interface.graph_zone and periodicity is None and interface.own_key == interface.donor_key:
            continue  # Each point would find itself.
        order = nearest(pairing.images, CLOSED * pairing.patch.size + pairing.noise, pairing.partners)
        each_once = np.array_equal(np.sort(order), np.arange(len(order)))
        if each_once and replace(pairing, partners=pairing.partners[order]).closes():
            yield Correction(MismatchCause.ORIENTATION, donor, periodicity, order=order)
    if fit:
        for periodicity in _fitted(stored, periodicities[0]):
            yield Correction(MismatchCause.PERIODICITY, donor, periodicity)


def _fitted(pairing: Pairing, stated: PeriodicTransform | None) -> Iterator[PeriodicTransform]:
    """Fit periodic transforms to the points.

    Nothing is fitted without a Periodic node, because the block itself may be in the wrong position.
    """
    if stated is None:
        return
    for periodicity in periodic.fitted(stated, pairing.patch.points, pairing.partners):
        if replace(pairing, periodicity=periodicity).closes():
            yield periodicity


def _relocate(
    interface: Interface, donor: GraphZone, periodicity: PeriodicTransform | None
) -> Iterator[Correction]:
    """Search every side of the donor block for the two opposite corners of the range."""
    assert interface.own_range
    own = interface.own_range
    patch = range_patch(interface.graph_zone.zone, own)
    if not is_usable(patch.points) or is_collapsed(patch):
        return
    corners = periodicity.apply(patch.points[[0, -1]]) if periodicity else patch.points[[0, -1]]
    for side in transforms.sides(donor.shape):
        on_side = range_patch(donor.zone, side)
        ends = [
            _vertices_near(on_side, corner, tolerance)
            for corner, tolerance in zip(corners, CLOSED * patch.size[[0, -1]], strict=True)
        ]
        for theirs in (IndexRange(begin, end) for begin, end in product(*ends)):
            if donor is interface.graph_zone and periodicity is None and theirs.forwards == own.forwards:
                continue
            for transform in transforms.orientations(own, theirs):
                pairing = range_pairing(patch, donor.zone, theirs, transform, periodicity)
                if pairing and pairing.closes():
                    correction = Correction(MismatchCause.PLACE, donor, periodicity)
                    yield _oriented(correction, interface.graph_zone, own, theirs, transform)


def _vertices_near(side: PatchPoints, point: np.ndarray, tolerance: float) -> list[tuple[int, ...]]:
    with np.errstate(invalid="ignore", over="ignore"):
        rows = np.flatnonzero(np.abs(side.points - point).max(axis=1) <= tolerance)
    indices = side.region.boxes[0].indices()[rows[:_MAX_COINCIDENT]].tolist() if len(rows) else []
    return [tuple(at + 1 for at in index) for index in indices]


def _from_ranges(interface: Interface, donor: GraphZone) -> Iterator[Correction]:
    """Without coordinates: the Transform that maps begin to begin and end to end, if it is unique."""
    own, theirs = interface.own_range, interface.donor_range
    if own and theirs and len(theirs.begin) == len(donor.shape) and theirs.within(donor.shape):
        exact = (
            each
            for each in transforms.orientations(own, theirs)
            if transforms.image(each, own, theirs) == theirs
        )
        if len(found := list(islice(exact, 2))) == 1:
            correction = Correction(MismatchCause.ORIENTATION, donor, periodicity_of(interface.place))
            yield _oriented(correction, interface.graph_zone, own, theirs, found[0])
