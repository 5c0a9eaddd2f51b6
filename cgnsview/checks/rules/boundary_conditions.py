"""Rules on the position and the inward normal of boundary conditions."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.patches import is_surface, own_point_set, patch_of
from cgnsview.checks.rule import Fix, Scope, Severity, Violation, ZonePart, geometry, rule
from cgnsview.mesh.core.region import Box, Location, Region
from cgnsview.mesh.regions.entries import sides_of, vertex_flags
from cgnsview.mesh.regions.vertices_to_faces import boundary_vertices
from cgnsview.mesh.zones.loading import StructuredZone, Zone, load_zone
from cgnsview.sids import views
from cgnsview.tree import edits
from cgnsview.tree.place import Place, join

# Writers give these types to groups that are no boundary condition.
_GROUP_TYPES = ("Null", "UserDefined", "BCTypeNull", "BCTypeUserDefined")


@rule(
    "bc-off-boundary",
    Severity.WARNING,
    "BC_t",
    needs=ZonePart.ELEMENTS,
    blocked_by=(
        "point-set-out-of-range",
        "zero-based-point-set",
        "face-on-no-cell",
        "wrong-node-order",
        "twisted-cell",
        "open-polyhedron",
        "duplicate-cell",
    ),
    reads=lambda place: [*geometry(place), views.bc_type(place)],
    scope=Scope.OUTLINE,
)
def bc_off_boundary(place: Place) -> Iterator[Violation]:
    """A boundary condition lies inside its zone.

    This is correct for a baffle or an internal plane, if the solver supports them. More often an index is too
    small by 1, or the list uses another numbering. The finding is a note for a BC without a type, which some
    writers use to name any group of elements, and for a curve on a surface in 3-D space.
    """
    node = own_point_set(place)
    region = patch_of(place).region if node else None
    if node is None or region is None or region.location is Location.CELL:
        return
    zone = load_zone(place)
    if not zone.cell_count:
        return
    severity = Severity.NOTE if views.bc_type(place) in _GROUP_TYPES or is_surface(zone) else None
    path = join(place.path, node.name)
    if isinstance(zone, StructuredZone) and region.boxes:
        if not _outer_faces(zone, region.boxes[0]):
            yield Violation(f"{node.name} {_why_inside(zone, region.boxes[0])}", path, severity)
    elif inner := _inner_part(zone, region):
        first = _describe_first(zone, inner)
        counted_alike = region.location is inner.location
        count = f"{inner.size:,} of its {region.size:,} entries" if counted_alike else "some of its entries"
        message = f"{node.name} has {count} inside the zone, such as {first}; a BC belongs on the boundary"
        yield Violation(message, path, severity, () if inner.numbers is None else inner.numbers, [inner])


def _outer_faces(zone: StructuredZone, box: Box) -> list[tuple[int, int]]:
    """The faces of the block that hold all of `box`, each as its axis and the sign of its inward normal."""
    vertices = box.vertices()
    flat = [axis for axis in range(len(zone.shape)) if vertices.begin[axis] == vertices.end[axis]]
    real = zone.real_vertices
    ends = [(axis, sign, (real.begin if sign > 0 else real.end)[axis]) for axis in flat for sign in (1, -1)]
    return [(axis, sign) for axis, sign, index in ends if vertices.begin[axis] == index]


def _why_inside(zone: StructuredZone, box: Box) -> str:
    vertices = box.vertices()
    axis = next((axis for axis, size in enumerate(vertices.shape) if size == 1), None)
    if axis is None:
        return "is a volume, not a face; on a face, one index is the same at both ends of the range"
    letter = "ijk"[axis]
    found = f"lies at {letter} = {vertices.begin[axis] + 1:,}, inside the zone"
    first, last = zone.real_vertices.begin[axis] + 1, zone.real_vertices.end[axis] + 1
    return f"{found}; its boundary is at {letter} = {first} and {letter} = {last:,}"


def _inner_part(zone: Zone, region: Region) -> Region | None:
    if region.location is zone.side_location and region.ids is None:
        sides = sides_of(zone, region)
        inside = (sides.cells >= 0) & (zone.boundary_rows(sides) < 0)
        if region.numbers is None:
            inner = Region(zone.path, region.location, sides=sides[inside])
        else:
            inner = Region(zone.path, region.location, numbers=region.numbers[inside])
    else:
        inner = Region(
            zone.path, Location.VERTEX, np.flatnonzero(vertex_flags(zone, region) & ~boundary_vertices(zone))
        )
    return inner if inner.size else None


def _describe_first(zone: Zone, region: Region) -> str:
    if region.sides is not None:
        return f"a face of {zone.describe_cell(int(region.sides.cells[0]))}"
    if region.numbers is not None:
        return f"element {region.numbers[0]}"
    assert region.ids is not None
    return zone.describe_vertex(int(region.ids[0]))


@rule("backward-point-range", Severity.NOTE, "BC_t", scope=Scope.OUTLINE)
def backward_point_range(place: Place) -> Iterator[Violation]:
    """The PointRange of a boundary condition runs from a higher index to a lower one.

    The standard allows such a range, but a solver that loops upward from the first index to the last finds no
    points.
    """
    ends = views.numbers(place.node.child("PointRange"), "iu")
    if ends is not None and ends.ndim == 2 and ends.shape[1] == 2:
        for begin, end in ends.tolist():
            if begin > end:
                message = (
                    f"PointRange runs from {begin:,} down to {end:,}; some solvers need the lower index first"
                )
                yield Violation(message, join(place.path, "PointRange"))
                return


@rule(
    "wrong-inward-normal",
    Severity.ERROR,
    "BC_t",
    needs=ZonePart.SIZE,
    blocked_by="point-set-out-of-range",
    fixes="Set InwardNormalIndex to the direction that points into the zone",
    scope=Scope.OUTLINE,
)
def wrong_inward_normal(place: Place) -> Iterator[Violation]:
    """The InwardNormalIndex of a boundary condition does not point into its zone.

    InwardNormalIndex has one non-zero entry: +1 on a face at the minimum index, and -1 on a face at the
    maximum index. In an unstructured zone the node has no meaning, and the finding is a warning.
    """
    node = place.node.child("InwardNormalIndex")
    normal = views.integers(node)
    if not any(normal):
        return
    zone, path = load_zone(place), join(place.path, "InwardNormalIndex")
    if not isinstance(zone, StructuredZone):
        yield Violation(
            "An unstructured zone has no index directions; delete InwardNormalIndex", path, Severity.WARNING
        )
        return
    region = patch_of(place).region if own_point_set(place) else None
    faces = (
        _outer_faces(zone, region.boxes[0])
        if region and region.boxes and region.location != Location.CELL
        else []
    )
    right = [[sign * (axis == each) for each in range(zone.index_dimension)] for axis, sign in faces]
    signs = np.sign(normal).tolist()
    if len(normal) != zone.index_dimension or signs in right:
        return
    found = f"InwardNormalIndex is {tuple(normal)}"
    if len(right) == 1:
        face = f"{'ijk'[faces[0][0]]}-{'min' if faces[0][1] > 0 else 'max'}"
        fix = Fix(
            f"Set InwardNormalIndex to {tuple(right[0])}", lambda root: edits.set_value(root, path, right[0])
        )
        yield Violation(
            f"{found}, but on the {face} face the inward direction is {tuple(right[0])}", path, fix=fix
        )
    elif np.count_nonzero(normal) > 1:
        yield Violation(f"{found}, but only one of its entries may differ from 0", path)
