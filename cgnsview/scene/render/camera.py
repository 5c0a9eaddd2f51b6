"""The camera: a parallel projection in the file's coordinates, in double precision."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from cgnsview.scene.geometry.body import Body

# name: (the direction from the mesh to the camera, the view-up vector)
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
_ROUND_A_FLAT_BODY = 0.7
# A mesh thinner than this fraction of its width is viewed along its normal.
_FLAT = 0.02
# A patch is nearly edge-on when its projected area is less than this fraction of its true area.
_EDGE_ON = 0.35


def rotation_matrix(axis: np.ndarray, angle: float) -> np.ndarray:
    """The right-handed rotation by `angle` radians about the unit vector `axis` (Rodrigues' formula)."""
    cross = np.cross(np.eye(3), axis)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def _best_fit_plane(points: np.ndarray, size: float) -> tuple[np.ndarray, float, float]:
    """The normal of the best-fit plane, and the thickness and width of the points in units of `size`."""
    centred = (points - points.mean(axis=0)) / size
    directions = np.linalg.eigh(centred.T @ centred)[1].T
    thickness, width, _ = np.ptp(centred @ directions.T, axis=0)
    return directions[0], thickness, width


def _rotation(towards_camera: np.ndarray, up: np.ndarray) -> np.ndarray:
    back = towards_camera / np.linalg.norm(towards_camera)
    right = np.cross(up, back)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(back, right), back])


def view_rotation(name: str) -> np.ndarray:
    return _rotation(*np.array(VIEWS[name], float))


def rotation_along(normal: np.ndarray) -> np.ndarray:
    """The view from the side that `normal` points to."""
    return _rotation(normal, np.array((0, 1, 0) if abs(normal[2]) > 0.9 else (0, 0, 1)))


def default_rotation(points: np.ndarray) -> np.ndarray:
    """The initial view: along the normal if the points lie in a plane, and otherwise oblique."""
    if len(points) < 2 or not (size := np.ptp(points, axis=0)).any():
        return view_rotation("oblique")
    for axis, name in ((2, "+z"), (1, "-y"), (0, "+x")):
        if size[axis] <= 1e-6 * size.max():
            return view_rotation(name)
    normal, thickness, width = _best_fit_plane(points, size.max())
    if thickness >= _FLAT * width or width < 1e-6:
        return view_rotation("oblique")
    axis = int(np.abs(normal).argmax())
    towards_camera, up = np.array(VIEWS[("+x", "-y", "+z")[axis]], float)
    return _rotation(normal * np.sign(normal @ towards_camera), up)


def opening_view(mesh: np.ndarray, body: Body | None) -> tuple[np.ndarray, np.ndarray]:
    """The first rotation and the points to show. A body is seen from in front of its symmetry plane."""
    rotation = default_rotation(mesh)
    if body is None:
        return rotation, mesh
    if body.surroundings:
        towards_camera, up = np.array(VIEWS["oblique"], float)
        mirrored = np.where(body.open_side * towards_camera < 0, -towards_camera, towards_camera)
        rotation = rotation_facing(body.points, _rotation(mirrored, up))
        return rotation, body.points
    # In a flat mesh the body is a hole, and the cells round it are what there is to see.
    return rotation, with_surroundings(body.points, mesh, _ROUND_A_FLAT_BODY)


def rotation_facing(points: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """Return `rotation`, turned towards the patch if it would show a nearly flat patch edge-on."""
    if len(points) < 3 or not (size := np.ptp(points, axis=0).max()):
        return rotation
    normal, thickness, width = _best_fit_plane(points, size)
    _, up, back = rotation
    cosine = normal @ back
    if thickness >= _EDGE_ON * width or width < 1e-6 or abs(cosine) >= _EDGE_ON:
        return rotation
    # Stop short of the normal direction, where the two sides of an exploded interface would hide each other.
    return _rotation(back + np.copysign(0.7, cosine) * normal, up)


def with_surroundings(points: np.ndarray, mesh: np.ndarray, growth: float = _SURROUNDINGS) -> np.ndarray:
    """Expand `points` about their centre to include nearby cells, but not beyond the bounds of `mesh`."""
    spread = points + (points - points.mean(axis=0)) * growth
    both = np.concatenate([points, mesh])
    return spread.clip(both.min(axis=0), both.max(axis=0))


@dataclass(frozen=True, eq=False)
class Camera:
    """An immutable camera. The rows of `rotation` point right, up and towards the viewer.

    `parallel_scale` is half the height of the viewport in the file's units, as in VTK. View coordinates run
    from -1 at the bottom of the viewport to 1 at the top, with 0 at `focal_point`.
    """

    focal_point: np.ndarray = field(default_factory=lambda: np.zeros(3))
    rotation: np.ndarray = field(default_factory=lambda: view_rotation("oblique"))
    parallel_scale: float = 1.0

    def to_view(self, points: np.ndarray) -> np.ndarray:
        return (points - self.focal_point) @ self.rotation.T / self.parallel_scale

    def matrix(self, origin: np.ndarray, size: float) -> np.ndarray:
        """The 4 × 4 matrix from coordinates relative to `origin`, in units of `size`, to view coordinates."""
        matrix = np.eye(4)
        matrix[:3, :3] = self.rotation * (size / self.parallel_scale)
        matrix[:3, 3] = self.to_view(origin)
        return matrix

    def fitted(self, points: np.ndarray, aspect: float, covered: float = 0.0) -> Camera:
        """A camera that shows all `points` in a viewport with this `aspect` ratio.

        `covered` is the fraction of the width, on the right, that the legend hides.
        """
        if not len(points):
            return self
        projected = (points - points[0]) @ self.rotation.T
        low, high = projected.min(axis=0), projected.max(axis=0)
        width, height, depth = high - low
        parallel_scale = (
            _MARGIN * max(width / (aspect * (1 - covered)), height, depth / 20) / 2 or self.parallel_scale
        )
        centred = Camera(points[0] + (low + high) / 2 @ self.rotation, self.rotation, float(parallel_scale))
        return centred.panned(-covered * aspect, 0)

    def panned(self, right: float, up: float) -> Camera:
        """A camera that shows the mesh shifted by these distances in view coordinates."""
        return replace(
            self,
            focal_point=self.focal_point - self.parallel_scale * np.array([right, up, 0]) @ self.rotation,
        )

    def zoomed(self, factor: float, x: float, y: float) -> Camera:
        """A camera zoomed in by `factor` about the point at view coordinates (x, y)."""
        parallel_scale = self.parallel_scale / factor
        if not max(1e-14 * np.abs(self.focal_point).max(), 1e-200) < parallel_scale < 1e200:
            return self
        return replace(self.panned(-x, -y), parallel_scale=parallel_scale).panned(x, y)

    def rotated(self, about: tuple[float, float, float]) -> Camera:
        """A camera that shows the mesh rotated about the focal point, by a rotation vector in view axes."""
        angle = float(np.linalg.norm(about))
        if not angle:
            return self
        return replace(self, rotation=rotation_matrix(np.array(about) / angle, angle) @ self.rotation)
