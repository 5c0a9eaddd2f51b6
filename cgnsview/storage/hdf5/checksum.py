"""The checksum of HDF5's metadata, computed by the library that h5py has loaded: Python is far too slow."""

import ctypes
import sys
from collections.abc import Callable

import h5py

from cgnsview.tree.errors import ReadError


def _load() -> Callable[[bytes, int, int], int] | None:
    try:
        library = ctypes.PyDLL("hdf5.dll" if sys.platform == "win32" else h5py.h5.__file__)
        function = library.H5_checksum_metadata
    except (OSError, AttributeError):
        return None
    function.argtypes = ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint32
    function.restype = ctypes.c_uint32
    # It is not part of HDF5's public interface, so make sure that it still is Jenkins's lookup3.
    return function if function(b"Four score and seven years ago", 30, 0) == 0x17770551 else None


_lookup3 = _load()
CAN_VERIFY = _lookup3 is not None


def verified(block: bytes, signature: bytes) -> bytes:
    """`block`, which has to start with `signature` and end with its checksum."""
    assert _lookup3
    if block[:4] != signature or _lookup3(block, len(block) - 4, 0) != int.from_bytes(block[-4:], "little"):
        raise ReadError("its header is garbled")
    return block
