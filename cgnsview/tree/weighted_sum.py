"""An array that is computed from others as it is read, so that moving a huge mesh takes no memory."""

from collections.abc import Callable, Iterable

import numpy as np

from cgnsview.tree.arrays import Array, MemoryArray

Term = tuple[float, Array]
# Arrays up to this size are computed at once, if that touches no file.
_SMALL = 256


class WeightedSumArray(Array):
    """`offset` plus each array of `terms` times its weight. The arrays have one shape."""

    __slots__ = ("offset", "terms")

    def __init__(self, terms: Iterable[Term], offset: float, data_type: str, shape: tuple[int, ...]) -> None:
        super().__init__(data_type, shape)
        self.terms, self.offset = tuple(terms), offset

    @property
    def in_memory(self) -> bool:
        return all(array.in_memory for _, array in self.terms)

    def read_flat(self, start: int, stop: int) -> np.ndarray:
        return self._sum(lambda array: array.read_flat(start, stop))

    def read_slab(self, slices: tuple[slice, ...]) -> np.ndarray:
        return self._sum(lambda array: array.read_slab(slices))

    def _sum(self, read: Callable[[Array], np.ndarray]) -> np.ndarray:
        (weight, first), *others = self.terms
        precise = np.result_type(self.dtype, np.float64)
        # The rules report values that are not finite, so numpy must not warn.
        with np.errstate(invalid="ignore", over="ignore"):
            total = np.multiply(read(first), weight, dtype=precise)
            for weight, array in others:
                total += np.multiply(read(array), weight, dtype=precise)
            if self.offset or weight < 0:
                total += self.offset  # Adding zero turns -0.0 into 0.0.
            return total.astype(self.dtype, copy=False)


def weighted_sum(terms: Iterable[Term], offset: float, like: Array) -> Array:
    """The sum, with the shape and precision of `like`. Integers become R8.

    A sum of sums is flattened, so a series of steps reads each array once and rounds once.
    """
    weights: dict[Array, float] = {}
    for weight, array in terms:
        inner: Iterable[Term] = [(1.0, array)]
        if isinstance(array, WeightedSumArray):
            inner, offset = array.terms, offset + weight * array.offset
        for factor, base in inner:
            weights[base] = weights.get(base, 0.0) + float(weight * factor)
    used = [(weight, array) for array, weight in weights.items() if weight]
    data_type = like.data_type if like.dtype.kind in "fc" else "R8"
    if not used:
        return MemoryArray(np.full(like.shape, offset, like.dtype if data_type != "R8" else "f8", order="F"))
    if len(used) == 1 and used[0][0] == 1 and not offset and used[0][1].data_type == like.data_type:
        return used[0][1]
    result = WeightedSumArray(used, float(offset), data_type, like.shape)
    return MemoryArray(result.read()) if result.size <= _SMALL and result.in_memory else result
