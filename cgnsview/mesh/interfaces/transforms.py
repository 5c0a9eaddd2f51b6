"""The Transform of a GridConnectivity1to1_t node, which maps one index range onto another.

The code uses plain integers, which are much faster than numpy for so few values.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations, product

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange

Transform = tuple[int, ...]
AXES = "ijk"
# A file with thousands of blocks has only a few distinct ranges and transforms.
_cached = lru_cache(maxsize=4096)


@_cached
def sides(vertex_shape: tuple[int, ...]) -> list[IndexRange]:
    """The outer sides of a block."""
    ones = (1,) * len(vertex_shape)
    return [
        IndexRange(
            (*ones[:axis], index, *ones[axis + 1 :]), (*vertex_shape[:axis], index, *vertex_shape[axis + 1 :])
        )
        for axis, count in enumerate(vertex_shape)
        for index in ((1, count) if count > 1 else ())
    ]


def identity(dimension: int) -> Transform:
    return tuple(range(1, dimension + 1))


def written(transform: Transform) -> str:
    """Format a Transform for a message, such as `[+1, -3, +2]`."""
    return f"[{', '.join(f'{entry:+}' if entry else '0' for entry in transform)}]"


@_cached
def is_valid(transform: Transform, dimension: int) -> bool:
    """Whether `transform` is a signed permutation. An entry may also be zero."""
    axes = [abs(entry) for entry in transform if entry]
    return len(transform) == dimension and len(set(axes)) == len(axes) and max(axes, default=0) <= dimension


def filled(transform: Transform) -> Transform:
    """A valid `transform` with the unused axes in place of its zeros."""
    if 0 not in transform:
        return transform
    unused = (axis for axis in identity(len(transform)) if axis not in transform and -axis not in transform)
    return tuple(entry or next(unused) for entry in transform)


@_cached
def inverse(transform: Transform) -> Transform:
    result = [0] * len(transform)
    for axis, entry in enumerate(transform, 1):
        if entry:
            result[abs(entry) - 1] = axis if entry > 0 else -axis
    return tuple(result)


@_cached
def fits(transform: Transform, own: IndexRange, donor: IndexRange) -> bool:
    """Whether a valid `transform` maps each direction of `own` to one of `donor` that is as long."""
    lengths = donor.shape
    return all(
        lengths[abs(full) - 1] == length and (entry != 0 or length == 1)
        for entry, full, length in zip(transform, filled(transform), own.shape, strict=True)
    )


def is_still(transform: Transform, own: IndexRange, donor: IndexRange) -> bool:
    """Whether the transform maps each index of the range to itself."""
    along = [axis for axis, length in enumerate(own.shape) if length > 1]
    return own.forwards == donor.forwards and all(transform[axis] == axis + 1 for axis in along)


@_cached
def image(transform: Transform, own: IndexRange, donor: IndexRange) -> IndexRange:
    """The range `donor`, with its begin and end where `transform` maps the begin and end of `own`."""
    begin, end = map(list, donor)
    for entry, step in zip(transform, own.steps, strict=True):
        axis = abs(entry) - 1
        if entry * step * (end[axis] - begin[axis]) < 0:
            begin[axis], end[axis] = end[axis], begin[axis]
    return IndexRange(tuple(begin), tuple(end))


@_cached
def with_normal(
    transform: Transform, side: tuple[int, int] | None, donor_side: tuple[int, int] | None
) -> Transform:
    """`transform`, with the sign of its normal direction set to lead out of one block and into the other."""
    if side is None or donor_side is None or abs(transform[side[0]]) != donor_side[0] + 1:
        return transform
    axis = side[0]
    return (*transform[:axis], -side[1] * donor_side[1] * (donor_side[0] + 1), *transform[axis + 1 :])


def orientations(own: IndexRange, donor: IndexRange) -> Iterator[Transform]:
    """Every Transform that maps `own` onto `donor`: eight for squares. The normal sign is always plus."""
    signs = [(1, -1) if length > 1 else (1,) for length in own.shape]
    seen = set()
    for axes in permutations(identity(len(signs))):
        along = tuple(axis for axis, choices in zip(axes, signs, strict=True) if len(choices) > 1)
        if along not in seen and fits(axes, own, donor):
            seen.add(along)
            for chosen in product(*signs):
                yield tuple(sign * axis for sign, axis in zip(chosen, axes, strict=True))


def aligned(donor_values: np.ndarray, transform: Transform) -> np.ndarray:
    """A view of values on the donor's range, indexed like the own range. Both ranges must ascend."""
    full = filled(transform)
    permuted = donor_values.transpose(
        *[abs(entry) - 1 for entry in full], *range(len(full), donor_values.ndim)
    )
    return permuted[tuple([slice(None, None, 1 if entry > 0 else -1) for entry in full])]
