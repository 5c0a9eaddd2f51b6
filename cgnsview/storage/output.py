"""The output stream of a save, with progress, cancelling and fast copying of unedited arrays."""

import contextlib
import io
import os
from collections.abc import Iterator
from typing import Any

from cgnsview.storage.handle import Handle
from cgnsview.storage.stored import PlainArray, stored_versions
from cgnsview.tree.arrays import CHUNK_BYTES, Array
from cgnsview.tree.progress import checkpoint

# Flushing as we go keeps the last flush short, so that a save can always be cancelled promptly.
_FLUSH_BYTES = 256 << 20
# Writing a node takes about as long as writing this many bytes.
NODE_COST = 100_000


class Output(io.RawIOBase):
    """Defers the first write error until `advance`, because HDF5 cannot recover from a failed write."""

    def __init__(self, file: io.FileIO, cost: int) -> None:
        self._file = file
        self._cost = max(cost, 1)
        self._done = 0
        self._unflushed = 0
        self._failure: OSError | None = None
        self._written: list[tuple[int, int]] | None = None

    def restart(self, cost: int) -> None:
        """Empty the file, and count the progress of other work."""
        self._cost, self._done = max(cost, 1), 0
        self.seek(0)
        self.truncate(0)

    def copy_from(self, handle: Handle) -> None:
        size = handle.file_version.size
        for start in range(0, size, CHUNK_BYTES):
            count = min(CHUNK_BYTES, size - start)
            if handle.send(start, count, self._file.fileno()):
                self._flush_if_due(count)
            else:
                self.seek(start)
                self.write(handle.read(start, count))
            self.advance(count)

    @contextlib.contextmanager
    def noting_writes(self) -> Iterator[list[tuple[int, int]]]:
        """Gives a list that gains the (start, stop) of each write."""
        self._written = []
        try:
            yield self._written
        finally:
            self._written = None

    def write_zeros(self, start: int, stop: int) -> None:
        self.seek(start)
        for offset in range(start, stop, CHUNK_BYTES):
            self.write(bytes(min(CHUNK_BYTES, stop - offset)))

    def read_at(self, offset: int, size: int) -> bytes:
        self.seek(offset)
        return self._file.read(size)

    def size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def advance(self, cost: int = 0) -> None:
        """Report progress. Raises if a write has failed or the user has cancelled."""
        if self._failure:
            raise self._failure
        self._done += cost
        checkpoint(min(self._done / self._cost, 1.0))

    def write_array(self, offset: int, data: Array) -> None:
        self.seek(offset)
        stored = next(stored_versions(data), None)
        if isinstance(stored, PlainArray) and self._send(stored):
            return
        for _, values in data.chunks():
            self.write(values.astype(values.dtype.newbyteorder("<"), copy=False).view("u1"))
            self.advance(values.nbytes)

    def _send(self, data: PlainArray) -> bool:
        """Have the kernel copy unedited values, which takes half the time. False if it cannot."""
        handle, extent, start = data.source.handle, data.little_endian_extent(), self._file.tell()
        if extent is None:
            return False
        for done in range(0, data.nbytes, CHUNK_BYTES):
            size = min(CHUNK_BYTES, data.nbytes - done)
            if not handle.send(extent + done, size, self._file.fileno()):
                self.seek(start)
                return False
            self._flush_if_due(size)
            self.advance(size)
        return True

    def _flush_if_due(self, written: int) -> None:
        self._unflushed += written
        if self._unflushed > _FLUSH_BYTES:
            self._unflushed = 0
            os.fsync(self._file.fileno())

    def finish(self) -> None:
        self.advance()
        os.fsync(self._file.fileno())

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(buffer) or 0

    def write(self, buffer: Any) -> int:
        rest = memoryview(buffer).cast("B")
        size = len(rest)
        if self._written is not None:
            self._written.append((self._file.tell(), self._file.tell() + size))
        try:
            while len(rest) and not self._failure:
                rest = rest[self._file.write(rest) :]
            self._flush_if_due(size)
        except OSError as error:
            self._failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            self._file.truncate(size)
        except OSError as error:
            self._failure = self._failure or error
        return size or 0
