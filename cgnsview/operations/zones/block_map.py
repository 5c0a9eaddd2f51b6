"""The map from a block to an unstructured zone, which makes a face element for each face that is used."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from cgnsview.elements.types import ElementType
from cgnsview.mesh.core.arrays import find_sorted, groups
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.regions.entries import vertex_flags
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned
from cgnsview.mesh.renumbering import FlatteningMap, face_ids
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.contents import own_sets, read_own_set
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import BoxTransfer
from cgnsview.mesh.renumbering.zone_map import Moved
from cgnsview.mesh.zones.loading import StructuredZone
from cgnsview.operations.zones.nodes import UniqueNames, index_type, uncopied
from cgnsview.sids import build
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_OTHER_FACES = "OtherFaces"


class UnstructuringMap(FlatteningMap):
    """The cells are one section, and each BC's faces are a section with the BC's name."""

    def __init__(self, zone: StructuredZone) -> None:
        super().__init__(zone.place, (), np.empty(0, np.int64))
        self._zone, self._section_name = zone, _OTHER_FACES
        # The `face_ids` of each section, in the order of their element numbers.
        self._faces: list[tuple[str, np.ndarray]] = []
        for group in zone.place.children("ZoneBC_t"):
            for bc in group.children("BC_t"):
                self._section_name = bc.node.name
                # The renumbering meets the same fault again, and reports it.
                with suppress(CannotCarry):
                    for child in own_sets(bc):
                        old = read_own_set(child, self.dimension)
                        self.bc_point_set(old, np.zeros((self.dimension, 2), np.int64), set())
        self._section_name = _OTHER_FACES

    def face_numbers(self, ids: np.ndarray) -> np.ndarray:
        if len(new := ids[find_sorted(self._sorted_faces, ids) < 0]):
            new = new[np.sort(np.unique(new, return_index=True)[1])]
            if self._faces and self._faces[-1][0] == self._section_name:
                new = np.concatenate([self._faces.pop()[1], new])
            self._faces.append((self._section_name, new))
            every = np.concatenate([faces for _, faces in self._faces])
            self._face_order = np.argsort(every, kind="stable")
            self._sorted_faces = every[self._face_order]
        return super().face_numbers(ids)

    def bc_point_set(self, old: IndexSet, rind: np.ndarray, value_counts: set[int]) -> Moved:
        moved = super().bc_point_set(old, rind, value_counts)
        if old.is_range or moved.location != "Vertex" or not moved.indices or value_counts - {1}:
            return moved
        sides = self._sides_spanned(moved.indices.values[0] - 1)
        if sides is None:
            return moved
        location = "FaceCenter" if self.dimension == 3 else "EdgeCenter"
        faces = replace(old, location=location, values=self.face_numbers(self._ids_of(sides))[None])
        return Moved(BoxTransfer(faces.shape), location, moved.rind, faces)

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        names = UniqueNames(child.name for child in zone.node.children)
        topology, last = self._zone.topology, self._cell_count
        dtype = index_type(max(topology.vertex_count, last + len(self._sorted_faces)), zone.node)
        lowest = topology.every_cell().flat(topology.shape).astype(dtype)
        cells = lowest[:, None] + (topology.corner_steps(topology.axes) + 1).astype(dtype)
        sections = [fixed_section(names.take("Cells"), topology.cell_type, cells, 1)]
        for name, ids in self._faces:
            batch = topology.sides_at(self._sides_of(ids))
            assert batch.type
            nodes = (batch.nodes + 1).astype(dtype)
            sections.append(fixed_section(names.take(name), batch.type, nodes, last + 1))
            last += len(ids)
        self._sections = sections
        super().carry_elements(zone, changes)

    def _sides_spanned(self, vertices: np.ndarray) -> Sides | None:
        """The faces that a list of vertices spans, unless some vertex is on none of them."""
        faces = faces_spanned(self._zone, Region(self._zone.path, Location.VERTEX, vertices))
        covers = faces.sides is not None and vertex_flags(self._zone, faces)[vertices].all()
        return faces.sides if covers else None

    def _ids_of(self, sides: Sides) -> np.ndarray:
        topology, ids = self._zone.topology, np.empty(len(sides), np.int64)
        for side, rows in groups(sides.sides):
            axis, end = topology.side_planes[side]
            indices = np.array(np.unravel_index(sides.cells[rows], topology.cell_shape, order="F"))
            indices[axis] += end
            ids[rows] = face_ids(topology.shape, axis, indices)
        return ids

    def _sides_of(self, ids: np.ndarray) -> Sides:
        shapes = self._vertices - 1 + np.eye(self.dimension, dtype=np.int64)
        starts, sides = np.cumsum([0, *shapes.prod(axis=1)]), Sides.missing(len(ids))
        for axis, rows in groups(np.searchsorted(starts, ids, "right") - 1):
            indices = np.unravel_index(ids[rows] - starts[axis], shapes[axis], order="F")
            found = self._zone.topology.sides_facing(axis, np.stack(indices, axis=1))
            sides.cells[rows], sides.sides[rows] = found.cells, found.sides
        return sides


def fixed_section(name: str, kind: ElementType, nodes: np.ndarray, first: int) -> Node:
    """Unlike `build.section`, it keeps the integer type of `nodes` and does not copy them."""
    numbers = Node("ElementRange", "IndexRange_t", np.array([first, first + len(nodes) - 1], nodes.dtype))
    connectivity = build.array("ElementConnectivity", uncopied(nodes.ravel()))
    return Node(name, "Elements_t", [kind.code, 0], [numbers, connectivity])
