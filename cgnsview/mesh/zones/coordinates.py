"""Reads a GridCoordinates_t node as Cartesian points, from any coordinate system of the standard."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.parallel.threads import thread_each
from cgnsview.sids import views
from cgnsview.sids.units import angle_unit
from cgnsview.tree.arrays import Array
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import sizes

_COMPONENTS = ("x", "y", "z", "r", "theta", "phi", "xi", "eta", "zeta")
_STANDARD = {f"Coordinate{name.capitalize()}": name for name in _COMPONENTS}
_RADIANS_IN = {"Radian": 1.0, "Degree": math.pi / 180}
_SLAB_POINTS = 1 << 18


@dataclass(frozen=True, eq=False)
class Coordinates:
    """The arrays by component (`x`, `theta`...), and their common `shape`, which includes `rind`."""

    arrays: dict[str, Array]
    shape: tuple[int, ...]
    rind: tuple[tuple[int, int], ...]
    # The factor that turns each angle into radians.
    to_radians: dict[str, float]
    issues: tuple[ReadIssue, ...]
    # Only the original grid is cached, because the steps of a moving grid would fill the memory.
    cacheable: bool

    @property
    def core_shape(self) -> tuple[int, ...]:
        return tuple(size - sum(planes) for size, planes in zip(self.shape, self.rind, strict=True))

    @property
    def precision(self) -> float:
        """The relative rounding error of the least precise array."""
        single = any(array.data_type == "R4" for array in self.arrays.values())
        return float(np.finfo(np.float32 if single else np.float64).eps)

    def read(self, slices: tuple[slice, ...]) -> np.ndarray:
        """The points in a box of the arrays, (count, 3) with i fastest."""
        count = math.prod(part.stop - part.start for part in slices)
        points = np.zeros((count, 3))
        plane = math.prod(part.stop - part.start for part in slices[:-1])

        def fill(slab: tuple[slice, ...]) -> None:
            values = {name: self._read(array, slab) for name, array in self.arrays.items()}
            start, stop = (plane * (end - slices[-1].start) for end in (slab[-1].start, slab[-1].stop))
            # A signalling NaN or an infinite angle is reported by the rules, so numpy must not warn.
            with np.errstate(invalid="ignore"):
                for axis, column in self._cartesian(values).items():
                    points[start:stop, axis] = column

        thread_each(fill, list(_slabs(slices)))
        return points

    def read_all(self) -> np.ndarray:
        """All the points, rind included."""
        return self.read_cached(tuple(slice(0, size) for size in self.shape))

    def read_cached(self, slices: tuple[slice, ...]) -> np.ndarray:
        """Like `read`, but the result is cached until the arrays change."""

        def read() -> np.ndarray:
            points = self.read(slices)
            points.flags.writeable = False
            return points

        if not self.cacheable:
            return read()
        key = ("points", *((part.start, part.stop) for part in slices))
        depends = (*self.arrays.items(), *self.to_radians.values(), self.shape)
        return memo(next(iter(self.arrays.values())), key, depends, read)

    def _read(self, array: Array, slices: tuple[slice, ...]) -> np.ndarray:
        if array.shape == self.shape:
            return array.read_slab(slices).ravel(order="F")
        if array.shape == self.shape[::-1]:
            return array.read_slab(slices[::-1]).ravel(order="C")
        plane, last = math.prod(self.shape[:-1]), slices[-1]
        values = array.read_flat(last.start * plane, last.stop * plane)
        return values.reshape((*self.shape[:-1], -1), order="F")[slices[:-1]].ravel(order="F")

    def _cartesian(self, values: dict[str, np.ndarray]) -> dict[int, np.ndarray]:
        if "r" not in values:
            return {_COMPONENTS.index(name) % 3: column for name, column in values.items()}
        radius = values["r"].astype(float)
        # An axisymmetric grid has no angle.
        theta = values["theta"].astype(float) * self.to_radians["theta"] if "theta" in values else 0.0
        if "phi" in values:
            phi, ring = values["phi"].astype(float) * self.to_radians["phi"], radius * np.sin(theta)
            return {0: ring * np.cos(phi), 1: ring * np.sin(phi), 2: radius * np.cos(theta)}
        axis = next((axis for axis in (2, 0, 1) if "xyz"[axis] in values), 2)
        plane = {(axis + 1) % 3: radius * np.cos(theta), (axis + 2) % 3: radius * np.sin(theta)}
        return plane | ({axis: values["xyz"[axis]]} if "xyz"[axis] in values else {})


def read_coordinates(zone: Place, name: str | None, declared: tuple[int, ...]) -> Coordinates:
    """Read the grid called `name`, or the original grid. `declared` is the zone's vertex size."""
    grid = _grid(zone, name)
    nodes = _select_arrays(grid)
    rind = tuple((before, after) for before, after in views.rind(grid, len(declared)).tolist())
    expected = tuple(size + sum(planes) for size, planes in zip(declared, rind, strict=True))
    arrays = {component: node.data for component, node in nodes.items() if node.data is not None}
    issues = [
        ReadIssue(
            ReadIssueKind.COORDINATE_NAMES,
            f"'{node.name}' is not a standard name",
            _path(grid, node),
            lost=False,
        )
        for node in nodes.values()
        if node.name not in _STANDARD
    ]
    shape = expected
    if wrong_shape := [node for node in nodes.values() if node.shape != expected]:
        first = wrong_shape[0]
        message = f"{first.name} has shape {sizes(first.shape)}, but the zone needs {sizes(expected)}"
        usable = _usable_shape([array.shape for array in arrays.values()], expected, rind)
        issues.append(
            ReadIssue(ReadIssueKind.COORDINATE_SHAPE, message, _path(grid, first), lost=usable is None)
        )
        if usable is None:
            raise MeshError(issues[-1], zone.path)
        shape = usable
        if shape == declared:
            rind = ((0, 0),) * len(shape)
    angles: dict[str, float] = {
        name: _to_radians(Place(nodes[name], grid)) for name in ("theta", "phi") if name in nodes
    }
    return Coordinates(
        arrays, shape, rind, angles, tuple(issues), cacheable=name in (None, "GridCoordinates")
    )


def _grid(zone: Place, name: str | None) -> Place:
    node = zone.node.child(name or "GridCoordinates")
    if node is None and name is None:
        node = views.first(zone.node, "GridCoordinates_t")
    if node is None:
        raise MeshError(
            ReadIssue(ReadIssueKind.NO_COORDINATES, f"the zone has no {name or 'GridCoordinates'}"), zone.path
        )
    return Place(node, zone)


def _select_arrays(grid: Place) -> dict[str, Node]:
    """Select the coordinate arrays that form one coordinate system."""
    found: dict[str, Node] = {}
    for node in grid.node.children:
        component = _STANDARD.get(node.name) or node.name.lower().removeprefix("coordinate")
        component = "r" if component == "radius" else component
        if component in _COMPONENTS and (component not in found or node.name in _STANDARD):
            found[component] = node
    if "r" in found and not {"x", "y"} <= found.keys():
        wanted = ["r", "theta", next((name for name in ("phi", "z", "x", "y") if name in found), "")]
    else:
        wanted = ["x", "y", "z"] if found.keys() & {"x", "y", "z"} else ["xi", "eta", "zeta"]
    nodes = {name: found[name] for name in wanted if name in found}
    owner = grid.parent.path if grid.parent else None
    if not nodes:
        cause = ReadIssueKind.UNREADABLE if grid.node.error else ReadIssueKind.NO_COORDINATES
        message = grid.node.error or f"{grid.node.name} holds no coordinates"
        raise MeshError(ReadIssue(cause, message, grid.node.name), owner)
    for node in nodes.values():
        if node.data is None or node.data.dtype.kind not in "iuf" or not node.data.size:
            cause = ReadIssueKind.UNREADABLE if node.error else ReadIssueKind.NO_COORDINATES
            message = f"{node.name}: {node.error}" if node.error else f"{node.name} holds no real numbers"
            raise MeshError(ReadIssue(cause, message, _path(grid, node)), owner)
    return nodes


def _usable_shape(
    shapes: list[tuple[int, ...]], expected: tuple[int, ...], rind: tuple[tuple[int, int], ...]
) -> tuple[int, ...] | None:
    """The shape with which arrays of the wrong shape can be read unambiguously, or None."""
    counts = {math.prod(shape) for shape in shapes}
    if len(expected) == 1:
        return (min(counts),) if min(counts) > sum(rind[0]) else None
    squeezed = [size for size in expected if size > 1]
    if counts == {math.prod(expected)} and all(
        shape == expected[::-1] or [size for size in shape if size > 1] in (squeezed, list(counts))
        for shape in shapes
    ):
        return expected
    if len(set(shapes)) == 1 and len(shapes[0]) == len(expected):
        return shapes[0] if all(size > sum(r) for size, r in zip(shapes[0], rind, strict=True)) else None
    return None


def _to_radians(angle: Place) -> float:
    unit, data = angle_unit(angle), angle.node.data
    if unit in _RADIANS_IN:
        return _RADIANS_IN[unit]
    assert data is not None
    # If no unit is given, an angle of more than two full turns in radians must be in degrees.
    degrees = memo(data, "degrees", (), lambda: any((abs(v) > 4 * math.pi).any() for _, v in data.chunks()))
    return _RADIANS_IN["Degree" if degrees else "Radian"]


def _slabs(slices: tuple[slice, ...]) -> Iterator[tuple[slice, ...]]:
    *inner, last = slices
    step = max(1, _SLAB_POINTS // max(1, math.prod(part.stop - part.start for part in inner)))
    for start in range(last.start, last.stop, step):
        yield (*inner, slice(start, min(start + step, last.stop)))


def _path(grid: Place, node: Node) -> str:
    return f"{grid.node.name}/{node.name}"
