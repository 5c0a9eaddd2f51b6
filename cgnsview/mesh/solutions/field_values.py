"""Reads the values of a solution field and assigns them to vertices, cells or faces.

An array whose shape does not match its location raises an error.
"""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.core.region import Box, Location, Region
from cgnsview.mesh.regions.entries import cells_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.locate_unstructured import element_dimensions
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned, wall_of
from cgnsview.mesh.solutions.fields import Field, FieldContainer, location_in, sources_of
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.mesh.zones.rind import is_transposed, read_without_rind, same_layout, shape_with_rind
from cgnsview.sids import cpex45, views
from cgnsview.sids.units import conversion_of, unit_text
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import sizes

Shape = tuple[int, ...]
_NOUNS = {Location.VERTEX: "vertices", Location.EDGE: "edges", Location.FACE: "faces", Location.CELL: "cells"}


@dataclass(frozen=True, eq=False)
class FieldValues:
    """One flat array per component, without rind, indexed by vertex, by cell or by entry of `region`."""

    location: Location
    components: list[np.ndarray]
    region: Region | None
    unit: str

    @property
    def scalars(self) -> np.ndarray:
        """The values, or the magnitudes of a vector."""
        result = self.components[0]
        with np.errstate(over="ignore", invalid="ignore"):
            for component in self.components[1:]:
                result = np.hypot(result, component, dtype=float)
        return result


def read_field(
    place: Place, field: Field, step: int | None = None, converted: bool = False
) -> list[FieldValues]:
    """Read the field on the zone at `place`. The list is empty if the zone does not have the field.

    Raises `CgnsError` if the location of the values is not certain.
    """
    result: dict[object, FieldValues] = {}
    for holder, arrays in sources_of(place, field, step):
        checkpoint()
        zone = load_zone(place)
        zone.require_points()
        placed = _read(zone, holder, arrays, converted)
        # Only the first set of values on a patch is used, because both cannot be drawn.
        if placed and (key := _key(placed.region)) not in result:
            result[key] = placed
    return list(result.values())


def _read(zone: Zone, holder: FieldContainer, arrays: list[Place], converted: bool) -> FieldValues | None:
    node = zone.place.at(holder.path)
    if cpex45.is_solution(node.node) and views.integers(cpex45.degrees_of(node.node)) != [0, 0]:
        raise CgnsError(f"{node.node.name} is a CPEX 45 high-order solution, which cannot be drawn yet")
    region: Region | None
    if holder.partial:
        if (region := _region_of(zone, zone.place.at(holder.bc) if holder.bc else node)) is None:
            return None
        location, components = region.location, [_on_region(zone, region, array) for array in arrays]
        if (order := _order_in_zone(zone, region)) is not None:
            region, components = None, [values[order] for values in components]
    else:
        location, region = _layout(zone, node, arrays[0])
        components = [_on_zone(zone, location, region, array) for array in arrays]
    for index, array in enumerate(arrays):
        with np.errstate(over="ignore", invalid="ignore"):
            if converted and (conversion := conversion_of(array)):
                components[index] = conversion.apply(components[index])
            if components[index].dtype.kind == "c":
                components[index] = abs(components[index])
    return FieldValues(location, components, region, unit_text(arrays[0], converted))


def _layout(zone: Zone, holder: Place, array: Place) -> tuple[Location, Region | None]:
    """The location of the values of a node without a point set. Only face values need a region."""
    stated = "CellCenter" if cpex45.is_solution(holder.node) else location_in(holder)
    if stated in ("Vertex", "CellCenter"):
        return (Location.VERTEX if stated == "Vertex" else Location.CELL), None
    if isinstance(zone, UnstructuredZone) and stated in ("FaceCenter", "EdgeCenter"):
        dimension = 2 if stated == "FaceCenter" else 1
        if dimension == zone.cell_dimension:
            return Location.CELL, None
        cores = [np.arange(own.core.start, own.core.stop) + own.first for own in zone.sections]
        numbers = np.unique(np.concatenate([np.empty(0, np.int64), *cores]))
        numbers = numbers[element_dimensions(zone, numbers) == dimension]
        return Location(dimension), Region(zone.path, Location(dimension), numbers=numbers)
    if isinstance(zone, StructuredZone) and stated.endswith("FaceCenter"):
        boxes = [_all_faces(zone, axis) for axis in range(len(zone.shape)) if stated[0] in ("F", "IJK"[axis])]
        if stated[0] == "F":
            boxes = [box for box in boxes if shape_with_rind(box.shape, holder) == array.node.shape]
        if len(boxes) == 1:
            location = zone.location_of(len(boxes[0].spans))
            whole = location in (Location.VERTEX, Location.CELL)
            return location, None if whole else Region(zone.path, location, boxes=(boxes[0],))
    raise CgnsError(
        f"the GridLocation of {holder.node.name}, {stated}, does not say where its values are located"
    )


def _all_faces(zone: StructuredZone, normal: int) -> Box:
    spans = tuple(axis for axis in zone.axes if axis != normal)
    end = tuple(size - 1 - (axis in spans) for axis, size in enumerate(zone.shape))
    return Box((0,) * len(end), end, spans)


def _on_zone(zone: Zone, location: Location, region: Region | None, array: Place) -> np.ndarray:
    if isinstance(zone, StructuredZone):
        at_vertices = location is Location.VERTEX
        core = region.boxes[0].shape if region else zone.shape if at_vertices else zone.cell_shape
        return _core_values(array, core, location, is_transposed(zone))
    assert isinstance(zone, UnstructuredZone)
    if location is Location.VERTEX:
        return _with_rind_vertices(zone, _core_values(array, zone.coordinates.core_shape, location))
    count, data = region.size if region else zone.cell_count, _data(array)
    if (
        region is None
        and 0 < count < data.size == zone.declared_cells[0]
        and _cells_come_first(zone, data.size)
    ):
        return data.read_flat(0, count)
    return _core_values(array, (count,), location)


def _cells_come_first(zone: UnstructuredZone, size: int) -> bool:
    """Whether the cells are numbered first, in a zone that also has values for its boundary elements."""
    last_cell = zone.numbers_of(np.array([zone.cell_count - 1]))[0]
    return last_cell == zone.cell_count and max(section.last for section in zone.sections) == size


def _with_rind_vertices(zone: UnstructuredZone, values: np.ndarray) -> np.ndarray:
    """Pad `values` for the rind vertices. Unused rind vertices must not show as NaN or affect the range."""
    if len(values) == zone.vertex_count:
        return values
    used = zone.vertices_of(np.ones(zone.cell_count, bool))[len(values) :]
    return np.concatenate([values, np.where(used | (not zone.cell_count), np.nan, values[0])])


def _core_values(array: Place, core: Shape, location: Location, transposed: bool = False) -> np.ndarray:
    """The values of an array without rind. Raises `CgnsError` if the array has the wrong shape."""
    assert array.parent
    data = _data(array)
    values = read_without_rind(array, core, transposed)
    if values is not None:
        return values
    shape = shape_with_rind(core, array.parent)
    rind = f", or {sizes(shape)} with its rind" if shape != core else ""
    hint = "; its axes seem to be reversed" if data.shape == shape[::-1] else ""
    raise CgnsError(f"{_describe_shape(array)}, but is for {sizes(core)} {_NOUNS[location]}{rind}{hint}")


def _region_of(zone: Zone, holder: Place) -> Region | None:
    """The region that the values apply to. None for an empty point set, as in a partitioned mesh."""
    owner = holder.parent if holder.node.label == "BCData_t" and holder.parent else holder
    located = locate(owner)
    if lost := next((issue for issue in located.issues if issue.lost), None):
        raise CgnsError(f"the location of {owner.node.name} is not certain: {lost.message}")
    region = located.region
    if region is None:
        return None
    if region.boxes and location_in(owner).endswith("Center"):
        # A vertex range taken from a BC or an interface stands for the faces within it.
        region = faces_spanned(zone, region)
    return wall_of(zone, region) if owner.enclosing("BC_t") else region


def _on_region(zone: Zone, region: Region, array: Place) -> np.ndarray:
    assert array.parent
    data, label = _data(array), array.parent.node.label
    if label == "BCData_t" and data.size == 1:
        return np.full(region.size, data.read_flat(0, 1)[0])
    core = region.boxes[0].shape if len(region.boxes) == 1 else (region.size,)
    if label != "ZoneSubRegion_t" and same_layout(data.shape, core):
        # Only a subregion adds its rind to the length of a point set.
        return data.read_flat(0, data.size)
    return _core_values(array, core, region.location)


def _order_in_zone(zone: Zone, region: Region) -> np.ndarray | None:
    """If the region lists every vertex or every cell once, the entry of each vertex or cell."""
    if region.location is Location.CELL and region.size == zone.cell_count:
        ids = cells_of(zone, region)
    elif region.location is Location.VERTEX and region.size == zone.vertex_count and region.numbers is None:
        ids = region.boxes[0].flat(zone.coordinates.core_shape) if region.ids is None else region.ids
    else:
        return None
    order = np.argsort(ids)
    return order if np.array_equal(ids[order], np.arange(len(ids))) else None


def _key(region: Region | None) -> object:
    if region is None:
        return None
    lists = (region.ids, region.numbers, region.sides.keys if region.sides else None)
    return region.location, region.boxes, *(None if own is None else own.tobytes() for own in lists)


def _data(array: Place) -> Array:
    data = array.node.data
    if data is None or data.data_type == "C1" or not data.size:
        assert array.parent
        why = f"cannot be read: {array.node.error}" if array.node.error else "holds no numbers"
        raise CgnsError(f"{array.parent.node.name}/{array.node.name} {why}")
    return data


def _describe_shape(array: Place) -> str:
    assert array.parent
    return f"{array.parent.node.name}/{array.node.name} has {sizes(array.node.shape)} values"
