"""Operations on a whole array: minimum and maximum, conversion of its data type, and reshaping."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from cgnsview.tree.arrays import CHUNK_BYTES, DTYPES, Array, MemoryArray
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
    """`minimum` and `maximum` ignore NaN; `finite_range` ignores infinity too.

    Complex values are compared by magnitude. `first_nan` and `first_non_finite` are flat positions.
    """

    minimum: Entry | None
    maximum: Entry | None
    nan_count: int
    first_nan: int | None
    finite_range: tuple[float, float]
    non_finite_count: int
    first_non_finite: int | None


def statistics(data: Array, *, report_progress: bool = True) -> Statistics:
    return memo(
        data, "statistics", (), lambda: _statistics(data.chunks(), data.size if report_progress else None)
    )


def statistics_of_range(data: Array, start: int, stop: int) -> Statistics:
    """Of the flat positions start to stop - 1 only. Positions count from the start of the whole array."""
    starts = range(start, stop, CHUNK_BYTES // data.dtype.itemsize)
    return _statistics(((at, data.read_flat(at, min(at + starts.step, stop))) for at in starts), None)


def adopt_statistics(data: Array, parts: Sequence[Statistics]) -> None:
    """Cache the statistics of `data`, from those of ranges that cover it in order."""
    whole = Statistics(
        min((part.minimum for part in parts if part.minimum), key=attrgetter("value"), default=None),
        max((part.maximum for part in parts if part.maximum), key=attrgetter("value"), default=None),
        sum(part.nan_count for part in parts),
        next((part.first_nan for part in parts if part.nan_count), None),
        (min(part.finite_range[0] for part in parts), max(part.finite_range[1] for part in parts)),
        sum(part.non_finite_count for part in parts),
        next((part.first_non_finite for part in parts if part.non_finite_count), None),
    )
    memo(data, "statistics", (), lambda: whole)


def _statistics(chunks: Iterable[tuple[int, np.ndarray]], size: int | None) -> Statistics:
    """Progress is reported if the `size` of the array is given."""
    minimum = maximum = first_nan = first_non_finite = None
    nan_count = non_finite_count = 0
    finite_low, finite_high = math.inf, -math.inf
    for start, stored in chunks:
        if size:
            checkpoint(start / size)
        values = np.abs(stored) if stored.dtype.kind == "c" else stored
        low, high = int(values.argmin()), int(values.argmax())
        ends: tuple[float, ...] = float(values[low]), float(values[high])
        # NaN and infinity show in the extremes, so a finite chunk needs no second pass.
        if not all(map(math.isfinite, ends)):
            finite, nan = np.isfinite(stored), np.isnan(values)
            finite_values = values[finite]
            ends = (float(finite_values.min()), float(finite_values.max())) if finite_values.size else ()
            non_finite_count += values.size - finite_values.size
            nan_count += int(nan.sum())
            if first_non_finite is None and not finite.all():
                first_non_finite = start + int(finite.argmin())
            if first_nan is None and nan.any():
                first_nan = start + int(nan.argmax())
            valid = np.flatnonzero(~nan)
            if not valid.size:
                continue
            low, high = int(valid[values[valid].argmin()]), int(valid[values[valid].argmax()])
        if ends:
            finite_low, finite_high = min(finite_low, ends[0]), max(finite_high, ends[1])
        if minimum is None or values[low] < minimum.value:
            minimum = Entry(values[low], start + low)
        if maximum is None or values[high] > maximum.value:
            maximum = Entry(values[high], start + high)
    finite_range = (finite_low, finite_high)
    return Statistics(
        minimum, maximum, nan_count, first_nan, finite_range, non_finite_count, first_non_finite
    )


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
