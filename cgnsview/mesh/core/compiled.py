"""Decides when numba kernels are worth loading, and prepares their arguments. It does not import numba."""

import sys

import numpy as np

# Loading numba takes as long as matching the sides of this many cells with numpy.
_WORTH_LOADING_FROM = 8_000_000
_WORTH_CALLING_FROM = 200_000


def is_worth_compiling(cell_count: int) -> bool:
    """For work whose result is exactly the same with numpy."""
    return cell_count >= (_WORTH_CALLING_FROM if "numba" in sys.modules else _WORTH_LOADING_FROM)


def kernel_input(array: np.ndarray) -> np.ndarray:
    """Contiguous and read-only, since numba would compile a kernel again for each other kind of array."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
