"""Rules on the coordinates of a zone: present, complete, finite and not constant."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from cgnsview.checks.helpers.extremes import extremes
from cgnsview.checks.helpers.patches import numeric_arrays
from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.rule import (
    Blocked,
    Fix,
    Scope,
    Severity,
    Violation,
    WriterPattern,
    ZonePart,
    geometry,
    rule,
)
from cgnsview.checks.wording import listed, position
from cgnsview.mesh.core.errors import MeshError, ReadIssueKind
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.zones.coordinates import Coordinates
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.mesh.zones.purpose import is_connectivity_only
from cgnsview.sids import views
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted, sizes

# By physical dimension, each in the order of the bounding box.
_SYSTEMS = {
    1: ["x", "y", "z", "r", "xi"],
    2: ["x y", "x z", "y z", "r theta", "r x", "r y", "r z", "xi eta"],
    3: ["x y z", "r theta z", "r theta x", "r theta y", "r theta phi", "xi eta zeta"],
}


def coordinate_name(component: str) -> str:
    return f"Coordinate{component.capitalize()}"


def coordinate_system(grid: Node, dimension: int) -> list[str]:
    """The names of the standard system of which `grid` has the most arrays."""
    return list(_likeliest_system(frozenset(child.name for child in grid.children), dimension))


@lru_cache(maxsize=64)
def _likeliest_system(present: frozenset[str], dimension: int) -> tuple[str, ...]:
    systems = [tuple(map(coordinate_name, system.split())) for system in _SYSTEMS[dimension]]
    return max(systems, key=lambda names: len(present.intersection(names)))


def is_main_grid(grid: Place) -> bool:
    """Whether it is the zone's original grid, and not that of some later step."""
    zone = grid.parent.node if grid.parent else grid.node
    return grid.node is (zone.child("GridCoordinates") or views.first(zone, "GridCoordinates_t"))


def grid_inputs(grid: Place) -> list[object]:
    return [*geometry(grid)[:4], grid.parent and grid.parent.node.child("ZoneType"), is_main_grid(grid)]


def coordinates_of(grid: Place) -> Coordinates:
    """Raises `Blocked` where there are none, which `missing-coordinates` and others report."""
    try:
        return load_zone(grid, None if is_main_grid(grid) else grid.node.name).coordinates
    except MeshError as error:
        raise Blocked from error


def _broken_by(grid: Place) -> ZonePart:
    return ZonePart.COORDINATES if is_main_grid(grid) else ZonePart.NONE


@rule(
    "missing-coordinates",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.COORDINATES,
    breaks=ZonePart.COORDINATES,
    scope=Scope.OUTLINE,
)
def missing_coordinates(place: Place) -> Iterator[Violation]:
    """A zone has no coordinates.

    Add a GridCoordinates node, or a link to that node in the grid file. Readers look for the original grid
    under the name GridCoordinates, so a zone whose grids all have other names gets a warning. A file that
    has no grid at all and only says how its zones connect, like a connectivity tree, gets one note.
    """
    if is_connectivity_only(place.root.node):
        message = "The file has connectivity but no coordinates, so its geometry is not checked"
        yield Violation(
            message,
            severity=Severity.NOTE,
            breaks=ZonePart.COORDINATES,
            is_current=is_connectivity_only,
            pattern=WriterPattern(message),
        )
        return
    zone = load_zone(place)
    for issue in zone.issues:
        if issue.cause is ReadIssueKind.NO_COORDINATES:
            path = join(place.path, issue.child) if issue.child else None
            found = issue.message[0].upper() + issue.message[1:]
            message = f"{found}; add CoordinateX and the other coordinates, or link to them"
            yield Violation(message, path, is_current=lambda root: not is_connectivity_only(root))
            return
    if place.node.child("GridCoordinates") is None and (grid := views.first(place.node, "GridCoordinates_t")):
        message = f"The zone has no grid named GridCoordinates; rename {grid.name} if it is the original grid"
        yield Violation(message, join(place.path, grid.name), Severity.WARNING)


@rule(
    "incomplete-coordinates",
    Severity.ERROR,
    "GridCoordinates_t",
    needs=ZonePart.COORDINATES,
    breaks=ZonePart.COORDINATES,
    blocked_by="bad-base-dimensions",
    fixes="Give arrays such as x and y their standard names.",
)
def incomplete_coordinates(place: Place) -> Iterator[Violation]:
    """A grid lacks an array of its coordinate system.

    A grid needs as many arrays as the PhysicalDimension of the base, with the standard names of one system:
    Cartesian, cylindrical, spherical or auxiliary. A third coordinate that varies in a 2-D base is a warning,
    because readers ignore that coordinate.
    """
    dimensions = views.base_dimensions(place)
    if dimensions is None:
        raise Blocked
    physical = dimensions[1]
    present = [node.name for node in place.node.labelled("DataArray_t")]
    missing = [name for name in coordinate_system(place.node, physical) if place.node.child(name) is None]
    stated = f"the base has PhysicalDimension {physical}"
    if missing and (present or is_main_grid(place)):
        found = f"{place.node.name} holds {listed(present[:6]) or 'no arrays'}"
        advice, fix = _completion(place, present, missing)
        yield Violation(f"{found}, but {stated}; {advice}", fix=fix, breaks=_broken_by(place))
    elif not missing and physical < 3:
        names = coordinate_system(place.node, physical + 1)
        arrays = [node.data for name in names if (node := place.node.child(name)) is not None]
        real = [extremes(data) for data in arrays if data is not None and data.dtype.kind == "f"]
        if sum(found.high > found.low for found in real) > physical:
            message = f"{listed(names)} all vary, but {stated}; set PhysicalDimension to {physical + 1}"
            yield Violation(message, severity=Severity.WARNING)


def _completion(grid: Place, present: list[str], missing: list[str]) -> tuple[str, Fix | None]:
    """Writers often name a coordinate by its letter alone."""
    renames = {
        alike[0]: name
        for name in missing
        if len(alike := [own for own in present if coordinate_name(own) == name]) == 1
    }
    absent = [name for name in missing if name not in renames.values()]
    renaming = listed([f"{old} to {new}" for old, new in renames.items()])
    steps = []
    if renames:
        steps.append(f"rename {renaming}")
    if absent:
        steps.append(f"add {listed(absent)}")
    path = grid.path

    def rename_all(root: Node) -> Node:
        for old, new in renames.items():
            root = edits.rename(root, join(path, old), new)
        return root

    return ", and ".join(steps), None if absent else fix_at(grid, f"Rename {renaming}", rename_all)


@rule(
    "wrong-coordinate-size",
    Severity.ERROR,
    "GridCoordinates_t",
    needs=ZonePart.SIZE,
    breaks=ZonePart.COORDINATES,
    blocked_by=("wrong-vertex-count", "bad-rind"),
    scope=Scope.OUTLINE,
)
def wrong_coordinate_size(place: Place) -> Iterator[Violation]:
    """The shape of a coordinate array does not match the zone's vertex counts plus the grid's Rind.

    CGNS stores arrays with the index i varying fastest. A reversed shape comes from writing a C-ordered array
    without transposing it.
    """
    table = views.zone_sizes(place)
    if table is None or not table[:, 0].any():
        return
    planes = views.rind(place, len(table)).sum(axis=1)
    expected = tuple((table[:, 0] + planes).tolist())
    arrays = [node for node in numeric_arrays(place.node) if node.name != "BoundingBox"]
    if wrong := [node for node in arrays if node.shape != expected]:
        alike = [node.name for node in wrong if node.shape == wrong[0].shape]
        found = f"{listed(alike[:4])} {'has' if len(alike) == 1 else 'have'} shape {sizes(wrong[0].shape)}"
        needed = f"the zone's vertices{' and the Rind' if planes.any() else ''} need {sizes(expected)}"
        hint = "; the axes are in reverse order" if wrong[0].shape == expected[::-1] else ""
        paths = [join(place.path, node.name) for node in wrong]
        path = paths[0] if len(paths) == 1 else None
        yield Violation(f"{found}, but {needed}{hint}", path, breaks=_broken_by(place), also_at=paths)


@rule(
    "non-finite-coordinate",
    Severity.ERROR,
    "GridCoordinates_t",
    needs=ZonePart.COORDINATES,
    breaks=ZonePart.COORDINATES,
    blocked_by=("wrong-coordinate-size", "incomplete-coordinates"),
    reads=grid_inputs,
)
def non_finite_coordinate(place: Place) -> Iterator[Violation]:
    """A coordinate is NaN or infinite.

    The shape of every cell that uses such a vertex is undefined. If only rind vertices are affected, the
    finding is a warning.
    """
    arrays = [
        node for node in place.node.labelled("DataArray_t") if node.data and node.data.dtype.kind == "f"
    ]
    bad = [node for node in arrays if node.data and node.name != "BoundingBox" and extremes(node.data).bad]
    if not bad:
        return
    coordinates = coordinates_of(place)
    flags = np.zeros(coordinates.shape, bool, order="F")
    for node in bad:
        assert node.data
        for start, values in node.data.chunks():
            flags.reshape(-1, order="F")[start : start + len(values)] |= ~np.isfinite(values)
    core = flags[
        tuple(
            slice(low, size - high) for size, (low, high) in zip(flags.shape, coordinates.rind, strict=True)
        )
    ]
    assert bad[0].data
    entry = extremes(bad[0].data).first_bad or 0
    where = position(entry, flags.shape, np.array(coordinates.rind))
    found = f"{bad[0].name} is {bad[0].data.read_flat(entry, entry + 1)[0]} at {where}"
    rind = "" if core.any() else ", all in the rind"
    affected = counted(int(flags.sum()), "vertex has", "vertices have")
    yield Violation(
        f"{found}, where a finite number is needed; {affected} no position{rind}",
        join(place.path, bad[0].name),
        Severity.ERROR if core.any() else Severity.WARNING,
        regions=_cells_around(place, core) if core.any() else (),
        entry=entry,
        breaks=_broken_by(place),
        also_at=[join(place.path, node.name) for node in bad],
    )


def _cells_around(grid: Place, flags: np.ndarray) -> list[Region]:
    """The valid vertices next to the flagged ones, which themselves cannot be drawn."""
    zone = load_zone(grid)
    if not is_main_grid(grid) or flags.size != zone.vertex_count:
        return []
    flat = flags.ravel(order="F")
    around = np.flatnonzero(zone.vertices_of(zone.cells_using(flat)) & ~flat)
    return [Region(zone.path, Location.VERTEX, around)]


@rule(
    "flat-coordinates",
    Severity.ERROR,
    "GridCoordinates_t",
    needs=ZonePart.COORDINATES,
    breaks=ZonePart.COORDINATES,
    blocked_by="non-finite-coordinate",
    reads=geometry,
)
def flat_coordinates(place: Place) -> Iterator[Violation]:
    """Too many coordinates are constant, so the cells have zero size.

    3-D cells need three coordinates that vary, and 2-D cells need two. Most likely an array was never filled.
    """
    if not place.node.children:
        return
    ranges = {name: extremes(data) for name, data in coordinates_of(place).arrays.items()}
    constant = [name for name, found in ranges.items() if found.low == found.high]
    if constant and len(ranges) - len(constant) < (dimension := load_zone(place).cell_dimension):
        found = listed([f"{coordinate_name(name)} is {ranges[name].low:g}" for name in constant])
        node = place.child(coordinate_name(constant[0])) if len(constant) == 1 else None
        message = (
            f"{found} everywhere, but {dimension}-D cells need {counted(dimension, 'coordinate')} to vary"
        )
        yield Violation(message, node.path if node else None, breaks=_broken_by(place))
