"""Moves the points and vectors that the standard stores in one array: axes, gravity, normals, periods."""

import numpy as np

from cgnsview.mesh.interfaces.periodic import PeriodicTransform
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.transform.motion import Motion
from cgnsview.sids import units, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place

_POINTS = ("RotationCenter", "OriginLocation", "AxisymmetryReferencePoint")
_SHIFTS = ("Translation", "RigidVelocity")
_DIRECTIONS = ("GravityVector", "AxisymmetryAxisVector", "InwardNormalList")
_RATES = ("RotationRateVector", "RigidRotationRate")
ANGLES = ("RotationAngle", "RigidRotationAngle")
# The first axis of these arrays has the length of the physical dimension.
VECTOR_ARRAYS = (*_POINTS, *_SHIFTS, *_DIRECTIONS, *_RATES, *ANGLES)
ABOUT_Z_IN_2D = (*_RATES, *ANGLES)


def move_vector_array(array: Place, motion: Motion, changes: Changes) -> list[str]:
    """Plan the change to one of `VECTOR_ARRAYS`, and return warnings."""
    name, data, holder = array.node.name, array.node.data, array.parent
    assert holder
    if data is None or data.dtype.kind not in "iuf" or not data.size:
        return []
    if not motion.turns and name not in (*_POINTS, *_SHIFTS):
        return []
    if holder.node.label == "Periodic_t" and name == "RotationCenter" and not _rotates(holder):
        return []
    names = views.names(holder.node.child("CoordinateNames"))
    if names not in ([], ["CoordinateX", "CoordinateY"]) and (motion.turns or motion.shift.any()):
        raise EditError("an axis that is not given in x and y can only be scaled", path=holder.path)
    dimension = (views.base_dimensions(array) or (3, 3))[1]
    rows = data.shape[0] if data.shape[0] <= 3 and (len(data.shape) > 1 or data.size <= 3) else dimension
    old = data.read().astype(float)
    if data.size % rows or (rows < dimension and not motion.keeps_axes(rows)):
        changes.lose(array.path, "does not have a value for each coordinate")
        return []
    vectors = np.pad(old.reshape((rows, -1), order="F").T, ((0, 0), (0, 3 - rows)))
    warnings = []
    if name in ABOUT_Z_IN_2D and rows < 3:
        # A 2-D mesh rotates about z, whichever entry holds the value.
        new = vectors * motion.axial_matrix[2, 2]
    elif name in ANGLES:
        new = _turned_angles(array, vectors[0], motion)[None]
        if np.count_nonzero(new) > 1 >= np.count_nonzero(vectors):
            warnings.append(f"{name} is no longer about one coordinate axis, which many solvers require")
    elif name in _POINTS:
        new = motion.apply(vectors)
    else:
        matrix = motion.axial_matrix if name in _RATES else motion.matrix
        new = vectors @ matrix.T * (motion.factor if name in _SHIFTS else 1)
    values = new[:, :rows].T.reshape(old.shape, order="F") + 0.0
    if not np.array_equal(values, old):
        changes.set_value(array.path, values.astype(data.dtype if data.dtype.kind == "f" else "f4"))
    return warnings


def _rotates(periodic: Place) -> bool:
    angles = views.numbers(periodic.node.child("RotationAngle"))
    return angles is not None and bool(angles.any())


def _turned_angles(array: Place, angles: np.ndarray, motion: Motion) -> np.ndarray:
    """The angles about x, y and z of the same rotation, seen in the moved mesh."""
    turned = motion.axial_matrix @ angles
    if np.count_nonzero(angles) <= 1 and np.count_nonzero(turned) <= 1:
        return turned  # This is exact, and holds in any unit.
    unit = units.angle_unit(array)
    rotation = PeriodicTransform(angles=(angles[0], angles[1], angles[2]), unit=unit or "Radian")
    rotation = rotation if unit or rotation.plausible else rotation.in_other_unit()
    return np.array(rotation.with_rotation(motion.matrix @ rotation.matrix[:3, :3] @ motion.matrix.T).angles)
