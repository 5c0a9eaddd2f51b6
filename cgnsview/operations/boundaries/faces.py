"""Puts the BCs of unstructured zones on face elements."""

from collections.abc import Sequence

import numpy as np

from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.interfaces.coverage import uncovered_sides
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.inventory import OWN_SETS
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.face_elements import elements_on, face_location, require_cells
from cgnsview.operations.core import ZONES, OperationGroup, OperationResult, chosen_zones, operation
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted


@operation("BCs as faces", OperationGroup.BOUNDARIES, ZONES)
def face_bcs(root: Node, zones: Sequence[str] = ()) -> OperationResult:
    """Define the BCs of unstructured zones by face elements, and make the elements that are missing.

    This converts lists of vertices, and older forms such as ElementList and ElementRange. In 2-D the faces
    are edges. Data at the vertices of a BC stays there, with a list of those vertices. Structured zones do
    not change.
    """
    conversion = _Conversion()
    for place in steps(chosen_zones(root, zones)):
        if bcs_of(place) and isinstance(zone := load_zone(place), UnstructuredZone):
            conversion.convert_zone(zone)
    changes = [
        text.format(counted(count, noun))
        for count, noun, text in (
            (conversion.from_vertices, "BC", "Moved {} from vertices to faces"),
            (conversion.relabelled, "BC", "Gave {} a standard point set and GridLocation"),
            (conversion.new_faces, "face element", "Made {}"),
        )
        if count
    ]
    new_root = editing.applied(root, conversion.changes)
    for path in conversion.zones_with_lists:
        old, new = (uncovered_sides(zone_graph_of(at).zone_at(Place(at).at(path))) for at in (root, new_root))
        if old is not None and new is not None and len(new) > len(old):
            faces = counted(len(new) - len(old), "face")
            conversion.warnings.append(f"{path} has {faces} between BCs that no vertex list held in full")
    result = OperationResult(new_root, changes, conversion.losses, conversion.warnings)
    return editing.with_readable_locations(root, result)


class _Conversion:
    def __init__(self) -> None:
        self.changes = Changes()
        self.losses: list[str] = []
        self.warnings: list[str] = []
        self.zones_with_lists: list[str] = []
        self.from_vertices = self.relabelled = self.new_faces = 0

    def convert_zone(self, zone: UnstructuredZone) -> None:
        if zone.cell_dimension < 2:
            return
        require_cells(zone)
        at_vertices = []
        for bc in bcs_of(zone.place):
            region = located_in_full(bc)
            if region and region.location is Location.VERTEX and region.ids is not None:
                at_vertices.append((bc, region.ids))
            elif region:
                self._relabel(zone, bc, region)
        if at_vertices:
            self.zones_with_lists.append(zone.path)
            self._convert_lists(zone, at_vertices)

    def _relabel(self, zone: UnstructuredZone, bc: Place, region: Region) -> None:
        """The entries keep their order, so all data stays as it is."""
        numbers = zone.numbers_of(np.asarray(region.ids)) if region.numbers is None else region.numbers
        is_legacy = point_set_nodes(bc.node)[0].name.startswith("Element")
        stated = views.grid_location(bc)
        if region.location is zone.side_location:
            location = face_location(zone)
        elif is_legacy and region.location is not Location.VERTEX:
            location = "CellCenter" if region.location is Location.CELL else "EdgeCenter"
        else:
            return
        if not is_legacy and stated == location:
            return
        self.relabelled += 1
        self._place(bc, editing.point_set(numbers), location)
        for holder in (*bc.children("BCDataSet_t"), *subregions_on(bc)):
            if not point_set_nodes(holder.node):
                self._follow(holder, location)

    def _convert_lists(self, zone: UnstructuredZone, lists: list[tuple[Place, np.ndarray]]) -> None:
        spanned, patches = bc_faces(zone.place), []
        for bc, ids in lists:
            region = spanned[bc.path].region
            if region and region.sides is not None:
                patches.append((bc, ids, region.sides))
            else:
                self.warnings.append(f"{bc.path} stays at Vertex, because it spans no face")
        if not patches:
            return
        numbers, sections = elements_on(zone, [(bc.node.name, sides) for bc, _, sides in patches])
        editing.append(self.changes, zone.place, sections)
        for section in sections:
            first, last = views.integers(section.child("ElementRange"))
            self.new_faces += last - first + 1
        for (bc, ids, sides), own in zip(patches, numbers, strict=True):
            self.from_vertices += 1
            order = np.argsort(own)
            self._place(bc, editing.point_set(own[order]), face_location(zone))
            self._carry_data(zone, bc, ids, sides[order])
            used = np.concatenate([batch.nodes.ravel() for batch in zone.sides_at(sides)])
            if stray := len(np.setdiff1d(ids, used)):
                vertices = counted(stray, "vertex", "vertices")
                self.warnings.append(f"{bc.path} no longer has {vertices} that none of its faces uses")

    def _carry_data(self, zone: UnstructuredZone, bc: Place, ids: np.ndarray, sides: Sides) -> None:
        vertices = editing.point_set(ids + 1)
        for holder in (*bc.children("BCDataSet_t"), *subregions_on(bc)):
            if point_set_nodes(holder.node):
                continue
            if any(count > 1 for count in _value_counts(holder)):
                self._place(holder, vertices, "Vertex")
            else:
                self._follow(holder, face_location(zone))
        for holder in bc.children("UserDefinedData_t"):
            if not point_set_nodes(holder.node) and len(ids) in _value_counts(holder):
                self._place(holder, vertices, "Vertex")
        normals = bc.child("InwardNormalList")
        if normals is None or normals.node.data is None:
            return
        if normals.node.shape[1:] != (len(ids),):
            self.losses.append(f"{normals.path} does not have a normal for each vertex")
            self.changes.removed.add(normals.path)
            return
        self.changes.set_value(normals.path, _face_means(zone, normals.node.value, ids, sides))
        self.warnings.append(f"{normals.path} now holds the mean normal of each face's corners")

    def _place(self, holder: Place, indices: Node, location: str) -> None:
        zone = holder.enclosing("Zone_t")
        assert zone
        new = [editing.with_zone_indices(indices, zone), build.location(location)]
        replaced = (*OWN_SETS, "GridLocation", "BCRegionName")

        def placed(node: Node) -> Node:
            kept = [c for c in node.children if c.name not in replaced and c.label != "GridLocation_t"]
            return node.replace(children=[*new, *kept])

        self.changes.edit(holder.path, placed)

    def _follow(self, holder: Place, location: str) -> None:
        """For a node that takes its extent from the BC. Only a data set also inherits the location."""
        stated = holder.children("GridLocation_t")
        if stated:
            self.changes.set_value(stated[0].path, location)
        elif holder.node.label == "ZoneSubRegion_t":
            editing.append(self.changes, holder, [build.location(location)])


def located_in_full(bc: Place) -> Region | None:
    """The BC's region, or None if it is empty. Raises `EditError` if a part of it cannot be located."""
    located = locate(bc)
    if lost := [issue for issue in located.issues if issue.lost]:
        raise EditError(f"the BC cannot be located: {lost[0].message}", path=bc.path)
    return located.region


def subregions_on(bc: Place) -> list[Place]:
    zone = bc.enclosing("Zone_t")
    regions = zone.children("ZoneSubRegion_t") if zone else []
    return [each for each in regions if name_of(views.text(each.node.child("BCRegionName"))) == bc.node.name]


def _value_counts(holder: Place) -> set[int]:
    """How many entries the numeric arrays below `holder` may have."""
    arrays = [each.node.data for each in holder.walk() if each.node.label == "DataArray_t"]
    numeric = [data for data in arrays if data is not None and data.data_type != "C1"]
    return {count for data in numeric for count in (data.size, data.shape[-1])}


def _face_means(zone: UnstructuredZone, values: np.ndarray, ids: np.ndarray, sides: Sides) -> np.ndarray:
    """`values`, with a column for each vertex in `ids`, averaged over the corners of each of `sides`."""
    order, means = np.argsort(ids), np.empty((len(values), len(sides)), values.dtype)
    for batch in zone.sides_at(sides):
        means[:, batch.rows] = values[:, order[np.searchsorted(ids[order], batch.corners)]].mean(axis=2)
    return means
