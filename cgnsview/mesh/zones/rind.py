"""Removes the rind (ghost) planes from a solution array. Fields and blanking both use this."""

import math

import numpy as np

from cgnsview.mesh.zones.loading import StructuredZone, Zone
from cgnsview.sids import views
from cgnsview.tree.place import Place


def shape_with_rind(core: tuple[int, ...], container: Place) -> tuple[int, ...]:
    """The shape that an array under `container` needs: `core` plus the container's rind planes."""
    return tuple((views.rind(container, len(core)).sum(axis=1) + core).tolist())


def is_transposed(zone: Zone) -> bool:
    """Whether the coordinates are stored with their axes reversed. Only then may a field be stored so."""
    if not isinstance(zone, StructuredZone):
        return False
    shape = zone.coordinates.shape
    arrays = zone.coordinates.arrays.values()
    return shape != shape[::-1] and all(array.shape == shape[::-1] for array in arrays)


def same_layout(stored: tuple[int, ...], needed: tuple[int, ...]) -> bool:
    """Whether the shapes differ only by axes of length one, or `stored` is the flat form of `needed`."""
    long_axes = [size for size in stored if size != 1]
    return long_axes in ([size for size in needed if size != 1], [math.prod(needed)])


def read_without_rind(array: Place, core: tuple[int, ...], transposed: bool = False) -> np.ndarray | None:
    """The core values of an array, flat with i fastest. None if its shape does not fit `core` and the rind.

    If `transposed` is set, the array may have its axes reversed. May raise `ReadError`.
    """
    data = array.node.data
    assert array.parent and data is not None
    shape = shape_with_rind(core, array.parent)
    if transposed and data.shape == shape[::-1]:
        values = data.read().T
    elif same_layout(data.shape, shape):
        values = data.read().reshape(shape, order="F")
    else:
        return None
    before = views.rind(array.parent, len(core))[:, 0].tolist()
    slices = tuple(slice(start, start + size) for start, size in zip(before, core, strict=True))
    return values[slices].ravel(order="F")
