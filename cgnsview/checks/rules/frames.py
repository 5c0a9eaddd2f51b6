"""Rules on axisymmetry and on rotating frames of reference."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.rule import Severity, Violation, rule
from cgnsview.checks.wording import listed
from cgnsview.sids import views
from cgnsview.sids.units import angle_unit
from cgnsview.tree.place import Place, join


@rule("axisymmetry-not-2d", Severity.ERROR, "Axisymmetry_t", blocked_by="bad-base-dimensions")
def axisymmetry_not_2d(place: Place) -> Iterator[Violation]:
    """A base has an Axisymmetry node, but is not two-dimensional.

    Axisymmetry describes a plane mesh that is revolved about an axis in its plane.
    """
    dimensions = views.base_dimensions(place)
    if dimensions and dimensions[1] != 2:
        found = f"The base has PhysicalDimension {dimensions[1]}, but Axisymmetry needs 2"
        yield Violation(f"{found}; delete Axisymmetry, or correct the base")


@rule("bad-symmetry-axis", Severity.ERROR, "Axisymmetry_t", blocked_by=("axisymmetry-not-2d", "wrong-shape"))
def bad_symmetry_axis(place: Place) -> Iterator[Violation]:
    """The axis vector of an axisymmetric base is invalid, or its angle is out of range.

    AxisymmetryAxisVector holds direction cosines, so a zero vector is an error. A length other than 1 is a
    warning, because the direction is still clear. AxisymmetryAngle must be above 0 and at most a full turn;
    any other angle is a warning.
    """
    vector = views.numbers(place.node.child("AxisymmetryAxisVector"), "f")
    path = join(place.path, "AxisymmetryAxisVector")
    if vector is not None and not vector.any():
        yield Violation("AxisymmetryAxisVector is zero; give the direction of the axis, such as (1, 0)", path)
    elif vector is not None and np.inf > abs((length := np.hypot.reduce(vector.ravel())) - 1) > 1e-3:
        message = f"AxisymmetryAxisVector has length {length:g}, but direction cosines have length 1"
        yield Violation(message, path, Severity.WARNING)
    angle = place.child("AxisymmetryAngle")
    if angle and (values := views.numbers(angle.node, "f")) is not None and np.isfinite(values).all():
        turn = 2 * np.pi if angle_unit(angle) == "Radian" else 360
        if not 0 < values.flat[0] <= turn * (1 + 1e-6):
            message = f"AxisymmetryAngle is {values.flat[0]:g}, but should be above 0 and at most {turn:g}"
            yield Violation(message, angle.path, Severity.WARNING)


@rule("wrong-symmetry-coordinates", Severity.ERROR, "Axisymmetry_t", blocked_by="axisymmetry-not-2d")
def wrong_symmetry_coordinates(place: Place) -> Iterator[Violation]:
    """The axis of an axisymmetric base is given in coordinates that its grids do not have.

    The axis is given in the coordinates that CoordinateNames lists. The default is CoordinateX and
    CoordinateY.
    """
    stated = place.child("CoordinateNames")
    names = views.names(stated.node) if stated else ["CoordinateX", "CoordinateY"]
    for zone in place.parent.node.labelled("Zone_t") if place.parent else ():
        grid = zone.child("GridCoordinates")
        present = [node.name for node in grid.labelled("DataArray_t")] if grid else []
        if len(present) >= 2 and not set(names) <= set(present):
            found = f"The axis is given in {listed(names)}, but zone {zone.name} has {listed(present)}"
            yield Violation(
                f"{found}; list the zone's coordinates in CoordinateNames", stated.path if stated else None
            )
            return


@rule("zero-rotation-rate", Severity.NOTE, "RotatingCoordinates_t")
def zero_rotation_rate(place: Place) -> Iterator[Violation]:
    """A rotating frame of reference does not rotate.

    The direction of RotationRateVector is the axis and its length is the rotation rate, so a zero vector
    defines neither. That is correct for a stator. Otherwise the value was probably never filled in.
    """
    rate = views.numbers(place.node.child("RotationRateVector"), "f")
    if rate is not None and not rate.any():
        message = (
            "RotationRateVector is zero; give the angular velocity, unless the frame is meant to be at rest"
        )
        yield Violation(message, join(place.path, "RotationRateVector"))
