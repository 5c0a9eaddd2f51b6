"""Constructors for valid CGNS nodes. Indices and element numbers are 1-based, as in a file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.node import Node, new_root

TRANSFORM_LABEL = '"int[IndexDimension]"'
_COUNTED_TYPES = ("MIXED", "NGON_n", "NFACE_n")


def tree(*bases: Node, version: float = 4.2) -> Node:
    return new_root([library_version(version), *bases])


def library_version(version: float) -> Node:
    return Node("CGNSLibraryVersion", "CGNSLibraryVersion_t", np.array([version], "f4"))


def base(name: str, cell_dim: int, phys_dim: int, *children: Node) -> Node:
    return Node(name, "CGNSBase_t", [cell_dim, phys_dim], children)


def array(name: str, value: Any, *children: Node) -> Node:
    return Node(name, "DataArray_t", value, children)


def named(label: str, value: Any = None, *children: Node) -> Node:
    """A node that takes its name from its label, as ZoneType does from ZoneType_t."""
    return Node(label.removesuffix("_t"), label, value, children)


def integers(values: ArrayLike) -> np.ndarray:
    """`values` as I4 where they fit, and otherwise as I8."""
    numbers = np.asarray(values, np.int64)
    fits = numbers.size == 0 or np.abs(numbers).max() < 2**31
    return numbers.astype(np.int32) if fits else numbers


def grid(points: ArrayLike, *children: Node, name: str = "GridCoordinates") -> Node:
    """Cartesian coordinates from points whose last axis is x, y, z. R4 stays R4."""
    values = np.asarray(points)
    if values.dtype != np.float32:
        values = values.astype(np.float64, copy=False)
    axes = [array(f"Coordinate{'XYZ'[axis]}", values[..., axis]) for axis in range(values.shape[-1])]
    return Node(name, "GridCoordinates_t", None, [*axes, *children])


def structured_zone(name: str, points: ArrayLike, *children: Node) -> Node:
    """`points` has the shape (ni, [nj, [nk,]] physical dimension)."""
    sizes = [[count, count - 1, 0] for count in np.shape(points)[:-1]]
    return Node(name, "Zone_t", sizes, [named("ZoneType_t", "Structured"), grid(points), *children])


def unstructured_zone(name: str, points: ArrayLike, cell_count: int, *children: Node) -> Node:
    sizes = [[np.shape(points)[0], cell_count, 0]]
    return Node(name, "Zone_t", sizes, [named("ZoneType_t", "Unstructured"), grid(points), *children])


def section(
    name: str, type_name: str, connectivity: ArrayLike, first: int = 1, offsets: ArrayLike | None = None
) -> Node:
    """Elements numbered from `first`. MIXED, NGON_n and NFACE_n need `offsets`, which start at 0."""
    flat = integers(connectivity).ravel()
    arrays = [array("ElementConnectivity", flat)]
    if offsets is not None:
        count = np.size(offsets) - 1
        arrays.insert(0, array("ElementStartOffset", integers(offsets)))
    elif type_name in _COUNTED_TYPES:
        raise ValueError(f"A section of {type_name} needs offsets")
    else:
        count = flat.size // (1 if type_name == "NODE" else int(type_name.rpartition("_")[2]))
    numbers = Node("ElementRange", "IndexRange_t", integers([first, first + count - 1]))
    return Node(name, "Elements_t", [ELEMENT_TYPES.index(type_name), 0], [numbers, *arrays])


def point_range(begin: ArrayLike, end: ArrayLike, name: str = "PointRange") -> Node:
    return Node(name, "IndexRange_t", integers(np.stack([np.atleast_1d(begin), np.atleast_1d(end)], axis=1)))


def point_list(ids: ArrayLike, name: str = "PointList") -> Node:
    """`ids` has the shape (n,) or, as it is stored, (index dimension, n)."""
    return Node(name, "IndexArray_t", np.atleast_2d(integers(ids)))


def location(name: str) -> Node:
    return named("GridLocation_t", name)


def bc(name: str, bc_type: str, *children: Node) -> Node:
    return Node(name, "BC_t", bc_type, children)


def zone_bc(*bcs: Node) -> Node:
    return named("ZoneBC_t", None, *bcs)


def connectivity(*interfaces: Node) -> Node:
    return named("ZoneGridConnectivity_t", None, *interfaces)


def one_to_one(
    name: str,
    donor: str,
    own_range: Sequence[ArrayLike],
    donor_range: Sequence[ArrayLike],
    transform: Sequence[int] | None = None,
    *children: Node,
) -> Node:
    """Each range is (begin, end). Without `transform`, none is stored, which means +1, +2, +3."""
    parts = [
        point_range(own_range[0], own_range[1]),
        point_range(donor_range[0], donor_range[1], "PointRangeDonor"),
    ]
    if transform is not None:
        parts.append(Node("Transform", TRANSFORM_LABEL, integers(transform)))
    return Node(name, "GridConnectivity1to1_t", donor, [*parts, *children])


def general_connectivity(name: str, donor: str, kind: str, *children: Node) -> Node:
    """`kind` is Abutting1to1, Abutting or Overset. The point set and donor lists are among `children`."""
    return Node(name, "GridConnectivity_t", donor, [named("GridConnectivityType_t", kind), *children])


def periodic(
    centre: ArrayLike = (0, 0, 0),
    angle: ArrayLike = (0, 0, 0),
    translation: ArrayLike = (0, 0, 0),
    angle_unit: str | None = None,
) -> Node:
    """A GridConnectivityProperty that holds the Periodic node, in R4 as the official library needs."""
    angle_units = [units(angle=angle_unit)] if angle_unit else []
    arrays = [
        array("RotationCenter", np.asarray(centre, "f4")),
        array("RotationAngle", np.asarray(angle, "f4"), *angle_units),
        array("Translation", np.asarray(translation, "f4")),
    ]
    return named("GridConnectivityProperty_t", None, named("Periodic_t", None, *arrays))


def holes(name: str, *children: Node) -> Node:
    return Node(name, "OversetHoles_t", None, children)


def family(name: str, bc_type: str | None = None, *children: Node) -> Node:
    own = [named("FamilyBC_t", bc_type)] if bc_type else []
    return Node(name, "Family_t", None, [*own, *children])


def family_name(name: str) -> Node:
    return named("FamilyName_t", name)


def solution(name: str, grid_location: str = "Vertex", *children: Node, **fields: Any) -> Node:
    arrays = [array(field, values) for field, values in fields.items()]
    return Node(name, "FlowSolution_t", None, [location(grid_location), *children, *arrays])


def units(
    mass: str = "Kilogram",
    length: str = "Meter",
    time: str = "Second",
    temperature: str = "Kelvin",
    angle: str = "Radian",
) -> Node:
    return named("DimensionalUnits_t", [mass, length, time, temperature, angle])


def data_class(name: str = "Dimensional") -> Node:
    return named("DataClass_t", name)
