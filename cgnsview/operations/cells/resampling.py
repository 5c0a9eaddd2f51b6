"""Zone maps that carry fields and vertex lists to nodes at other places within the same elements."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from cgnsview.elements.types import type_of
from cgnsview.mesh.core.arrays import find_sorted
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.bc_faces import bc_faces
from cgnsview.mesh.regions.entries import batches_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.vertices_to_faces import faces_spanned
from cgnsview.mesh.renumbering import IdMap, UnstructuredMap
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import RowTransfer, Shape
from cgnsview.mesh.renumbering.zone_map import Moved
from cgnsview.mesh.zones.loading import UnstructuredZone
from cgnsview.operations.cells.new_nodes import Interpolation, NewNodes
from cgnsview.operations.transform.grids import refit_bounding_box
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place

REMOVED_VALUES = "has values at the nodes that are removed, which the remaining nodes do not give"


def refuse_unless_interpolable(zone: UnstructuredZone) -> None:
    """Raise `EditError` unless new nodes can be placed by interpolating the zone's coordinate arrays."""
    arrays = zone.require_points().arrays
    if "theta" in arrays or "phi" in arrays:
        cause = (
            "new nodes can be placed only in Cartesian coordinates, and these are cylindrical or spherical"
        )
        raise EditError(cause, path=zone.path)
    if any(array.dtype.kind != "f" for array in arrays.values()):
        raise EditError("its coordinates are integers; make them R8 first", path=zone.path)


def node_order_fault(zone: UnstructuredZone) -> EditError | None:
    """The error for a zone whose high-order nodes are not where their types say, so that shapes are wrong."""
    from cgnsview.mesh.quality.survey import survey

    if not any(block.type and block.type.order > 1 for block in zone.cell_blocks):
        return None
    found = survey(zone)
    if not found.wrong_orders and not found.mislabelled:
        return None
    fault, rule = ("nodes in the wrong order", "wrong-node-order")
    if not found.wrong_orders:
        fault, rule = ("the wrong type", "mislabelled-element-type")
    return EditError(f"some of its elements have {fault}; apply the fix of {rule} first", path=zone.path)


class _ResamplingMap(UnstructuredMap):
    def carry_elements(self, zone: Place, changes: Changes) -> None:
        super().carry_elements(zone, changes)
        for grid in zone.children("GridCoordinates_t"):
            refit_bounding_box(grid, changes)


class OrderMap(_ResamplingMap):
    """The map of a zone whose elements get other types. Without `order`, each keeps its own."""

    def __init__(
        self, *arguments: Any, mesh: UnstructuredZone, nodes: NewNodes, order: int | None, **options: Any
    ) -> None:
        super().__init__(*arguments, **options)
        self._mesh, self._nodes, self._order = mesh, nodes, order

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        moved = super().field(location, rind, stored_shape)
        return self._checked(moved, None, None) if location == "Vertex" else moved

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        if old.location != "Vertex":
            return super().point_set(old, rind)
        ids, everything = old.as_list().values[0] - 1, self.vertices
        everything.follow(ids)
        self.vertices = self._along_faces(ids) if old.on_boundary else everything
        try:
            moved = super().point_set(old, rind)
        finally:
            self.vertices = everything
        assert moved.indices
        return self._checked(moved, ids, moved.indices.as_list().values[0] - 1)

    def _along_faces(self, ids: np.ndarray) -> IdMap:
        """The map with only the added vertices on the faces of a BC or an interface.

        An edge through the interior, or across a neighbouring BC, can also have both ends in the list.
        """
        whole, zone = self.vertices, self._mesh
        if whole.added is None or whole.sources is None or whole.weights is None:
            return whole
        distinct = np.unique(ids)
        region = self._bc_faces.get(distinct.tobytes())
        region = region or faces_spanned(zone, Region(zone.path, Location.VERTEX, distinct))
        if region.location is Location.VERTEX:
            return whole
        joining = np.zeros(whole.count, bool)
        for batch in batches_of(zone, region):
            if batch.type:
                kind = type_of(batch.type.shape, self._order or batch.type.order)
                joining[self._nodes.added_on(kind, batch.corners)] = True
        rows = np.flatnonzero(joining[whole.added])
        return IdMap(whole.new_ids, whole.count, whole.added[rows], whole.sources[rows], whole.weights[rows])

    @cached_property
    def _bc_faces(self) -> dict[bytes, Region]:
        """The faces of each BC at vertices, by its distinct vertex ids."""
        found = {}
        for path, faces in bc_faces(self._mesh.place).items():
            own = locate(self._mesh.place.at(path)).region
            if own and own.location is Location.VERTEX and own.ids is not None and faces.region:
                found[np.unique(np.asarray(own.ids, np.int64)).tobytes()] = faces.region
        return found

    def _checked(self, moved: Moved, old_ids: np.ndarray | None, new_ids: np.ndarray | None) -> Moved:
        """With a transfer that reports the values which the new nodes cannot represent."""
        restored, transfer = self._nodes.restored, moved.transfer
        if not len(restored.ids) or not isinstance(transfer, RowTransfer):
            return moved
        if old_ids is not None and new_ids is not None:
            restored = within(restored, old_ids, new_ids)
        return replace(moved, transfer=_LoweringTransfer(transfer, restored))


def within(interpolation: Interpolation, ids: np.ndarray, source_ids: np.ndarray) -> Interpolation:
    """The part that makes any of `ids`, in positions within the two lists. An absent source is -1."""
    rows = _positions(ids, interpolation.ids)
    own = np.flatnonzero(rows >= 0)
    sources, weights = _positions(source_ids, interpolation.sources[own]), interpolation.weights[own]
    return Interpolation(rows[own], np.where(weights == 0, 0, sources), weights)


def _positions(listed: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    order = np.argsort(listed, kind="stable")
    return np.append(order, -1)[find_sorted(listed[order], wanted)]


class _LoweringTransfer(RowTransfer):
    def __init__(self, transfer: RowTransfer, restored: Interpolation) -> None:
        super().__init__(transfer.old_shape, transfer.rows, transfer.blend, transfer.added)
        self._restored = restored

    def loss(self, array: Place, components: int) -> str | None:
        data, restored = array.node.data, self._restored
        # The grids are judged by distance, with all their coordinates together.
        if data is None or not len(restored.ids) or array.enclosing("GridCoordinates_t"):
            return None
        old = data.read_flat(0, data.size).reshape(self.old_count, components)
        new, dropped = self.apply(old), old[restored.ids]
        if (restored.sources < 0).any():
            differs = True
        elif old.dtype.kind in "fc":
            tolerance = max(1e-10, 32 * np.finfo(old.dtype).eps) * abs(old[np.isfinite(old)]).max(initial=0)
            differs = not np.allclose(restored.of(new), dropped, rtol=0, atol=tolerance, equal_nan=True)
        else:
            same = (new[restored.sources] == dropped[:, None]) & (restored.weights != 0)[..., None]
            differs = not same.any(axis=1).all()
        return REMOVED_VALUES if differs else None


class MovedNodesMap(_ResamplingMap):
    """The map of a zone whose nodes keep their ids, and move within their elements."""

    def __init__(self, zone: Place, moved: Interpolation) -> None:
        super().__init__(zone)
        self._moved = moved

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        moved = super().field(location, rind, stored_shape)
        if location != "Vertex":
            return moved
        count = self.vertices.count + int(rind.sum())
        return replace(moved, transfer=_MovingTransfer((count,), self._moved))

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        moved = super().point_set(old, rind)
        if old.location != "Vertex":
            return moved
        ids = old.as_list().values[0] - 1
        return replace(moved, transfer=_MovingTransfer(old.shape, within(self._moved, ids, ids)))


class _MovingTransfer(RowTransfer):
    def __init__(self, shape: Shape, moved: Interpolation) -> None:
        whole = (moved.sources >= 0).all(axis=1)
        self._is_complete = bool(whole.all())
        rows = slice(None) if self._is_complete else whole
        blend = (moved.ids[rows], moved.sources[rows], moved.weights[rows]) if len(moved.ids) else None
        super().__init__(shape, np.arange(shape[0]), blend)

    def loss(self, array: Place, components: int) -> str | None:
        reason = "has too few nodes of an element to interpolate, so some values stay those of the old places"
        return None if self._is_complete else reason
