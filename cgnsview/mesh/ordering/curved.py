"""A zone's high-order elements, and the comparison of the nodes that neighbours share.

Each node that is not a corner has a "place": its parametric position on an edge or face, relative to the
corner vertices. The hash of a place is the same in all elements that share it, whatever their orientation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from cgnsview.elements.basis import corner_weights
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import ElementState, classify
from cgnsview.mesh.core.arrays import ElementGroup
from cgnsview.mesh.core.face_matching import corner_keys, vertex_hashes
from cgnsview.parallel.threads import thread_map
from cgnsview.tree.progress import checkpoint

_CHUNK_NODES = 1 << 16


class HighOrderElements:
    """High-order elements of one type. `nodes` and `states` are updated when elements are reordered."""

    def __init__(
        self, block: ElementGroup, section: str, points: np.ndarray, epsilon: float, unmatched: np.ndarray
    ) -> None:
        """`unmatched` masks the elements whose corners are known to be in a wrong order."""
        assert block.type
        self.type, self.block, self.section = block.type, block, section
        self.points, self.epsilon = points, epsilon
        self.nodes, self.unmatched = block.nodes, unmatched
        # For each element, the stored column that is now in each slot. None until any is reordered.
        self.columns: np.ndarray | None = None
        self.states = np.zeros(len(block), np.int8)
        chunks = list(self.chunks())
        found = thread_map(lambda rows: classify(self.type, self.coordinates(rows), epsilon), chunks)
        for rows, states in zip(chunks, found, strict=True):
            self.states[rows] = states
        self.states[unmatched] = ElementState.TWISTED
        corners = block.nodes[:, : self.type.corner_count]
        # The shape is (elements, non-corner nodes). Collapsed and twisted elements have 0.
        self.places = vertex_hashes(corners) @ _place_weights(self.type)
        collapsed = corner_keys(corners, self.type.corner_count) == 0
        self.places[collapsed | (self.states == ElementState.TWISTED)] = 0

    @property
    def inner_nodes(self) -> np.ndarray:
        """The vertex ids of the non-corner nodes, in the same shape as `places`."""
        return self.nodes[:, self.type.corner_count :]

    def chunks(self, rows: np.ndarray | None = None) -> Iterator[np.ndarray]:
        rows = np.arange(len(self.nodes)) if rows is None else rows
        step = _CHUNK_NODES // self.type.node_count
        for start in range(0, len(rows), step):
            checkpoint()
            yield rows[start : start + step]

    def coordinates(self, rows: np.ndarray) -> np.ndarray:
        return self.points.take(self.nodes[rows], axis=0)

    def reorder(self, rows: np.ndarray, columns: np.ndarray) -> None:
        """`columns` has a row for each of `rows`."""
        if not len(rows):
            return
        if self.columns is None:
            self.nodes = self.nodes.copy()
            self.columns = np.tile(np.arange(self.type.node_count, dtype=np.uint8), (len(self.nodes), 1))
        for array in (self.nodes, self.columns):
            array[rows] = np.take_along_axis(array[rows], columns, axis=1)
        self.states[rows] = classify(self.type, self.coordinates(rows), self.epsilon)

    def vouched_columns(self, rows: np.ndarray, place_of: np.ndarray) -> np.ndarray:
        """For each slot, the column of the node that `place_of` (by vertex id) puts there, or -1."""
        first = self.type.corner_count
        columns = np.full((len(rows), self.type.node_count), -1)
        columns[:, :first] = np.arange(first)
        claimed, places = place_of[self.inner_nodes[rows]], self.places[rows]
        known = (claimed != 0) & (places != 0)
        elements, slots = np.nonzero(known & (claimed == places))
        columns[elements, first + slots] = first + slots
        elements, misplaced = np.nonzero(known & (claimed != places))
        which, slots = np.nonzero(claimed[elements, misplaced, None] == places[elements])
        columns[elements[which], first + slots] = first + misplaced[which]
        return columns


@dataclass(frozen=True, eq=False)
class Mismatch:
    """Neighbours with different vertices at one place. `example` is two elements and their vertices."""

    numbers: np.ndarray
    example: tuple[int, int, int, int]
    distance: float
    # Whether the different vertices have the same coordinates.
    coincident: bool


def places_by_vertex(blocks: Sequence[HighOrderElements], chosen: Sequence[np.ndarray | slice]) -> np.ndarray:
    """The place that the `chosen` elements give each vertex, or 0. In a conflict, the last one is used."""
    place_of = np.zeros(len(blocks[0].points), np.uint64)
    for block, rows in zip(blocks, chosen, strict=True):
        places = block.places[rows]
        placed = places[:, 0] != 0
        placed = slice(None) if placed.all() else placed
        place_of[block.inner_nodes[rows][placed]] = places[placed]
    return place_of


def contested_vertices(
    blocks: Sequence[HighOrderElements], chosen: Sequence[np.ndarray | slice]
) -> np.ndarray:
    """A mask of the vertices to which the `chosen` elements give more than one place."""
    place_of = places_by_vertex(blocks, chosen)
    contested = np.zeros(len(place_of), bool)
    for block, part in zip(blocks, chosen, strict=True):
        for rows in block.chunks(np.arange(len(block.nodes))[part]):
            nodes, places = block.inner_nodes[rows], block.places[rows]
            contested[nodes[(place_of[nodes] != places) & (places != 0)]] = True
    return contested


def mismatches(blocks: Sequence[HighOrderElements]) -> list[Mismatch]:
    """The mismatches of neighbours: at most one for coincident vertices, and one for separate vertices."""
    every_row = [slice(None)] * len(blocks)
    place_of = places_by_vertex(blocks, every_row)
    taken = np.sort(place_of[place_of != 0])
    if not (taken[1:] == taken[:-1]).any() and not contested_vertices(blocks, every_row).any():
        return []
    places = np.concatenate([block.places.ravel() for block in blocks])
    vertices = np.concatenate([block.inner_nodes.ravel() for block in blocks])
    counts = np.concatenate([np.full(len(block.nodes), block.places.shape[1]) for block in blocks])
    owners = np.repeat(np.arange(len(counts)), counts)
    order = np.argsort(places, kind="stable")
    order = order[places[order] != 0]
    # Each use of a place is compared with its first use.
    first_uses = order[np.searchsorted(places[order], places[order])]
    differs = vertices[order] != vertices[first_uses]
    one, other = first_uses[differs], order[differs]
    points, numbers = blocks[0].points, np.concatenate([block.block.numbers[:] for block in blocks])
    distances = np.linalg.norm(points[vertices[one]] - points[vertices[other]], axis=1)
    tolerance = 1e-3 * np.concatenate([_shortest_edges(block) for block in blocks])[owners[one]]
    near = distances <= tolerance + 2 * blocks[0].epsilon * abs(points[vertices[one]]).max(axis=1)
    found = []
    for coincident in (False, True):
        if len(pairs := np.flatnonzero(near == coincident)):
            worst = pairs[distances[pairs].argmax()]
            uses = [one[worst], other[worst]]
            first, second, at_first, at_second = map(int, (*numbers[owners[uses]], *vertices[uses]))
            involved = np.unique(numbers[owners[np.concatenate([one[pairs], other[pairs]])]])
            found.append(
                Mismatch(involved, (first, second, at_first, at_second), distances[worst], coincident)
            )
    return found


def _shortest_edges(block: HighOrderElements) -> np.ndarray:
    points, nodes = block.points, block.nodes
    ends = [edge.corners for edge in block.type.edges]
    return np.min(
        [np.linalg.norm(points[nodes[:, a]] - points[nodes[:, b]], axis=1) for a, b in ends], axis=0
    )


@cache
def _place_weights(element: ElementType) -> np.ndarray:
    # On an edge or a face, the weights of every order up to 4 are whole multiples of 1 / 12³.
    return np.rint(corner_weights(element)[element.corner_count :].T * 12**3).astype(np.uint64)
