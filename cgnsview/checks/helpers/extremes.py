"""The range of the finite values of an array, and the count of NaN and infinite values, in one pass."""

from typing import NamedTuple

from cgnsview.tree.arrays import Array
from cgnsview.tree.tabular.array_ops import statistics


class FiniteRange(NamedTuple):
    """`low` and `high` are of the finite values. `bad` counts the others; `first_bad` is a flat index."""

    low: float
    high: float
    bad: int
    first_bad: int | None


def extremes(data: Array) -> FiniteRange:
    """For an array of numbers. The scan and its cache are shared with the table's statistics."""
    found = statistics(data, report_progress=False)
    low, high = found.finite_range
    return FiniteRange(low, high, found.non_finite_count, found.first_non_finite)
