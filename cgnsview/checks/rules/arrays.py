"""Rules on the sizes of data arrays, given their location, rind and point set."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cgnsview.checks.helpers.patches import SOLUTIONS, is_interpolation_data, numeric_arrays
from cgnsview.checks.rule import Blocked, Scope, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.checks.rules.zones import true_cells
from cgnsview.checks.wording import listed
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.regions.locate import extent_owner, locate
from cgnsview.mesh.regions.point_sets import PointSet, point_set_nodes, read_point_set
from cgnsview.mesh.zones.loading import Zone, load_zone
from cgnsview.sids import cpex45, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted, sizes

_FIELDS = (*SOLUTIONS, "ZoneSubRegion_t", "ArbitraryGridMotion_t")
_FACE_LOCATIONS = ("IFaceCenter", "JFaceCenter", "KFaceCenter")
_LOCATIONS = ("Vertex", "CellCenter", *_FACE_LOCATIONS)


@rule(
    "bad-rind",
    Severity.ERROR,
    (*_FIELDS, "GridCoordinates_t", "Elements_t"),
    needs=ZonePart.SIZE,
    breaks=ZonePart.MESH,
    scope=Scope.OUTLINE,
)
def bad_rind(place: Place) -> Iterator[Violation]:
    """A Rind does not give a number of layers for both ends of each index direction.

    In an unstructured zone, Rind has two entries. No entry may be negative. A section cannot have more rind
    elements than elements.
    """
    node = views.first(place.node, "Rind_t")
    planes = views.integers(node)
    if node is None or place.enclosing("Zone_t") is None:
        return
    if node.data_type not in ("I4", "I8", "U4", "U8"):
        raise Blocked
    path, needed = join(place.path, node.name), 2 * load_zone(place).index_dimension
    breaks = ZonePart.MESH if place.node.label in ("GridCoordinates_t", "Elements_t") else ZonePart.NONE
    ends = views.integers(place.node.child("ElementRange"))
    if len(planes) != needed:
        message = f"Rind has {math.prod(node.shape):,} values, but needs {needed}: two per index direction"
        yield Violation(message, path, breaks=breaks)
    elif min(planes) < 0:
        message = f"Rind holds {min(planes):,}, but a number of layers cannot be negative"
        yield Violation(message, path, entry=planes.index(min(planes)), breaks=breaks)
    elif len(ends) == 2 and 0 <= ends[1] - ends[0] + 1 < sum(planes):
        element_count = counted(ends[1] - ends[0] + 1, "element")
        yield Violation(
            f"Rind counts {sum(planes):,} elements, but the section has only {element_count}",
            path,
            breaks=breaks,
        )


@rule(
    "wrong-array-size",
    Severity.ERROR,
    _FIELDS,
    needs=ZonePart.ELEMENTS,
    blocked_by=("bad-grid-location", "bad-rind", "malformed-point-set", "point-set-out-of-range"),
)
def wrong_array_size(place: Place) -> Iterator[Violation]:
    """The size of a field does not match its GridLocation, Rind and point set.

    A field without a point set has the shape of the zone's vertices, cells or faces, plus the rind layers. If
    the size would be correct for another GridLocation, the message names that location.
    """
    arrays = numeric_arrays(place.node)
    if not arrays or place.enclosing("Zone_t") is None or is_interpolation_data(place.node):
        return
    if cpex45.is_solution(place.node):
        return
    zone = load_zone(place)
    planes = views.rind(place, zone.index_dimension).sum(axis=1).tolist()
    if place.node.label == "ZoneSubRegion_t" or point_set_nodes(place.node):
        point_set = _point_set(place, zone)
        count = point_set.size + (sum(planes) if place.node.label == "ZoneSubRegion_t" else 0)
        wrong = [node for node in arrays if math.prod(node.shape) != count]
        needed = f"{point_set.name}{' and the Rind' if count != point_set.size else ''} gives {count:,}"
        hint = ""
    else:
        location = views.grid_location(place)
        expected = _shape_at(location, zone, planes)
        if expected is None:
            raise Blocked
        wrong = [node for node in arrays if node.shape != expected]
        needed = f"{location}{' with this Rind' if any(planes) else ''} needs {sizes(expected)}"
        if wrong and location == "CellCenter" and wrong[0].shape == zone.declared_cells != true_cells(zone):
            raise Blocked
        hint = _hint(wrong[0].shape, expected, zone, planes) if wrong else ""
    if wrong:
        yield _size_violation(place, wrong, f"{needed}{hint}")


def _shape_at(location: str, zone: Zone, planes: list[int]) -> tuple[int, ...] | None:
    face_locations = _FACE_LOCATIONS[: zone.index_dimension] if zone.structured else ()
    if location not in ("Vertex", "CellCenter", *face_locations):
        return None
    cells = true_cells(zone)
    along = [location == "Vertex" or location[0] == letter for letter in "IJK"]
    # By the standard, a 3-D block of one plane has no cells. Its writers give it one layer of cells.
    fewest_cells = 1 if zone.structured else 0
    core = [
        vertices if own else max(count, fewest_cells)
        for vertices, count, own in zip(zone.declared_vertices, cells, along, strict=False)
    ]
    return tuple(count + more for count, more in zip(core, planes, strict=True))


def _hint(shape: tuple[int, ...], expected: tuple[int, ...], zone: Zone, planes: list[int]) -> str:
    if fitting := [location for location in _LOCATIONS if _shape_at(location, zone, planes) == shape]:
        return f"; GridLocation {fitting[0]} would fit"
    if shape == expected[::-1]:
        return "; the axes are in reverse order"
    if any(planes) and shape == tuple(size - more for size, more in zip(expected, planes, strict=True)):
        return "; the size would be correct without the Rind"
    if len(shape) == len(expected) > 1 and all(0 <= a - b <= 8 for a, b in zip(shape, expected, strict=True)):
        return "; if the extra layers are ghost cells, add a Rind that counts them"
    return ""


@rule(
    "wrong-bc-data-size",
    Severity.ERROR,
    ("BCData_t", "BC_t"),
    needs=ZonePart.SIZE,
    scope=Scope.OUTLINE,
)
def wrong_bc_data_size(place: Place) -> Iterator[Violation]:
    """The data or the normals of a boundary condition do not match its point set.

    An array of BC data has one value for the whole patch, or one value for each entry of the point set.
    InwardNormalList has one vector for each entry. If the patch is given by its vertices and the array has
    one value for each face, some solvers accept it, but the standard and the CGNS library require a point set
    of faces.
    """
    of_data = place.node.label == "BCData_t"
    nodes = place.node.labelled("DataArray_t") if of_data else [place.node.child("InwardNormalList")]
    arrays = [node for node in nodes if node is not None and node.data_type not in ("C1", "MT")]
    owner = place.parent if of_data else place
    if not arrays or owner is None or owner.enclosing("BC_t") is None:
        return
    zone = load_zone(place)
    point_set = _point_set(owner, zone)
    if not locate(owner).complete:
        raise Blocked
    if not of_data:
        expected = ((views.base_dimensions(place) or (0, *arrays[0].shape))[1], point_set.size)
        if math.prod(arrays[0].shape) != math.prod(expected) or arrays[0].shape[0] != expected[0]:
            yield _size_violation(
                place, arrays, f"a vector for each entry of {point_set.name} needs {sizes(expected)}"
            )
    elif wrong := [node for node in arrays if math.prod(node.shape) not in (1, point_set.size)]:
        needed = f"needs 1, or {point_set.size:,} for the entries of {point_set.name}"
        faces = sum(
            math.prod(max(abs(b - a), 1) for a, b in zip(*ends, strict=True)) for ends in point_set.ranges
        )
        if zone.structured and all(math.prod(node.shape) == faces for node in wrong):
            advice = "give the data set a point set of faces"
            pattern = WriterPattern(f"BC data has a value for each face, but its BC lists vertices; {advice}")
            yield replace(
                _size_violation(place, wrong, f"{needed}; {advice}", Severity.WARNING), pattern=pattern
            )
        else:
            yield _size_violation(place, wrong, needed)


def _point_set(place: Place, zone: Zone) -> PointSet:
    try:
        return read_point_set(extent_owner(place), zone.index_dimension)
    except MeshError as error:
        raise Blocked from error


def _size_violation(
    place: Place, wrong: list[Node], needed: str, severity: Severity | None = None
) -> Violation:
    alike = [node.name for node in wrong if node.shape == wrong[0].shape]
    names = listed(alike) if len(alike) <= 3 else f"{alike[0]} and {len(alike) - 1:,} other arrays"
    others = f" ({len(wrong):,} arrays have a wrong size in total)" if len(wrong) > len(alike) else ""
    found = f"{names} {'has' if len(alike) == 1 else 'have'} {sizes(wrong[0].shape)} values{others}"
    paths = [join(place.path, node.name) for node in wrong]
    return Violation(f"{found}, but {needed}", paths[0] if len(paths) == 1 else None, severity, also_at=paths)
