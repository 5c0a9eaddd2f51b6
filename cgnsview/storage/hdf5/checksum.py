"""The checksum of HDF5's metadata, computed by the library that comes with h5py: Python is far too slow."""

import ctypes
import functools
import importlib.machinery
import importlib.util
import struct
import sys
from collections.abc import Callable

from cgnsview.tree.errors import ReadError


def _library_file() -> str:
    """A file that leads to HDF5's functions. Importing h5py would take a tenth of a short command."""
    package = importlib.util.find_spec("h5py")
    if sys.platform != "win32" and package:
        module = importlib.machinery.PathFinder.find_spec("h5py.h5", package.submodule_search_locations)
        if module and module.origin:
            return module.origin
    # On Windows, only the import makes the folder of the DLL known.
    import h5py

    return "hdf5.dll" if sys.platform == "win32" else str(h5py.h5.__file__)


def _load() -> Callable[[bytes, ctypes.c_size_t, int], int] | None:
    try:
        library = ctypes.PyDLL(_library_file())
        function = library.H5_checksum_metadata
    except (OSError, AttributeError):
        return None
    function.restype = ctypes.c_uint32
    # It is not part of HDF5's public interface, so make sure that it still is Jenkins's lookup3.
    return function if function(b"Four score and seven years ago", _size(30), 0) == 0x17770551 else None


# Ready-made arguments halve the cost of a call, compared with declaring their types.
_size = functools.lru_cache(1024)(ctypes.c_size_t)
_checksum_at = struct.Struct("<I").unpack_from
_lookup3 = _load()
CAN_VERIFY = _lookup3 is not None


def checksum_of(block: bytes) -> bytes:
    assert _lookup3
    return struct.pack("<I", _lookup3(block, _size(len(block)), 0))


def verified(block: bytes, signature: bytes) -> bytes:
    """`block`, which has to start with `signature` and end with its checksum."""
    assert _lookup3
    if block[:4] != signature or _lookup3(block, _size(len(block) - 4), 0) != _checksum_at(block, -4)[0]:
        raise ReadError("its header is garbled")
    return block
