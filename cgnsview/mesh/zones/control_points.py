"""Reads the CPEX 45 control points that a zone's family gives to its element types."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from cgnsview.elements.control_points import NodeLayout, from_biunit, lie_outside, node_layout
from cgnsview.elements.types import NODE_COUNTS, ElementType, element_type
from cgnsview.mesh.core.arrays import ElementGroup
from cgnsview.sids import cpex45, views
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.text import sizes

_CHUNK = 1 << 14


def type_of_basis(basis: Node) -> ElementType | None:
    """The element type of an ElementInterpolation_t or SolutionInterpolation_t, if it has a shape."""
    code = next(iter(views.integers(basis)), 0)
    element = element_type(code) if 0 < code < len(NODE_COUNTS) and NODE_COUNTS[code] else None
    return element if element and element.dimension else None


def layouts_of(zone: Place) -> dict[ElementType, NodeLayout]:
    """The layout of each type that has usable control points. Other types have the standard's nodes."""
    layouts: dict[ElementType, NodeLayout] = {}
    for basis in cpex45.bases_of(zone, cpex45.ELEMENT_BASIS):
        element, points = type_of_basis(basis.node), basis.node.child(cpex45.CONTROL_POINTS)
        if element and points and element not in layouts:
            # The rule bad-interpolation-basis reports the error, and the zone can still be drawn.
            with suppress(CgnsError):
                layouts[element] = read_layout(element, points)
    return layouts


def read_layout(element: ElementType, node: Node) -> NodeLayout:
    """Raises `CgnsError` if these LagrangeControlPoints do not define an element of the type."""

    def read() -> NodeLayout:
        expected = (element.dimension, element.node_count)
        if as_table(node.shape) != expected:
            raise CgnsError(
                f"{node.name} has shape {sizes(node.shape)}, but {element.name} needs {sizes(expected)}"
            )
        layout = node_layout(element, reference_points(element, node))
        if layout is None:
            raise CgnsError(
                f"{node.name} does not define a {element.name}: points coincide, or too many lie in one line"
            )
        return layout

    return memo(node, "node layout", (element,), read)


def as_table(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of control points as (coordinates, points). Those of a bar may be stored as a flat list."""
    return (1, *shape) if len(shape) == 1 else shape


def reference_points(element: ElementType, node: Node) -> np.ndarray:
    """The control points as (n, 3), without any row for time. Raises `CgnsError` for one outside."""
    if node.data is None or node.data.dtype.kind not in "iuf":
        raise CgnsError(f"{node.name} holds no numbers")
    stored = np.atleast_2d(node.data.read()).T[:, : element.dimension].astype(float)
    points = from_biunit(stored)
    if len(outside := np.flatnonzero(lie_outside(element, points))):
        where = ", ".join(f"{value:g}" for value in stored[outside[0]])
        raise CgnsError(
            f"point {outside[0] + 1:,} of {node.name} is ({where}), which is outside the reference "
            f"{element.shape}; each coordinate runs from -1 to 1"
        )
    return points


def resampled(
    points: np.ndarray, blocks: Sequence[ElementGroup], layouts: Mapping[ElementType, NodeLayout]
) -> np.ndarray:
    """`points`, with the nodes of `blocks` moved to the standard's places in the same curved elements."""
    moved = points
    for block in blocks:
        layout = layouts.get(block.type) if block.type else None
        if layout is None or layout.resampling is None:
            continue
        moved = points.copy() if moved is points else moved
        for start in steps(range(0, len(block), _CHUNK)):
            nodes = block.nodes[start : start + _CHUNK]
            origins = points[nodes[:, :1]]
            with np.errstate(invalid="ignore", over="ignore"):
                moved[nodes] = origins + layout.resampling @ (points[nodes] - origins)
    return moved
