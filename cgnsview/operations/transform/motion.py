"""A motion in space that keeps angles: a rotation or reflection, a uniform scale, and a shift."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cgnsview.operations.core import AXES

Vector = tuple[float, float, float]
ORIGIN: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Motion:
    """Takes the point p to `factor * matrix @ p + shift`. `matrix` is orthogonal, and `factor` positive."""

    matrix: np.ndarray = field(default_factory=lambda: np.eye(3))
    factor: float = 1.0
    shift: np.ndarray = field(default_factory=lambda: np.zeros(3))

    @staticmethod
    def about(center: Sequence[float], matrix: np.ndarray, factor: float = 1.0) -> Motion:
        """The motion that leaves `center` in its place."""
        return Motion(matrix, factor, np.array(center) - factor * matrix @ center)

    @staticmethod
    def rotation(axis: str, degrees: float, center: Sequence[float] = ORIGIN) -> Motion:
        radians = math.radians(math.remainder(degrees, 360))
        cos, sin = math.cos(radians), math.sin(radians)
        if degrees % 90 == 0:
            # Quarter turns are exact, so that points on a coordinate plane stay on one.
            cos, sin = round(cos), round(sin)
        first, second = (AXES.index(axis) + 1) % 3, (AXES.index(axis) + 2) % 3
        matrix = np.eye(3)
        matrix[np.ix_([first, second], [first, second])] = [[cos, -sin], [sin, cos]]
        return Motion.about(center, matrix)

    @staticmethod
    def reflection(axis: str, position: float = 0.0) -> Motion:
        normal = np.eye(3)[AXES.index(axis)]
        return Motion.about((position * normal).tolist(), np.diag(1 - 2 * normal))

    @cached_property
    def handedness(self) -> int:
        """-1 for a motion that mirrors, and otherwise 1."""
        return round(np.linalg.det(self.matrix))

    @cached_property
    def turns(self) -> bool:
        """Whether any direction changes."""
        return not np.array_equal(self.matrix, np.eye(3))

    @property
    def is_identity(self) -> bool:
        return not self.turns and self.factor == 1 and not self.shift.any()

    @property
    def axial_matrix(self) -> np.ndarray:
        """The matrix for pseudovectors, such as vorticity and rotation rates."""
        return self.handedness * self.matrix

    def apply(self, points: np.ndarray) -> np.ndarray:
        """`points` has a last axis of 3."""
        return self.factor * points @ self.matrix.T + self.shift

    def keeps_axes(self, dimension: int) -> bool:
        """Whether the space of the first `dimension` coordinates is mapped onto itself."""
        return not self.matrix[dimension:, :dimension].any() and not self.shift[dimension:].any()

    def within(self, dimension: int) -> Motion:
        """The same motion of the first `dimension` coordinates, leaving the others as they are."""
        if dimension == 3:
            return self
        matrix = np.eye(3)
        matrix[:dimension, :dimension] = self.matrix[:dimension, :dimension]
        return Motion(matrix, self.factor, self.shift)
