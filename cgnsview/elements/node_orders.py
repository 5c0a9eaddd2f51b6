"""Node orders other than the standard's: mirrored elements, and the orders of gmsh, VTK and old CGNS.

For each position in an element's connectivity, an order gives the 0-based standard node that is stored there.
"""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from cgnsview.elements.shapes import (
    SHAPES,
    Loops,
    between,
    inner_polygon,
    inside_polygon,
    loops,
    positions_in,
)
from cgnsview.elements.types import ElementType, type_of

Points = list[np.ndarray]

_MIRRORED_CORNERS = {"NODE": "1", "BAR": "21", "TRI": "132", "QUAD": "1432", "TETRA": "1324"} | {
    "PYRA": "14325",
    "PENTA": "132465",
    "HEXA": "14325876",
}
# Each code's edges and faces, where they differ from the standard's.
_GMSH = {
    "TETRA": ("12 23 31 41 43 42", "132 124 143 423"),
    "PYRA": ("12 14 15 23 25 34 35 45", "125 415 235 345 1432"),
    "PENTA": ("12 13 14 23 25 36 45 46 56", "132 456 1254 1463 2365"),
    "HEXA": ("12 14 15 23 26 34 37 48 56 58 67 78", "1432 1265 1584 2376 3487 5678"),
}
_VTK = {
    "QUAD": ("12 23 43 14", "1234"),
    "TETRA": ("12 23 31 14 24 34", "124 342 143 132"),
    "PENTA": ("12 23 31 45 56 64 14 25 36", "123 456 1254 2365 3146"),
    "HEXA": ("12 23 43 14 56 67 87 58 15 26 37 48", "1485 2376 1265 4378 1234 5678"),
}


@cache
def mirrored(element: ElementType) -> np.ndarray:
    """The permutation that inverts an element, by swapping its first two reference axes."""
    return element.nodes_on(element, loops(_MIRRORED_CORNERS[element.shape])[0])


@cache
def foreign_orders(element: ElementType) -> dict[str, np.ndarray]:
    """The known orders that differ from the standard's, by name. "Old tables" is CGNS before 2019."""
    layouts = {"gmsh": _gmsh, "VTK": _vtk, "old tables": _old_tables}
    orders = {}
    for name, layout in layouts.items():
        if element.order > 1 and element.dimension > 1:
            points = np.array(layout(element.shape, element.completed.nodes, element.order))
            order = positions_in(element.completed.nodes, points[: element.node_count])
            if (order != np.arange(element.node_count)).any():
                orders[name] = order
    return orders


def _boundary_nodes(
    corners: np.ndarray, order: int, edges: Loops, faces: Loops, inside: Callable[[np.ndarray, int], Points]
) -> Points:
    """The corners, followed by the nodes inside edges and the nodes inside faces."""
    points = list(corners)
    for first, last in edges:
        points += between(corners[first], corners[last], order)
    for loop in faces:
        points += inside(corners[list(loop)], order)
    return points


def _tables(code: dict[str, tuple[str, str]], shape: str) -> tuple[Loops, Loops]:
    if shape not in code:
        return SHAPES[shape].edges, SHAPES[shape].numbering
    edges, faces = code[shape]
    return loops(edges), loops(faces)


def _nested(corners: np.ndarray, segments: int) -> Points:
    """The interior nodes of a face, numbered like a smaller face: corners, edges, then its interior."""
    corners, segments = inner_polygon(corners, segments)
    if segments <= 0:
        return [corners[0]] if segments == 0 else []
    shape = SHAPES["TRI" if len(corners) == 3 else "QUAD"]
    return _boundary_nodes(corners, segments, shape.edges, shape.faces, _nested)


def _rows(corners: np.ndarray, segments: int) -> Points:
    """The interior nodes of a face: row by row for a quadrilateral, and nested for a triangle."""
    if len(corners) == 3:
        return _nested(corners, segments)
    starts, ends = between(corners[0], corners[3], segments), between(corners[1], corners[2], segments)
    return [point for start, end in zip(starts, ends, strict=True) for point in between(start, end, segments)]


def _gmsh(shape: str, nodes: np.ndarray, order: int) -> Points:
    corners = nodes[: len(SHAPES[shape].corners)]
    points = _boundary_nodes(corners, order, *_tables(_GMSH, shape), _nested)
    if shape == "HEXA" and order == 4:
        return points + _gmsh(shape, 0.25 + type_of(shape, 2).nodes / 2, 2)
    if shape == "PENTA" and order > 2:
        # Column by column, each numbered like a bar.
        layers = [1, order - 1, *range(2, order - 1)]
        columns = product(_nested(corners[:3], order), layers)
        return points + [foot + (corners[3] - corners[0]) * layer / order for foot, layer in columns]
    return points + list(nodes[len(points) :])


def _vtk(shape: str, nodes: np.ndarray, order: int) -> Points:
    corners = nodes[: len(SHAPES[shape].corners)]
    if shape == "PYRA":
        return list(nodes)
    points = _boundary_nodes(corners, order, *_tables(_VTK, shape), _rows)
    inside = nodes[len(points) :]
    return points + list(inside[np.lexsort(inside.round(6).T)])


def _old_tables(shape: str, nodes: np.ndarray, order: int) -> Points:
    """The old tables listed a face's interior nodes in ascending order, except on the base of cubic types."""
    table = SHAPES[shape]
    corners, points = nodes[: len(table.corners)], list(nodes)
    for face in table.faces[order == 3 :]:
        ring = inside_polygon(corners[list(face)], order)
        for slot, point in zip(sorted(positions_in(nodes, np.reshape(ring, (-1, 3)))), ring, strict=True):
            points[slot] = point
    return points
