"""Connected components of a graph that is given as arrays of edges."""

import numpy as np

from cgnsview.tree.progress import checkpoint


def connected_components(count: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Label each of `count` items with the lowest item of its component. Edge n is `one[n]`, `other[n]`."""
    labels = np.arange(count)
    while (apart := labels[one] != labels[other]).any():
        checkpoint()
        one, other = one[apart], other[apart]
        np.minimum.at(labels, np.maximum(labels[one], labels[other]), np.minimum(labels[one], labels[other]))
        while ((jumped := labels[labels]) != labels).any():
            labels = jumped
    return labels
