"""Maps from an unstructured zone to an unstructured zone: permuting, dropping, adding and merging."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cgnsview.elements.types import NFACE_n
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.id_map import IdMap
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.sections import carry_section, replace_sections
from cgnsview.mesh.renumbering.transfers import BoxTransfer, RowTransfer, Shape
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_ELEMENT_LOCATIONS = ("CellCenter", "FaceCenter", "EdgeCenter")


def element_count(zone: UnstructuredZone) -> int:
    """The highest element number, which is how many old entries a map of the elements has."""
    numbers = zone.numbers_of(np.arange(zone.cell_count)[-1:]).tolist()
    return max([*(section.last for section in zone.sections), *numbers], default=0)


class UnstructuredMap(ZoneMap):
    """Vertex n has the id n - 1 in `vertices`, and element n the id n - 1 in `elements`.

    Without `sections`, the zone's own are rewritten. With them, they replace the zone's as they are given,
    in the new numbering. `cells` holds the ids of the new elements that are cells, in ascending order; by
    default they are those that come from cells. `same_cell_axes` is False if the corners of cells change
    their order, or cells their shape, so that InterpolantsDonor into them would be wrong.
    """

    def __init__(
        self,
        zone: Place,
        vertices: IdMap | None = None,
        elements: IdMap | None = None,
        *,
        sections: Sequence[Node] | None = None,
        cells: np.ndarray | None = None,
        same_cell_axes: bool = True,
    ) -> None:
        mesh, sizes = load_zone(zone), views.zone_sizes(zone)
        if not isinstance(mesh, UnstructuredZone) or sizes is None:
            raise EditError("the zone is not unstructured", path=zone.path)
        self.old_sizes, self._old_sections, self._sections = sizes, mesh.sections, sections
        self._same_cell_axes = same_cell_axes
        vertex_count, highest = int(sizes[0, 0]), element_count(mesh)
        self.vertices = vertices or IdMap.identity(vertex_count)
        self.elements = elements or IdMap.identity(highest)
        if (len(self.vertices.new_ids), len(self.elements.new_ids)) != (vertex_count, highest):
            cause = f"the map does not fit the zone's {vertex_count:,} vertices and {highest:,} elements"
            raise EditError(cause, path=zone.path)
        if elements and mesh.polyhedra and not any(each.code == NFACE_n for each in mesh.sections):
            raise EditError("its cells exist only as ParentElements; add NFACE_n first", path=zone.path)
        old_cells = mesh.numbers_of(np.arange(mesh.cell_count)) - 1
        # One entry longer, for the id -1.
        self._is_cell = np.zeros(highest + 1, bool)
        self._is_cell[old_cells] = True
        new_cells = np.flatnonzero(self._is_cell[self.elements.old_ids]) if cells is None else cells
        self.cells = self.elements.restricted(old_cells, new_cells)
        sorted_vertices = 0 if vertices or self.cells.count != len(old_cells) else sizes[0, 2]
        cell_count = self.cells.count if elements or cells is not None else sizes[0, 1]
        self.new_sizes = np.array([[self.vertices.count, cell_count, sorted_vertices]], np.int64)

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        if location not in ("Vertex", "CellCenter"):
            return Moved(self._all_faces(location, stored_shape), location, rind)
        transfer = (self.vertices if location == "Vertex" else self.cells).field_transfer
        if rind.any() and not transfer.unchanged:
            raise CannotCarry("has rind values")
        return Moved(transfer, location, rind)

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        ids, transfer = self._map_of(old).subset(old.as_list().values[0] - 1, old.shape)
        if rind.any() and not transfer.unchanged:
            raise CannotCarry("has rind values")
        is_range = old.is_range and len(ids) > 0 and bool((np.diff(ids) == 1).all())
        values = (ids[[0, -1]] if is_range else ids)[None] + 1
        return Moved(transfer, old.location, rind, replace(old, values=values, is_range=is_range))

    def donors(self, old: IndexSet) -> tuple[np.ndarray, np.ndarray]:
        ids = self._map_of(old).follow(old.values[0] - 1)
        return ids[None] + 1, ids >= 0

    def interpolants(self, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if not self._same_cell_axes:
            raise CannotCarry("interpolates within cells whose corners change")
        return weights

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        if self._sections is not None:
            replace_sections(zone, self._old_sections, self._sections, self.elements, changes)
            return
        for section in self._old_sections:
            place = zone.at(section.name)
            with changes.carrying(place.path, required=True):
                carry_section(place, section, self.vertices, self.elements, changes)

    def _map_of(self, indices: IndexSet) -> IdMap:
        if indices.location == "Vertex":
            return self.vertices
        if indices.location not in _ELEMENT_LOCATIONS:
            raise CannotCarry(f"is at {indices.location}, which an unstructured zone does not have")
        if indices.location != "CellCenter" or indices.on_boundary or not indices.values.size:
            return self.elements
        # Where faces come first, some writers count the cells from 1 instead of giving their numbers.
        ids = indices.values[0] - 1
        counted = 0 <= ids.min() <= ids.max() < len(self.cells.new_ids) and not self._is_cell[ids].all()
        return self.cells if counted else self.elements

    def _all_faces(self, location: str, stored_shape: Shape) -> RowTransfer:
        """Some writers store a value for each element that is no cell, without a point set."""
        old = np.flatnonzero(~self._is_cell[:-1])
        if stored_shape != (len(old),):
            raise CannotCarry(f"is at {location}, but has no point set")
        new = np.flatnonzero(~self._is_cell[self.elements.old_ids])
        return self.elements.restricted(old, new).field_transfer


class ShiftMap(UnstructuredMap):
    """Adds an offset to every vertex id and element number, and leaves the size and the fields as they are.

    The zone is then valid only as a part of a larger one, which the caller must build.
    """

    def __init__(self, zone: Place, vertex_offset: int, element_offset: int) -> None:
        super().__init__(zone)
        self.vertices, self.elements = (
            IdMap(ids.new_ids + offset, ids.count + offset)
            for ids, offset in ((self.vertices, vertex_offset), (self.elements, element_offset))
        )
        # Cells that were counted from 1 get their element numbers.
        self.cells = IdMap(np.flatnonzero(self._is_cell) + element_offset, self.elements.count)

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        return Moved(BoxTransfer(stored_shape), location, rind)
