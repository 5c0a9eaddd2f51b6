"""The rotation and translation of a periodic interface: reading, applying and fitting them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cgnsview.sids import views
from cgnsview.sids.units import angle_unit
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place

# Beyond this, products of a few lengths overflow. No mesh comes near it.
LARGEST = 1e60
ARRAYS = {"centre": "RotationCenter", "angles": "RotationAngle", "translation": "Translation"}
# Periodic values are mostly R4, or have passed through the official library, which holds them so.
_ROUNDING = 2 * float(np.finfo("f4").eps)
Vector = tuple[float, float, float]
ZERO: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class PeriodicTransform:
    """A rotation about x, then y, then z through `centre`, followed by a translation.

    `unit` is the unit in which the angles are read. `unit_stated` is set if the file gives that unit.
    """

    centre: Vector = ZERO
    angles: Vector = ZERO
    translation: Vector = ZERO
    unit: str = "Radian"
    unit_stated: bool = False

    @property
    def radians(self) -> np.ndarray:
        return np.radians(self.angles) if self.unit == "Degree" else np.array(self.angles)

    @property
    def plausible(self) -> bool:
        """Whether no angle exceeds a full turn.

        Larger angles can match by chance: 37 radians is about -40°.
        """
        return bool(np.abs(self.radians).max() < 2.01 * np.pi)

    @cached_property
    def matrix(self) -> np.ndarray:
        """The homogeneous 4 × 4 matrix, which acts on column vectors."""
        rotation = np.eye(3)
        for axis, angle in enumerate(self.radians):
            turn, (a, b) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
            turn[a, a] = turn[b, b] = np.cos(angle)
            turn[a, b] = -np.sin(angle)
            turn[b, a] = np.sin(angle)
            rotation = turn @ rotation
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = rotation, self.centre - rotation @ self.centre + self.translation
        return matrix

    def apply(self, points: np.ndarray) -> np.ndarray:
        return points @ self.matrix[:3, :3].T + self.matrix[:3, 3]

    def rounding(self, points: np.ndarray) -> float:
        """How far the rounding of these values can move the image of `points`."""
        radius = np.abs(points - self.centre).max(initial=0) + np.abs(self.centre).max()
        turned = min(float(np.abs(self.radians).sum()), 2 * np.pi)
        return _ROUNDING * float(radius * turned + np.abs(self.translation).max())

    def scaled(self, fraction: float) -> PeriodicTransform:
        """The transform with its angles and translation multiplied by `fraction`."""
        angles, translation = (_vector(fraction * np.array(each)) for each in (self.angles, self.translation))
        return replace(self, angles=angles, translation=translation)

    def in_other_unit(self) -> PeriodicTransform:
        return replace(self, unit="Radian" if self.unit == "Degree" else "Degree")

    def in_unit(self, unit: str) -> PeriodicTransform:
        """The same transform, with its angles converted to `unit`."""
        if unit == self.unit:
            return self
        return replace(
            self, angles=_vector(np.degrees(self.angles) if unit == "Degree" else self.radians), unit=unit
        )

    def reversed(self) -> PeriodicTransform:
        """The inverse transform, which the opposite interface needs."""
        back = replace(self, translation=_vector(-self.matrix[:3, :3].T @ self.translation))
        if np.count_nonzero(self.angles) < 2:
            return replace(back, angles=_vector(np.negative(self.angles)))
        return back.with_rotation(self.matrix[:3, :3].T)

    def with_rotation(self, rotation: np.ndarray) -> PeriodicTransform:
        """The transform with the angles of a 3 × 3 `rotation`. A single axis is used where possible."""
        axis = int(rotation.diagonal().argmax())
        a, b = (axis + 1) % 3, (axis + 2) % 3
        radians = np.zeros(3)
        if np.abs(rotation[axis, [a, b]]).max() < 1e-5:
            radians[axis] = np.arctan2(rotation[b, a], rotation[a, a])
        else:
            radians[0] = np.arctan2(rotation[2, 1], rotation[2, 2])
            radians[1] = np.arctan2(-rotation[2, 0], np.hypot(rotation[2, 1], rotation[2, 2]))
            # The z angle is taken from the remaining rotation, which also works in gimbal lock (y = ±90°).
            rest = rotation @ PeriodicTransform(angles=_vector(radians)).matrix[:3, :3].T
            radians[2] = np.arctan2(rest[1, 0], rest[0, 0])
        radians[np.abs(radians) < 1e-9] = 0
        return replace(self, angles=_vector(np.degrees(radians) if self.unit == "Degree" else radians))


def periodic_place(interface: Place) -> Place | None:
    holder = views.first(interface.node, "GridConnectivityProperty_t")
    node = views.first(holder, "Periodic_t") if holder else None
    return Place(node, Place(holder, interface)) if holder and node else None


def periodicity_of(interface: Place) -> PeriodicTransform | None:
    """Read the Periodic node of an interface. Angles without a unit are read as radians if plausible."""
    periodic = periodic_place(interface)
    if periodic is None:
        return None
    vectors = {field: _read_vector(periodic, name) for field, name in ARRAYS.items()}
    unit = angle_unit(periodic.child("RotationAngle") or periodic)
    periodicity = PeriodicTransform(**vectors, unit=unit or "Radian", unit_stated=unit is not None)
    return periodicity if unit or periodicity.plausible else periodicity.in_other_unit()


def readings(periodicity: PeriodicTransform) -> list[PeriodicTransform]:
    """The transform, and the same numbers in the other angle unit if that is plausible."""
    other = periodicity.in_other_unit()
    return [periodicity, other] if any(periodicity.angles) and other.plausible else [periodicity]


def sign_and_unit_variants(periodicity: PeriodicTransform) -> Iterator[PeriodicTransform]:
    """The transforms that differ from this one by a sign, or by confusing degrees and radians."""
    for variant in readings(periodicity):
        angles, translation = (
            _vector(np.negative(each)) for each in (periodicity.angles, periodicity.translation)
        )
        changed = (replace(variant, angles=angles), replace(variant, translation=translation))
        yield from dict.fromkeys(
            (variant, *changed, replace(changed[0], translation=translation), variant.reversed())
        )


def fitted(
    periodicity: PeriodicTransform, points: np.ndarray, images: np.ndarray
) -> Iterator[PeriodicTransform]:
    """The transforms that best map `points` to `images`, with the smallest change to `periodicity` first."""
    rotation = _best_rotation(
        points - periodicity.centre, images - periodicity.translation - periodicity.centre
    )
    if rotation is not None and (any(periodicity.angles) or not any(periodicity.translation)):
        yield periodicity.with_rotation(rotation)
    residual = (images - periodicity.apply(points)).mean(axis=0)
    size = float(np.abs(images).max() + np.abs(points).max())
    if any(periodicity.angles) and not any(periodicity.translation):
        shift = np.linalg.lstsq(np.eye(3) - periodicity.matrix[:3, :3], residual, rcond=1e-6)[0]
        yield replace(periodicity, centre=_without_round_off(periodicity.centre + shift, size))
    yield replace(periodicity, translation=_without_round_off(periodicity.translation + residual, size))
    yield replace(
        periodicity, angles=ZERO, translation=_without_round_off((images - points).mean(axis=0), size)
    )
    rotation = _best_rotation(points - periodicity.centre, images - periodicity.centre)
    if rotation is not None:
        yield replace(periodicity, translation=ZERO).with_rotation(rotation)


def _best_rotation(offsets: np.ndarray, image_offsets: np.ndarray) -> np.ndarray | None:
    """The best rotation about the origin (Kabsch algorithm). None if the points are collinear."""
    if not (offsets[:, 2].any() or image_offsets[:, 2].any()):
        # In the plane z = 0, a line is enough.
        turn = np.angle(
            np.vdot(offsets[:, 0] + 1j * offsets[:, 1], image_offsets[:, 0] + 1j * image_offsets[:, 1])
        )
        return PeriodicTransform(angles=(0.0, 0.0, float(turn))).matrix[:3, :3]
    products = image_offsets.T @ offsets
    if not np.isfinite(products).all():
        return None
    left, singular_values, right = np.linalg.svd(products)
    if singular_values[1] <= 1e-12 * singular_values[0]:
        return None
    return left @ np.diag([1, 1, np.sign(np.linalg.det(left @ right))]) @ right


def _read_vector(periodic: Place, name: str) -> Vector:
    node = periodic.node.child(name)
    if node is None:
        return ZERO
    values = views.numbers(node)
    if values is None or values.size > 3 or not (np.abs(values.astype(float)) < LARGEST).all():
        raise CgnsError(f"{name} should hold up to three finite numbers", path=f"{periodic.path}/{name}")
    flat = values.ravel().tolist()
    if name == "RotationAngle" and len(flat) < 3:
        # A 2-D mesh can rotate only about z, and writers differ on which entry holds that angle.
        return (0.0, 0.0, max(flat, key=abs))
    return _vector(np.array(flat + [0.0] * (3 - len(flat))))


def _without_round_off(values: np.ndarray, size: float) -> Vector:
    """Set the components that are only round-off to zero."""
    return _vector(np.where(np.abs(values) < _ROUNDING * min(size, np.abs(values).max() or size), 0, values))


def _vector(values: np.ndarray) -> Vector:
    # Adding zero turns -0.0 into 0.0.
    x, y, z = (float(value) + 0.0 for value in values)
    return x, y, z
