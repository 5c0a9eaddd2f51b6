"""Places the cut plane: from typed text, or through what the camera shows."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cgnsview.scene.render.camera import Camera
from cgnsview.scene.render.layers import Layer
from cgnsview.tree.errors import CgnsError

# The lowest and the highest coordinate along a normal.
Span = tuple[float, float]
# A body that fills less of the view's height than this does not limit the range of the plane.
_FILLS_VIEW = 0.25
# The cosine above which a view direction counts as that of an axis.
_ALONG_AN_AXIS = 0.95


class DrawnMesh(Protocol):
    """What this module needs of a `Drawing`."""

    layer: Layer
    samples: np.ndarray
    extent: np.ndarray


@dataclass(frozen=True)
class PlanePosition:
    """A coordinate along the normal, or a percentage of a span."""

    value: float
    is_percentage: bool = False

    def distance(self, span: Span) -> float:
        fraction = self.value / 100
        return (1 - fraction) * span[0] + fraction * span[1] if self.is_percentage else self.value


def parse_position(text: str) -> PlanePosition:
    number = text.strip().removesuffix("%")
    value = _number(number.replace(",", "."))
    if value is None:
        raise CgnsError(f"'{text}' is not a position such as 1.5 or 60%")
    return PlanePosition(value, number != text.strip())


def parse_vector(text: str) -> np.ndarray:
    """Three numbers, or two for a point in the x-y plane. With semicolons, a comma is a decimal comma."""
    inner = text.strip().strip("()[]")
    words = re.split(r"[\s,;]+", (inner.replace(",", ".") if ";" in inner else inner).strip())
    values = [value for value in map(_number, words) if value is not None]
    if len(values) != len(words) or len(values) not in (2, 3):
        raise CgnsError(f"'{text}' is not three numbers such as 0, 0.5, 1")
    return np.array([*values, 0.0][:3])


def parse_normal(text: str) -> np.ndarray:
    """A unit vector, from three numbers or the name of an axis."""
    if (name := text.strip().lower()) in ("x", "y", "z"):
        return np.eye(3)["xyz".index(name)]
    vector = parse_vector(text)
    if not vector.any():
        raise CgnsError("the normal has no direction; at least one of its numbers must not be 0")
    vector /= np.abs(vector).max()
    return vector / np.linalg.norm(vector)


def parse_plane(text: str) -> tuple[np.ndarray, PlanePosition]:
    """The normal and the position of `NORMAL=POSITION` or `NORMAL@ORIGIN`."""
    match = re.fullmatch(r"([^=@]+)([=@])([^=@]+)", text)
    if not match:
        raise CgnsError(f"'{text}' is not a plane such as z=1.5, z=60% or 1,1,0@0,0,2")
    normal = parse_normal(match[1])
    if match[2] == "=":
        return normal, parse_position(match[3])
    return normal, PlanePosition(float(parse_vector(match[3]) @ normal))


def _number(text: str) -> float | None:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        return None
    return value if abs(value) < 1e150 else None


def mesh_span(drawing: DrawnMesh, normal: np.ndarray) -> Span:
    """The span of the mesh's bounding box."""
    low, high = np.sort(drawing.extent * normal, axis=0).sum(axis=1)
    return float(low), float(high)


def subject_span(drawing: DrawnMesh, normal: np.ndarray) -> Span:
    """The span to which a percentage refers: that of the body if there is one, or else of the mesh."""
    if drawing.layer.body:
        along = drawing.layer.body.points @ normal
        return float(along.min()), float(along.max())
    return mesh_span(drawing, normal)


def first_axis(drawing: DrawnMesh, camera: Camera) -> int:
    """The axis that is the normal of a new plane.

    It is the axis nearest to the view direction along which the mesh is not flat. In an oblique view of a
    body, it is the span: the normal of the symmetry plane, or else the longer side across a flow along x.
    """
    size, body = np.ptp(drawing.extent, axis=0), drawing.layer.body
    alignment = np.abs(camera.rotation[2])
    if body and body.surroundings and alignment.max() < _ALONG_AN_AXIS:
        lengths = np.ptp(body.points, axis=0)
        return int((lengths * (body.open_side != 0 if body.open_side.any() else (0, 1, 1))).argmax())
    return int(((alignment + 0.01) * (size > 0.02 * size.max())).argmax())


def centre_of_view(drawing: DrawnMesh, camera: Camera, aspect: float) -> np.ndarray:
    """A point in the middle of what the camera shows, through which a new plane goes."""
    body = drawing.layer.body
    seen = camera.to_view(body.points if body else drawing.samples)
    inside = (np.abs(seen[:, :2]) <= (aspect, 1)).all(axis=1)
    if inside.all():
        box = np.array([body.points.min(axis=0), body.points.max(axis=0)]) if body else drawing.extent
        return np.asarray(box.mean(axis=0))
    if body and inside.any():
        return _at_depth_of(seen[inside], camera)
    # Zooming leaves the focal point at the depth of the mesh's centre, or of the place that was zoomed to.
    return camera.focal_point.clip(*drawing.extent)


def _at_depth_of(seen: np.ndarray, camera: Camera) -> np.ndarray:
    """Of points in view coordinates, the front one among those near the centre, in the file's coordinates."""
    distances = np.hypot(seen[:, 0], seen[:, 1])
    central = seen[distances <= distances.min() + 0.1]
    return np.asarray(
        camera.focal_point + camera.parallel_scale * central[central[:, 2].argmax()] @ camera.rotation
    )


def span_in_view(
    drawing: DrawnMesh, camera: Camera, aspect: float, normal: np.ndarray, centre: np.ndarray
) -> Span:
    """How far the plane can move from `centre` and still cut what the camera shows."""
    low, high = mesh_span(drawing, normal)
    body = drawing.layer.body
    if body and np.ptp(camera.to_view(body.points)[:, :2], axis=0).max() >= 2 * _FILLS_VIEW:
        on_body = subject_span(drawing, normal)
        low, high = on_body if on_body[1] > on_body[0] else (low, high)
    reach, middle = camera.parallel_scale * math.hypot(aspect, 1), float(centre @ normal)
    in_view = max(low, middle - reach), min(high, middle + reach)
    return in_view if in_view[1] > in_view[0] else (low, high)
