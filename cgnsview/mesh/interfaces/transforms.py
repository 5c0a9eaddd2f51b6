"""Index ranges and the Transform that maps one onto another.

All in plain integers, which for a handful of values are far quicker than numpy.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

Transform = tuple[int, ...]
AXES = "ijk"
# A file of thousands of blocks asks the same few questions again and again.
_remembered = lru_cache(maxsize=4096)


class Range(NamedTuple):
    """Vertices from `begin` to `end`, 1-based as stored. It may run backwards."""

    begin: tuple[int, ...]
    end: tuple[int, ...]

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.begin))}) to ({', '.join(map(str, self.end))})"

    @property
    @_remembered
    def forwards(self) -> Range:
        return Range(tuple(map(min, self.begin, self.end)), tuple(map(max, self.begin, self.end)))

    @property
    def steps(self) -> list[int]:
        return [last - first for first, last in zip(self.begin, self.end, strict=True)]

    @property
    def shape(self) -> list[int]:
        return [abs(step) + 1 for step in self.steps]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @_remembered
    def within(self, vertex_shape: tuple[int, ...]) -> bool:
        return all(0 < a <= n and 0 < b <= n for a, b, n in zip(*self, vertex_shape, strict=True))

    @_remembered
    def side(self, vertex_shape: tuple[int, ...]) -> tuple[int, int] | None:
        """The axis across the side of the block that this lies on, and -1 or +1 for its low or high end."""
        for axis, (first, last, count) in enumerate(zip(*self, vertex_shape, strict=True)):
            if first == last and count > 1 and first in (1, count):
                return axis, -1 if first == 1 else 1
        return None


@_remembered
def sides(vertex_shape: tuple[int, ...]) -> list[Range]:
    """The outer sides of a block."""
    ones = (1,) * len(vertex_shape)
    return [
        Range(
            (*ones[:axis], index, *ones[axis + 1 :]), (*vertex_shape[:axis], index, *vertex_shape[axis + 1 :])
        )
        for axis, count in enumerate(vertex_shape)
        for index in ((1, count) if count > 1 else ())
    ]


def identity(dimension: int) -> Transform:
    return tuple(range(1, dimension + 1))


def written(transform: Transform) -> str:
    return f"[{', '.join(f'{entry:+}' if entry else '0' for entry in transform)}]"


@_remembered
def is_valid(transform: Transform, dimension: int) -> bool:
    """Whether it is a signed permutation, in which zeros may stand for entries."""
    axes = [abs(entry) for entry in transform if entry]
    return len(transform) == dimension and len(set(axes)) == len(axes) and max(axes, default=0) <= dimension


def filled(transform: Transform) -> Transform:
    """A valid `transform` with the unused axes in place of its zeros."""
    if 0 not in transform:
        return transform
    unused = (axis for axis in identity(len(transform)) if axis not in transform and -axis not in transform)
    return tuple(entry or next(unused) for entry in transform)


@_remembered
def inverse(transform: Transform) -> Transform:
    result = [0] * len(transform)
    for axis, entry in enumerate(transform, 1):
        if entry:
            result[abs(entry) - 1] = axis if entry > 0 else -axis
    return tuple(result)


@_remembered
def fits(transform: Transform, own: Range, donor: Range) -> bool:
    """Whether a valid `transform` maps each direction of `own` to one of `donor` that is as long."""
    lengths = donor.shape
    return all(
        lengths[abs(full) - 1] == length and (entry != 0 or length == 1)
        for entry, full, length in zip(transform, filled(transform), own.shape, strict=True)
    )


def is_still(transform: Transform, own: Range, donor: Range) -> bool:
    """Whether each index maps to the very same index."""
    along = [axis for axis, length in enumerate(own.shape) if length > 1]
    return own.forwards == donor.forwards and all(transform[axis] == axis + 1 for axis in along)


@_remembered
def image(transform: Transform, own: Range, donor: Range) -> Range:
    """The vertices of `donor`, with begin and end where a `transform` that fits takes those of `own`."""
    begin, end = map(list, donor)
    for entry, step in zip(transform, own.steps, strict=True):
        axis = abs(entry) - 1
        if entry * step * (end[axis] - begin[axis]) < 0:
            begin[axis], end[axis] = end[axis], begin[axis]
    return Range(tuple(begin), tuple(end))


@_remembered
def with_normal(
    transform: Transform, side: tuple[int, int] | None, donor_side: tuple[int, int] | None
) -> Transform:
    """`transform`, with the sign across the join that leads out of one block and into the other."""
    if side is None or donor_side is None or abs(transform[side[0]]) != donor_side[0] + 1:
        return transform
    axis = side[0]
    return (*transform[:axis], -side[1] * donor_side[1] * (donor_side[0] + 1), *transform[axis + 1 :])


def orientations(own: Range, donor: Range) -> Iterator[Transform]:
    """Each way to lay `own` on `donor`: eight for squares. The sign across the join is always plus."""
    signs = [(1, -1) if length > 1 else (1,) for length in own.shape]
    seen = set()
    for axes in permutations(identity(len(signs))):
        along = tuple(axis for axis, choices in zip(axes, signs, strict=True) if len(choices) > 1)
        if along not in seen and fits(axes, own, donor):
            seen.add(along)
            for chosen in product(*signs):
                yield tuple(sign * axis for sign, axis in zip(chosen, axes, strict=True))


def aligned(donor_values: np.ndarray, transform: Transform) -> np.ndarray:
    """A view of values over the donor's range, indexed as the own range is. Both run forwards."""
    full = filled(transform)
    turned = donor_values.transpose(*[abs(entry) - 1 for entry in full], *range(len(full), donor_values.ndim))
    return turned[tuple([slice(None, None, 1 if entry > 0 else -1) for entry in full])]
