"""A parallel projection, held in the file's own coordinates and in double precision."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

# name: (the direction from the mesh to the eye, up)
VIEWS = {
    "oblique": ((0.75, -1.0, 0.65), (0, 0, 1)),
    "+x": ((1, 0, 0), (0, 0, 1)),
    "-x": ((-1, 0, 0), (0, 0, 1)),
    "+y": ((0, 1, 0), (0, 0, 1)),
    "-y": ((0, -1, 0), (0, 0, 1)),
    "+z": ((0, 0, 1), (0, 1, 0)),
    "-z": ((0, 0, -1), (0, 1, 0)),
}
_MARGIN = 1.12
_SURROUNDINGS = 1.2
# A mesh thinner than this share of its length is seen face on.
_FLAT = 0.02
# A patch is nearly edge on when it shows less than this share of its area.
_GLANCING = 0.35


def _rotation(towards_eye: np.ndarray, up: np.ndarray) -> np.ndarray:
    back = towards_eye / np.linalg.norm(towards_eye)
    right = np.cross(up, back)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(back, right), back])


def view_rotation(name: str) -> np.ndarray:
    return _rotation(*np.array(VIEWS[name], float))


def natural_rotation(points: np.ndarray) -> np.ndarray:
    """Face on to points that lie in a plane, and otherwise oblique."""
    if len(points) < 2 or not (size := np.ptp(points, axis=0)).any():
        return view_rotation("oblique")
    for axis, name in ((2, "+z"), (1, "-y"), (0, "+x")):
        if size[axis] <= 1e-6 * size.max():
            return view_rotation(name)
    centred = (points - points.mean(axis=0)) / size.max()
    directions = np.linalg.eigh(centred.T @ centred)[1].T
    thickness, width, _ = np.ptp(centred @ directions.T, axis=0)
    if thickness >= _FLAT * width or width < 1e-6:
        return view_rotation("oblique")
    axis = int(np.abs(directions[0]).argmax())
    towards_eye, up = np.array(VIEWS[("+x", "-y", "+z")[axis]], float)
    return _rotation(directions[0] * np.sign(directions[0] @ towards_eye), up)


def facing(points: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """`rotation`, or if that shows a flattish patch edge on, one turned towards the patch."""
    if len(points) < 3 or not (size := np.ptp(points, axis=0).max()):
        return rotation
    centred = (points - points.mean(axis=0)) / size
    directions = np.linalg.eigh(centred.T @ centred)[1].T
    thickness, width, _ = np.ptp(centred @ directions.T, axis=0)
    _, up, back = rotation
    cosine = directions[0] @ back
    if thickness >= _GLANCING * width or width < 1e-6 or abs(cosine) >= _GLANCING:
        return rotation
    # Not quite face on, where two sides that have been pulled apart would hide each other.
    return _rotation(back + np.copysign(0.7, cosine) * directions[0], up)


def with_surroundings(points: np.ndarray, mesh: np.ndarray) -> np.ndarray:
    """`points` spread out to take in their neighbours, but not the empty space round the `mesh`."""
    spread = points + (points - points.mean(axis=0)) * _SURROUNDINGS
    both = np.concatenate([points, mesh])
    return spread.clip(both.min(axis=0), both.max(axis=0))


@dataclass(frozen=True, eq=False)
class Camera:
    """`rotation` has the rows right, up and towards the eye. `reach` is half the height of what is seen.

    View coordinates run from -1 at the bottom of the picture to 1 at the top, with 0 at the `focus`.
    """

    focus: np.ndarray = field(default_factory=lambda: np.zeros(3))
    rotation: np.ndarray = field(default_factory=lambda: view_rotation("oblique"))
    reach: float = 1.0

    def to_view(self, points: np.ndarray) -> np.ndarray:
        return (points - self.focus) @ self.rotation.T / self.reach

    def matrix(self, origin: np.ndarray, size: float) -> np.ndarray:
        """The 4 × 4 matrix to view coordinates, from ones relative to `origin` in units of `size`."""
        matrix = np.eye(4)
        matrix[:3, :3] = self.rotation * (size / self.reach)
        matrix[:3, 3] = self.to_view(origin)
        return matrix

    def fitted(self, points: np.ndarray, aspect: float, covered: float = 0.0) -> Camera:
        """Showing all `points`, in a picture of this `aspect` whose right-hand share is `covered`."""
        if not len(points):
            return self
        turned = (points - points[0]) @ self.rotation.T
        low, high = turned.min(axis=0), turned.max(axis=0)
        width, height, depth = high - low
        reach = _MARGIN * max(width / (aspect * (1 - covered)), height, depth / 20) / 2 or self.reach
        centred = Camera(points[0] + (low + high) / 2 @ self.rotation, self.rotation, float(reach))
        return centred.panned(-covered * aspect, 0)

    def panned(self, right: float, up: float) -> Camera:
        """With the mesh moved by this much in view coordinates."""
        return replace(self, focus=self.focus - self.reach * np.array([right, up, 0]) @ self.rotation)

    def zoomed(self, factor: float, x: float, y: float) -> Camera:
        """Magnified about the point at view coordinates (x, y)."""
        reach = self.reach / factor
        if not max(1e-14 * np.abs(self.focus).max(), 1e-200) < reach < 1e200:
            return self
        return replace(self.panned(-x, -y), reach=reach).panned(x, y)

    def turned(self, about: tuple[float, float, float]) -> Camera:
        """With the mesh turned about the focus by a rotation vector in view coordinates."""
        angle = float(np.linalg.norm(about))
        if not angle:
            return self
        cross = np.cross(np.eye(3), np.array(about) / angle)
        turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
        return replace(self, rotation=turn @ self.rotation)
