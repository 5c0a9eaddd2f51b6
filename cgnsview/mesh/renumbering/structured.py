"""Maps from a structured block to a structured block: reversing and permuting axes, and coarsening."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry, ConcernKind
from cgnsview.mesh.renumbering.index_sets import IndexSet
from cgnsview.mesh.renumbering.transfers import BoxTransfer, RowTransfer, Shape
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.place import Place
from cgnsview.tree.text import sizes

FACE_LOCATIONS = ("IFaceCenter", "JFaceCenter", "KFaceCenter")


def block_sizes(zone: Place) -> np.ndarray:
    found = views.zone_sizes(zone)
    if found is None or views.zone_type(zone) != "Structured":
        raise EditError("the zone is not a structured block with a valid size", path=zone.path)
    return found


def vertex_axes(location: str, dimension: int) -> np.ndarray:
    """For each axis, whether an index at `location` counts vertices and not cells."""
    if location in ("Vertex", "CellCenter"):
        return np.full(dimension, location == "Vertex")
    if location in FACE_LOCATIONS[:dimension]:
        return np.arange(dimension) == FACE_LOCATIONS.index(location)
    raise CannotCarry(f"is at {location}, which does not say along which axes its entries lie")


def readings(indices: IndexSet, vertices: np.ndarray, of_donor: bool = False) -> list[np.ndarray]:
    """Each value of `vertex_axes` that the indices could have. Faces do not always state their axis."""
    dimension, location, values = len(vertices), indices.location, indices.values
    unstated = location == "FaceCenter" or (location == "EdgeCenter" and dimension == 2)
    if not values.size:
        return [vertex_axes("Vertex", dimension)]
    lowest, highest = values.min(axis=1), values.max(axis=1)
    flat = lowest == highest
    if indices.is_range and flat.any() and (highest == vertices)[~flat].any() and indices.on_boundary:
        # Some writers give a patch of faces or cells by the range of its vertices.
        return [vertex_axes("Vertex", dimension)]
    if not (unstated and indices.is_range) and not (of_donor and location in FACE_LOCATIONS):
        return [vertex_axes(location, dimension)]
    # The location of an interface names the axis on its own side, which need not be the donor's.
    for normals in (flat & (highest == vertices), flat & (lowest == 1) & indices.on_boundary):
        if normals.any():
            return [np.arange(dimension) == axis for axis in np.flatnonzero(normals)]
    if unstated and flat.any():
        return [np.arange(dimension) == axis for axis in np.flatnonzero(flat)]
    return [vertex_axes(location, dimension)]


class BlockMap(ZoneMap):
    """Keeps every `strides`-th vertex along each old axis, and then rearranges the axes.

    `transform` is as an interface's: entry n is the new axis that old axis n becomes, counted from 1, and
    is negative if it then runs the other way. (1, 2, -3) reverses k, and (2, 1, 3) exchanges i and j.
    """

    def __init__(self, zone: Place, transform: Sequence[int] = (), strides: Sequence[int] = ()) -> None:
        self.old_sizes = block_sizes(zone)
        self.vertices = self.old_sizes[:, 0]
        axes = list(range(1, self.dimension + 1))
        self.transform, self.strides = np.array(transform or axes), np.array(strides or [1] * len(axes))
        if sorted(abs(self.transform)) != axes or len(self.strides) != len(axes) or self.strides.min() < 1:
            raise EditError(f"the axes or strides do not fit a block of {len(axes)} indices", path=zone.path)
        for name, cells, stride in zip("ijk", self.vertices - 1, self.strides, strict=False):
            if cells % stride:
                cause = f"it has {cells:,} cells along {name}, which cannot be divided by {stride}"
                raise EditError(cause, path=zone.path)
        self.reversed, self.order = self.transform < 0, np.argsort(abs(self.transform))
        # Along an axis with one vertex, the cells have the index 1 too, and nothing turns.
        self._turns = self.reversed & (self.vertices > 1)
        self.coarsens = bool((self.strides > 1).any())
        self._cells = (self.vertices - 1) // self.strides
        self.new_sizes = self.old_sizes[self.order]
        if self.coarsens:
            self.new_sizes = np.stack([self._cells + 1, self._cells, 0 * self._cells], axis=1)[self.order]

    @staticmethod
    def reversing(zone: Place, axis: int) -> BlockMap:
        """`axis` counts from 0."""
        dimension = len(block_sizes(zone))
        if axis >= dimension:
            raise EditError(f"the block has no {'ijk'[axis]} direction", path=zone.path)
        return BlockMap(zone, [-(each + 1) if each == axis else each + 1 for each in range(dimension)])

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        boxed = len(stored_shape) == self.dimension and (stored_shape >= self.vertices - 1).all()
        # Reversing and permuting need only the array's own shape, whatever its location and rind.
        own_shape = bool(boxed) and not self.coarsens
        on_vertices = vertex_axes(
            "Vertex" if own_shape and location == "FaceCenter" else location, self.dimension
        )
        shape = tuple((np.maximum(self.vertices - 1 + on_vertices, 1) + rind.sum(axis=1)).tolist())
        if stored_shape != shape and len(shape) > 1 and sorted(stored_shape) == sorted(shape):
            raise CannotCarry(f"has shape {sizes(stored_shape)}, but should have {sizes(shape)}")
        transfer = self._box(stored_shape if own_shape else shape, on_vertices, rind)
        return Moved(transfer, self._location(location), self.new_rind(rind))

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        location, ways = self._location(old.location), readings(old, self.vertices)
        if not old.is_range:
            return self._list(old, ways[0], rind)
        values, layer = old.values, self._outer_layer(old, ways[0])
        if layer.any():
            # The layer of cells along a wall becomes the layer of coarse cells that holds it.
            lowest = (values[:, 0] - 1) // self.strides * self.strides + 1
            values = np.where(layer[:, None], np.stack([lowest, lowest + self.strides - 1], axis=1), values)
        ends = _agreed([self.range_ends(values, way) for way in ways], old.location)
        if old.on_boundary and ends.min() < 1 <= old.values.min():
            raise CannotCarry(f"has a range that reaches beyond the zone at {old.location}")
        # The range keeps running the way it did, so its values are reversed instead.
        ends = np.where(self.reversed[self.order, None], ends[:, ::-1], ends)
        transfer = self._box(tuple((old.shape + rind.sum(axis=1)).tolist()), ways[0] | layer, rind)
        extents, faces = np.array(old.shape), None
        if ways[0].all():
            faces = self._box(tuple(np.maximum(extents - 1, 1).tolist()), extents == 1, 0 * rind)
        return Moved(
            transfer, location, self.new_rind(rind), replace(old, location=location, values=ends), faces
        )

    def _outer_layer(self, cells: IndexSet, on_vertices: np.ndarray) -> np.ndarray:
        """The coarsened axis, if any, across which a BC is the first or the last layer of cells."""
        thin = (np.array(cells.shape) == 1) & (self.strides > 1)
        is_layer = cells.on_boundary and not on_vertices.any() and thin.sum() == 1
        return thin & is_layer & ((cells.values[:, 0] == 1) | (cells.values[:, 0] == self.vertices - 1))

    def range_ends(self, ends: np.ndarray, on_vertices: np.ndarray) -> np.ndarray:
        """The new indices of the two corners of a range."""
        aligned = ((ends.min(axis=1) - 1) % self.strides == 0) & (
            (ends.max(axis=1) - on_vertices) % self.strides == 0
        )
        if not aligned.all():
            raise CannotCarry(f"has a range that ends between the coarse {'ijk'[aligned.argmin()]} lines")
        return self._indices(ends, on_vertices)[0]

    def donors(self, old: IndexSet) -> tuple[np.ndarray, np.ndarray]:
        found = [self._indices(old.values, way) for way in readings(old, self.vertices, of_donor=True)]
        return _agreed([values for values, _ in found], old.location), found[0][1]

    def interpolants(self, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if len(weights) < self.dimension:
            raise CannotCarry("has fewer interpolants for each point than the donor has index directions")
        strides, result = self.strides[:, None], weights.copy()
        within = ((cells - 1) % strides + weights[: self.dimension]) / strides
        result[: self.dimension] = np.where(self._turns[:, None], 1 - within, within)[self.order]
        return result

    def direction(self, vector: np.ndarray) -> np.ndarray:
        return (vector * np.sign(self.transform))[self.order]

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        for section in zone.children("Elements_t"):
            changes.note(ConcernKind.UNKNOWN, section.path, "is a section in a structured zone")

    def _indices(self, values: np.ndarray, on_vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        coarse, between = np.divmod(values - 1, self.strides[:, None])
        turned = np.where(self._turns[:, None], (self._cells + on_vertices)[:, None] - coarse, coarse + 1)
        return turned[self.order], ~between[on_vertices].any(axis=0)

    def _list(self, old: IndexSet, on_vertices: np.ndarray, rind: np.ndarray) -> Moved:
        values, exists = self._indices(old.values, on_vertices)
        rows, blend = np.flatnonzero(exists), None
        if (group := int(self.strides[~on_vertices].prod())) > 1 and len(rows):
            _, inverse, counts = np.unique(values[:, rows], axis=1, return_inverse=True, return_counts=True)
            if (counts != group).any():
                raise CannotCarry("covers only a part of a coarse cell or face")
            sources = rows[np.argsort(inverse.ravel(), kind="stable")].reshape(-1, group)
            sources = sources[np.argsort(sources[:, 0])]
            rows, blend = sources[:, 0], (np.arange(len(sources)), sources, np.full(sources.shape, 1 / group))
        new = replace(old, location=self._location(old.location), values=values[:, rows])
        return Moved(RowTransfer(old.shape, rows, blend), new.location, rind, new)

    def _box(self, shape: Shape, on_vertices: np.ndarray, rind: np.ndarray) -> BoxTransfer:
        return BoxTransfer(
            shape,
            order=tuple(self.order.tolist()),
            reverse=tuple(self.reversed.tolist()),
            strides=tuple(self.strides.tolist()),
            on_vertices=tuple(on_vertices.tolist()),
            rind=rind * (self.strides > 1)[:, None],
        )

    def new_rind(self, rind: np.ndarray) -> np.ndarray:
        """Rind planes have no counterpart along an axis that is coarsened."""
        kept = rind * (self.strides == 1)[:, None]
        return np.where(self.reversed[:, None], kept[:, ::-1], kept)[self.order]

    def _location(self, location: str) -> str:
        if location not in FACE_LOCATIONS[: self.dimension]:
            return location
        return FACE_LOCATIONS[abs(self.transform[FACE_LOCATIONS.index(location)]) - 1]


def _agreed(results: list[np.ndarray], location: str) -> np.ndarray:
    if not all(np.array_equal(results[0], other) for other in results[1:]):
        raise CannotCarry(f"is at {location}, and its indices do not show which way the faces point")
    return results[0]
