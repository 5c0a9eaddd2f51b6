"""Runs the HDF5 library in a helper process, because damaged input can make it crash or loop for ever.

The helper opens no file. It asks this process for bytes, so it sees the same version as every other reader.
One helper serves all files and threads. It is started when first needed, and ends when its input is closed.
"""

import atexit
import contextlib
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5.queries import QueriedFile, Stream
from cgnsview.storage.stored import DamagedValuesError
from cgnsview.tree.errors import ReadError
from cgnsview.tree.progress import checkpoint, wait_for

HELPER_OPTION = "--hdf5-helper"
# The processor time for one query: this much, and a second more for so many bytes of the dataset.
BASE_SECONDS, _BYTES_PER_SECOND = 5.0, 10e6
_SCRIPT = "import sys; sys.path[:] = sys.argv[1:]; from cgnsview.storage.hdf5.helper import serve; serve()"
_PIPE_BYTES = 1 << 20


class Query(NamedTuple):
    # Identifies the file in the helper, which keeps the last few open.
    file: int
    # The size that the file claims, so that a truncated file opens.
    size: int
    # A method of `queries.QueriedFile`.
    method: str
    arguments: tuple
    seconds: float


class Reply(Enum):
    READY = auto()
    READ = auto()
    RESULT = auto()
    ERROR = auto()
    NO_MEMORY = auto()


class LibraryCrashError(DamagedValuesError):
    """The HDF5 library crashed, or did not finish."""


def time_limit(data_bytes: int) -> float:
    return BASE_SECONDS + data_bytes / _BYTES_PER_SECOND


def _read(handle: Handle, offset: int, needed: int, wanted: int) -> bytes:
    return handle.read(offset, max(needed, min(wanted, handle.file_version.size - offset)))


def _can_start_helper() -> bool:
    """Not where Python is embedded in another program, which `sys.executable` then names."""
    return getattr(sys, "frozen", False) or Path(sys.executable or "").name.lower().startswith("python")


def _ask_in_this_process(query: Query, handle: Handle) -> Any:
    with contextlib.closing(QueriedFile(Stream(partial(_read, handle), query.size))) as file:
        return file.answer(query.method, query.arguments)


class _HelperEnded(Exception):
    pass


class _Helper:
    def __init__(self) -> None:
        frozen = getattr(sys, "frozen", False)
        arguments = [HELPER_OPTION] if frozen else ["-P", "-c", _SCRIPT, *map(str, sys.path)]
        self.process = subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("CGNSVIEW_DEBUG") else subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYINSTALLER_RESET_ENVIRONMENT": "1"},
            # Ctrl+C is for this process, which then ends the helper.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self.process.stdin and self.process.stdout
        self._input, self._output = self.process.stdin, self.process.stdout
        self.is_ready = False
        if sys.platform == "linux":
            import fcntl

            for pipe in (self._input, self._output):
                with contextlib.suppress(OSError):  # Small pipes are only slower.
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def ask(self, query: Query, handle: Handle) -> tuple[Reply, Any]:
        if not self.is_ready:
            self._receive()
            self.is_ready = True
        self._send(query)
        failure = None
        while True:
            reply, content = self._receive()
            if reply is not Reply.READ:
                return (reply, failure) if reply is Reply.ERROR and failure else (reply, content)
            try:
                self._send(_read(handle, *content))
            except ReadError as error:
                failure = error
                self._send(None)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self._input, self._output):
            with contextlib.suppress(OSError):  # Unsent bytes have no reader.
                pipe.close()

    def has_timed_out(self) -> bool:
        return self.process.returncode == (1 if sys.platform == "win32" else -signal.SIGPROF)

    def _send(self, message: object) -> None:
        try:
            pickle.dump(message, self._input, pickle.HIGHEST_PROTOCOL)
            self._input.flush()
        except OSError as error:
            raise _HelperEnded from error

    def _receive(self) -> tuple[Reply, Any]:
        if sys.platform != "win32":  # Windows cannot poll a pipe, so there a cancel waits for the reply.
            poll = select.poll()
            poll.register(self._output, select.POLLIN)
            while not poll.poll(50):
                checkpoint()
        try:
            return pickle.load(self._output)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise _HelperEnded from error


class _SharedHelper:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """A forked process needs a helper of its own."""
        self.lock = threading.Lock()
        self.helper: _Helper | None = None

    def stop(self) -> None:
        helper, self.helper = self.helper, None
        if helper:
            helper.stop()

    def ask(self, query: Query, handle: Handle) -> tuple[Reply, Any]:
        is_new = self.helper is None
        try:
            helper = self.helper = self.helper or _Helper()
        except OSError as error:
            raise ReadError(f"the process that reads it could not be started ({error.strerror})") from error
        try:
            return helper.ask(query, handle)
        except _HelperEnded:
            with contextlib.suppress(subprocess.TimeoutExpired):
                helper.process.wait(1)
            self.stop()
        except BaseException:
            self.stop()  # Cancelled in the middle of a query.
            raise
        if not helper.is_ready:
            raise ReadError("the process that reads it could not be started; set CGNSVIEW_DEBUG=1 to see why")
        if helper.has_timed_out():
            raise LibraryCrashError(f"it is damaged: HDF5 did not finish reading it in {query.seconds:.0f} s")
        if is_new:
            raise LibraryCrashError("it is damaged: HDF5 crashed on reading it")
        # An earlier dataset may have corrupted the helper's memory, or something else may have ended it.
        return self.ask(query, handle)


_shared = _SharedHelper()
atexit.register(_shared.stop)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_shared.forget)


def ask(query: Query, handle: Handle) -> Any:
    """The result of `query` on the file of `handle`. Every failure of the library is a `ReadError`."""
    if not _can_start_helper():
        return _ask_in_this_process(query, handle)
    wait_for(_shared.lock.acquire)
    try:
        reply, content = _shared.ask(query, handle)
    finally:
        _shared.lock.release()
    if reply is Reply.NO_MEMORY:
        raise MemoryError
    if reply is Reply.ERROR:
        raise content if isinstance(content, ReadError) else DamagedValuesError(content)
    return content
