"""Converts the point sets of unstructured zones to regions."""

import numpy as np

from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.point_sets import PointSet, read_point_set
from cgnsview.mesh.zones.sections import DIMENSIONS
from cgnsview.mesh.zones.unstructured import UnstructuredZone
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place

# What `element_dimensions` gives for a number that is in no section, and for an unreadable element.
ABSENT = -2
_UNKNOWN = -1


def unstructured_region(
    zone: UnstructuredZone, point_set: PointSet, owner: Place, issues: list[ReadIssue]
) -> Region:
    """The region of a point set of the node `owner`. Any issues are appended to `issues`."""
    name, location, label = point_set.name, point_set.grid_location, owner.node.label
    values = _values(zone, point_set, issues)
    of_vertices = _of_vertices(point_set)
    last = zone.vertex_count if of_vertices else zone.section_index.last
    if last > 1 and _extremes(owner, point_set, values) == (0, last - 1):
        kind = "vertices" if of_vertices else "elements"
        message = f"{name} counts the zone's {kind} from 0 to {last - 1:,}, but CGNS counts from 1"
        issues.append(ReadIssue(ReadIssueKind.ZERO_BASED, message, name, lost=False))
        values = values + 1
    if of_vertices:
        return _vertices(zone, point_set, values, issues)
    if location == "CellCenter":
        cells = zone.cells_of(values)
        if (cells >= 0).all():
            return Region(zone.path, Location.CELL, cells)
        # Some writers call the faces of a BC or an interface CellCenter.
        of_faces = label == "GridConnectivity_t" and name != "CellListDonor" and _all_sides(zone, values)
        counts = 0 < values.min() <= values.max() <= zone.cell_count
        if counts and label != "BC_t" and not of_faces:
            message = f"{name} seems to count the cells from 1 instead of giving their element numbers"
            issues.append(ReadIssue(ReadIssueKind.WRONG_LOCATION, message, name, lost=False))
            return Region(zone.path, Location.CELL, values - 1)
    return _elements(zone, point_set, values, issues)


def element_dimensions(zone: UnstructuredZone, numbers: np.ndarray) -> np.ndarray:
    """The dimension of each element. It is negative for an element that is unreadable or `ABSENT`."""
    found = np.full(len(numbers), ABSENT, np.int8)
    # Where element ranges overlap, faces are written last and take precedence.
    for section in sorted(zone.section_index.near(numbers), key=lambda section: -section.dimension):
        inside = np.flatnonzero((numbers >= section.first) & (numbers <= section.last))
        rows = numbers[inside] - section.first
        stored = rows < section.held
        found[inside] = _UNKNOWN
        found[inside[stored]] = (
            section.dimension if section.codes is None else DIMENSIONS[section.codes[rows[stored]]]
        )
    if len(rest := np.flatnonzero(found == ABSENT)):
        found[rest[zone.cells_of(numbers[rest]) >= 0]] = zone.cell_dimension
    return found


def _of_vertices(point_set: PointSet) -> bool:
    return not point_set.of_elements and not point_set.grid_location.endswith("Center")


def _extremes(owner: Place, point_set: PointSet, values: np.ndarray) -> tuple[int, int] | None:
    """The smallest and largest index. For a BC, all BCs of its kind count, as only one would hold index 0."""
    group = owner.parent
    if owner.node.label != "BC_t" or group is None:
        return (int(values.min()), int(values.max())) if len(values) else None
    return memo(group.node, "extremes", (), lambda: _bc_extremes(group)).get(_of_vertices(point_set))


def _bc_extremes(group: Place) -> dict[bool, tuple[int, int]]:
    found: dict[bool, list[int]] = {}
    for bc in group.children("BC_t"):
        try:
            point_set = read_point_set(bc, 1)
        except MeshError:
            continue  # It is reported when that BC is located.
        values = np.array(point_set.ranges) if point_set.indices is None else point_set.indices
        if values.size:
            found.setdefault(_of_vertices(point_set), []).extend([int(values.min()), int(values.max())])
    return {kind: (min(values), max(values)) for kind, values in found.items()}


def _all_sides(zone: UnstructuredZone, numbers: np.ndarray) -> bool:
    return bool((element_dimensions(zone, numbers) == zone.cell_dimension - 1).all())


def _values(zone: UnstructuredZone, point_set: PointSet, issues: list[ReadIssue]) -> np.ndarray:
    """The list, or the expanded ranges. To limit memory use, a range is cut to the size of the zone."""
    if point_set.indices is not None:
        return point_set.indices[:, 0].astype(np.int64)
    limit = max(zone.vertex_count, zone.cell_count + zone.section_index.held) + 2
    parts = []
    for name, ((begin,), (end,)) in zip(point_set.names, point_set.ranges, strict=True):
        low, high = sorted((begin, end))
        if high - low >= limit:
            message = f"{name} runs from {begin:,} to {end:,}, which is more than the zone holds"
            issues.append(
                ReadIssue(ReadIssueKind.OUT_OF_RANGE, message, name, entry=int(abs(end) > abs(begin)))
            )
            low = max(low, 1)
            high = min(high, low + limit)
        parts.append(np.arange(low, high + 1)[:: 1 if begin <= end else -1])
    return np.concatenate(parts)


def _vertices(
    zone: UnstructuredZone, point_set: PointSet, values: np.ndarray, issues: list[ReadIssue]
) -> Region:
    name, count = point_set.name, zone.vertex_count
    wrong = (values < 1) | (values > count)
    if not wrong.any():
        return Region(zone.path, Location.VERTEX, values - 1)
    # One bad id must not turn a vertex list into an element list, even if all values are element numbers.
    fraction = wrong.mean() if wrong.sum() > 1 else 0
    if (fraction > 0.1 and _all_sides(zone, values)) or (
        fraction > 0.5 and element_dimensions(zone, values).min() > 0
    ):
        message = f"{name} goes past the zone's {count:,} vertices; it seems to hold element numbers"
        issues.append(
            ReadIssue(
                ReadIssueKind.WRONG_LOCATION, message + ", although GridLocation is Vertex", name, lost=False
            )
        )
        return _elements(zone, point_set, values, issues)
    _report_out_of_range(point_set, values, wrong, f"but the zone has vertices 1 to {count:,}", issues)
    return Region(zone.path, Location.VERTEX, values[~wrong] - 1)


def _elements(
    zone: UnstructuredZone, point_set: PointSet, numbers: np.ndarray, issues: list[ReadIssue]
) -> Region:
    dimensions = element_dimensions(zone, numbers)
    if (absent := dimensions == ABSENT).any():
        _report_out_of_range(point_set, numbers, absent, "which is not an element of the zone", issues)
        numbers, dimensions = numbers[~absent], dimensions[~absent]
    if (
        len(numbers)
        and (dimensions == zone.cell_dimension).all()
        and (cells := zone.cells_of(numbers)).min() >= 0
    ):
        return Region(zone.path, Location.CELL, cells)
    highest = int(dimensions.max(initial=_UNKNOWN))
    return Region(
        zone.path, zone.location_of(highest) if highest >= 0 else zone.side_location, numbers=numbers
    )


def _report_out_of_range(
    point_set: PointSet, values: np.ndarray, wrong: np.ndarray, why: str, issues: list[ReadIssue]
) -> None:
    if any(issue.cause is ReadIssueKind.OUT_OF_RANGE for issue in issues):
        return
    first, count = int(wrong.argmax()), int(wrong.sum())
    message = f"{point_set.name} holds {values[first]:,}, {why}"
    message += f" ({count:,} of its {len(values):,} values)" if count > 1 else ""
    entry = first if point_set.indices is not None else min(first, 1)
    issues.append(ReadIssue(ReadIssueKind.OUT_OF_RANGE, message, point_set.name, entry=entry))
