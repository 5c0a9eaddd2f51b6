"""Makes the nodes that elements need for other types. A node that elements share is made once.

A node is known by a hash of the corners around it and of its place between them, so no tolerance is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from cgnsview.elements.basis import corner_weights, shape_functions
from cgnsview.elements.shapes import positions_in
from cgnsview.elements.types import ElementType
from cgnsview.mesh.core.arrays import find_sorted
from cgnsview.mesh.core.face_matching import vertex_hashes
from cgnsview.mesh.renumbering import IdMap
from cgnsview.tree.progress import checkpoint

# Halves, thirds and quarters along three axes are whole multiples of one part in this many.
_LATTICE = 12**3
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Interpolation:
    """Vertex `ids[r]` is the sum of the vertices in row r of `sources` with `weights`. A 0 is padding."""

    ids: np.ndarray
    sources: np.ndarray
    weights: np.ndarray

    def of(self, values: np.ndarray) -> np.ndarray:
        """The interpolated rows, from `values` that have a row for each vertex."""
        total = np.zeros((len(self.ids), values.shape[1]), np.result_type(values, float))
        for sources, weights in zip(self.sources.T, self.weights.T, strict=True):
            checkpoint()
            used = np.flatnonzero(weights)
            total[used] += values[sources[used]] * weights[used, None]
        return total


class InterpolationBuilder:
    def __init__(self) -> None:
        self._parts: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def add(self, ids: np.ndarray, nodes: np.ndarray, rows: np.ndarray, weights: np.ndarray) -> None:
        """Each of `ids` comes from the element in its row of `nodes`, whose nodes have these `weights`."""
        used = np.flatnonzero(abs(weights) > _ROUNDING)
        if len(ids):
            self._parts.append((ids, nodes[rows[:, None], used], weights[used] / weights[used].sum()))

    def add_unclaimed(
        self, targets: np.ndarray, nodes: np.ndarray, matrix: np.ndarray, pending: np.ndarray
    ) -> None:
        """Column c of `targets` comes from `nodes` by row c of `matrix`. A pending vertex is added once."""
        for column, weights in zip(targets.T, matrix, strict=True):
            checkpoint()
            rows = np.flatnonzero(pending[column])
            ids, firsts = np.unique(column[rows], return_index=True)
            pending[ids] = False
            self.add(ids, nodes, rows[firsts], weights)

    def built(self) -> Interpolation:
        ids = np.concatenate([np.empty(0, np.int64), *(part[0] for part in self._parts)])
        shape = len(ids), max((len(part[2]) for part in self._parts), default=1)
        id_type = np.result_type(np.int32, *{part[1].dtype for part in self._parts})
        sources, weights, start = np.zeros(shape, id_type), np.zeros(shape), 0
        for _, own_sources, own_weights in self._parts:
            box = slice(start, start + len(own_sources)), slice(len(own_weights))
            sources[box], weights[box], start = own_sources, own_weights, start + len(own_sources)
        return Interpolation(ids, sources, weights)


@dataclass(frozen=True, eq=False)
class Retyping:
    """Elements that have the type `old` and the vertex ids `nodes`, and are to get the type `new`."""

    old: ElementType
    new: ElementType
    nodes: np.ndarray


class NewNodes:
    """`nodes` has the new vertex ids for each of the blocks, and `vertices` maps the old ids to the new.

    The vertices that remain keep their order, and the added ones follow. `restored` interpolates the dropped
    vertices, by their old ids, from the new ones.
    """

    def __init__(self, blocks: Sequence[Retyping], vertex_count: int) -> None:
        # Where elements disagree about a node, the cell of the highest order decides.
        ranked = sorted(blocks, key=lambda each: (-each.old.order, -each.old.dimension, -each.old.node_count))
        nodes, new_keys = _number_nodes(ranked, vertex_count)
        total = vertex_count + len(new_keys)
        was_used, is_used = np.zeros((2, total), bool)
        added, pending = InterpolationBuilder(), np.arange(total) >= vertex_count
        for block in ranked:
            was_used[block.nodes], is_used[nodes[block]] = True, True
            matrix = shape_functions(block.old, block.new.nodes)
            missing = _own_columns(block.old, block.new) < 0
            added.add_unclaimed(nodes[block][:, missing], block.nodes, matrix[missing], pending)
        dropped = was_used & ~is_used
        new_ids = np.where(dropped, -1, np.cumsum(~dropped) - 1).astype(
            np.int32 if total < 2**31 else np.int64
        )
        self.nodes = [new_ids[nodes[block]] for block in blocks]
        made, count = added.built(), int(total - dropped.sum())
        self.vertices = IdMap(new_ids[:vertex_count].astype(np.int64), count)
        if len(made.ids):
            self.vertices = IdMap(self.vertices.new_ids, count, new_ids[made.ids], made.sources, made.weights)
        order = np.argsort(new_keys)
        self._keys, self._ids_by_key = new_keys[order], order + count - len(new_keys)
        restored = InterpolationBuilder()
        for block, new in zip(blocks, self.nodes, strict=True):
            restored.add_unclaimed(block.nodes, new, shape_functions(block.new, block.old.nodes), dropped)
        self.restored = restored.built()

    def added_on(self, kind: ElementType, corners: np.ndarray) -> np.ndarray:
        """The new ids of the added vertices of the elements of type `kind` that have these old corners."""
        found = find_sorted(self._keys, _node_keys(kind, corners, np.arange(kind.node_count)).ravel())
        return self._ids_by_key[found[found >= 0]]


def _number_nodes(
    blocks: Sequence[Retyping], vertex_count: int
) -> tuple[dict[Retyping, np.ndarray], np.ndarray]:
    """The nodes of each block in the old ids, continued from `vertex_count`, and the keys of the new ones."""
    nodes, wanted = {}, []
    for block in blocks:
        columns = _own_columns(block.old, block.new)
        nodes[block] = block.nodes[:, columns].astype(np.int64)
        wanted.append(_node_keys(block.new, block.nodes, np.flatnonzero(columns < 0)).ravel())
    keys, firsts, groups = np.unique(np.concatenate(wanted), return_index=True, return_inverse=True)
    # A neighbour of another type may have the node already, and on a collapsed edge it is a corner.
    ids = np.full(len(keys), -1)
    for block in blocks if len(keys) else ():
        own_keys, rows = np.unique(
            _node_keys(block.old, block.nodes, np.arange(block.old.node_count)), return_index=True
        )
        found = find_sorted(keys, own_keys)
        ids[found[found >= 0]] = block.nodes.ravel()[rows[found >= 0]]
    # The new nodes are numbered as the elements meet them, so that neighbours stay close in memory.
    new = np.flatnonzero(ids < 0)
    new = new[np.argsort(firsts[new])]
    ids[new] = np.arange(len(new)) + vertex_count
    start = 0
    for block, own in zip(blocks, wanted, strict=True):
        missing = _own_columns(block.old, block.new) < 0
        nodes[block][:, missing] = ids[groups[start : start + len(own)]].reshape(len(block.nodes), -1)
        start += len(own)
    return nodes, keys[new]


@cache
def _own_columns(old: ElementType, new: ElementType) -> np.ndarray:
    """For each node of `new`, the node of `old` at the same place, or -1."""
    nearest = positions_in(old.nodes, new.nodes)
    return np.where(abs(old.nodes[nearest] - new.nodes).max(axis=1) < _ROUNDING, nearest, -1)


def _node_keys(kind: ElementType, nodes: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The hashes of these nodes of `kind`, for the elements whose `nodes` begin with their corners."""
    shares = np.rint(corner_weights(kind) * _LATTICE).astype(np.uint64)
    hashes = np.ascontiguousarray(vertex_hashes(nodes[:, : kind.corner_count]).T)
    keys = np.empty((len(nodes), len(columns)), np.uint64)
    for position, column in enumerate(columns):
        checkpoint()
        used = np.flatnonzero(shares[column])
        # The second term fills the low bits, which even shares leave empty.
        spread = (hashes[used] * shares[column, used, None]).sum(axis=0)
        keys[:, position] = spread + (hashes[used].min(axis=0) >> np.uint64(7))
    return keys
