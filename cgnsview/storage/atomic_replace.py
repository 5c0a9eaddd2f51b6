"""Atomic file replacement: a complete temporary file in the same folder is renamed over the target."""

import contextlib
import errno
import io
import os
import re
import shutil
import stat
import sys
import time
import weakref
from collections.abc import Iterator
from pathlib import Path

from cgnsview.storage.handle import Handle, paused_readers

_SIBLING = re.compile(r"\.cgnsview-[0-9a-f]{12}\.tmp")
_ABANDONED_SECONDS = 3600
# Virus scanners and indexers open new files for a moment.
_RETRY_SECONDS = (0.05, 0.1, 0.25, 0.5)


@contextlib.contextmanager
def sibling_of(target: Path) -> Iterator[tuple[Path, io.FileIO]]:
    """A new file beside `target`, with its permissions. It is removed unless it has replaced `target`."""
    exists = target.exists()
    if exists and not target.is_file():
        raise OSError(errno.EISDIR, "it is a folder" if target.is_dir() else "it is not a regular file")
    if exists and not os.access(target, os.W_OK):
        raise OSError(errno.EROFS, "the file is read-only")
    _remove_abandoned(target.parent)
    path = _hidden_sibling(target, "tmp")
    file = io.FileIO(path, "x+", opener=lambda name, flags: os.open(name, flags, 0o600 if exists else 0o666))
    try:
        with file:
            if exists:
                _copy_permissions(target, path)
            yield path, file
    finally:
        with contextlib.suppress(OSError):
            path.unlink()


def backdate(path: Path) -> None:
    """Set the modification time back by a microsecond, so that any later write changes it.

    File times advance in ticks of some milliseconds. A write within the same tick would go unnoticed.
    """
    with contextlib.suppress(OSError):
        status = path.stat()
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns - 1000))


def replace_atomically(sibling: Path, target: Path) -> None:
    """Rename `sibling` to `target`. Handles in this process go on reading the old version."""
    with paused_readers(target) as handles:
        try:
            for handle in handles:
                handle.pin()
            try:
                sibling.replace(target)
            except PermissionError:
                _swap_closed(sibling, target, handles)
        except OSError:
            for handle in handles:
                handle.moved_to(target)
            raise
    _flush_folder(target.parent)


class _OldVersion:
    """A hard link to, or a copy of, a replaced file. It is deleted when its last handle is freed."""

    def __init__(self, target: Path) -> None:
        self.path = _hidden_sibling(target, "old")
        self.remove = weakref.finalize(self, _remove_old, self.path)
        try:
            self.path.hardlink_to(target)
        except OSError:  # FAT and some network drives have no hard links.
            shutil.copy2(target, self.path)


def _swap_closed(sibling: Path, target: Path, handles: list[Handle]) -> None:
    """Windows cannot replace an open file, so the handles close it and reopen it under another name."""
    for handle in handles:
        handle.suspend()
    old = _OldVersion(target) if handles else None
    for seconds in (*_RETRY_SECONDS, None):
        try:
            sibling.replace(target)
            break
        except PermissionError:
            if seconds is None:
                if old:
                    old.remove()
                raise OSError(errno.EBUSY, "another program has the file open, or it is protected") from None
            time.sleep(seconds)
    for handle in handles:
        assert old
        handle.moved_to(old.path, old)


def _remove_old(path: Path) -> None:
    with contextlib.suppress(OSError), paused_readers(path) as handles:
        for handle in handles:
            handle.suspend()
        path.unlink()


def _hidden_sibling(target: Path, suffix: str) -> Path:
    return target.with_name(f".cgnsview-{os.urandom(6).hex()}.{suffix}")


def _remove_abandoned(folder: Path) -> None:
    """Delete the temporary files that killed saves have left behind."""
    with contextlib.suppress(OSError):
        for path in folder.glob(".cgnsview-*.tmp"):
            if _SIBLING.fullmatch(path.name) and time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


def _copy_permissions(source: Path, target: Path) -> None:
    """Copy the owner, mode and extended attributes, as far as the user and the file system allow."""
    status = source.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(target, owner, group)
    if sys.platform == "linux":
        # Access control lists are extended attributes. A new file inherits its folder's default list.
        with contextlib.suppress(OSError):
            os.removexattr(target, "system.posix_acl_access")
        with contextlib.suppress(OSError):
            for name in os.listxattr(source):
                with contextlib.suppress(OSError):
                    os.setxattr(target, name, os.getxattr(source, name))
    with contextlib.suppress(OSError):
        target.chmod(stat.S_IMODE(status.st_mode))


def _flush_folder(folder: Path) -> None:
    """Make the new name survive a power cut, where the system can flush a folder."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
