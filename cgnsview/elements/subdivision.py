"""Subdivides a high-order element into small linear elements, for drawing and export."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from cgnsview.elements.basis import shape_functions
from cgnsview.elements.shapes import SHAPES
from cgnsview.elements.types import ElementType, type_of

Offsets = tuple[tuple[int, int, int], ...]


@dataclass(frozen=True, eq=False)
class Subdivision:
    """`weights @ coordinates` gives the points, which `cells` and `edges` index.

    The small cells have the orientation of the element. Each row of `edges` runs along one element edge, E1
    first.
    """

    weights: np.ndarray
    cells: list[tuple[ElementType, np.ndarray]]
    edges: np.ndarray
    # Where the points are on the reference element, (p, 3).
    points: np.ndarray


def _offsets(text: str) -> list[Offsets]:
    """Small cells as steps on the lattice: "000 100, ..." lists the (i, j, k) of each cell's corners."""
    return [
        tuple((int(i), int(j), int(k)) for i, j, k in map(tuple, cell.split())) for cell in text.split(",")
    ]


# The small cells that are tried at every lattice point, and kept where all their corners exist.
_PATTERNS: dict[str, dict[str, list[Offsets]]] = {
    "NODE": {"NODE": _offsets("000")},
    "BAR": {"BAR": _offsets("000 100")},
    "TRI": {"TRI": _offsets("000 100 010, 100 110 010")},
    "QUAD": {"QUAD": _offsets("000 100 110 010")},
    "TETRA": {
        "TETRA": _offsets(
            "000 100 010 001, 100 010 001 101, 100 110 010 101, 010 101 110 011, 010 001 101 011,"
            "110 011 101 111"
        )
    },
    "PYRA": {
        "PYRA": _offsets("000 100 110 010 001, 001 011 111 101 110"),
        "TETRA": _offsets("100 110 001 101, 010 110 011 001"),
    },
    "PENTA": {"PENTA": _offsets("000 100 010 001 101 011, 100 110 010 101 111 011")},
    "HEXA": {"HEXA": _offsets("000 100 110 010 001 101 111 011")},
}


@lru_cache(maxsize=128)
def subdivide(element: ElementType, segments: int) -> Subdivision:
    """Divide each edge of `element` into `segments`. The arrays are cached, so do not modify them."""
    steps = _lattice_steps(element, segments)
    index = np.full((segments + 2,) * 3, -1)
    index[tuple(steps.T)] = np.arange(len(steps))
    points = steps / segments
    corners = element.linear.nodes.copy()
    if element.shape == "PYRA":
        points[:, :2] += points[:, 2:] / 2
        corners[4] = (0, 0, 1)
    along = np.arange(segments + 1)[:, None]
    edges = [
        index[tuple((corners[first] * (segments - along) + corners[last] * along).astype(int).T)]
        for first, last in SHAPES[element.shape].edges
    ]
    weights = shape_functions(element, points)
    # Exact zeros keep a side's points independent of the nodes that are not on it.
    weights = np.where(abs(weights - weights.round()) < 1e-11, weights.round(), weights)
    cells = list(_cells(element, steps, index))
    return Subdivision(weights, cells, np.array(edges, int).reshape(-1, segments + 1), points)


def _lattice_steps(element: ElementType, segments: int) -> np.ndarray:
    ranges = [range(segments + 1 if axis < element.dimension else 1) for axis in range(3)]
    steps = np.array(list(product(*ranges[::-1])))[:, ::-1]
    i, j, k = steps.T
    reach = {"TRI": i + j, "PENTA": i + j, "TETRA": i + j + k, "PYRA": np.maximum(i, j) + k}
    return steps[reach[element.shape] <= segments] if element.shape in reach else steps


def _cells(
    element: ElementType, steps: np.ndarray, index: np.ndarray
) -> Iterator[tuple[ElementType, np.ndarray]]:
    for shape, patterns in _PATTERNS[element.shape].items():
        corners = steps[:, None, None] + np.array(patterns)
        cells = index[tuple(np.moveaxis(corners, -1, 0))].reshape(-1, len(patterns[0]))
        cells = cells[(cells >= 0).all(axis=1)]
        if len(cells):
            yield type_of(shape, 1), cells
