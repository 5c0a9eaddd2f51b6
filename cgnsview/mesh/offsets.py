"""Where each element starts in a MIXED, NGON_n or NFACE_n array that does not say."""

import numpy as np

from cgnsview.elements.types import NODE_COUNTS

# From this many values, loading the compiled walk is quicker than numpy's.
_COMPILED_FROM = 1 << 21


def walk(values: np.ndarray, node_counts: np.ndarray | None = NODE_COUNTS) -> np.ndarray:
    """The start of each element, then the end of the last. That is `len(values)` if all is well.

    An element's first value is its type, which indexes `node_counts`; or, where that is None, its length.
    The walk stops at a first value that makes no sense, or at an element that is cut short.
    """
    size = len(values)
    step = int(_steps(values[:1], node_counts)[0]) if size else 0
    if not step:
        return np.zeros(1, np.int64)
    if size % step == 0 and (values[::step] == values[0]).all():
        return np.arange(0, size + 1, step)
    if size >= _COMPILED_FROM:
        from cgnsview.mesh import kernels

        return kernels.walk(values, np.empty(0, np.int64) if node_counts is None else node_counts.copy())
    return _walk_by_doubling(_steps(values, node_counts))


def _steps(heads: np.ndarray, node_counts: np.ndarray | None) -> np.ndarray:
    """The length of an element that started at each value, or 0 if none could."""
    if node_counts is None:
        counts = np.clip(heads.astype(np.int64), 0, 2**40)
    else:
        counts = node_counts[np.where((heads > 0) & (heads < len(node_counts)), heads, 0)]
    return counts + (counts > 0)


def _walk_by_doubling(steps: np.ndarray) -> np.ndarray:
    """Each round doubles both the starts that are known and the number of elements that a jump passes."""
    size = len(steps)
    stop = size + 1
    ends = np.arange(size) + steps
    jump = np.concatenate([np.where((steps > 0) & (ends <= size), ends, stop), [stop, stop]]).astype(np.int32)
    starts = np.zeros(1, np.int64)
    while starts[-1] != stop:
        starts = np.concatenate([starts, jump[starts]])
        jump = jump[jump]
    return starts[starts != stop]
