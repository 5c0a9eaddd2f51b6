import numpy as np

from cgnsview.sids import build
from cgnsview.tree import edits
from tests.checks.helpers import fires, passes
from tests.checks.meshes import (
    block,
)


def axisymmetric(*children, axis=(1, 0), shape=(3, 3)):
    arrays = {"AxisymmetryReferencePoint": (0, 0), "AxisymmetryAxisVector": axis}
    required = [build.array(name, np.array(values, "f4")) for name, values in arrays.items()]
    return edits.insert(block(shape=shape), "/Base", build.named("Axisymmetry_t", None, *required, *children))


def angle(size, *children):
    return build.array("AxisymmetryAngle", np.array([size], "f4"), *children)


def test_axisymmetry_not_2d():
    fires(axisymmetric(shape=(2, 2, 2)), "axisymmetry-not-2d")
    passes(axisymmetric(), "axisymmetry-not-2d")


def test_bad_symmetry_axis():
    assert fires(axisymmetric(axis=(0, 0)), "bad-symmetry-axis").severity == "error"
    assert fires(axisymmetric(axis=(1, 1)), "bad-symmetry-axis").severity == "warning"
    assert fires(axisymmetric(angle(90, build.units())), "bad-symmetry-axis").severity == "warning"
    passes(axisymmetric(angle(90), axis=(0.6, 0.8)), "bad-symmetry-axis")


def test_wrong_symmetry_coordinates():
    fires(
        axisymmetric(build.array("CoordinateNames", ["CoordinateX", "CoordinateR"])),
        "wrong-symmetry-coordinates",
    )
    passes(
        axisymmetric(build.array("CoordinateNames", ["CoordinateY", "CoordinateX"])),
        "wrong-symmetry-coordinates",
    )


def test_zero_rotation_rate():
    def rotating(rate):
        arrays = {"RotationCenter": (0, 0, 0), "RotationRateVector": (rate, 0, 0)}
        nodes = [build.array(name, np.array(values, "f4")) for name, values in arrays.items()]
        return block(build.named("RotatingCoordinates_t", None, *nodes))

    fires(rotating(0), "zero-rotation-rate")
    passes(rotating(100), "zero-rotation-rate")
