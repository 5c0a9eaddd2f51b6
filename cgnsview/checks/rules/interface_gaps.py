"""Rules that the paired points of a 1-to-1 interface coincide."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE
from cgnsview.checks.interface_fixes.descriptions import (
    changes,
    correction_fix,
    gap_text,
    vector,
    with_advice,
)
from cgnsview.checks.interface_fixes.edits import find_interface, state_angle_unit
from cgnsview.checks.rule import Blocked, Severity, Violation, ZonePart, rule
from cgnsview.mesh.interfaces.correction import MismatchCause, correction_of
from cgnsview.mesh.interfaces.gaps import Gap, GapLevel, gap_of, pairing_of
from cgnsview.mesh.interfaces.graph import Interface, interface_at, interfaces_in
from cgnsview.mesh.interfaces.patches import CLOSED
from cgnsview.mesh.interfaces.periodic import PeriodicTransform
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def _gap_to_report(interface: Interface) -> Gap | None:
    """The gap of an interface that does not match, unless the opposite interface reports that gap."""
    gap = gap_of(interface)
    if gap is None or gap.level is GapLevel.MATCHING:
        return None
    other = interface.opposite
    other_gap = gap_of(other) if other and other is not interface and other.opposite is interface else None
    if other is None or other_gap is None or other_gap.level is GapLevel.MATCHING:
        return gap
    ranks = [
        (-each.level, correction_of(side) is None, side.path)
        for side, each in ((interface, gap), (other, other_gap))
    ]
    return gap if ranks[0] < ranks[1] else None


def _with_cause(group: Place, cause: MismatchCause) -> Iterator[tuple[Interface, Gap]]:
    for interface in interfaces_in(group):
        if (
            (gap := _gap_to_report(interface))
            and (correction := correction_of(interface))
            and correction.cause is cause
        ):
            yield interface, gap


def _violation(
    interface: Interface, gap: Gap, message: str, at: Place | None = None, advice: str = ""
) -> Violation:
    fix = correction_fix(interface)
    severity = Severity.ERROR if gap.level is GapLevel.LARGE else Severity.WARNING
    other = interface.opposite
    other_gap = gap_of(other) if other else None
    # An opposite interface that matches is right, and only this side has to change.
    also_at = [other.path] if other and other_gap and other_gap.level is not GapLevel.MATCHING else []
    path = (at or interface.place).path
    return Violation(with_advice(message, fix, advice), path, severity, fix=fix, also_at=also_at)


@rule(
    "twisted-interface",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    needs=ZonePart.MESH,
    fixes=(
        "Set the orientation, or the order of the list, so that the points match. Both sides are changed "
        "if necessary."
    ),
)
def twisted_interface(place: Place) -> Iterator[Violation]:
    """A 1-to-1 interface has the right points on both sides, but pairs them in the wrong order.

    Checks of the indices alone do not find this error. A solver runs, but passes values between the wrong
    points.
    """
    for interface, gap in _with_cause(place, MismatchCause.ORIENTATION):
        name = "Transform" if interface.ranged else interface.donor_set
        message = (
            f"The interface is twisted: {name} pairs points that are apart by {gap_text(interface, gap)}"
        )
        yield _violation(interface, gap, message, interface.place.child(name))


@rule(
    "wrong-periodicity",
    Severity.ERROR,
    INTERFACES_OF_ZONE,
    needs=ZonePart.MESH,
    fixes="Set the sign, unit or value so that the points match. Both sides are changed if necessary.",
)
def wrong_periodicity(place: Place) -> Iterator[Violation]:
    """Periodic does not map an interface onto its donor, but another rotation or translation does.

    Periodic maps this side to the donor side. It rotates about x, then y, then z, in the angle unit that
    applies to the node, and then adds Translation. The usual causes are the opposite sign, and degrees
    instead of radians.
    """
    for interface, gap in _with_cause(place, MismatchCause.PERIODICITY):
        correction = correction_of(interface)
        assert correction
        wrong = {
            name: old
            for name, (old, _) in changes(interface, correction).items()
            if interface.periodic and interface.periodic.child(name)
        }
        found = " and ".join(f"{name} {old}" for name, old in wrong.items())
        found = found or ("Periodic" if interface.periodic else "no Periodic")
        message = f"With {found}, the interface misses its donor by {gap_text(interface, gap)}"
        at = (
            interface.periodic.child(next(iter(wrong)))
            if interface.periodic and wrong
            else interface.periodic
        )
        yield _violation(interface, gap, message + _unit_hint(gap.periodicity, correction.periodicity), at)


def _unit_hint(stated: PeriodicTransform | None, meant: PeriodicTransform | None) -> str:
    if stated and meant and any(stated.angles) and stated.unit_stated:
        for name, values in (("", stated.angles), (" with the opposite sign", np.negative(stated.angles))):
            if np.allclose(meant.in_unit(stated.in_other_unit().unit).angles, values):
                return f": the angle seems to be in {stated.in_other_unit().unit.lower()}s{name}"
    return ""


@rule(
    "interface-gap",
    Severity.ERROR,
    INTERFACE_LABELS,
    needs=ZonePart.MESH,
    fixes=(
        "Set the indices to the points that coincide, if the donor zone has such points or the opposite "
        "interface lists them."
    ),
)
def interface_gap(place: Place) -> Iterator[Violation]:
    """The paired points of a 1-to-1 interface do not coincide.

    The gap is measured in cell lengths, along each mesh edge at the point. The part that floating-point
    round-off can explain is ignored. A gap of 1% or more is a warning, and 10% or more is an error. Either
    the indices are wrong, or the zone is in the wrong position, or Periodic is missing. A near-matching
    interface is measured at the vertices that its two sides have in common.
    """
    interface = interface_at(place)
    if (
        interface is None
        or not (interface.paired or interface.near_match)
        or ((gap := gap_of(interface)) and gap.level is GapLevel.MATCHING)
    ):
        return
    correction = correction_of(interface) if (gap := _gap_to_report(interface)) else None
    if gap is None or (correction and correction.cause is not MismatchCause.PLACE):
        raise Blocked
    message = (
        f"Points that should coincide with those of {interface.donor_name} "
        f"are apart by {gap_text(interface, gap)}"
    )
    yield _violation(interface, gap, message, advice=_advice(interface))


def _advice(interface: Interface) -> str:
    pairing = pairing_of(interface)
    if pairing and interface.periodic is None:
        shifts = pairing.partners - pairing.patch.points
        if np.ptp(shifts, axis=0).max() <= CLOSED * min(pairing.patch.size.min(), np.abs(shifts).max()):
            shift = vector(tuple(np.round(shifts.mean(axis=0), 12).tolist()))
            return f"all donor points are shifted by {shift}, so move a zone or add Periodic"
    return "check the indices and the coordinates" + (", and Periodic" if interface.periodic else "")


@rule(
    "periodic-angle-without-unit",
    Severity.WARNING,
    INTERFACES_OF_ZONE,
    needs=ZonePart.MESH,
    fixes="Add the angle unit for which the interface matches.",
)
def periodic_angle_without_unit(place: Place) -> Iterator[Violation]:
    """RotationAngle has no unit, so a reader has to guess.

    cgnsview finds the intended unit from the geometry. Most readers assume radians, so an angle in radians is
    only a note.
    """
    for interface in interfaces_in(place):
        other = interface.opposite if interface.periodic and (unit := _guessed_unit(interface)) else None
        if (
            interface.periodic
            and unit
            and not (other and _guessed_unit(other) and other.path < interface.path)
        ):
            message = (
                f"RotationAngle has no unit; the interface matches when the angle is read in {unit.lower()}s"
            )
            fix = fix_at(
                interface.place,
                f"Give RotationAngle the unit {unit}",
                partial(_state_units, path=interface.path),
            )
            severity = Severity.NOTE if unit == "Radian" else None
            sides = [side.periodic for side in (interface, other) if side and _guessed_unit(side)]
            path, *also_at = (f"{periodic.path}/RotationAngle" for periodic in sides if periodic)
            yield Violation(message, path, severity, fix=fix, also_at=also_at)


def _guessed_unit(interface: Interface) -> str | None:
    gap = gap_of(interface)
    periodicity = gap.periodicity if gap and gap.level is GapLevel.MATCHING else None
    return (
        periodicity.unit if periodicity and not periodicity.unit_stated and any(periodicity.angles) else None
    )


def _state_units(root: Node, path: str) -> Node:
    interface = find_interface(root, path)
    for side in filter(None, (interface, interface.opposite)):
        if unit := _guessed_unit(side):
            root = state_angle_unit(root, side.path, unit)
    return root
