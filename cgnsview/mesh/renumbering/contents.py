"""Carries what lies within a zone: grids, solutions, BCs and their data, holes and subregions."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import chain

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry, ConcernKind
from cgnsview.mesh.renumbering.index_sets import IndexSet, fitted, read_index_set, with_index_set
from cgnsview.mesh.renumbering.inventory import OWN_SETS, contents_of, has_own_points, is_interpolation_data
from cgnsview.mesh.renumbering.transfers import Transfer
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.text import counted, sizes

_SOLUTIONS = ("FlowSolution_t", "DiscreteData_t", "ArbitraryGridMotion_t", "ZoneSubRegion_t")
_REGION_POINTERS = {"BCRegionName": "ZoneBC_t", "GridConnectivityRegionName": "ZoneGridConnectivity_t"}
# Up to this many entries, the maps find a wrong index themselves.
_LONG_RANGE = 1 << 22


def own_sets(holder: Place) -> list[Place]:
    """The children that say where a BC, interface, hole or solution lies."""
    in_hole = holder.node.label == "OversetHoles_t"
    return [
        child
        for child in holder.children()
        if child.node.name in OWN_SETS or (in_hole and child.node.label == "IndexRange_t")
    ]


def read_own_set(child: Place, dimension: int) -> IndexSet:
    holder = child.parent
    assert holder
    location = views.grid_location(holder)
    if child.node.name.startswith("Element") and location in ("Vertex", "CellCenter"):
        location = "FaceCenter"
    label = holder.node.label
    abuts = label.startswith("GridConnectivity") and views.connectivity_type(holder) != "Overset"
    found = read_index_set(child.node, dimension, location, abuts or label in ("BC_t", "BCDataSet_t"))
    if found.is_range and math.prod(found.shape) > _LONG_RANGE and (zone := holder.enclosing("Zone_t")):
        _require_room(zone, found)
    return found


def _require_room(zone: Place, indices: IndexSet) -> None:
    """A range with a wrong end would take all memory once it becomes a list."""
    zone_sizes = views.zone_sizes(zone)
    if zone_sizes is None:
        return
    ranges = (views.integers(each.child("ElementRange")) for each in zone.node.labelled("Elements_t"))
    highest = np.maximum(zone_sizes.max(axis=1), max(chain.from_iterable(ranges), default=0))
    if len(highest) == len(indices.shape) and (np.array(indices.shape) > highest).any():
        raise CannotCarry("has indices outside the zone")


def write_set(changes: Changes, child: Place, old: IndexSet, new: IndexSet) -> None:
    if old.is_range != new.is_range or not np.array_equal(old.values, new.values):
        changes.edit(child.path, partial(with_index_set, old=old, new=new))


def write_location(changes: Changes, holder: Place, location: str) -> None:
    stated = views.first(holder.node, "GridLocation_t")
    changes.put(holder, build.location(location).replace(name=stated.name if stated else "GridLocation"))


def carry_values(changes: Changes, arrays: Iterable[Place], moved: Moved) -> None:
    """For arrays that hold a value for each entry of a point set, or one value for all."""
    for array in arrays:
        data = array.node.data
        if data is None or data.size <= 1 or data.data_type == "C1":
            continue
        with changes.carrying(array.path):
            transfer, faces = moved.transfer, moved.face_transfer
            if faces and data.size == faces.old_count != transfer.old_count:
                transfer = faces
                if not faces.unchanged:
                    found = f"{counted(data.size, 'value')} for {moved.transfer.old_count:,} vertices"
                    changes.note(ConcernKind.ASSUMED, array.path, f"has {found}, in no standard order")
            _carry_array(changes, array, transfer)


def _carry_array(changes: Changes, array: Place, transfer: Transfer) -> None:
    data = array.node.data
    if data is None or transfer.unchanged:
        return
    components = data.shape[0] if len(data.shape) > 1 and data.size != transfer.old_count else 1
    if data.size != components * transfer.old_count:
        raise CannotCarry(f"has shape {sizes(data.shape)}, but should have {sizes(transfer.old_shape)}")
    if reason := transfer.loss(array, components):
        changes.note(ConcernKind.LOST, array.path, reason)
    changes.edit(array.path, lambda node: node.replace(value=transfer.carry(data, components)))


class ZoneContents:
    """Plans the changes within one zone. Its interfaces, which involve two zones, are planned before it."""

    def __init__(self, zone: Place, zone_map: ZoneMap, changes: Changes, patches: dict[str, Moved]) -> None:
        """`patches` holds how each BC and interface moves, by its path, for the subregions that share it."""
        self._zone, self._map, self._changes, self._patches = zone, zone_map, changes, patches
        self._regions_on: dict[str, list[Place]] = {}
        for region in zone.children("ZoneSubRegion_t"):
            self._regions_on.setdefault(name_of(views.text(region.node.child("BCRegionName"))), []).append(
                region
            )

    def carry(self) -> None:
        zone, changes = self._zone, self._changes
        if not np.array_equal(self._map.old_sizes, self._map.new_sizes) and zone.node.data:
            changes.set_value(zone.path, fitted(self._map.new_sizes, zone.node.data.dtype))
        for grid in zone.children("GridCoordinates_t"):
            self._field(grid, required=grid.node.name == "GridCoordinates")
        for group in zone.children("ZoneBC_t", "ZoneGridConnectivity_t"):
            for holder in group.children("BC_t", "OversetHoles_t"):
                with changes.carrying(holder.path):
                    if (moved := self._point_sets(holder)) and holder.node.label == "BC_t":
                        self._bc(holder, moved)
        for holder in zone.children(*_SOLUTIONS):
            if not is_interpolation_data(holder.node):
                with changes.carrying(holder.path):
                    self._solution(holder)
        for top in zone.children():
            self._user_data(top)
        with changes.carrying(zone.path, required=True):
            self._map.carry_elements(zone, changes)

    def _point_sets(self, holder: Place) -> Moved | None:
        """Carry the holder's own indices. The result is for the first set, to which its values belong."""
        rind, children = views.rind(holder, self._map.dimension), own_sets(holder)
        old_sets = [read_own_set(child, self._map.dimension) for child in children]
        if holder.node.label == "BC_t":
            moves = [self._map.bc_point_set(old, rind, self._value_counts(holder)) for old in old_sets]
        else:
            moves = [self._map.region_point_set(old, rind) for old in old_sets]
        if not moves:
            return None
        new_sets = [moved.indices for moved in moves if moved.indices]
        if any(old.values.size for old in old_sets) and not any(new.values.size for new in new_sets):
            raise CannotCarry("has no entry that remains")
        if len(children) > 1 and any(
            a.is_range != b.is_range for a, b in zip(old_sets, new_sets, strict=True)
        ):
            if holder.node.label != "OversetHoles_t":
                raise CannotCarry("has more than one point set")
            # A hole may have many ranges, but only one list.
            joined = np.hstack([new.as_list().values for new in new_sets])
            self._changes.removed.update(child.path for child in children[1:])
            children, old_sets, new_sets = children[:1], old_sets[:1], [IndexSet(moves[0].location, joined)]
        for child, old, new in zip(children, old_sets, new_sets, strict=True):
            write_set(self._changes, child, old, new)
        self._write_layout(holder, old_sets[0].location, moves[0])
        self._patches[holder.path] = moves[0]
        return moves[0]

    def _value_counts(self, bc: Place) -> set[int]:
        """How many entries the arrays of the BC, and of the subregions on it, may have."""
        holders = [bc, *self._regions_on.get(bc.node.name, ())]
        nodes = [place.node for holder in holders for place in holder.walk() if place.node.shape]
        arrays = [node for node in nodes if node.label == "DataArray_t" or node.name == "InwardNormalList"]
        return {count for node in arrays for count in (_size(node), node.shape[-1]) if node.data_type != "C1"}

    def _write_layout(self, holder: Place, location: str, moved: Moved) -> None:
        if moved.location != location:
            write_location(self._changes, holder, moved.location)
        old = views.rind(holder, self._map.dimension)
        for rind in holder.children("Rind_t") if not np.array_equal(old, moved.rind) else ():
            if moved.rind.sum() < old.sum():
                self._changes.note(ConcernKind.LOST, rind.path, "declares rind planes that cannot be kept")
                if not moved.rind.any():
                    self._changes.removed.add(rind.path)
                    continue
            if rind.node.data:
                self._changes.set_value(rind.path, fitted(moved.rind.ravel(), rind.node.data.dtype))

    def _bc(self, bc: Place, moved: Moved) -> None:
        carry_values(self._changes, filter(None, [bc.child("InwardNormalList")]), moved)
        if normal := bc.child("InwardNormalIndex"):
            with self._changes.carrying(normal.path):
                self._normal_index(normal)
        for data_set in bc.children("BCDataSet_t"):
            with self._changes.carrying(data_set.path):
                own = self._point_sets(data_set)
                stated = views.text(views.first(data_set.node, "GridLocation_t"))
                if not own and stated == views.grid_location(bc) != moved.location:
                    write_location(self._changes, data_set, moved.location)
                for data in data_set.children("BCData_t"):
                    carry_values(self._changes, data.children("DataArray_t"), own or moved)

    def _normal_index(self, normal: Place) -> None:
        old, dimension = views.numbers(normal.node, "i"), self._map.dimension
        if old is None or old.size < dimension:
            raise CannotCarry("does not have an integer for each index direction")
        new = old.flatten()
        direction = self._map.direction(new[:dimension])
        if direction is None:
            # The faces that take its place say the same.
            self._changes.removed.add(normal.path)
        elif not np.array_equal(direction, new[:dimension]):
            new[:dimension] = direction
            self._changes.set_value(normal.path, new.reshape(old.shape))

    def _solution(self, holder: Place) -> None:
        if moved := self._point_sets(holder) or self._shared_patch(holder):
            carry_values(self._changes, holder.children("DataArray_t"), moved)
        else:
            self._field(holder)

    def _shared_patch(self, region: Place) -> Moved | None:
        for pointer, label in _REGION_POINTERS.items():
            if name := name_of(views.text(region.node.child(pointer))):
                patches = list(filter(None, (group.child(name) for group in self._zone.children(label))))
                if not patches and not region.children("DataArray_t"):
                    return None
                if not patches or patches[0].path not in self._patches:
                    raise CannotCarry(f"lies on {name}, which is missing or cannot be carried")
                moved = self._patches[patches[0].path]
                if views.grid_location(region) == views.grid_location(patches[0]) != moved.location:
                    write_location(self._changes, region, moved.location)
                return moved
        return None

    def _field(self, holder: Place, required: bool = False) -> None:
        location, rind, moved = views.grid_location(holder), views.rind(holder, self._map.dimension), None
        for array in holder.children("DataArray_t"):
            data = array.node.data
            if data is None or data.data_type == "C1" or array.node.name == "BoundingBox":
                continue
            with self._changes.carrying(array.path, required):
                found = self._map.field(location, rind, data.shape)
                if data.size > 1 or found.transfer.old_count == 1:
                    _carry_array(self._changes, array, found.transfer)
                    moved = found
        if moved:
            self._write_layout(holder, location, moved)

    def _user_data(self, top: Place) -> None:
        """The standard lets user-defined data have a point set. Other arrays have only their shape."""
        if not top.node.children or is_interpolation_data(top.node):
            return
        for holder in top.walk():
            if not has_own_points(holder):
                continue
            with self._changes.carrying(holder.path):
                arrays = [each for each in holder.children("DataArray_t") if each.node.data]
                if moved := self._point_sets(holder):
                    count = moved.transfer.old_count
                    fitting = [each for each in arrays if count in (_size(each.node), each.node.shape[-1])]
                    carry_values(self._changes, fitting, moved)
                elif contents_of(self._zone.node).unknown:
                    for array in arrays:
                        self._zone_sized(array)

    def _zone_sized(self, array: Place) -> None:
        dimension, shape = self._map.dimension, array.node.shape
        for column, location in enumerate(("Vertex", "CellCenter")):
            if shape == tuple(self._map.old_sizes[:, column]) and _size(array.node) > 1:
                moved = self._map.field(location, np.zeros((dimension, 2), np.int64), shape)
                _carry_array(self._changes, array, moved.transfer)
                return


def _size(node: Node) -> int:
    return math.prod(node.shape)
