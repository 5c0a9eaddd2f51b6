"""Carries an interface when its own zone, its donor, or both are renumbered."""

import math
from dataclasses import replace

import numpy as np

from cgnsview.mesh.regions.near_match import near_match_data
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import CannotCarry, ConcernKind
from cgnsview.mesh.renumbering.contents import own_sets, read_own_set, write_location, write_set
from cgnsview.mesh.renumbering.index_sets import IndexSet, read_index_set
from cgnsview.mesh.renumbering.inventory import donor_sets
from cgnsview.mesh.renumbering.structured import BlockMap, readings
from cgnsview.mesh.renumbering.transfers import BoxTransfer, RowTransfer, Transfer
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.sids import build, views
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_ONE_TO_ONE = "GridConnectivity1to1_t"
# Sums that have the same terms differ only by rounding.
_SAME_SUM = 1e-11


def near_match_place(interface: Place) -> Place | None:
    """The user-defined data in which Cassiopee keeps the donor range of a near-matching interface."""
    data = near_match_data(interface.node)
    return interface.child(data.name) if data and data is not interface.node else None


def _cell_count(vertices: IndexSet) -> int:
    return math.prod(max(length - 1, 1) for length in vertices.shape)


class InterfaceCarrier:
    """`own_map` and `donor_map` are None for a side that stays as it is."""

    def __init__(
        self,
        interface: Place,
        donor: Place | None,
        own_map: ZoneMap | None,
        donor_map: ZoneMap | None,
        changes: Changes,
    ) -> None:
        self._place, self._own_map, self._donor_map, self._changes = interface, own_map, donor_map, changes
        self._transform_holder = near_match_place(interface) or interface
        self._dimension = views.index_dimension(interface) or 1
        self._donor_dimension = (donor and views.index_dimension(donor)) or self._dimension

    def carry(self) -> Moved:
        own_nodes = own_sets(self._place)
        donor_nodes = donor_sets(self._place)
        if len(own_nodes) != 1 or len(donor_nodes) > 1:
            raise CannotCarry("does not have exactly one point set for each side")
        own, rind = read_own_set(own_nodes[0], self._dimension), np.zeros((self._dimension, 2), np.int64)
        if self._own_map:
            moved = self._own_map.point_set(own, rind)
        else:
            moved = Moved(BoxTransfer(own.shape), own.location, rind, own)
        if data := near_match_place(self._place):
            self._carry_near_match(data, own, moved)
            donor_nodes = []
        for node in donor_nodes:
            in_cells = node.node.name == "CellListDonor"
            location = "CellCenter" if in_cells else own.location
            old = read_index_set(node.node, self._donor_dimension, location, own.on_boundary and not in_cells)
            blocks = all(isinstance(each, BlockMap | None) for each in (self._own_map, self._donor_map))
            if own.is_range and old.is_range and blocks and len(own.values) == len(old.values):
                new = self._donor_range(own, old, moved)
            else:
                moved, new = self._donor_list(own, old, moved)
            write_set(self._changes, node, old, new)
        assert moved.indices
        if own.values.size and not moved.indices.values.size:
            raise CannotCarry("has no entry that remains")
        write_set(self._changes, own_nodes[0], own, moved.indices)
        if moved.location != own.location:
            write_location(self._changes, self._place, moved.location)
        return moved

    def _carry_near_match(self, data: Place, own: IndexSet, moved: Moved) -> None:
        """The donor list is a dummy, and `data` has the donor range. Only blocks can keep that form."""
        if not all(isinstance(each, BlockMap | None) for each in (self._own_map, self._donor_map)):
            reason = "describes a near-match of blocks; the interface remains as a plain Abutting one"
            self._changes.lose(data.path, reason)
            self._changes.removed.update(node.path for node in donor_sets(self._place))
            return
        stored = data.at("PointRangeDonor")
        old = read_index_set(stored.node, self._donor_dimension, own.location, own.on_boundary)
        new = self._donor_range(own, old, moved)
        assert moved.indices
        if _cell_count(own) * _cell_count(new) != _cell_count(moved.indices) * _cell_count(old):
            raise CannotCarry("would not match, since its two sides are not coarsened alike")
        write_set(self._changes, stored, old, new)
        ratios = views.numbers(data.node.child("NMRatio"))
        if isinstance(self._own_map, BlockMap) and ratios is not None and ratios.size >= self._dimension:
            turned = ratios.flatten()
            turned[: self._dimension] = turned[self._own_map.order]
            if not np.array_equal(turned, ratios.ravel()):
                self._changes.set_value(data.at("NMRatio").path, turned.reshape(ratios.shape))

    def _transform(self) -> np.ndarray:
        node, dimension = self._transform_holder.node.child("Transform"), self._dimension
        transform = np.array(views.integers(node)[:dimension] if node else range(1, dimension + 1), np.int64)
        named = abs(transform[transform != 0])
        if len(transform) != dimension or len(set(named)) != len(named) or (named > dimension).any():
            raise CannotCarry("has a Transform that does not name each index direction once")
        return transform

    def _donor_range(self, own: IndexSet, donor: IndexSet, moved: Moved) -> IndexSet:
        """The two ranges begin at the same point and end at the same point, before and after."""
        own_map, donor_map, old = self._own_map, self._donor_map, self._transform()
        transform, ends = old.copy(), donor.values
        if isinstance(donor_map, BlockMap):
            ways = readings(donor, donor_map.vertices, of_donor=True)
            ends, *others = [donor_map.range_ends(ends, way) for way in ways]
            if not all(np.array_equal(ends, other) for other in others):
                raise CannotCarry(f"is at {own.location}, and does not show which way its donor faces point")
            transform = np.sign(old) * donor_map.transform[abs(old) - 1]
        if isinstance(own_map, BlockMap):
            ends = ends.copy()
            for axis in np.flatnonzero(own_map.reversed & (np.array(own.shape) > 1)):
                if not transform[axis]:
                    raise CannotCarry("has a Transform of 0 for a direction along the interface")
                ends[abs(transform[axis]) - 1] = ends[abs(transform[axis]) - 1, ::-1].copy()
            transform = own_map.direction(transform)
        new = replace(donor, values=ends)
        assert moved.indices
        if sorted(own.shape) == sorted(donor.shape) and sorted(moved.indices.shape) != sorted(new.shape):
            raise CannotCarry("would not match, since its two sides are not coarsened alike")
        if not np.array_equal(transform, old):
            self._write_transform(transform)
        return new

    def _write_transform(self, transform: np.ndarray) -> None:
        stored = views.numbers(self._transform_holder.node.child("Transform"), "iu")
        if stored is None and self._place.node.label != _ONE_TO_ONE:
            raise CannotCarry("pairs two ranges without a Transform")
        values = np.zeros(len(transform), np.int32) if stored is None else stored.flatten()
        values = values.astype(np.int32) if values.dtype.kind == "u" else values
        values[: len(transform)] = transform
        self._changes.put(self._transform_holder, Node("Transform", build.TRANSFORM_LABEL, values))

    def _donor_list(self, own: IndexSet, donor: IndexSet, moved: Moved) -> tuple[Moved, IndexSet]:
        assert moved.indices
        listed = self._paired_list(own, donor)
        values, exists = listed.values, np.ones(listed.shape, bool)
        if not listed.values.size:
            return moved, donor
        paired = listed.shape[0] == moved.transfer.old_count
        if self._donor_map:
            values, exists = self._donor_map.donors(listed)
        if not paired:
            # Cassiopee writes one entry as a placeholder. An Abutting interface may list a whole patch.
            if listed.shape[0] > 1 and not moved.transfer.unchanged:
                reason = "has not as many donors as points, so their order cannot follow"
                self._changes.note(ConcernKind.UNKNOWN, self._place.path, reason)
            rows = np.flatnonzero(exists)
            self._interpolants(listed, rows)
            return moved, replace(listed, values=values[:, rows])
        rows = moved.transfer.old_rows()
        values, exists = values[:, rows], exists[rows]
        self._pair_added(moved.transfer, listed, values, exists)
        if not exists.all():
            if missing := self._missing_donors(moved.transfer, exists):
                reason = f"has {missing:,} points whose donors do not remain"
                self._changes.note(ConcernKind.LOST, self._place.path, reason)
            remaining = moved.indices.as_list()
            remaining = replace(remaining, values=remaining.values[:, exists])
            rows, values = rows[exists], values[:, exists]
            kept = moved.transfer.keeping(exists) if isinstance(moved.transfer, RowTransfer) else None
            moved = Moved(kept or RowTransfer(own.shape, rows), moved.location, moved.rind, remaining)
        self._interpolants(listed, rows)
        if self._place.node.label == _ONE_TO_ONE:
            self._make_general()
        return moved, replace(listed, values=values)

    def _missing_donors(self, transfer: Transfer, exists: np.ndarray) -> int:
        """Where the two sides gain entries that pair up, any other added entry is not on the interface."""
        missing = ~exists
        if isinstance(transfer, RowTransfer) and transfer.added is not None and exists[transfer.added].any():
            missing[transfer.added] = False
        return int(missing.sum())

    def _paired_list(self, own: IndexSet, donor: IndexSet) -> IndexSet:
        """The donors in the order of the interface's own entries."""
        if not (own.is_range and donor.is_range and len(own.values) == len(donor.values) > 1):
            return donor.as_list()
        transform = self._transform()
        matrix = np.zeros((len(transform), len(transform)), np.int64)
        matrix[abs(transform) - 1, np.arange(len(transform))] = np.sign(transform)
        steps = matrix @ (own.as_list().values - own.values[:, :1])
        # Cassiopee writes both ranges ascending, and only the Transform says where the donor begins.
        values = steps - steps.min(axis=1, keepdims=True) + donor.values.min(axis=1, keepdims=True)
        if not np.array_equal(values.max(axis=1), donor.values.max(axis=1)):
            raise CannotCarry("has a Transform that does not take its range to the donor range")
        return replace(donor, values=values, is_range=False)

    def _pair_added(
        self, transfer: Transfer, donor: IndexSet, values: np.ndarray, exists: np.ndarray
    ) -> None:
        """Give each added entry the donor that was added from the same entries, with the same weights."""
        if not isinstance(transfer, RowTransfer) or transfer.added is None:
            return
        added = transfer.added
        exists[added] = False
        if self._donor_map is None or self._place.child("CellListDonor"):
            return
        other = self._donor_map.point_set(donor, np.zeros((self._donor_dimension, 2), np.int64))
        if not isinstance(other.transfer, RowTransfer) or other.transfer.added is None or not other.indices:
            return
        # Random numbers, interpolated on each side, agree only at entries that correspond.
        marks = np.random.default_rng(0).random((transfer.old_count, 1))
        wanted, offered = (
            transfer.apply(marks)[added, 0],
            other.transfer.apply(marks)[other.transfer.added, 0],
        )
        order = np.argsort(offered)
        above = np.searchsorted(offered[order], wanted)
        neighbours = order[np.clip([above - 1, above], 0, len(order) - 1)]
        distances = abs(offered[neighbours] - wanted)
        nearest = np.take_along_axis(neighbours, distances.argmin(axis=0)[None], axis=0)[0]
        values[:, added] = other.indices.as_list().values[:, other.transfer.added[nearest]]
        exists[added] = distances.min(axis=0) < _SAME_SUM

    def _interpolants(self, cells: IndexSet, rows: np.ndarray) -> None:
        place = self._place.child("InterpolantsDonor")
        if place is None or place.node.data is None:
            return
        data, count = place.node.data, cells.shape[0]
        if data.size % count or data.dtype.kind != "f" or (len(data.shape) > 1 and data.shape[-1] != count):
            raise CannotCarry("does not have a column of InterpolantsDonor for each donor")
        old = weights = data.read().reshape((-1, count), order="F")
        if self._donor_map:
            weights = self._donor_map.interpolants(cells.values, weights)
        if not np.array_equal(weights[:, rows], old):
            new = weights[:, rows]
            self._changes.set_value(place.path, new if len(data.shape) > 1 else new.ravel(order="F"))

    def _make_general(self) -> None:
        """GridConnectivity1to1_t holds only ranges of structured zones."""

        def general(node: Node) -> Node:
            kind = build.named("GridConnectivityType_t", "Abutting1to1")
            dropped = ("Transform", kind.name)
            children = [child for child in node.children if child.name not in dropped]
            return node.replace(label="GridConnectivity_t", children=[kind, *children])

        self._changes.edit(self._place.path, general)
