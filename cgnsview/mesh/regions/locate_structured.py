"""Converts the point sets of structured zones to regions."""

import numpy as np

from cgnsview.mesh.core.errors import ReadIssue, ReadIssueKind
from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Box, Location, Region, Sides
from cgnsview.mesh.regions.point_sets import PointSet
from cgnsview.mesh.zones.structured import StructuredZone
from cgnsview.tree.text import counted


def structured_region(zone: StructuredZone, point_set: PointSet, issues: list[ReadIssue]) -> Region:
    """The region of a point set. Any issues are appended to `issues`."""
    if point_set.indices is not None:
        return _list_region(zone, point_set, point_set.indices.astype(np.int64) - 1, issues)
    boxes = []
    for name, ends in zip(point_set.names, point_set.ranges, strict=True):
        if box := _box(zone, name, ends, point_set.grid_location, issues):
            boxes.append(box)
    if len({box.spans for box in boxes}) > 1:
        boxes = [box.vertices() for box in boxes]
    return Region(zone.path, zone.location_of(len(boxes[0].spans) if boxes else 0), boxes=tuple(boxes))


def _box(
    zone: StructuredZone, name: str, ends: IndexRange, location: str, issues: list[ReadIssue]
) -> Box | None:
    box = Box(tuple([index - 1 for index in ends.begin]), tuple([index - 1 for index in ends.end]))
    low, high = box.low, box.high
    spans = _spans(zone, location, low, high)
    limits = _limits(zone, spans)
    if min(low) >= 0 and all(index < limit for index, limit in zip(high, limits, strict=True)):
        return Box(box.begin, box.end, spans) if spans else box
    axis = next(axis for axis, limit in enumerate(limits) if low[axis] < 0 or high[axis] >= limit)
    index = low[axis] if low[axis] < 0 else high[axis]
    message = _out_of_range_message(zone, name, axis, index, spans)
    if min(low) >= 0 and all(index < size for index, size in zip(high, zone.shape, strict=True)):
        message += f"; it seems to hold vertex indices, although GridLocation is {location}"
        issues.append(ReadIssue(ReadIssueKind.WRONG_LOCATION, message, name, lost=False))
        return box
    entry = axis + len(limits) * (box.begin[axis] != index)
    issues.append(ReadIssue(ReadIssueKind.OUT_OF_RANGE, message, name, entry=entry))
    # A face that is one plane too far out should still be shown, so the range is clamped to the zone.
    begin, end = (tuple(np.clip(corner, 0, np.array(limits) - 1).tolist()) for corner in (box.begin, box.end))
    beyond = any(a != b and (b < 0 or a >= limit) for a, b, limit in zip(low, high, limits, strict=True))
    return None if beyond else Box(begin, end, spans)


def _spans(
    zone: StructuredZone, location: str, low: tuple[int, ...], high: tuple[int, ...]
) -> tuple[int, ...]:
    """The axes along which the entries extend."""
    axes = zone.axes
    if location == "CellCenter":
        return axes
    if location == "EdgeCenter" and len(axes) == 3:
        long = tuple(axis for axis in axes if low[axis] != high[axis])
        inner = tuple(axis for axis in axes if 0 < low[axis] < zone.shape[axis] - 1)
        if len(long) == 1:
            return long
        return inner if len(inner) == 1 and not long else ()
    if not location.endswith(("FaceCenter", "EdgeCenter")):
        return ()
    if location[0] in "IJK":
        normal = "IJK".index(location[0])
    else:
        flat = [axis for axis, (a, b) in enumerate(zip(low, high, strict=True)) if a == b]
        if len(axes) < len(low) and location == "FaceCenter" and len(flat) == 1:
            return axes
        normal = max(
            (a for a in flat if a in axes), key=lambda a: _likely_normal(zone, a, low[a]), default=-1
        )
    return tuple(axis for axis in axes if axis != normal)


def _likely_normal(zone: StructuredZone, axis: int, index: int) -> tuple[bool, bool, bool]:
    """A sort key for how likely `axis` is the normal of a face range.

    Only the normal index of a face can reach the last vertex. In a direction with one cell, every face has
    index 1.
    """
    return index >= zone.shape[axis] - 1, zone.shape[axis] > 2, index == 0


def _limits(zone: StructuredZone, spans: tuple[int, ...]) -> list[int]:
    return [size - (axis in spans) for axis, size in enumerate(zone.shape)]


def _out_of_range_message(
    zone: StructuredZone, name: str, axis: int, index: int, spans: tuple[int, ...]
) -> str:
    letter, limit = "ijk"[axis], _limits(zone, spans)[axis]
    available = f"{'cells' if axis in spans else 'vertices'} 1 to {limit:,} in {letter}"
    return f"{name} reaches {letter} = {index + 1:,}, but zone {zone.place.node.name} has {available}"


def _list_region(
    zone: StructuredZone, point_set: PointSet, indices: np.ndarray, issues: list[ReadIssue]
) -> Region:
    location, name = point_set.grid_location, point_set.name
    if not len(indices):
        return Region(zone.path, Location.VERTEX, indices.ravel())
    low, high = tuple(indices.min(axis=0).tolist()), tuple(indices.max(axis=0).tolist())
    spans = _spans(zone, location, low, high)
    if spans == zone.axes and location in ("FaceCenter", "EdgeCenter") and len(spans) == len(low):
        return _scattered_sides(zone, name, indices, issues)
    if len(spans) < zone.cell_dimension - 1:
        spans = ()  # A list of edges in 3-D does not say which way each runs.
    indices = _drop_out_of_range(zone, name, indices, spans, issues)
    if spans and spans != zone.axes:
        (normal,) = set(zone.axes) - set(spans)
        return Region(zone.path, zone.side_location, sides=zone.topology.sides_facing(normal, indices))
    ids = np.ravel_multi_index(tuple(indices.T), zone.cell_shape if spans else zone.shape, order="F")
    return Region(zone.path, Location.CELL if spans else Location.VERTEX, np.asarray(ids))


def _drop_out_of_range(
    zone: StructuredZone, name: str, indices: np.ndarray, spans: tuple[int, ...], issues: list[ReadIssue]
) -> np.ndarray:
    wrong = (indices < 0) | (indices >= _limits(zone, spans))
    if not wrong.any():
        return indices
    entry, bad = int(wrong.argmax()), wrong.any(axis=1)
    row, axis = divmod(entry, indices.shape[1])
    message = _out_of_range_message(zone, name, axis, int(indices[row, axis]), spans)
    message += f" ({counted(int(bad.sum()), 'point')} of {len(indices):,} outside)"
    issues.append(ReadIssue(ReadIssueKind.OUT_OF_RANGE, message, name, entry=entry))
    return indices[~bad]


def _scattered_sides(zone: StructuredZone, name: str, indices: np.ndarray, issues: list[ReadIssue]) -> Region:
    """Faces that have no stated direction and are not in one plane. Each is assumed to be on the boundary."""
    indices = _drop_out_of_range(zone, name, indices, (), issues)
    last = indices == np.array(zone.shape) - 1
    normals = (2 * last + (indices == 0)).argmax(axis=1)
    sides = Sides.missing(len(indices))
    for axis in zone.axes:
        rows = np.flatnonzero((normals == axis) & (last.sum(axis=1) == last[:, axis]))
        found = zone.topology.sides_facing(axis, indices[rows])
        sides.cells[rows], sides.sides[rows] = found.cells, found.sides
    if len(bad := np.flatnonzero(sides.cells < 0)):
        message = f"{name} holds {tuple((indices[bad[0]] + 1).tolist())}, which is not the index of a face"
        issues.append(
            ReadIssue(ReadIssueKind.OUT_OF_RANGE, message, name, entry=int(bad[0]) * indices.shape[1])
        )
    return Region(zone.path, zone.side_location, sides=sides[sides.cells >= 0])
