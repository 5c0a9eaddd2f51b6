"""The map from a structured block to an unstructured zone with the same vertices and cells."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.sections import replace_sections
from cgnsview.mesh.renumbering.structured import FACE_LOCATIONS, block_sizes, readings, vertex_axes
from cgnsview.mesh.renumbering.transfers import BoxTransfer, Shape
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_NO_RIND = np.zeros((1, 2), np.int64)


def face_ids(vertices: Sequence[int], axis: int, indices: np.ndarray) -> np.ndarray:
    """The ids of the faces across `axis` at these 0-based (index dimension, n) indices.

    They count from 0 through all the i faces of the block, then the j and the k faces, first index fastest.
    """
    shapes = np.array(vertices) - 1 + np.eye(len(vertices), dtype=np.int64)
    return _linear(indices, shapes[axis]) + shapes[:axis].prod(axis=1).sum()


class FlatteningMap(ZoneMap):
    """Vertices and cells are numbered from 1, first index fastest, and the cells are the first elements.

    `sections` are the zone's new sections. `faces` holds the `face_ids` of the face elements among them,
    which are numbered in that order after the cells. With `bcs_on_faces`, a BC that is a range of vertices
    or a layer of cells becomes a set of faces, unless it has values at its vertices.
    """

    def __init__(
        self, zone: Place, sections: Sequence[Node], faces: np.ndarray, *, bcs_on_faces: bool = True
    ) -> None:
        self.old_sizes, self._sections, self._bcs_on_faces = block_sizes(zone), sections, bcs_on_faces
        self._vertices = self.old_sizes[:, 0]
        self._cell_count = math.prod((self._vertices - 1).tolist())
        self.new_sizes = np.array([[self._vertices.prod(), self._cell_count, 0]], np.int64)
        self._face_order = np.argsort(faces)
        self._sorted_faces = np.asarray(faces, np.int64)[self._face_order]

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        if location not in ("Vertex", "CellCenter"):
            raise CannotCarry(f"is at {location}, and an unstructured zone does not number all its faces")
        shape = tuple((self._vertices - (location != "Vertex") + rind.sum(axis=1)).tolist())
        if stored_shape != shape and sorted(stored_shape) == sorted(shape):
            raise CannotCarry("has its axes in another order than the zone")
        return Moved(BoxTransfer(shape, rind=rind, flatten=True), location, _NO_RIND)

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        on_vertices = self._reading(old, of_donor=False)
        if old.location != "Vertex" and on_vertices.all() and old.values.size:
            old, on_vertices = self._faces_within(old)
        ids = self._numbers(old.as_list().values, on_vertices)
        location = (
            "FaceCenter" if on_vertices.any() and old.location != "Vertex" and ids.size else old.location
        )
        location = "FaceCenter" if location in FACE_LOCATIONS else location
        is_range = old.is_range and bool((np.diff(ids) == 1).all())
        new = replace(
            old, location=location, values=(ids[[0, -1]] if is_range else ids)[None], is_range=is_range
        )
        if not old.is_range:
            return Moved(BoxTransfer(old.shape), location, _NO_RIND, new)
        transfer = BoxTransfer(tuple((old.shape + rind.sum(axis=1)).tolist()), rind=rind, flatten=True)
        return Moved(transfer, location, _NO_RIND, new)

    def bc_point_set(self, old: IndexSet, rind: np.ndarray, value_counts: set[int]) -> Moved:
        is_patch = old.is_range and old.location == "Vertex" and old.shape.count(1) == 1
        if (
            self._bcs_on_faces
            and is_patch
            and self.dimension > 1
            and math.prod(old.shape) not in value_counts
        ):
            faces, on_vertices = self._faces_within(old)
            old = replace(faces, location=FACE_LOCATIONS[on_vertices.argmax()])
        elif self._bcs_on_faces and old.is_range and old.location == "CellCenter" and old.shape.count(1) == 1:
            old = self._faces_under(old)
        return self.region_point_set(old, rind)

    def region_point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        moved = self.point_set(old, rind)
        # The sides of 2-D cells are at EdgeCenter, but the official library refuses that in an interface.
        on_edges = self.dimension == 2 and moved.location == "FaceCenter"
        return replace(moved, location="EdgeCenter") if on_edges else moved

    def donors(self, old: IndexSet) -> tuple[np.ndarray, np.ndarray]:
        ids = self._numbers(old.values, self._reading(old, of_donor=True))
        return ids[None], np.ones(len(ids), bool)

    def direction(self, vector: np.ndarray) -> None:
        return None

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        stated = views.first(zone.node, "ZoneType_t") or build.named("ZoneType_t")
        changes.put(zone, stated.replace(value="Unstructured"))
        replace_sections(zone, (), self._sections, None, changes)

    def _reading(self, indices: IndexSet, of_donor: bool) -> np.ndarray:
        ways = readings(indices, self._vertices, of_donor)
        if len(ways) > 1 and indices.location in FACE_LOCATIONS:
            stated = vertex_axes(indices.location, self.dimension)
            ways = [way for way in ways if (way == stated).all()] or ways
        if len(ways) > 1:
            raise CannotCarry(f"is at {indices.location}, and does not show which way the faces point")
        return ways[0]

    def _faces_within(self, corners: IndexSet) -> tuple[IndexSet, np.ndarray]:
        """The range of the faces between a range of vertices, and the axis that they lie across."""
        flat = np.array(corners.shape) == 1
        if flat.sum() != 1:
            raise CannotCarry("has a range that is no patch of faces")
        is_upper = corners.values > corners.values[:, ::-1]
        return replace(corners, values=corners.values - is_upper), flat

    def _faces_under(self, layer: IndexSet) -> IndexSet:
        """The boundary faces of a layer of cells, if it touches exactly one side of the block."""
        axis = layer.shape.index(1)
        at_start, at_end = (layer.values[axis, 0] == index for index in (1, self._vertices[axis] - 1))
        if at_start == at_end or self._reading(layer, of_donor=False).all():
            return layer
        values = layer.values.copy()
        values[axis] += at_end
        return replace(layer, location=FACE_LOCATIONS[axis], values=values)

    def _numbers(self, values: np.ndarray, on_vertices: np.ndarray) -> np.ndarray:
        if on_vertices.all() or not on_vertices.any():
            return _linear(values - 1, self._vertices - 1 + on_vertices) + 1
        return self.face_numbers(face_ids(self._vertices.tolist(), int(on_vertices.argmax()), values - 1))

    def face_numbers(self, ids: np.ndarray) -> np.ndarray:
        """The element numbers of the faces with these `face_ids`."""
        positions = np.searchsorted(self._sorted_faces, ids)
        if (positions == len(self._sorted_faces)).any() or (self._sorted_faces[positions] != ids).any():
            raise CannotCarry("lies on faces that get no element")
        return self._face_order[positions] + self._cell_count + 1


def _linear(indices: np.ndarray, shape: np.ndarray) -> np.ndarray:
    if ((indices < 0) | (indices >= shape[:, None])).any():
        raise CannotCarry("has indices outside the zone")
    return np.ravel_multi_index(tuple(indices), tuple(shape), order="F")
