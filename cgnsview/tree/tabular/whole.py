"""Operations on a whole array: minimum and maximum, conversion of its data type, and reshaping."""

import math
from dataclasses import dataclass

import numpy as np

from cgnsview.tree.arrays import DTYPES, Array, MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import memo
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.values import ConvertedArray, cast

_MAX_RESHAPED_BYTES = 512 << 20


@dataclass(frozen=True)
class Entry:
    value: np.generic
    position: int


@dataclass(frozen=True)
class Statistics:
    """The extremes leave NaN out, and are of the magnitude where the values are complex."""

    minimum: Entry | None
    maximum: Entry | None
    nan_count: int
    first_nan: int | None


def statistics(data: Array) -> Statistics:
    return memo(data, "statistics", (), lambda: _statistics(data))


def _statistics(data: Array) -> Statistics:
    minimum = maximum = first_nan = None
    nan_count = 0
    for start, values in data.chunks():
        checkpoint(start / data.size)
        values = np.abs(values) if values.dtype.kind == "c" else values
        nan = np.isnan(values)
        valid = np.flatnonzero(~nan)
        nan_count += values.size - valid.size
        if first_nan is None and valid.size < values.size:
            first_nan = start + int(nan.argmax())
        if valid.size:
            low, high = valid[values[valid].argmin()], valid[values[valid].argmax()]
            if minimum is None or values[low] < minimum.value:
                minimum = Entry(values[low], start + int(low))
            if maximum is None or values[high] > maximum.value:
                maximum = Entry(values[high], start + int(high))
    return Statistics(minimum, maximum, nan_count, first_nan)


def converted(data: Array, data_type: str) -> Array:
    """`data` as `data_type`. Reals may round to shorter reals; a value that does not fit is refused."""
    if data_type == data.data_type:
        return data
    for start, values in data.chunks():
        checkpoint(start / data.size)
        result = cast(values, data_type)
        if values.dtype.kind in "iu" and DTYPES[data_type].kind in "fc":
            with np.errstate(invalid="ignore"):
                rounded = result.real.astype(values.dtype) != values
            if rounded.any():
                raise EditError(f"{values[rounded][0]} has more digits than {data_type} holds")
    return MemoryArray(cast(data.read(), data_type)) if data.in_memory else ConvertedArray(data, data_type)


def reshaped(data: Array, shape: tuple[int, ...]) -> Array:
    """If the size is the same, values keep their order. Else they keep their indices, and gaps are zero."""
    largest = max(data.size, math.prod(shape)) * data.dtype.itemsize
    if largest > _MAX_RESHAPED_BYTES:
        raise EditError(f"Only arrays of up to {_MAX_RESHAPED_BYTES >> 20} MB can be given another shape")
    if math.prod(shape) == data.size:
        return MemoryArray(data.read().reshape(shape, order="F"))
    rank = max(len(shape), len(data.shape))
    old, new = ((*sizes, *[1] * (rank - len(sizes))) for sizes in (data.shape, shape))
    common = tuple(slice(size) for size in map(min, old, new))
    values = np.full(new, b" " if data.data_type == "C1" else 0, data.dtype, order="F")
    values[common] = data.read().reshape(old, order="F")[common]
    return MemoryArray(values.reshape(shape, order="F"))
