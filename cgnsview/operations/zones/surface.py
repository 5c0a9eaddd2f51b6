"""Makes a surface zone of some BCs of a zone, with the grids and solutions on their faces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cgnsview.elements.types import NGON_n, element_type
from cgnsview.mesh.core.arrays import ElementBatch, Ragged, find_sorted, groups, merged
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.interfaces.graph import entry_ids
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned, wall_of
from cgnsview.mesh.solutions.steps import pointer_tables
from cgnsview.mesh.zones.loading import StructuredZone, Zone, load_zone
from cgnsview.mesh.zones.rind import read_without_rind
from cgnsview.operations.core import OperationResult
from cgnsview.operations.zones.block_map import fixed_section
from cgnsview.operations.zones.merged_fields import is_whole_field
from cgnsview.operations.zones.merged_patches import patch_under
from cgnsview.operations.zones.nodes import UniqueNames, with_nodes
from cgnsview.sids import build, cpex45, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

# The children of a zone that say nothing about its numbering.
_SETTINGS = (
    "FamilyName_t",
    "AdditionalFamilyName_t",
    "Descriptor_t",
    "DimensionalUnits_t",
    "DataClass_t",
    "ReferenceState_t",
    "RotatingCoordinates_t",
    "RigidGridMotion_t",
)
_REPLACED = ("GridLocation_t", "Rind_t", "IndexRange_t", "IndexArray_t", "DataArray_t", "UserDefinedData_t")


@dataclass(frozen=True)
class _SurfaceMesh:
    zone: Zone
    # For each cell of the surface: the side that it was. For each vertex: its old id, in ascending order.
    sides: Sides
    vertices: np.ndarray

    def cells_at(self, sides: Sides) -> np.ndarray:
        """The surface's cell for each of these sides, or -1."""
        order = np.argsort(self.sides.keys)
        return np.append(order, -1)[find_sorted(self.sides.keys[order], sides.keys)]


def surfaces(root: Node, bcs: Mapping[str, list[Place]]) -> OperationResult:
    """`root` with a surface in place of each zone in `bcs`. The caller removes the other zones."""
    changed: dict[str, Node | None] = {}
    warnings: list[str] = []
    count = 0
    for path in steps(list(bcs)):
        zone = load_zone(Place(root).at(path))
        changed[path] = node = _surface_zone(zone, bcs[path], warnings)
        count += views.integers(node)[1]
        base = Place(root).at(parent_of(path))
        physical = (views.base_dimensions(base) or (3, 3))[1]
        # The equations state the dimension of the cells that are left out.
        children = [child for child in base.node.children if child.label != "FlowEquationSet_t"]
        if base.path not in changed:
            changed[base.path] = base.node.replace(
                value=[zone.cell_dimension - 1, physical], children=children
            )
    change = f"Extracted {counted(count, 'face')} of {counted(sum(map(len, bcs.values())), 'BC')}"
    return OperationResult(with_nodes(root, changed), [change], (), warnings)


def _sides_of(zone: Zone, region: Region | None) -> Sides | None:
    if region is None:
        return None
    faces = wall_of(zone, faces_spanned(zone, region))
    return sides_of(zone, faces) if faces.location is zone.side_location else None


def _surface_zone(zone: Zone, bcs: Sequence[Place], warnings: list[str]) -> Node:
    if zone.cell_dimension < 2:
        raise EditError("the boundary of a zone without 2-D or 3-D cells is no mesh", path=zone.path)
    cpex45.refuse_control_points(zone.place, "its boundary cannot be extracted")
    by_bc = {}
    for bc in bcs:
        located = locate(bc)
        sides = _sides_of(zone, located.region)
        if sides is not None and located.complete and (sides.cells >= 0).all():
            by_bc[bc] = sides
        elif located.complete:
            warnings.append(f"{bc.path} is left out, since it does not lie on faces of cells")
        else:
            cause = next((issue.message for issue in located.issues), "it has no points")
            raise EditError(f"the BC cannot be extracted: {cause}", path=bc.path)
    if not by_bc:
        raise EditError("the BC does not lie on faces of cells, so it gives no surface", path=bcs[0].path)
    names = UniqueNames(child.name for child in zone.place.node.children if child.label != "Elements_t")
    surface, sections = _sections(zone, by_bc, names)
    children = [build.named("ZoneType_t", "Unstructured"), *zone.place.node.labelled(*_SETTINGS)]
    children += filter(
        None, (_field(at, surface, warnings) for at in zone.place.children() if is_whole_field(at))
    )
    children += sections
    for bc, sides in by_bc.items():
        cells = np.unique(surface.cells_at(sides))
        extent = [build.location("CellCenter"), build.point_list(cells + 1)]
        families = bc.node.labelled("FamilyName_t", "AdditionalFamilyName_t", "Descriptor_t")
        kind = [] if bc.child("BCType") else [Node("BCType", "Descriptor_t", views.bc_type(bc) or "Null")]
        dimension = [zone.cell_dimension - 1]
        name = names.take(f"{bc.node.name}_BC" if len(bc.node.name.encode()) < 30 else bc.node.name)
        children.append(Node(name, "ZoneSubRegion_t", dimension, [*extent, *families, *kind]))
        for data_set in bc.children("BCDataSet_t"):
            for data in data_set.children("BCData_t"):
                if node := _subregion(data, data_set, surface):
                    children.append(node.replace(name=names.take(data_set.node.name)))
    for region in zone.place.children("ZoneSubRegion_t", "FlowSolution_t", "DiscreteData_t"):
        if not is_whole_field(region) and (
            node := _subregion(region, patch_under(region) or region, surface)
        ):
            children.append(node)
    children += _pointers(zone.place, children)
    sizes = build.integers([[len(surface.vertices), len(surface.sides), 0]])
    return Node(zone.place.node.name, "Zone_t", sizes, children)


def _sections(
    zone: Zone, by_bc: Mapping[Place, Sides], names: UniqueNames
) -> tuple[_SurfaceMesh, list[Node]]:
    """A section for each BC and element type. A face that several BCs share goes to the first."""
    every = Sides.joined(list(by_bc.values()))
    owners = np.repeat(np.arange(len(by_bc)), [len(sides) for sides in by_bc.values()])
    rows = np.sort(np.unique(every.keys, return_index=True)[1])
    every, owners, bcs = every[rows], owners[rows], list(by_bc)
    batches = zone.sides_at(every)
    vertices = np.unique(np.concatenate([batch.nodes.ravel() for batch in batches]))
    sections, order, first = [], [], 1
    if any(batch.type is None and batch.nodes.shape[1] > 4 for batch in batches):
        sizes = np.concatenate([np.full(len(batch.rows), batch.nodes.shape[1]) for batch in batches])
        ids = np.searchsorted(vertices, np.concatenate([batch.nodes.ravel() for batch in batches])) + 1
        section = _polygons(names.take("Faces"), Ragged.from_sizes(sizes, ids), zone.place)
        return _SurfaceMesh(zone, every[np.concatenate([batch.rows for batch in batches])], vertices), [
            section
        ]
    for batch in merged([_with_type(batch) for batch in batches]):
        assert batch.type
        for owner, chosen in groups(owners[batch.rows]):
            nodes = build.integers(np.searchsorted(vertices, batch.nodes[chosen]) + 1)
            sections.append(fixed_section(names.take(bcs[owner].node.name), batch.type, nodes, first))
            order.append(batch.rows[chosen])
            first += len(chosen)
    return _SurfaceMesh(zone, every[np.concatenate(order)], vertices), sections


def _with_type(batch: ElementBatch) -> ElementBatch:
    kind = batch.type or element_type({2: "BAR_2", 3: "TRI_3", 4: "QUAD_4"}[batch.nodes.shape[1]])
    return ElementBatch(kind, batch.nodes, batch.rows)


def _polygons(name: str, faces: Ragged, zone: Place) -> Node:
    if any(section.child("ElementStartOffset") for section in zone.node.labelled("Elements_t")):
        return build.section(name, "NGON_n", faces.values, offsets=faces.offsets)
    values = build.integers(np.insert(faces.values, faces.offsets[:-1], faces.sizes))
    numbers = Node("ElementRange", "IndexRange_t", build.integers([1, len(faces)]))
    return Node(name, "Elements_t", [NGON_n, 0], [numbers, build.array("ElementConnectivity", values)])


def _field(holder: Place, surface: _SurfaceMesh, warnings: list[str]) -> Node | None:
    """A grid or solution on the surface. A face has the value of the cell behind it."""
    zone, location = surface.zone, views.grid_location(holder)
    if location not in ("Vertex", "CellCenter"):
        warnings.append(f"{holder.path} is left out, since it is at {location}")
        return None
    at_vertices = location == "Vertex"
    if isinstance(zone, StructuredZone):
        shape = zone.shape if at_vertices else zone.cell_shape
    else:
        shape = (zone.declared_vertices[0] if at_vertices else zone.cell_count,)
    rows, arrays = surface.vertices if at_vertices else surface.sides.cells, []
    for array in holder.children("DataArray_t"):
        if array.node.data is None or array.node.name == "BoundingBox":
            continue
        if (values := read_without_rind(array, shape)) is not None:
            arrays.append(array.node.replace(value=values[rows]))
        elif holder.node.name == "GridCoordinates":
            raise EditError("the array does not have a value for each vertex", path=array.path)
        else:
            warnings.append(f"{array.path} is left out, since its size does not fit the zone")
    others = [child for child in holder.node.children if child.label not in _REPLACED[1:]]
    node = holder.node.replace(children=[*others, *arrays])
    return node.replace(value=None) if node.label == "GridCoordinates_t" else node


def _subregion(holder: Place, extent: Place, surface: _SurfaceMesh) -> Node | None:
    """A subregion of the arrays of `holder`, for the entries of `extent` that lie on the surface."""
    zone, located = surface.zone, locate(extent)
    if not (region := located.region) or not located.complete:
        return None
    if region.location is Location.VERTEX:
        location, new = "Vertex", find_sorted(surface.vertices, entry_ids(zone, region))
        faces = _sides_of(zone, region)
        # A patch that only touches the surface at its rim is no part of it.
        if faces is not None and (surface.cells_at(faces) < 0).all():
            return None
    elif region.location is zone.side_location:
        location, new = "CellCenter", surface.cells_at(sides_of(zone, region))
    else:
        return None
    rows, arrays = np.flatnonzero(new >= 0), []
    for array in holder.node.labelled("DataArray_t"):
        if array.data and array.data_type != "C1" and array.data.size in (1, len(new)):
            values = np.broadcast_to(array.data.read_flat(0, array.data.size), len(new))
            arrays.append(array.replace(value=values[rows]))
    if not len(rows) or not arrays:
        return None
    others = [
        child
        for child in holder.node.children
        if child.label not in _REPLACED and not child.name.endswith("RegionName")
    ]
    children = [build.location(location), build.point_list(new[rows] + 1), *others, *arrays]
    if holder.node.label in ("FlowSolution_t", "DiscreteData_t"):
        return holder.node.replace(children=children)
    return Node(holder.node.name, "ZoneSubRegion_t", [zone.cell_dimension - 1], children)


def _pointers(zone: Place, children: list[Node]) -> list[Node]:
    """The zone's ZoneIterativeData_t, without the names of what the surface does not have."""
    data, present = views.first(zone.node, "ZoneIterativeData_t"), {child.name for child in children}
    if data is None:
        return []
    changed: dict[str, Node | None] = {}
    for table, entries in pointer_tables(zone.node).items():
        kept = [name if name in present else "Null" for name in entries]
        if (old := data.child(table)) and kept != entries:
            changed[f"/{table}"] = old.replace(value=kept) if set(kept) != {"Null"} else None
    return [with_nodes(data, changed)]
