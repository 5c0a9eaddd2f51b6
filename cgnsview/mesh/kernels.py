"""The one loop that numpy cannot do well on a big section. Importing this loads numba."""

import numba
import numpy as np


@numba.njit(cache=True, nogil=True)
def walk(values: np.ndarray, node_counts: np.ndarray) -> np.ndarray:
    """As `offsets.walk`, with an empty `node_counts` for None. Any values are safe here."""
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
