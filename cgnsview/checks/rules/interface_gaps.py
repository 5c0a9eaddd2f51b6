"""Rules that the paired points of a 1-to-1 interface coincide."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.interface_fixes import INTERFACES_OF_ZONE
from cgnsview.checks.interface_fixes.edits import find_join, state_angle_unit
from cgnsview.checks.interface_fixes.descriptions import with_advice, changes, gap_text, correction_fix, vector
from cgnsview.checks.rule import Blocked, ZonePart, Violation, Severity, rule
from cgnsview.mesh.interfaces.gaps import Gap, GapLevel, gap_of, pairing_of
from cgnsview.mesh.interfaces.joins import Join, join_at, joins_in
from cgnsview.mesh.interfaces.mending import Cause, mend_of
from cgnsview.mesh.interfaces.patches import CLOSED
from cgnsview.mesh.interfaces.periodic import Motion
from cgnsview.sids.views import JOINS
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


def _gap_to_report(join: Join) -> Gap | None:
    """The gap of an interface that does not match, unless the opposite interface reports that gap."""
    gap = gap_of(join)
    if gap is None or gap.level is GapLevel.MATCHING:
        return None
    other = join.opposite
    other_gap = gap_of(other) if other and other is not join and other.opposite is join else None
    if other is None or other_gap is None or other_gap.level is GapLevel.MATCHING:
        return gap
    ranks = [
        (-each.level, mend_of(side) is None, side.path) for side, each in ((join, gap), (other, other_gap))
    ]
    return gap if ranks[0] < ranks[1] else None


def _with_cause(group: Place, cause: Cause) -> Iterator[tuple[Join, Gap]]:
    for join in joins_in(group):
        if (gap := _gap_to_report(join)) and (mend := mend_of(join)) and mend.cause is cause:
            yield join, gap


def _violation(join: Join, gap: Gap, message: str, at: Place | None = None, advice: str = "") -> Violation:
    fix = correction_fix(join)
    severity = Severity.ERROR if gap.level is GapLevel.LARGE else Severity.WARNING
    return Violation(with_advice(message, fix, advice), (at or join.place).path, severity, fix=fix)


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
    for join, gap in _with_cause(place, Cause.ORIENTATION):
        name = "Transform" if join.ranged else join.donor_set
        message = f"The interface is twisted: {name} pairs points that are apart by {gap_text(join, gap)}"
        yield _violation(join, gap, message, join.place.child(name))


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
    for join, gap in _with_cause(place, Cause.MOTION):
        mend = mend_of(join)
        assert mend
        wrong = {
            name: old
            for name, (old, _) in changes(join, mend).items()
            if join.periodic and join.periodic.child(name)
        }
        found = " and ".join(f"{name} {old}" for name, old in wrong.items())
        found = found or ("Periodic" if join.periodic else "no Periodic")
        message = f"With {found}, the interface misses its donor by {gap_text(join, gap)}"
        at = join.periodic.child(next(iter(wrong))) if join.periodic and wrong else join.periodic
        yield _violation(join, gap, message + _unit_hint(gap.motion, mend.motion), at)


def _unit_hint(stated: Motion | None, meant: Motion | None) -> str:
    if stated and meant and any(stated.angles) and stated.stated:
        for name, values in (("", stated.angles), (" with the opposite sign", np.negative(stated.angles))):
            if np.allclose(meant.in_unit(stated.in_other_unit().unit).angles, values):
                return f": the angle seems to be in {stated.in_other_unit().unit.lower()}s{name}"
    return ""


@rule(
    "interface-gap",
    Severity.ERROR,
    JOINS,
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
    the indices are wrong, or the zone is in the wrong position, or Periodic is missing.
    """
    join = join_at(place)
    if join is None or not join.paired or ((gap := gap_of(join)) and gap.level is GapLevel.MATCHING):
        return
    mend = mend_of(join) if (gap := _gap_to_report(join)) else None
    if gap is None or (mend and mend.cause is not Cause.PLACE):
        raise Blocked
    message = (
        f"Points that should coincide with those of {join.donor_name} are apart by {gap_text(join, gap)}"
    )
    yield _violation(join, gap, message, advice=_advice(join))


def _advice(join: Join) -> str:
    pairing = pairing_of(join)
    if pairing and join.periodic is None:
        shifts = pairing.partners - pairing.patch.points
        if np.ptp(shifts, axis=0).max() <= CLOSED * min(pairing.patch.size.min(), np.abs(shifts).max()):
            shift = vector(tuple(np.round(shifts.mean(axis=0), 12).tolist()))
            return f"all donor points are shifted by {shift}, so move a zone or add Periodic"
    return "check the indices and the coordinates" + (", and Periodic" if join.periodic else "")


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
    for join in joins_in(place):
        other = join.opposite if join.periodic and (unit := _guessed_unit(join)) else None
        if join.periodic and unit and not (other and _guessed_unit(other) and other.path < join.path):
            message = (
                f"RotationAngle has no unit; the interface matches when the angle is read in {unit.lower()}s"
            )
            fix = fix_at(
                join.place, f"Give RotationAngle the unit {unit}", partial(_state_units, path=join.path)
            )
            severity = Severity.NOTE if unit == "Radian" else None
            yield Violation(message, f"{join.periodic.path}/RotationAngle", severity, fix=fix)


def _guessed_unit(join: Join) -> str | None:
    gap = gap_of(join)
    motion = gap.motion if gap and gap.level is GapLevel.MATCHING else None
    return motion.unit if motion and not motion.stated and any(motion.angles) else None


def _state_units(root: Node, path: str) -> Node:
    join = find_join(root, path)
    for side in filter(None, (join, join.opposite)):
        if unit := _guessed_unit(side):
            root = state_angle_unit(root, side.path, unit)
    return root
