"""The least and greatest values of an array, and those that are not finite, in one pass."""

from typing import NamedTuple

import numpy as np

from cgnsview.tree.arrays import Array
from cgnsview.tree.memo import memo


class Extremes(NamedTuple):
    """`low` and `high` are of the finite values. `first_bad` is a flat position."""

    low: float
    high: float
    bad: int
    first_bad: int | None


def extremes(data: Array) -> Extremes:
    """Of an array of numbers. Complex ones are ordered by their real parts."""
    return memo(data, "extremes", (), lambda: _scan(data))


def _scan(data: Array) -> Extremes:
    low, high, bad, first_bad = np.inf, -np.inf, 0, None
    for start, values in data.chunks():
        least, greatest = values.min(), values.max()
        # NaN and Inf show in the extremes, so a sound array needs no further look.
        if values.dtype.kind == "c" or not -np.inf < least <= greatest < np.inf:
            finite = np.isfinite(values)
            if first_bad is None and not finite.all():
                first_bad = start + int(finite.argmin())
            bad += len(values) - int(finite.sum())
            least, greatest = (
                values.real[finite].min(initial=np.inf),
                values.real[finite].max(initial=-np.inf),
            )
        low, high = min(low, float(least)), max(high, float(greatest))
    return Extremes(low, high, bad, first_bad)
