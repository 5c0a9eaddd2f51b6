"""The seven element shapes, and the rule that positions and numbers their nodes for any order."""

from dataclasses import dataclass

import numpy as np

Loops = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ElementShape:
    """Corner positions, with edges and outward faces as 0-based corner lists in the standard's order."""

    dimension: int
    corners: tuple[tuple[float, float, float], ...]
    edges: Loops = ()
    faces: Loops = ()
    # The nodes inside faces are numbered along these loops, which are not always those of `faces`.
    numbering: Loops = ()


def loops(text: str) -> Loops:
    """Corner lists written as in the standard: "12 23" is N1-N2 and N2-N3."""
    return tuple(tuple(int(digit) - 1 for digit in word) for word in text.split())


_TRIANGLE = ((0, 0, 0), (1, 0, 0), (0, 1, 0))
_SQUARE = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0))

SHAPES = {
    "NODE": ElementShape(0, ((0, 0, 0),)),
    "BAR": ElementShape(1, ((0, 0, 0), (1, 0, 0)), loops("12")),
    "TRI": ElementShape(2, _TRIANGLE, loops("12 23 31"), loops("123"), loops("123")),
    "QUAD": ElementShape(2, _SQUARE, loops("12 23 34 41"), loops("1234"), loops("1234")),
    "TETRA": ElementShape(
        3,
        (*_TRIANGLE, (0, 0, 1)),
        loops("12 23 31 14 24 34"),
        loops("132 124 234 314"),
        loops("123 124 234 314"),
    ),
    "PYRA": ElementShape(
        3,
        (*_SQUARE, (0.5, 0.5, 1)),
        loops("12 23 34 41 15 25 35 45"),
        loops("1432 125 235 345 415"),
        loops("1234 125 235 345 415"),
    ),
    "PENTA": ElementShape(
        3,
        (*_TRIANGLE, *((x, y, 1) for x, y, _ in _TRIANGLE)),
        loops("12 23 31 14 25 36 45 56 64"),
        loops("1254 2365 3146 132 456"),
        loops("123 1254 2365 3146 456"),
    ),
    "HEXA": ElementShape(
        3,
        (*_SQUARE, *((x, y, 1) for x, y, _ in _SQUARE)),
        loops("12 23 34 41 15 26 37 48 56 67 78 85"),
        loops("1432 1265 2376 3487 1584 5678"),
        loops("1234 1265 2376 3487 4158 5678"),
    ),
}


def node_counts(shape: ElementShape, order: int) -> tuple[int, int, int]:
    """The node counts with edge nodes only, with edge and face nodes, and for the complete element."""

    def inside(corner_count: int, segments: int) -> int:
        return (segments - 1) ** 2 if corner_count == 4 else (segments - 1) * (segments - 2) // 2

    edges = len(shape.corners) + len(shape.edges) * (order - 1)
    faces = edges + sum(inside(len(loop), order) for loop in shape.numbering)
    layers = _layer_segments(shape, order)
    return edges, faces, faces + sum(inside(len(shape.numbering[0]), segments) for segments in layers)


def reference_nodes(shape: ElementShape, order: int) -> np.ndarray:
    """The nodes of the complete element, (n, 3): corners, edges, faces, then the interior in layers."""
    corners = np.array(shape.corners, float)
    nodes = list(corners)
    for first, last in shape.edges:
        nodes += between(corners[first], corners[last], order)
    for loop in shape.numbering:
        nodes += inside_polygon(corners[list(loop)], order)
    for layer, segments in enumerate(_layer_segments(shape, order), 1):
        base, top = np.split(corners, [len(shape.numbering[0])])
        nodes += inside_polygon(base + (top - base) * layer / order, segments)
    return np.array(nodes)


def between(first: np.ndarray, last: np.ndarray, segments: int) -> list[np.ndarray]:
    """The points that divide a line into equal segments, without the end points."""
    return [first + (last - first) * step / segments for step in range(1, segments)]


def inner_polygon(corners: np.ndarray, segments: int) -> tuple[np.ndarray, int]:
    """The corners and segment count of the lattice inside a polygon. The count is negative if it is empty."""
    towards_neighbours = np.roll(corners, 1, axis=0) + np.roll(corners, -1, axis=0) - 2 * corners
    return corners + towards_neighbours / segments, segments - (3 if len(corners) == 3 else 2)


def positions_in(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each of `points`, the index of the nearest of `nodes`."""
    return np.abs(points[:, None] - nodes).sum(axis=2).argmin(axis=1)


def _layer_segments(shape: ElementShape, order: int) -> list[int]:
    """Segments along the side of each inner layer. Layers shrink towards an apex."""
    if shape.dimension < 3:
        return []
    has_apex = len(shape.corners) == len(shape.numbering[0]) + 1
    return [order - layer if has_apex else order for layer in range(1, order)]


def inside_polygon(corners: np.ndarray, segments: int) -> list[np.ndarray]:
    """The interior nodes of a polygon, ring by ring from the outside, starting next to the first corner."""
    corners, segments = inner_polygon(corners, segments)
    if segments <= 0:
        return [corners[0]] if segments == 0 else []
    ring = []
    for first, last in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        ring += [first, *between(first, last, segments)]
    return ring + inside_polygon(corners, segments)
