"""Opens a CGNS file, and detects its file format (HDF5 or ADF) from its first bytes."""

from pathlib import Path

from cgnsview.storage.adf.layout import SIGNATURE
from cgnsview.storage.adf.reader import AdfSource
from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5.superblock import find_superblock
from cgnsview.storage.record import Record, Source
from cgnsview.tree.errors import ReadError

_OTHER_FORMATS = {
    b"\x1f\x8b": "it is compressed with gzip; unpack it first",
    b"PK\x03\x04": "it is a zip archive; unpack it first",
    b"version https://git-lfs": "it is a Git LFS pointer; fetch the file itself with 'git lfs pull'",
}


def read_root(path: Path) -> Record:
    """The root of the CGNS file at `path`. Raises `ReadError` with the reason if it is no CGNS file."""
    try:
        handle = Handle(path)
        try:
            return _checked_root(open_source(handle, path))
        except ReadError:
            handle.close()
            raise
    except ReadError as error:
        raise ReadError(error.cause, file=str(path)) from error
    except FileNotFoundError as error:
        raise ReadError("there is no such file", file=str(path)) from error
    except OSError as error:
        raise ReadError(f"the file cannot be opened: {error.strerror}", file=str(path)) from error


def open_source(handle: Handle, path: Path) -> Source:
    """The reader for the format of the file. `path` is the name under which the user knows the file."""
    start = handle.read(0, min(32, handle.file_version.size))
    try:
        if start[4:].startswith(SIGNATURE):
            return AdfSource(handle, path)
        if (base := find_superblock(handle)) is not None:
            from cgnsview.storage.hdf5.reader import Hdf5Source  # ADF files need not wait for h5py.

            return Hdf5Source(handle, path, base)
    except ReadError as error:
        raise ReadError(f"the start of the file is damaged: {error.cause}") from error
    reasons = (reason for magic, reason in _OTHER_FORMATS.items() if start.startswith(magic))
    reason = next(reasons, "it is neither HDF5 nor ADF" if start else "it is empty")
    raise ReadError(f"not a CGNS file: {reason}")


def _checked_root(source: Source) -> Record:
    try:
        root = source.root()
        children = root.children
    except ReadError as error:
        source.close()
        raise ReadError(f"the root of the file is damaged: {error.cause}") from error
    if not root.label and not any(child.label or child.link for child in children):
        source.close()
        raise ReadError("not a CGNS file: it is HDF5, but holds no CGNS nodes")
    return root
