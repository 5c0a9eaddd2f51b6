"""Draws geometric reference data: axes of symmetry, axes of rotation and bounding boxes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.zones.loading import Zone, load_zone
from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.render.camera import rotation_matrix
from cgnsview.scene.style.drawables import (
    DONOR,
    SELECTED,
    Arrows,
    Drawable,
    DrawFailure,
    Faces,
    Labels,
    Lines,
    Points,
)
from cgnsview.sids import views
from cgnsview.sids.units import angle_unit
from cgnsview.tree.arrays import MemoryArray
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

_SEGMENTS_PER_REVOLUTION = 72
_MAX_SWEPT_FACES = 1_000_000


def marker_at(place: Place) -> Place | None:
    """The node at or above `place` that has a marker."""
    for ancestor in place.lineage():
        node = ancestor.node
        # The official library stores the bounding box as the value of the GridCoordinates_t node.
        has_box = node.label == "GridCoordinates_t" and ancestor is place and _box_of(ancestor) is not None
        if has_box or node.label in ("Axisymmetry_t", "RotatingCoordinates_t"):
            return ancestor
        if (
            node.name == "BoundingBox"
            and ancestor.parent
            and ancestor.parent.node.label == "GridCoordinates_t"
        ):
            return ancestor.parent
    return None


def all_markers(root: Node) -> Iterator[Place]:
    for base in Place(root).children("CGNSBase_t"):
        for owner in (base, *base.children("Zone_t", "Family_t")):
            checkpoint()
            children = owner.children("Axisymmetry_t", "RotatingCoordinates_t", "GridCoordinates_t")
            yield from filter(None, map(marker_at, children))


def markers(drawing: Drawing, places: Iterable[Place]) -> list[Drawable]:
    result: list[Drawable] = []
    frames = set()
    for place in places:
        try:
            if place.node.label == "GridCoordinates_t":
                result.append(_box(place))
            elif place.node.label == "Axisymmetry_t":
                result += _axis(drawing, *_symmetry_axis(place))
            else:
                centre, rate = _vector(place, "RotationCenter"), _vector(place, "RotationRateVector")
                # The zones of a rotor all define the same frame, which is drawn once.
                if (frame := (*centre, *rate)) not in frames:
                    frames.add(frame)
                    result += _rotating_frame(drawing, centre, rate)
        except CgnsError as error:
            result.append(DrawFailure(str(error)))
    return result


def revolved(drawing: Drawing) -> list[Drawable]:
    """Each axisymmetric zone's outline revolved about its axis, translucent so that the mesh shows."""
    result: list[Drawable] = []
    for base in Place(drawing.root).children("CGNSBase_t"):
        for symmetry in base.children("Axisymmetry_t")[:1]:
            (origin, direction), angle = _symmetry_axis(symmetry), _revolution_angle(symmetry)
            for geometry in drawing.geometries.values():
                if geometry.zone.path.startswith(base.path + "/") and geometry.zone.cell_dimension in (1, 2):
                    checkpoint()
                    segments = _outline(geometry.zone, geometry.mask, drawing.segments)
                    result.append(
                        Faces(_swept(segments, origin, direction, angle), DONOR, 0.3, geometry.zone.path)
                    )
            result += _axis(drawing, origin, direction)
    return result


def _vector(place: Place, name: str) -> np.ndarray:
    values = views.numbers(place.node.child(name))
    if values is None or values.size > 3 or not (abs(values.astype(float)) < 1e100).all():
        raise CgnsError(f"{name} should hold one finite number for each coordinate", path=place.path)
    return np.pad(values.astype(float).ravel(), (0, 3 - values.size))


def _symmetry_axis(place: Place) -> tuple[np.ndarray, np.ndarray]:
    """A point on the axis, and its unit direction."""
    letters = [name.removeprefix("Coordinate") for name in views.names(place.node.child("CoordinateNames"))]
    axes = {letter: "XYZ".index(letter) for letter in letters or "XY" if letter in ("X", "Y", "Z")}
    if len(axes) == 1 and "R" in letters:
        # The radius is drawn along the axis that follows the other coordinate's.
        axes["R"] = (next(iter(axes.values())) + 1) % 3
    if len(axes) != 2 or len(letters) not in (0, 2):
        raise CgnsError("CoordinateNames should name the two coordinates of the plane", path=place.path)
    plane = np.eye(3)[[axes[letter] for letter in letters or "XY"]]
    origin, direction = (
        _vector(place, f"Axisymmetry{name}")[:2] @ plane for name in ("ReferencePoint", "AxisVector")
    )
    if not (length := np.linalg.norm(direction)):
        raise CgnsError("AxisymmetryAxisVector has no direction", path=place.path)
    return origin, direction / length


def _revolution_angle(symmetry: Place) -> float:
    """The AxisymmetryAngle in radians. Without a unit it is read as degrees, like the default of 360."""
    stated = symmetry.child("AxisymmetryAngle")
    if stated is None:
        return 2 * np.pi
    angle = _vector(symmetry, "AxisymmetryAngle")[0]
    return float(
        np.clip(angle if angle_unit(stated) == "Radian" else np.radians(angle), -2 * np.pi, 2 * np.pi)
    )


def _axis_ends(drawing: Drawing, origin: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The two ends of a line through `origin` that extends past the mesh on both sides."""
    along = np.sort((drawing.extent - origin) * direction, axis=0).sum(axis=1)
    margin = 0.1 * np.linalg.norm(np.ptp(drawing.extent, axis=0)) or 1.0
    return origin + np.array([[along[0] - margin], [along[1] + margin]]) * direction


def _axis(drawing: Drawing, origin: np.ndarray, direction: np.ndarray) -> list[Drawable]:
    start, end = _axis_ends(drawing, origin, direction)
    # A dash-dot line, as for a centre line in a technical drawing.
    fractions = (np.arange(16)[:, None, None] + [[0, 0.66], [0.8, 0.86]]).reshape(-1, 2, 1)[:-1] / 15.66
    dashes = start + fractions * (end - start)
    return [Lines(dashes[:, 0], dashes[:, 1], SELECTED, 2.5), Labels(end[None], ["Axis of symmetry"])]


def _rotating_frame(drawing: Drawing, centre: np.ndarray, rate: np.ndarray) -> list[Drawable]:
    centre_point, speed = Points(centre[None], SELECTED, 11.0), float(np.linalg.norm(rate))
    if not speed:
        return [centre_point, Labels(centre[None], ["Centre of rotation, at rest"])]
    direction = rate / speed
    start, end = _axis_ends(drawing, centre, direction)
    size = 0.08 * np.linalg.norm(np.ptp(drawing.extent, axis=0)) or 1.0
    across = np.cross(direction, np.eye(3)[abs(direction).argmin()])
    arc = _rotated(end + size * across / np.linalg.norm(across), end, direction, np.linspace(0, 5.2, 33))
    tips = np.array([size * direction, 5 * (arc[-1] - arc[-2])])
    return [
        Lines(np.array([start, *arc[:-1]]), np.array([end, *arc[1:]]), SELECTED, 2.5),
        Arrows(np.array([end, arc[-1] - 0.7 * tips[1]]), tips, SELECTED, 2.5),
        centre_point,
        Labels(np.array([centre, end + tips[0]]), ["Centre of rotation", f"Rate {speed:.6g}"]),
    ]


def _box_of(grid: Place) -> Node | None:
    return grid.node if grid.node.data is not None else grid.node.child("BoundingBox")


def _box(grid: Place) -> Lines:
    """The edges of a bounding box. The box is in the grid's coordinate system, so edges can be arcs."""
    coordinates, limits = load_zone(grid, grid.node.name).coordinates, views.numbers(_box_of(grid))
    count = len(coordinates.arrays)
    if limits is None or limits.shape != (count, 2):
        raise CgnsError(f"the bounding box should hold real numbers of shape ({count}, 2)", path=grid.path)
    segments = _SEGMENTS_PER_REVOLUTION if coordinates.to_radians else 1
    edges = [
        np.linspace(corner, np.add(corner, np.eye(count)[axis]), segments + 1)
        for corner in product((0, 1), repeat=count)
        for axis in range(count)
        if not corner[axis]
    ]
    with np.errstate(all="ignore"):
        coords = limits[:, 0] + np.concatenate(edges) * np.diff(limits.astype(float)).ravel()
    arrays = {
        name: MemoryArray(column.copy()) for name, column in zip(coordinates.arrays, coords.T, strict=True)
    }
    points = replace(coordinates, arrays={**arrays}, shape=(len(coords),)).read((slice(0, len(coords)),))
    points = points.reshape(len(edges), -1, 3)
    zone = grid.parent.path if grid.parent else None
    return Lines(points[:, :-1].reshape(-1, 3), points[:, 1:].reshape(-1, 3), DONOR, 2.5, zone=zone)


def _outline(zone: Zone, mask: np.ndarray | None, segments: int) -> np.ndarray:
    """Segments (count, 2, 3) of the boundary of a 2-D zone, or of the cells of a 1-D zone."""
    sides = Region(zone.path, Location.EDGE, sides=zone.boundary(mask)) if zone.cell_dimension == 2 else None
    tessellations = Skin(surface_of(zone, sides, None if sides else mask)).tessellations(segments)
    lines = [
        tessellation.points[:, tessellation.cells].reshape(-1, 2, 3)
        for tessellation in tessellations
        if tessellation.cells.shape[1] == 2
    ]
    return np.concatenate([np.empty((0, 2, 3)), *lines])


def _rotated(points: np.ndarray, origin: np.ndarray, direction: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Rotate `points` about an axis by each of `angles`. The result has a new first axis for the angle."""
    return np.stack([origin + (points - origin) @ rotation_matrix(direction, angle).T for angle in angles])


def _swept(segments: np.ndarray, origin: np.ndarray, direction: np.ndarray, angle: float) -> np.ndarray:
    wanted = np.ceil(abs(angle) / (2 * np.pi) * _SEGMENTS_PER_REVOLUTION)
    count = int(max(min(wanted, max(_MAX_SWEPT_FACES // max(len(segments), 1), 8)), 1))
    rings = _rotated(segments, origin, direction, np.linspace(0, angle, count + 1))
    return np.concatenate([rings[:-1], rings[1:, :, ::-1]], axis=2).reshape(-1, 4, 3)
