"""Rules on the dimensions of bases and the sizes of zones."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.patches import is_surface
from cgnsview.checks.helpers.schema import is_unidentified
from cgnsview.checks.rule import Blocked, Fix, Scope, Severity, Violation, ZonePart, geometry, rule
from cgnsview.checks.wording import listed
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.vertices_to_faces import boundary_vertices
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone, load_zone
from cgnsview.mesh.zones.purpose import is_connectivity_only
from cgnsview.mesh.zones.sections import DIMENSIONS
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree import edits
from cgnsview.tree.node import ROOT_LABEL, Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted, sizes

_VERTICES, _CELLS, _BOUNDARY = range(3)


@rule("bad-base-dimensions", Severity.ERROR, "CGNSBase_t")
def bad_base_dimensions(place: Place) -> Iterator[Violation]:
    """A base's cell or physical dimension is impossible.

    Both dimensions must be from 1 to 3, and the cell dimension cannot exceed the physical dimension. Only a
    base without mesh zones, such as a base of particles, may have cell dimension 0.
    """
    values = views.integers(place.node)
    if len(values) != 2:
        raise Blocked
    cell, physical = values
    fewest = 1 if place.node.labelled("Zone_t") else 0
    if not 1 <= physical <= 3:
        yield Violation(f"PhysicalDimension is {physical}, but must be 1, 2 or 3", entry=1)
    elif not fewest <= cell <= physical:
        expected = f"must be from {fewest} to PhysicalDimension, which is {physical}"
        yield Violation(f"CellDimension is {cell}, but {expected}", entry=0)


@rule("empty-base", Severity.WARNING, (ROOT_LABEL, "CGNSBase_t"))
def empty_base(place: Place) -> Iterator[Violation]:
    """A file has no base, or none of its bases has a zone.

    There is then no mesh to read. A base that holds only families is common beside others that have zones.
    """
    bases = place.root.node.labelled("CGNSBase_t")
    nodes = (node for holder in (place.root.node, *bases) for node in holder.children)
    if any(node.label in ("Zone_t", "ParticleZone_t") or is_unidentified(node) for node in nodes):
        return
    if not bases:
        yield Violation("The file has no base; add a base with a zone")
    elif place.node is bases[0]:
        yield Violation(f"{place.node.name} has no zones, and no other base has any; add a zone")


@rule(
    "bad-zone-size", Severity.ERROR, "Zone_t", needs=ZonePart.SIZE, breaks=ZonePart.SIZE, scope=Scope.OUTLINE
)
def bad_zone_size(place: Place) -> Iterator[Violation]:
    """A zone's value is not a table of sizes, or holds sizes that no mesh can have.

    The value has one row for each index direction, so an unstructured zone has one row. The columns count the
    vertices, the cells and the sorted boundary vertices. An unstructured zone with no vertices, which
    partitioned files may hold, is a warning.
    """
    table, shape = views.zone_sizes(place), place.node.shape
    structured = views.zone_type(place) == "Structured"
    if table is None or (len(shape) > 1 and shape != table.shape):
        expected = "1×3, 2×3 or 3×3 integers: vertices, cells and boundary vertices for each index direction"
        yield Violation(f"The zone's value has shape {sizes(shape) or 'none'}, but should be {expected}")
    elif not structured and len(table) > 1:
        advice = "an unstructured zone has only one; correct ZoneType or the sizes"
        yield Violation(f"The zone has sizes for {len(table)} index directions, but {advice}")
    elif table.min() < 0 or (structured and table[:, _VERTICES].min() < 1):
        found = f"{sizes(table[:, _VERTICES])} vertices, {sizes(table[:, _CELLS])} cells"
        found += f" and {sizes(table[:, _BOUNDARY])} boundary vertices"
        yield Violation(
            f"The zone declares {found}; it needs at least one vertex, and no size may be negative"
        )
    elif shape != table.shape:
        message = f"The zone's value has shape {sizes(shape)}, but must have shape {sizes(table.shape)}"
        # As a warning it blocks no other rule. The library's refusal then makes it an error, with a fix.
        yield Violation(message, severity=Severity.WARNING)
    elif not table[:, :_BOUNDARY].any():
        yield Violation(
            "The zone has no vertices and no cells; delete it if it is not needed", severity=Severity.WARNING
        )


@rule(
    "wrong-vertex-count",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.SIZE,
    breaks=ZonePart.SIZE,
    fixes="Set the vertex count to that of the coordinates, where the cells confirm it",
    scope=Scope.OUTLINE,
)
def wrong_vertex_count(place: Place) -> Iterator[Violation]:
    """The vertex count of a zone differs from the size of all its coordinate arrays.

    Readers allocate their arrays from the vertex count. If the coordinate arrays include ghost layers, the
    grid needs a Rind.
    """
    zone = load_zone(place)
    if not zone.has_points or zone.coordinates.core_shape == zone.declared_vertices:
        return
    stored_shape = zone.coordinates.core_shape
    if len({array.size for array in zone.coordinates.arrays.values()}) > 1:
        return
    if isinstance(zone, UnstructuredZone):
        highest = max((section.id_range[1] for section in zone.sections if section.id_range), default=0)
        confirmed = highest == stored_shape[0]
    else:
        confirmed = tuple(count + 1 for count in zone.declared_cells) == stored_shape
    fix = _set_sizes(place, _VERTICES, stored_shape, "vertex count") if confirmed else None
    found = (
        f"The zone states {sizes(zone.declared_vertices)} vertices, but its coordinates hold "
        f"{sizes(stored_shape)}"
    )
    yield Violation(f"{found}; correct the zone's size, the arrays or their Rind", entry=0, fix=fix)


@rule(
    "wrong-cell-count",
    Severity.ERROR,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    breaks=ZonePart.ELEMENTS,
    reads=lambda place: [*geometry(place), *place.node.labelled("FlowSolution_t")],
    fixes="Set the cell count to the number of cells that the zone has",
    scope=Scope.OUTLINE,
)
def wrong_cell_count(place: Place) -> Iterator[Violation]:
    """The cell count of a zone differs from the number of cells that the zone has.

    A structured zone has one cell fewer than vertices in each direction. The cells of an unstructured zone
    are its elements of the highest dimension, so boundary faces and rind elements are not counted. No fix is
    offered if cells seem to be missing.
    """
    zone = load_zone(place)
    stated, actual = zone.declared_cells, true_cells(zone)
    only_surfaces = not zone.structured and zone.cell_dimension < (views.base_dimensions(place) or (0,))[0]
    if actual == stated or (only_surfaces and stated == (0,)):
        return
    found, fix = f"The zone states {sizes(stated)} cells", _set_sizes(place, _CELLS, actual, "cell count")
    if not isinstance(zone, UnstructuredZone):
        message = f"{found}, but {sizes(zone.declared_vertices)} vertices make {sizes(actual)}"
        yield Violation(message, entry=len(stated), fix=fix, breaks=ZonePart.NONE)
    elif not actual[0] and is_connectivity_only(place.root.node):
        raise Blocked
    elif not actual[0]:
        yield Violation(f"{found}, but has none; add the element sections", entry=1)
    elif others := _counted_as_cells(zone):
        cells = counted(actual[0], f"{zone.cell_dimension}-D element")
        message = f"{found}, but has {cells}; {others} counted as cells"
        if solution := _cell_solution_of_size(zone, stated[0]):
            advice = f"correct the count, and keep only the values of the cells in {solution.node.name}"
            yield Violation(f"{message}; {advice}", entry=1, breaks=ZonePart.NONE, also_at=[solution.path])
        else:
            yield Violation(message, entry=1, fix=fix, breaks=ZonePart.NONE)
    elif _cells_were_lost(zone, only_surfaces):
        yield Violation(f"{found}, but has {sizes(actual)}; a section seems to be missing", entry=1)
    else:
        message = f"{found}, but has {counted(actual[0], f'{zone.cell_dimension}-D element')}"
        yield Violation(message, entry=1, fix=fix, breaks=ZonePart.NONE)


def true_cells(zone: Zone) -> tuple[int, ...]:
    if isinstance(zone, UnstructuredZone):
        return (zone.cell_count,)
    return tuple(count - 1 for count in zone.declared_vertices)


def _counted_as_cells(zone: UnstructuredZone) -> str:
    """For instance "the 12 edges were", if elements of lower dimension make up the stated cell count."""
    counts = np.zeros(4, int)
    for section in zone.sections:
        for name, count in section.counts().items():
            counts[DIMENSIONS[ELEMENT_TYPES.index(name)]] += count
    surplus = zone.declared_cells[0] - zone.cell_count
    lower = [dimension for dimension in reversed(range(zone.cell_dimension)) if counts[dimension]]
    for dimensions in (lower, lower[:1]):
        if dimensions and counts[dimensions].sum() == surplus:
            kinds = [
                counted(int(counts[each]), ("NODE element", "edge", "face")[each]) for each in dimensions
            ]
            return f"the {listed(kinds)} {'was' if surplus == 1 else 'were'}"
    return ""


def _cell_solution_of_size(zone: UnstructuredZone, size: int) -> Place | None:
    for solution in zone.place.children("FlowSolution_t"):
        of_all_cells = views.grid_location(solution) == "CellCenter" and not views.has_point_set(
            solution.node
        )
        arrays = solution.node.labelled("DataArray_t") if of_all_cells else []
        if any(array.data is not None and array.data.size == size for array in arrays):
            return solution
    return None


def _cells_were_lost(zone: UnstructuredZone, only_surfaces: bool) -> bool:
    stated = zone.declared_cells[0]
    numbered = sum(section.last - section.first + 1 for section in zone.sections)
    gaps = max(section.last for section in zone.sections) - numbered
    has_values = _cell_solution_of_size(zone, stated) is not None
    only_faces = only_surfaces and stated != numbered
    return only_faces or (stated > zone.cell_count and (stated - zone.cell_count == gaps or has_values))


@rule(
    "zone-dimension-mismatch",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    blocked_by=("bad-base-dimensions", "wrong-cell-count"),
    scope=Scope.OUTLINE,
)
def zone_dimension_mismatch(place: Place) -> Iterator[Violation]:
    """A zone's cells do not have the dimension that its base states.

    Some pre-processors store surfaces in a 3-D base, or store a surface as a 3-D block of one plane. Viewers
    accept that, but a solver expects every zone of a base to have the CellDimension of the base. The finding
    is an error if the dimension of the elements exceeds CellDimension and no zone of the base matches
    CellDimension.
    """
    zone, dimensions = load_zone(place), views.base_dimensions(place)
    if dimensions is None:
        raise Blocked
    base, stated = place.parent, dimensions[0]
    assert base
    own = zone.index_dimension if zone.structured else zone.cell_dimension
    expected = f"base {base.node.name} has CellDimension {stated}"
    if own and own != stated and stated not in map(_evident_dimension, base.children("Zone_t")):
        # Each zone gives the very same finding, and the report keeps one.
        message = (
            f"CellDimension is {stated}, but the base holds zones of {own}-D cells and none of {stated}-D"
        )
        severity = Severity.ERROR if own > stated and not zone.structured else None
        yield Violation(f"{message}; correct CellDimension", base.path, severity, entry=0)
    elif own and own != stated:
        yield Violation(f"The zone's cells are {own}-D, but {expected}; move the zone to a base that fits")
    elif zone.structured and zone.cell_dimension != stated:
        found = f"The zone has {sizes(zone.declared_vertices)} vertices and so no {stated}-D cells"
        yield Violation(f"{found}, but {expected}; each direction needs at least 2 vertices")
    elif not own and zone.vertex_count:
        yield Violation(f"The zone has vertices but no cells, although {expected}; add its elements")


def _evident_dimension(zone: Place) -> int:
    """The cell dimension that is known without reading a section. MIXED sections are ignored."""
    if views.zone_type(zone) == "Structured":
        return zone.node.shape[0] if zone.node.shape else 0
    codes = [code for node in zone.node.labelled("Elements_t") for code in views.integers(node)[:1]]
    return max((int(DIMENSIONS[code]) for code in codes if 0 <= code < len(DIMENSIONS)), default=0)


@rule(
    "wrong-boundary-vertex-count",
    Severity.WARNING,
    "Zone_t",
    needs=ZonePart.ELEMENTS,
    reads=geometry,
    fixes="Set VertexSizeBoundary to 0, which means that the vertices are not sorted",
    scope=Scope.OUTLINE,
)
def wrong_boundary_vertex_count(place: Place) -> Iterator[Violation]:
    """A zone's VertexSizeBoundary is not the number of boundary vertices at the start of the vertex list.

    The value must be 0 unless the vertices of an unstructured zone are sorted with all boundary vertices
    first. A value larger than the number of vertices is an error.
    """
    table = views.zone_sizes(place)
    if table is None or not table[:, _BOUNDARY].any():
        return
    zone, count = load_zone(place), int(table[0, _BOUNDARY])
    found = f"VertexSizeBoundary is {sizes(table[:, _BOUNDARY])}"
    fix = _set_sizes(place, _BOUNDARY, (0,) * len(table), "number of sorted boundary vertices")
    if zone.structured:
        yield Violation(f"{found}, but is always 0 in a structured zone", entry=2 * len(table), fix=fix)
    elif count > zone.vertex_count:
        message = f"{found}, but the zone has only {counted(zone.vertex_count, 'vertex', 'vertices')}"
        yield Violation(message, severity=Severity.ERROR, entry=2, fix=fix)
    elif zone.has_points and zone.cell_count and not (count == zone.vertex_count and is_surface(zone)):
        outer = boundary_vertices(zone)
        misplaced = np.flatnonzero(outer != (np.arange(zone.vertex_count) < count))
        if len(misplaced):
            where = "on the boundary" if outer[misplaced[0]] else "inside the zone"
            message = (
                f"{found}, but vertex {misplaced[0] + 1} is {where}; the boundary has {outer.sum():,} "
                f"vertices"
            )
            yield Violation(
                message, regions=[Region(place.path, Location.VERTEX, misplaced)], entry=2, fix=fix
            )


def _set_sizes(zone: Place, column: int, counts: tuple[int, ...], what: str) -> Fix:
    path = zone.path

    def edit(root: Node) -> Node:
        return edits.set_entries(root, path, np.arange(len(counts)) + column * len(counts), np.array(counts))

    return Fix(f"Set the zone's {what} to {sizes(counts)}", edit)
