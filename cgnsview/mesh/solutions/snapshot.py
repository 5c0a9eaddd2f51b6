"""Builds a read-only snapshot of the tree at one time step, so that drawing code need not know about time."""

import math
from dataclasses import replace

import numpy as np

from cgnsview.mesh.interfaces.periodic import PeriodicTransform
from cgnsview.mesh.regions.blanking import holds_blanking
from cgnsview.mesh.solutions.steps import (
    own_step,
    pointed_at,
    pointer_tables,
    steps_by_child,
    steps_by_zone,
    timeline_of,
)
from cgnsview.mesh.zones.coordinates import Coordinates
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.sids import build, views
from cgnsview.sids.units import angle_unit
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.progress import checkpoint

_GRID = "GridCoordinates"
_PARTICLES = "particles"


def at_step(root: Node, step: int | None) -> Node:
    """The tree with the zones, grids and interfaces of a 0-based step, or with those as stored for None.

    Either way, particle zones become zones without cells. What does not change stays the same node.
    """

    def take_snapshot() -> Node | None:
        snapshot = _root_snapshot(root, step)
        # A node must not be in its own cache, because the reference cycle would delay freeing it.
        return None if snapshot is root else snapshot

    return memo(root, ("at step", step is None), (step,), take_snapshot) or root


def is_particles(zone: Place) -> bool:
    """Whether `at_step` made this zone from a particle zone."""
    return zone.node.origin is _PARTICLES


def _root_snapshot(root: Node, step: int | None) -> Node:
    top, left_out = Place(root), set[str]()
    if step is not None:
        left_out = {join("/", name) for index, name in enumerate(timeline_of(root).bases) if index != step}
        left_out |= {path for path, steps in steps_by_zone(root).items() if step not in steps}

    def snapshot(place: Place) -> Node:
        checkpoint()
        label = place.node.label
        if place.parent is None or (label == "CGNSBase_t" and place.parent is top):
            children = tuple(snapshot(child) for child in place.children() if child.path not in left_out)
            return place.node if children == place.node.children else place.node.replace(children=children)
        if label == "ParticleZone_t" or (label == "Zone_t" and step is not None):
            return _zone_snapshot(place, None if step is None else own_step(place, step))
        return place.node

    return snapshot(top)


def _zone_snapshot(zone: Place, step: int | None) -> Node:
    if zone.node.label == "ParticleZone_t":
        return _particles(zone.node, step)
    assert step is not None
    grid, motion, interfaces = (
        pointed_at(zone.node, f"{kind}Pointers", step)
        for kind in (_GRID, "RigidGridMotion", "ZoneGridConnectivity")
    )
    inactive = frozenset(pointer_tables(zone.node).get("ZoneGridConnectivityPointers", ())) - {interfaces}
    grid = None if grid == _GRID else grid
    children = [node for node in _own_blanking_first(zone, step) if node.name not in inactive]
    if not (grid or motion) and tuple(children) == zone.node.children:
        return zone.node
    if grid or motion:
        children = [node for node in children if node.name != _GRID]
        children.append(_moved_grid(zone, grid, motion, step))
    return zone.node.replace(children=children)


def _own_blanking_first(zone: Place, step: int) -> list[Node]:
    """The zone's children, with this step's Iblank or cellN first, because only the first one is drawn."""
    steps = steps_by_child(zone)
    own = [node for node in zone.node.children if step in steps.get(node.name, ()) and holds_blanking(node)]
    return own + [node for node in zone.node.children if node not in own]


def _particles(zone: Node, step: int | None) -> Node:
    timed = step is not None and "ParticleCoordinatesPointers" in pointer_tables(zone)
    name = pointed_at(zone, "ParticleCoordinatesPointers", step or 0) if timed else "ParticleCoordinates"
    grid = zone.child(name or "") or (None if timed else views.first(zone, "ParticleCoordinates_t"))
    count = views.integers(zone)[:1]
    if name is None or not count or count[0] <= 0:
        return zone
    parts = grid.children if grid else ()
    cause = grid.error if grid else f"{name} is not in the zone"
    kept = [node for node in zone.children if node.name not in (_GRID, "ZoneType")]
    own = build.named("ZoneType_t", "Unstructured"), Node(_GRID, f"{_GRID}_t", None, parts, error=cause)
    return Node(zone.name, "Zone_t", [[count[0], 0, 0]], [*own, *kept], origin=_PARTICLES)


def _moved_grid(zone: Place, grid: str | None, motion: str | None, step: int) -> Node:
    """The grid at a step.

    Rigid motion applies only to the original grid, as a step's grid is already moved.
    """
    try:
        coordinates = replace(load_zone(zone, grid).coordinates, cacheable=False)
        matrix = _rigid_motion(zone, motion).matrix if motion and not grid else np.eye(4)
    except CgnsError as error:
        return Node(_GRID, f"{_GRID}_t", error=f"at step {step + 1:,}, {error.cause}")
    moving = _TransformedPoints(coordinates, matrix)
    arrays = [
        build.array(f"Coordinate{name}", _TransformedCoordinate(moving, axis))
        for axis, name in enumerate("XYZ")
    ]
    return Node(_GRID, f"{_GRID}_t", None, [build.named("Rind_t", np.ravel(coordinates.rind)), *arrays])


def _rigid_motion(zone: Place, name: str) -> PeriodicTransform:
    motion = zone.child(name, "RigidGridMotion_t")
    if motion is None:
        raise CgnsError(f"the zone has no {name}")
    origins = views.numbers(motion.node.child("OriginLocation"))
    if origins is None or origins.shape not in ((1, 2), (2, 2), (3, 2)):
        raise CgnsError(f"{name} needs an OriginLocation of shape (physical dimension, 2)")
    before, after = np.pad(origins.astype(float), ((0, 3 - len(origins)), (0, 0))).T
    rotation = motion.child("RigidRotationAngle")
    angles = views.numbers(rotation.node) if rotation else np.zeros(3)
    if angles is None or angles.size > 3 or not np.isfinite([*angles.flat, *before, *after]).all():
        raise CgnsError(f"{name} should hold finite numbers for its origins and for up to three angles")
    if angles.size < 3:
        # A 2-D mesh can rotate only about z, whichever entry a writer puts the angle in.
        angles = np.array([0, 0, angles.flat[abs(angles).argmax()]])
    vectors = (tuple(vector.ravel().tolist()) for vector in (before, angles, after - before))
    unit = angle_unit(rotation or motion) or "Radian"
    return replace(PeriodicTransform(*vectors), unit=unit)  # type: ignore[arg-type]


class _TransformedPoints:
    """Coordinates transformed by a matrix. The last slab is cached, because x, y and z are read in turn."""

    def __init__(self, coordinates: Coordinates, matrix: np.ndarray) -> None:
        self.coordinates = coordinates
        self._matrix = matrix
        self._last: tuple[tuple[slice, ...], np.ndarray] | None = None

    def read(self, slices: tuple[slice, ...], axis: int) -> np.ndarray:
        last = self._last
        if last is None or last[0] != slices:
            with np.errstate(invalid="ignore", over="ignore"):
                last = slices, self.coordinates.read(slices) @ self._matrix[:3, :3].T + self._matrix[:3, 3]
        self._last = last if axis < 2 else None
        return last[1][:, axis].reshape([part.stop - part.start for part in slices], order="F")


class _TransformedCoordinate(Array):
    """One coordinate array of a moved grid. Results cached on it are freed with its step."""

    __slots__ = ("_axis", "_moving")

    def __init__(self, moving: _TransformedPoints, axis: int) -> None:
        super().__init__("R8", moving.coordinates.shape)
        self._moving, self._axis = moving, axis

    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        exact = tuple(slice(*part.indices(size)[:2]) for part, size in zip(slices, self.shape, strict=True))
        return self._moving.read(exact, self._axis)

    def read_flat(self, start: int, stop: int) -> np.ndarray:
        plane = math.prod(self.shape[:-1])
        layers = slice(start // plane, -(-stop // plane))
        values = self.read_slab((*[slice(None)] * (len(self.shape) - 1), layers)).ravel(order="F")
        return values[start % plane :][: stop - start]
