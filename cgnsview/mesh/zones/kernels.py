"""The compiled scan for element starts in a large section. Importing this module loads numba."""

import numba
import numpy as np


@numba.njit(cache=True, nogil=True)
def scan_starts(values: np.ndarray, node_counts: np.ndarray) -> np.ndarray:
    """Like `offsets.scan_starts`, with an empty `node_counts` in place of None. Any input is safe."""
    size = len(values)
    starts = np.zeros(size // 2 + 2, np.int64)
    count = position = 0
    while position < size:
        length = int(values[position])
        if len(node_counts):
            length = node_counts[length] if 0 < length < len(node_counts) else 0
        if length <= 0 or length >= size - position:
            break
        position += length + 1
        count += 1
        starts[count] = position
    return starts[: count + 1].copy()
