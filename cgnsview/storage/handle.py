"""Thread-safe reading of one version of a file, which stays readable after a save has replaced it."""

import contextlib
import io
import os
import stat
import sys
import threading
import time
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from cgnsview.storage.read_ahead import PAGE_BYTES, Latency, page_runs, read_together
from cgnsview.tree.errors import ReadError
from cgnsview.tree.progress import checkpoint

# On a slow file system the cache is larger, so that the pages that were read ahead last until they are used.
_MAX_PAGES, _MAX_PAGES_IF_SLOW = 64, 2048
_READS_AT_ONCE = 16
_MAX_READ_BYTES = 8 << 20
# A file may link to thousands of others, and macOS lets a process open only 256.
_MAX_OPEN = 100
CUT_OFF = "it lies beyond the end of the file, which may have been cut off"
CHANGED = "another program has changed the file, so this node can no longer be read from it; reload the file"

_handles: "weakref.WeakValueDictionary[int, Handle]" = weakref.WeakValueDictionary()
_opened: "weakref.WeakValueDictionary[int, Handle]" = weakref.WeakValueDictionary()
_handles_lock = threading.RLock()


class FileChangedError(ReadError):
    """The bytes that were asked for are gone, because another program has changed the file."""

    def __init__(self, cause: str = CHANGED, *, path: str | None = None, file: str | None = None) -> None:
        super().__init__(cause, path=path, file=file)


class FileVersion(NamedTuple):
    """Identifies one version of a file."""

    inode: int
    size: int
    modified: int

    @classmethod
    def of(cls, file: Path | int) -> "FileVersion":
        status = os.fstat(file) if isinstance(file, int) else file.stat()
        return cls(status.st_ino, status.st_size, status.st_mtime_ns)


class Handle:
    """Read-only, unlocked and safe to share between threads. It reopens itself when read after `close`."""

    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))
        self.lock = threading.RLock()
        # How many documents need this version, even if the file is replaced or deleted.
        self.holders = 0
        # Counts the reads from disk. Reads from the page cache cannot have seen a later version.
        self.reads = 0
        self.latency = Latency()
        self._replaced = False
        self._pages: dict[int, bytes] = {}
        self._file: io.FileIO | None = None
        self.file_version = FileVersion.of(self._open().fileno())
        with _handles_lock:
            _handles[id(self)] = self

    def __del__(self) -> None:
        if self._file:
            self._file.close()

    def read(self, offset: int, size: int) -> bytes:
        """Exactly `size` bytes. Small reads come from a cache, since headers lie close together."""
        number, start = divmod(offset, PAGE_BYTES)
        page = self._pages.get(number)
        if page is not None and start <= start + size <= len(page):
            return page[start : start + size]
        self.require(offset, size)
        if start + size > PAGE_BYTES:
            return self._bytes(offset, size)
        self._make_room(1)
        first = offset - start
        page = self._pages[number] = self._bytes(first, min(PAGE_BYTES, self.file_version.size - first))
        return page[start : start + size]

    def read_ahead(self, offsets: Iterable[int]) -> None:
        """On a slow file system, fill the cache around `offsets` with few reads that wait side by side."""
        if not self.latency.is_high:
            return
        runs = page_runs(offsets, self._pages, self.file_version.size, _MAX_PAGES_IF_SLOW // 2)
        for first in range(0, len(runs), _READS_AT_ONCE):
            checkpoint()
            batch = runs[first : first + _READS_AT_ONCE]
            with self.lock:
                self.reads += len(batch)
                try:
                    contents = read_together(self._file or self._reopen(), batch)
                except (OSError, ReadError):
                    return  # The reads that need these bytes will say what is wrong.
                if self.is_outdated():
                    return
                for (offset, size), raw in zip(batch, contents, strict=True):
                    starts = range(0, size if len(raw) == size else 0, PAGE_BYTES)
                    self._make_room(len(starts))
                    for start in starts:
                        self._pages[(offset + start) // PAGE_BYTES] = raw[start : start + PAGE_BYTES]

    def require(self, offset: int, size: int) -> None:
        if offset < 0 or size < 0 or offset + size > self.file_version.size:
            raise ReadError(CUT_OFF)

    def read_into(self, offset: int, buffer: memoryview) -> None:
        """Fill `buffer` piece by piece, so that other threads can read in between.

        The version is checked after each piece, so the bytes of a later version are never returned.
        """
        while len(buffer):
            number, start = divmod(offset, PAGE_BYTES)
            if self.latency.is_high and (cached := self._pages.get(number, b"")[start : start + len(buffer)]):
                buffer[: len(cached)] = cached
                offset, buffer = offset + len(cached), buffer[len(cached) :]
                continue
            with self.lock:
                self.reads += 1
                try:
                    file = self._file or self._reopen()
                    file.seek(offset)
                    began = time.perf_counter()
                    count = file.readinto(buffer[:_MAX_READ_BYTES])
                    self.latency.note(time.perf_counter() - began, len(buffer))
                except OSError as error:
                    raise ReadError(f"the file cannot be read: {error.strerror}") from error
                if self.is_outdated():
                    raise FileChangedError
            if not count:
                raise ReadError(CUT_OFF)
            offset, buffer = offset + count, buffer[count:]

    def read_rows(self, offset: int, stride: int, count: int, buffer: memoryview) -> None:
        """Fill `buffer` with `count` rows of equal size, which start `stride` bytes apart in the file."""
        size = len(buffer) // count
        self.require(offset, (count - 1) * stride + size)
        with self.lock:
            self.reads += count
            try:
                file, began = self._file or self._reopen(), time.perf_counter()
                for row in range(count):
                    file.seek(offset + row * stride)
                    if file.readinto(target := buffer[row * size : (row + 1) * size]) != size:
                        self.read_into(offset + row * stride, target)
                self.latency.note((time.perf_counter() - began) / count, size, count)
            except OSError as error:
                raise ReadError(f"the file cannot be read: {error.strerror}") from error
            if self.is_outdated():
                raise FileChangedError

    def send(self, offset: int, size: int, descriptor: int) -> bool:
        """Copy bytes to another file within the kernel. False if that failed, for whatever reason."""
        if sys.platform != "linux":
            return False
        with self.lock:
            try:
                sent = os.sendfile(descriptor, (self._file or self._reopen()).fileno(), offset, size)
            except (OSError, ReadError):
                return False
            return sent == size and not self.is_outdated()

    def is_outdated(self) -> bool:
        """Whether another program has written into the file, or replaced it while this handle was closed."""
        with self.lock:
            try:
                return (
                    FileVersion.of(self._file.fileno() if self._file else self.path)[1:]
                    != self.file_version[1:]
                )
            except OSError:
                return True

    def hold(self) -> None:
        """Stay open until `holders` is counted down again."""
        with self.lock, contextlib.suppress(ReadError, OSError):  # Reading will say what is wrong.
            self.holders += 1
            if not self._file:
                self._reopen()

    def close(self) -> None:
        """Close the file descriptor, unless a document holds it or the file has been replaced."""
        with self.lock:
            if not self.holders and not self._replaced:
                self.suspend()
                self._pages = {}

    def suspend(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
            _opened.pop(id(self), None)

    def pin(self) -> None:
        """Stay open permanently, because the file is about to be replaced and could not be reopened."""
        self._replaced = True
        if not self._file:
            self._open()

    def moved_to(self, path: Path, owner: object = None) -> None:
        """Read the same version from `path`, which exists for as long as the object `owner` does."""
        self.path = path
        self._path_owner = owner
        self._replaced = False

    def renamed_to(self, path: Path) -> None:
        """The file itself has been renamed. Some file systems then give it another inode number."""
        self.path = path
        with contextlib.suppress(OSError):
            self.file_version = self.file_version._replace(inode=FileVersion.of(path).inode)

    def _make_room(self, count: int) -> None:
        if not self.latency.is_high:
            if len(self._pages) + count > _MAX_PAGES:
                self._pages = {}
        elif len(self._pages) + count > _MAX_PAGES_IF_SLOW:
            self._pages = dict(list(self._pages.copy().items())[_MAX_PAGES_IF_SLOW // 4 :])

    def _bytes(self, offset: int, size: int) -> bytes:
        buffer = bytearray(size)
        self.read_into(offset, memoryview(buffer))
        return bytes(buffer)

    def _reopen(self) -> io.FileIO:
        if self.is_outdated():
            raise FileChangedError
        return self._open()

    def _open(self) -> io.FileIO:
        mode = self.path.stat().st_mode
        if not stat.S_ISREG(mode):  # Opening a pipe would wait for ever.
            raise ReadError(
                "it is a folder, not a file" if stat.S_ISDIR(mode) else "it is not a regular file"
            )
        _close_oldest()
        self._file = io.FileIO(self.path)
        _opened[id(self)] = self
        return self._file


def _equal_ignoring_case(first: Path, second: Path) -> bool:
    return str(first).casefold() == str(second).casefold()


def _close_oldest() -> None:
    references = _opened.valuerefs()
    for reference in references[: max(0, len(references) - _MAX_OPEN)]:
        handle = reference()
        if handle is not None and handle.lock.acquire(blocking=False):
            handle.close()
            handle.lock.release()


@contextlib.contextmanager
def paused_readers(path: Path) -> Iterator[list[Handle]]:
    """Every handle in this process on the file now at `path`, with its reading paused."""
    with _handles_lock:
        handles = [handle for reference in _handles.valuerefs() if (handle := reference())]
    inode = FileVersion.of(path).inode if path.exists() else None
    handles = [
        handle
        for handle in handles
        if handle.file_version.inode == inode and _equal_ignoring_case(handle.path, path)
    ]
    with contextlib.ExitStack() as locks:
        for handle in handles:
            locks.enter_context(handle.lock)
        yield handles
