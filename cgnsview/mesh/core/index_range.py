"""The value of an IndexRange_t node, such as a PointRange."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

# A file with thousands of blocks has only a few distinct ranges.
_cached = lru_cache(maxsize=4096)


class IndexRange(NamedTuple):
    """The indices from `begin` to `end`, 1-based as stored. A range may run backwards."""

    begin: tuple[int, ...]
    end: tuple[int, ...]

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.begin))}) to ({', '.join(map(str, self.end))})"

    @property
    @_cached
    def forwards(self) -> IndexRange:
        return IndexRange(tuple(map(min, self.begin, self.end)), tuple(map(max, self.begin, self.end)))

    @property
    def steps(self) -> list[int]:
        return [last - first for first, last in zip(self.begin, self.end, strict=True)]

    @property
    def shape(self) -> list[int]:
        return [abs(step) + 1 for step in self.steps]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @_cached
    def within(self, vertex_shape: tuple[int, ...]) -> bool:
        return all(0 < a <= n and 0 < b <= n for a, b, n in zip(*self, vertex_shape, strict=True))

    @_cached
    def side(self, vertex_shape: tuple[int, ...]) -> tuple[int, int] | None:
        """The normal axis of the block side that the range lies on, and -1 (low end) or +1 (high end)."""
        for axis, (first, last, count) in enumerate(zip(*self, vertex_shape, strict=True)):
            if first == last and count > 1 and first in (1, count):
                return axis, -1 if first == 1 else 1
        return None
