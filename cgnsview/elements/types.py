"""The fixed element types. Their nodes and faces are derived from shape and order on first use."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cgnsview.elements.shapes import SHAPES, node_counts, positions_in, reference_nodes
from cgnsview.sids.enumerations import ELEMENT_TYPES

MIXED, NGON_n, NFACE_n = (ELEMENT_TYPES.index(name) for name in ("MIXED", "NGON_n", "NFACE_n"))


@dataclass(frozen=True, eq=False)
class Side:
    """A face, edge or end point of an element. `nodes` are 0-based indices into the element's nodes."""

    type: ElementType
    nodes: np.ndarray

    @property
    def corners(self) -> np.ndarray:
        return self.nodes[: self.type.corner_count]


@dataclass(frozen=True, eq=False, repr=False)
class ElementType:
    """One of the 52 fixed element types. Each has a single instance, so types compare by identity."""

    name: str
    code: int
    shape: str
    order: int
    node_count: int
    dimension: int
    corner_count: int
    # An incomplete type lacks the interior nodes of the cell, and possibly those of its faces.
    complete: bool

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def nodes(self) -> np.ndarray:
        """Reference positions, (node_count, 3), within the unit cube."""
        return _frozen(reference_nodes(SHAPES[self.shape], self.order)[: self.node_count])

    @cached_property
    def linear(self) -> ElementType:
        """The first-order type of the same shape."""
        return type_of(self.shape, 1)

    @cached_property
    def completed(self) -> ElementType:
        """The complete type of the same shape and order. Its first nodes are the nodes of this type."""
        return type_of(self.shape, self.order)

    @cached_property
    def faces(self) -> tuple[Side, ...]:
        """The faces F1, F2... with outward normals. A 2-D element is its own face."""
        shape = SHAPES[self.shape]
        complete = self.node_count >= node_counts(shape, self.order)[1]
        return tuple(
            self._side(type_of("TRI" if len(loop) == 3 else "QUAD", self.order, complete), loop)
            for loop in shape.faces
        )

    @cached_property
    def edges(self) -> tuple[Side, ...]:
        """The edges E1, E2... A bar is its own edge."""
        return tuple(self._side(type_of("BAR", self.order), ends) for ends in SHAPES[self.shape].edges)

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        """What the element shares with its neighbours: faces in 3-D, edges in 2-D, ends in 1-D."""
        if self.dimension == 1:
            return tuple(Side(element_type("NODE"), _frozen(np.array([end]))) for end in (0, 1))
        return self.faces if self.dimension == 3 else self.edges

    def nodes_on(self, part: ElementType, corners: tuple[int, ...]) -> np.ndarray:
        """The indices of this type's nodes that coincide with those of `part`, placed on `corners`."""
        reference = part.nodes[: part.corner_count]
        homogeneous = np.column_stack([reference, np.ones(len(reference))])
        affine = np.linalg.lstsq(homogeneous, self.nodes[list(corners)], rcond=None)[0]
        return _frozen(positions_in(self.nodes, part.nodes @ affine[:3] + affine[3]))

    def _side(self, part: ElementType, corners: tuple[int, ...]) -> Side:
        return Side(part, self.nodes_on(part, corners))


def element_type(key: str | int) -> ElementType:
    """The type with this name or code. Raises `KeyError` for MIXED, NGON_n, NFACE_n and unknown ones."""
    return _BY_KEY[key]


def type_of(shape: str, order: int, complete: bool = True) -> ElementType:
    """The type of this shape and order with the most nodes, or with the fewest if not `complete`."""
    family = [each for each in TYPES if (each.shape, each.order) == (shape, order)]
    return (max if complete else min)(family, key=lambda each: each.node_count)


def _frozen(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _from_name(name: str, code: int) -> ElementType:
    shape_name, *words = name.split("_")
    shape, count = SHAPES[shape_name], int(words[-1]) if words else 1
    # Two quartic types have as many nodes as a cubic type, and have "P4" in their names.
    orders = [4] if "P4" in words else range(1, 5)
    order = next(order for order in orders if count in node_counts(shape, order))
    complete = count == node_counts(shape, order)[-1]
    return ElementType(name, code, shape_name, order, count, shape.dimension, len(shape.corners), complete)


TYPES = tuple(
    _from_name(name, code) for code, name in enumerate(ELEMENT_TYPES) if name.split("_")[0] in SHAPES
)
_BY_KEY: dict[str | int, ElementType] = {key: each for each in TYPES for key in (each.name, each.code)}
# Indexed by code; 0 where the code has no fixed count.
NODE_COUNTS = _frozen(
    np.array([_BY_KEY[code].node_count if code in _BY_KEY else 0 for code in range(len(ELEMENT_TYPES))])
)
