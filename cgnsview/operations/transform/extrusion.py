"""The operation that extrudes a 2-D mesh to three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cgnsview.mesh.renumbering import Renumbering
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.extrusion import (
    BlockExtrusionMap,
    ExtrusionMap,
    ExtrusionRenumbering,
    UnstructuredExtrusionMap,
)
from cgnsview.mesh.zones.each_zone import map_zones
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.mesh.zones.polyhedron_orientation import polygon_vectors
from cgnsview.operations.core import (
    AXES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
)
from cgnsview.operations.transform.components import components_in
from cgnsview.operations.transform.extruded_sections import extruded_sections, order_of
from cgnsview.operations.transform.frames import ABOUT_Z_IN_2D, VECTOR_ARRAYS
from cgnsview.operations.transform.grids import GRIDS, coordinate_arrays, refit_bounding_box
from cgnsview.operations.transform.linked import renumbered_through_links, with_links_settled
from cgnsview.operations.transform.orientation import reverse_axes
from cgnsview.operations.zones.preparation import with_current_version
from cgnsview.sids import build, cpex45, views
from cgnsview.sids.enumerations import BC_TYPES
from cgnsview.storage.links import inlined
from cgnsview.tree.edits import unique_name
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_ENDS = ("Back", "Front")
# A cell whose normal is this close to a right angle with the direction would have no volume.
_LEAST_COSINE = 1e-6


@dataclass(frozen=True, eq=False)
class _Extruded:
    """One zone: its map, and what is added to it after the renumbering."""

    zone: Zone
    map: ExtrusionMap
    axis: int
    heights: np.ndarray
    # Whether a block is left-handed until k is reversed.
    backwards: bool
    # The point set and location of each end plane.
    ends: list[list[Node]]


@operation(
    "Extrude",
    OperationGroup.TRANSFORM,
    Parameter("layers", ParameterKind.INTEGER, "the number of layers of cells", minimum=1, suggested=1),
    Parameter("depth", ParameterKind.NUMBER, "the thickness of all layers together"),
    Parameter("axis", ParameterKind.AXIS, "the direction; by default, the one in which the mesh is thinnest"),
    Parameter(
        "end_type", ParameterKind.CHOICE, "the type of the BCs on the end planes", choices=tuple(BC_TYPES)
    ),
)
def extrude(
    root: Node, layers: int, depth: float = 1.0, axis: str | None = None, end_type: str = "BCSymmetryPlane"
) -> OperationResult:
    """Extrude each 2-D base to three dimensions, by a number of equal layers.

    BCs, interfaces and solutions are repeated in each layer. The plane of the 2-D mesh gets the BC Back, and
    the opposite plane gets the BC Front.
    """
    current = with_current_version(root)
    return with_links_settled(root, current.then(_extrude(current.root, layers, depth, axis, end_type)))


def _extrude(root: Node, layers: int, depth: float, axis: str | None, end_type: str) -> OperationResult:
    everything = chosen_zones(root)
    bases = [base for base in Place(root).children("CGNSBase_t") if _is_extruded(base)]
    first = (bases[0].children("Zone_t") if bases else everything)[:1]
    if not bases or depth == 0:
        cause = "a depth of 0 would give cells without volume" if bases else "only a 2-D mesh can be extruded"
        raise EditError(cause, path=first[0].path if first else None)
    planned: dict[str, _Extruded] = {}
    for base in bases:
        zones = [_loaded(place) for place in base.children("Zone_t")]
        direction = _direction(base, zones, axis)
        orders = {order_of(zone) if isinstance(zone, UnstructuredZone) else 1 for zone in zones}
        if len(orders) > 1:
            raise EditError("the zones differ in order; set one order first", path=base.path)
        heights = np.linspace(0, depth, layers * orders.pop() + 1)
        plans = map_zones(partial(_plan, layers=layers, axis=direction, heights=heights), zones)
        planned |= {zone.path: each for zone, each in zip(zones, plans, strict=True)}

    def plan(root: Node) -> Renumbering:
        return ExtrusionRenumbering(root, {path: each.map for path, each in planned.items()})

    result, changes = renumbered_through_links(root, plan), Changes()
    for base in bases:
        _add_third_dimension(Place(result.root).at(base.path), changes)
    for path, each in planned.items():
        _finish_zone(Place(result.root).at(path), each, end_type, changes)
    cells = counted(sum(each.zone.cell_count for each in planned.values()) * layers, "cell")
    zone_count = counted(len(planned), "zone")
    report = [
        f"Extruded {zone_count} by {counted(layers, 'layer')} to a depth of {depth:g}: {cells}",
        f"Added the BCs {' and '.join(_ENDS)} of type {end_type} on the end planes",
    ]
    losses = [str(concern) for concern in changes.concerns]
    result = result.then(OperationResult(changes.applied(result.root, changes.removed), report, losses))
    result = result.then(OperationResult(_with_parents(result.root, list(planned.values()))))
    left_handed = {path: 2 for path, each in planned.items() if each.backwards}
    return result.then(reverse_axes(result.root, left_handed))


def _is_extruded(base: Place) -> bool:
    """Some writers declare 3-D cells for a 2-D mesh."""
    zones = base.children("Zone_t")
    return bool(zones) and (
        (views.base_dimensions(base) or (3, 3))[0] == 2
        or all(load_zone(zone).cell_dimension == 2 for zone in zones)
    )


def _loaded(place: Place) -> Zone:
    zone = load_zone(place)
    if not zone.require_points().arrays.keys() <= set(AXES):
        raise EditError("only a zone with CoordinateX, Y and Z can be extruded", path=place.path)
    if zone.cell_dimension != 2:
        raise EditError("the zone has no 2-D cells to extrude", path=place.path)
    if zone.index_dimension == 3:
        raise EditError("the block has a third index already; make it unstructured first", path=place.path)
    cpex45.refuse_control_points(place, "it cannot be extruded")
    return zone


def _direction(base: Place, zones: list[Zone], axis: str | None) -> int:
    if (views.base_dimensions(base) or (3, 3))[1] == 2:
        if axis not in (None, "z"):
            raise EditError(
                "the zone lies in the x-y plane, so it can be extruded only along z", path=zones[0].path
            )
        return 2
    if axis:
        return AXES.index(axis)
    corners = [extreme(zone.points(), axis=0) for zone in zones for extreme in (np.min, np.max)]
    return 2 - int(np.ptp(corners, axis=0)[::-1].argmin())


def _plan(zone: Zone, layers: int, axis: int, heights: np.ndarray) -> _Extruded:
    backwards = _facing_backwards(zone, axis, heights[-1])
    if isinstance(zone, StructuredZone):
        ends = [[build.point_range((1, 1, k), (*zone.shape, k))] for k in (1, layers + 1)]
        return _Extruded(zone, BlockExtrusionMap(zone, layers), axis, heights, backwards.mean() > 0.5, ends)
    taken = [child.name for child in zone.place.node.children]
    built = extruded_sections(zone, layers, backwards, [unique_name(name, taken) for name in _ENDS])
    zone_map = UnstructuredExtrusionMap(zone, layers, len(heights), built.sections, built.first_numbers)
    ends = [[build.location("FaceCenter"), build.point_range(*numbers)] for numbers in built.ends]
    return _Extruded(zone, zone_map, axis, heights, False, ends)


def _facing_backwards(zone: Zone, axis: int, depth: float) -> np.ndarray:
    """Which cells have their normal against the direction. Raises `EditError` if the layers would fold."""
    normals = np.zeros((zone.cell_count, 3))
    for batch in zone.cells_at(np.arange(zone.cell_count)):
        normals[batch.rows] = polygon_vectors(zone.points_at(batch.corners))[1]
    along, sizes = normals[:, axis] * np.sign(depth), np.linalg.norm(normals, axis=1)
    if (parallel := abs(along) < _LEAST_COSINE * sizes).any():
        cell = zone.describe_cell(int(parallel.argmax()))
        raise EditError(f"{cell} is parallel to {AXES[axis]}, so it would have no volume", path=zone.path)
    is_plane = np.allclose(abs(along), sizes, rtol=_LEAST_COSINE, atol=0)
    if not is_plane and (along < 0).any() and (along > 0).any():
        raise EditError(
            f"the surface faces both ways along {AXES[axis]}, so its layers would overlap", path=zone.path
        )
    return along < 0


def _add_third_dimension(base: Place, changes: Changes) -> None:
    was_plane = (views.base_dimensions(base) or (3, 3))[1] == 2
    changes.set_value(base.path, np.array([3, 3], "i4"))
    for place in base.walk():
        node = place.node
        if node.label == "Axisymmetry_t":
            changes.lose(place.path, "is only for a 2-D base")
        elif node.label == "FlowSolution_t" and cpex45.is_solution(node):
            changes.lose(place.path, "has values within each 2-D element")
        elif node.label == "ZoneSubRegion_t" and (dimension := views.integers(node)):
            changes.set_value(place.path, np.array([min(dimension[0] + 1, 3)], "i4"))
        elif node.name == "EquationDimension" and views.integers(node) == [2]:
            changes.set_value(place.path, np.array([3], "i4"))
        elif node.name in (*VECTOR_ARRAYS, "InwardNormalIndex", "DiffusionModel") and node.data_type != "C1":
            changes.edit(place.path, partial(_padded, structured=views.index_dimension(place) == 3))
        if was_plane and node.children and node.label != "GridCoordinates_t":
            _add_z_components(place, changes)


def _padded(node: Node, structured: bool) -> Node:
    if node.data is None:
        return node
    values = node.data.read()
    if node.name == "DiffusionModel":
        # The entries are ii, jj and ij in 2-D, and ii, jj, kk, ij, jk and ki in 3-D.
        return (
            node.replace(value=np.insert(values, [2, 3, 3], 0)) if structured and values.size == 3 else node
        )
    if node.name in ABOUT_Z_IN_2D and values.size < 3:
        return node.replace(value=np.array([0, 0, values.flat[abs(values).argmax()]], values.dtype))
    if len(values) != 2 or (node.name == "InwardNormalIndex" and not structured):
        return node
    return node.replace(value=np.concatenate([values, 0 * values[:1]]))


def _add_z_components(holder: Place, changes: Changes) -> None:
    for quantity in components_in(holder):
        if (
            quantity.arrays.keys() == {(0,), (1,)}
            and quantity.is_standard
            and quantity.stem != "VelocityAngle"
        ):
            like = quantity.arrays[(1,)].node
            assert like.data
            new = build.array(quantity.name((2,)), np.zeros(like.shape, like.data.dtype, order="F"))
            kept = [child for child in like.children if child.label != "DataConversion_t"]
            changes.put(holder, new.replace(children=kept))


def _finish_zone(zone: Place, extruded: _Extruded, end_type: str, changes: Changes) -> None:
    for grid in zone.children(*GRIDS):
        if arrays := coordinate_arrays(grid):
            _raise_planes(grid, arrays, extruded, changes)
            refit_bounding_box(grid, changes)
    group = next(iter(zone.children("ZoneBC_t")), None)
    taken = [child.name for child in group.node.children] if group else []
    bcs = [
        build.bc(unique_name(name, taken), end_type, *end)
        for name, end in zip(_ENDS, extruded.ends, strict=True)
    ]
    for node in bcs if group else [build.zone_bc(*bcs)]:
        changes.put(group or zone, node)


def _raise_planes(grid: Place, arrays: dict[str, Place], extruded: _Extruded, changes: Changes) -> None:
    like = next(iter(arrays.values())).node
    assert like.data
    dtype, heights = "f4" if like.data_type == "R4" else "f8", extruded.heights
    for axis, name in enumerate(AXES):
        old = arrays[name].node if name in arrays else None
        if old and axis != extruded.axis:
            continue
        values = old.data.read() if old and old.data else np.zeros(like.shape, order="F")
        if axis == extruded.axis:
            values = (values.reshape((-1, len(heights)), order="F") + heights).reshape(like.shape, order="F")
        new_name = old.name if old else f"Coordinate{name.upper()}"
        changes.put(
            grid, inlined(Place(like)).replace(name=new_name, value=values.astype(dtype), origin=None)
        )


def _with_parents(root: Node, zones: Sequence[_Extruded]) -> Node:
    """Faces that come from edges with ParentElements get them too."""
    changes = Changes()
    for each in zones:
        for old in each.zone.place.children("Elements_t"):
            section = Place(root).find(old.path)
            if section is None or not (old.child("ParentElements") or old.child("ParentData")):
                continue
            zone, (first, last) = load_zone(section), views.integers(section.node.child("ElementRange"))
            assert isinstance(zone, UnstructuredZone)
            inner = zone.sides_under(zone.elements_at(np.arange(first, last + 1)), last - first + 1)
            sides = inner, zone.across(inner)
            parents = np.column_stack([zone.numbers_of(side.cells) for side in sides])
            positions = np.column_stack([side.sides + 1 for side in sides])
            tables = {"ParentElements": parents, "ParentElementsPosition": positions}
            for name, table in (tables | {"ParentData": np.hstack([parents, positions])}).items():
                if old.child(name):
                    changes.put(section, build.array(name, build.integers(table)))
    return changes.applied(root, set())
