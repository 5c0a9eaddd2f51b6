"""Detects that another program, such as a running solver, has an HDF5 file open for writing."""

import sys
from pathlib import Path

from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5.superblock import find_superblock, read_superblock
from cgnsview.tree.errors import ReadError


def write_lock_on(file: Path) -> str | None:
    """Why `file` seems to be open for writing, as a phrase for a message. None if it does not."""
    if not file.is_file():
        return None
    if _has_exclusive_lock(file):
        return "another program has the file open for writing"
    if _is_marked_open(file):
        return "the file is marked as open for writing, by a program that is running or has crashed"
    return None


def _has_exclusive_lock(file: Path) -> bool:
    """HDF5 takes an exclusive `flock` to write and a shared one to read, so only a writer blocks this one."""
    if sys.platform == "win32":
        return False  # Windows itself refuses to replace a file that is open.
    import fcntl

    try:
        with file.open("rb") as stream:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        return False  # The file system has no locks, or the file cannot be read.
    return False


def _is_marked_open(file: Path) -> bool:
    """Parallel and SWMR writers hold no lock, but they set a flag in a superblock of version 3."""
    try:
        handle = Handle(file)
        base = find_superblock(handle)
        return base is not None and read_superblock(handle, base).is_open_for_writing
    except (OSError, ReadError):
        return False
