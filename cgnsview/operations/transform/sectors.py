"""Finds the angle of a rotationally periodic sector, and which way its periodic interfaces lead."""

import math
from collections.abc import Sequence

import numpy as np

from cgnsview.mesh.interfaces.periodic import PeriodicTransform, periodicity_of, readings
from cgnsview.mesh.regions.entries import centres
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.renumbering.inventory import interfaces_of
from cgnsview.operations.core import AXES
from cgnsview.operations.transform.motion import Motion
from cgnsview.tree.place import Place

# Periodic angles are stored in single precision, and are often typed with few digits.
TOLERANCE = 1e-4


def sector_of(zones: Sequence[Place], axis: str) -> dict[str, PeriodicTransform]:
    """The periodic interfaces of these zones that only rotate about a line along `axis`, by their paths."""
    found = {}
    for interface in (each for zone in zones for each in interfaces_of(zone)):
        periodicity = periodicity_of(interface)
        if periodicity is None or any(periodicity.translation):
            continue
        if np.flatnonzero(periodicity.angles).tolist() == [AXES.index(axis)]:
            found[interface.path] = _as_meant(interface, periodicity)
    return found


def degrees_of(periodicity: PeriodicTransform) -> float:
    """The angle of a rotation about one axis, from -180 to 180."""
    return math.remainder(float(np.degrees(periodicity.radians).sum()), 360)


def snapped(degrees: float) -> float:
    """The whole fraction of a turn that the angle is meant to be, or else the angle."""
    count = round(360 / degrees)
    return 360 / count if count and abs(count * degrees / 360 - 1) < TOLERANCE else degrees


def direction_of(interface: Place, periodicity: PeriodicTransform, step: Motion) -> int:
    """1 if `step` takes the interface to its donor, -1 if it takes the donor to the interface, or else 0."""
    own = _middle(interface, donor=False)
    if own is None:
        return 0
    donor = periodicity.apply(own)
    for direction, start, end in ((1, own, donor), (-1, donor, own)):
        turn = step.matrix if direction > 0 else step.matrix.T
        same_angle = (
            abs(periodicity.matrix[:3, :3] - turn).max() < 3 * TOLERANCE * abs(turn - np.eye(3)).max()
        )
        if same_angle and np.linalg.norm(step.apply(start) - end) <= 10 * TOLERANCE * np.linalg.norm(
            end - start
        ):
            return direction
    return 0


def _as_meant(interface: Place, periodicity: PeriodicTransform) -> PeriodicTransform:
    """Writers differ in the sign and the unit of the angle, so the positions of the two sides decide."""
    own, donor = _middle(interface, donor=False), _middle(interface, donor=True)
    if own is None or donor is None:
        return periodicity
    variants = [each for reading in readings(periodicity) for each in (reading, reading.reversed())]
    return min(variants, key=lambda each: float(np.linalg.norm(each.apply(own) - donor)))


def _middle(interface: Place, donor: bool) -> np.ndarray | None:
    located = locate(interface, donor)
    return centres(located.zone, located.region).mean(axis=0) if located.zone and located.region else None
