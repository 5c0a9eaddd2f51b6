"""Computes the element starts of a MIXED, NGON_n or NFACE_n array that has no ElementStartOffset."""

import numpy as np

from cgnsview.elements.types import NODE_COUNTS

# From this many values, loading the compiled scan is faster than using numpy.
_COMPILED_FROM = 1 << 21


def scan_starts(values: np.ndarray, node_counts: np.ndarray | None = NODE_COUNTS) -> np.ndarray:
    """The start of each element, then the end of the last one, which is `len(values)` for a valid array.

    The first value of an element is its type code, which indexes `node_counts`. If `node_counts` is None, the
    first value is the element's length. The scan stops at an invalid first value or a truncated element.
    """
    size = len(values)
    step = int(_element_lengths(values[:1], node_counts)[0]) if size else 0
    if not step:
        return np.zeros(1, np.int64)
    if size % step == 0 and (values[::step] == values[0]).all():
        return np.arange(0, size + 1, step)
    if size >= _COMPILED_FROM:
        from cgnsview.mesh.zones import kernels

        return kernels.scan_starts(
            values, np.empty(0, np.int64) if node_counts is None else node_counts.copy()
        )
    return _scan_by_doubling(_element_lengths(values, node_counts))


def _element_lengths(first_values: np.ndarray, node_counts: np.ndarray | None) -> np.ndarray:
    """The length of an element that started at each value, or 0 if none could."""
    if node_counts is None:
        counts = np.clip(first_values.astype(np.int64), 0, 2**40)
    else:
        counts = node_counts[
            np.where((first_values > 0) & (first_values < len(node_counts)), first_values, 0)
        ]
    return counts + (counts > 0)


def _scan_by_doubling(steps: np.ndarray) -> np.ndarray:
    """Pointer jumping: each round doubles the number of known starts and the length of a jump."""
    size = len(steps)
    stop = size + 1
    ends = np.arange(size) + steps
    jump = np.concatenate([np.where((steps > 0) & (ends <= size), ends, stop), [stop, stop]]).astype(np.int32)
    starts = np.zeros(1, np.int64)
    while starts[-1] != stop:
        starts = np.concatenate([starts, jump[starts]])
        jump = jump[jump]
    return starts[starts != stop]
