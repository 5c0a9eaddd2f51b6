"""The map from a 2-D zone to its extrusion, in which every entry is repeated in each layer or plane."""

from dataclasses import replace

import numpy as np

from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.contents import own_sets, read_own_set, write_location, write_set
from cgnsview.mesh.renumbering.index_sets import IndexSet, read_index_set
from cgnsview.mesh.renumbering.inventory import donor_sets
from cgnsview.mesh.renumbering.plan import Renumbering
from cgnsview.mesh.renumbering.sections import replace_sections
from cgnsview.mesh.renumbering.structured import readings
from cgnsview.mesh.renumbering.transfers import RowTransfer, Shape, Transfer
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


class _StackTransfer(Transfer):
    """Stacks `count` copies of all entries, along a new last axis or one after another."""

    def __init__(self, old_shape: Shape, count: int, flat: bool = False) -> None:
        self.old_shape, self._count, self.unchanged = old_shape, count, False
        self.new_shape = (self.old_count * count,) if flat else (*old_shape, count)

    def apply(self, values: np.ndarray) -> np.ndarray:
        return np.tile(values, (self._count, 1))


def _repeating(shape: Shape, count: int) -> RowTransfer:
    """Each entry is followed by its copies."""
    return RowTransfer(shape, np.arange(int(np.prod(shape))).repeat(count))


class ExtrusionMap(ZoneMap):
    """In a list, each entry is followed by its copies, so the two sides of an interface stay paired."""

    layers: int

    def donors(self, old: IndexSet) -> tuple[np.ndarray, np.ndarray]:
        raise CannotCarry("has donors that are not paired with its own points")


class BlockExtrusionMap(ExtrusionMap):
    """Adds the index k to a block with the indices i and j."""

    def __init__(self, zone: StructuredZone, layers: int) -> None:
        self.layers, self._vertices = layers, np.array(zone.shape)
        self.old_sizes = np.array([[count, count - 1, 0] for count in zone.shape])
        self.new_sizes = np.vstack([self.old_sizes, [layers + 1, layers, 0]])

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        shape = stored_shape
        if location in ("Vertex", "CellCenter"):
            shape = tuple((self._vertices - (location != "Vertex") + rind.sum(axis=1)).tolist())
        transfer = _StackTransfer(shape, self.layers + (location == "Vertex"))
        return Moved(transfer, _location(location), np.vstack([rind, [0, 0]]))

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        on_vertices = readings(old, self._vertices)[0].all() if old.is_range else old.location == "Vertex"
        count, location = self.layers + int(on_vertices), _location(old.location)
        faces = None
        if old.is_range:
            values = np.vstack([old.values, [1, count]])
            transfer: Transfer = _StackTransfer(tuple((old.shape + rind.sum(axis=1)).tolist()), count)
            if on_vertices:
                faces = _StackTransfer(tuple(max(size - 1, 1) for size in old.shape), self.layers)
        else:
            values = np.vstack([old.values.repeat(count, axis=1), np.tile(np.arange(count) + 1, old.shape)])
            transfer = _repeating(old.shape, count)
        new = replace(old, location=location, values=values)
        return Moved(transfer, location, np.vstack([rind, [0, 0]]), new, faces)

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        for section in zone.children("Elements_t"):
            changes.lose(section.path, "is a section in a structured zone")


class UnstructuredExtrusionMap(ExtrusionMap):
    """The vertices come in `planes` copies, one after another, and `sections` replace those of the zone.

    Element n becomes the `layers` consecutive elements from number `first_numbers[n]`, or none if that is 0.
    """

    def __init__(
        self,
        zone: UnstructuredZone,
        layers: int,
        planes: int,
        sections: list[Node],
        first_numbers: np.ndarray,
    ) -> None:
        self.layers, self._zone, self._planes = layers, zone, planes
        self._sections, self._first_numbers = sections, first_numbers
        self.old_sizes = np.array([[zone.vertex_count, zone.cell_count, 0]])
        self.new_sizes = self.old_sizes * [planes, layers, 0]

    def field(self, location: str, rind: np.ndarray, stored_shape: Shape) -> Moved:
        if rind.any():
            raise CannotCarry("has rind values")
        if location == "Vertex":
            return Moved(_StackTransfer((self._zone.vertex_count,), self._planes, flat=True), location, rind)
        if location != "CellCenter":
            raise CannotCarry(f"is at {location}, but has no point set")
        return Moved(_repeating((self._zone.cell_count,), self.layers), location, rind)

    def point_set(self, old: IndexSet, rind: np.ndarray) -> Moved:
        if rind.any():
            raise CannotCarry("has rind values")
        ids, at_vertices = old.as_list().values[0], old.location == "Vertex"
        highest = self._zone.vertex_count if at_vertices else len(self._first_numbers) - 1
        if ids.size and not 1 <= ids.min() <= ids.max() <= highest:
            raise CannotCarry("has an index that the zone does not have")
        if at_vertices:
            location, new = old.location, ids[:, None] + highest * np.arange(self._planes)
        else:
            location, new = (
                self._element_location(ids),
                self._first_numbers[ids, None] + np.arange(self.layers),
            )
        values = new.ravel()
        is_range = old.is_range and bool((np.diff(values) == 1).all())
        indices = IndexSet(
            location, (values[[0, -1]] if is_range else values)[None], is_range, old.on_boundary
        )
        return Moved(_repeating(old.shape, new.shape[1]), location, rind, indices)

    def carry_elements(self, zone: Place, changes: Changes) -> None:
        replace_sections(zone, self._zone.sections, self._sections, None, changes)

    def _element_location(self, numbers: np.ndarray) -> str:
        """Writers of 2-D meshes use FaceCenter and CellCenter both for edges and for cells."""
        if not self._first_numbers[numbers].all():
            raise CannotCarry("lies on elements that are not extruded")
        are_cells = self._zone.cells_of(numbers) >= 0
        if are_cells.any() != are_cells.all() and numbers.size:
            raise CannotCarry("lies on both edges and cells")
        return "CellCenter" if are_cells.all() and numbers.size else "FaceCenter"


def _location(location: str) -> str:
    return "FaceCenter" if location == "EdgeCenter" else location


class ExtrusionRenumbering(Renumbering):
    """A plan in which all maps are `ExtrusionMap`s, with the same layers."""

    def _carry_interface(self, interface: Place) -> None:
        zone, donor = interface.enclosing("Zone_t"), find_donor(interface)
        own_map = self._maps.get(zone.path) if zone else None
        donor_map = self._maps.get(donor.path) if donor else None
        if own_map or donor_map:
            with self._changes.carrying(interface.path):
                self._patches[interface.path] = self._extrude_interface(interface, own_map, donor_map)

    def _extrude_interface(
        self, interface: Place, own_map: ZoneMap | None, donor_map: ZoneMap | None
    ) -> Moved:
        own_nodes, donor_nodes = own_sets(interface), donor_sets(interface)
        if own_map is None or (donor_nodes and donor_map is None):
            raise CannotCarry("has a side that is not extruded")
        if len(own_nodes) != 1 or len(donor_nodes) > 1:
            raise CannotCarry("does not have exactly one point set for each side")
        if interface.child("CellListDonor") or interface.child("InterpolantsDonor"):
            raise CannotCarry("interpolates within 2-D cells")
        own = read_own_set(own_nodes[0], own_map.dimension)
        sides = [(own_nodes[0], own, own_map)]
        if donor_nodes and donor_map:
            donor = read_index_set(donor_nodes[0].node, donor_map.dimension, own.location, own.on_boundary)
            sides.append((donor_nodes[0], donor, donor_map))
        as_ranges = all(old.is_range and each.dimension == 2 for _, old, each in sides)
        moves = []
        for node, old, zone_map in sides:
            if not as_ranges and old.is_range and old.location == "FaceCenter" and zone_map.dimension == 2:
                raise CannotCarry("pairs a range of faces with a list")
            rind = np.zeros((zone_map.dimension, 2), np.int64)
            moves.append(zone_map.point_set(old if as_ranges else old.as_list(), rind))
            assert moves[-1].indices
            write_set(self._changes, node, old, moves[-1].indices)
        if transform := interface.child("Transform"):
            self._changes.set_value(transform.path, build.integers([*views.integers(transform.node)[:2], 3]))
        if moves[0].location != own.location:
            write_location(self._changes, interface, moves[0].location)
        return moves[0]
