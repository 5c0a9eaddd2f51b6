"""The main loop of the helper process that `isolation` starts."""

import faulthandler
import functools
import os
import pickle
import signal
import sys
from typing import Any

from cgnsview.storage.hdf5.isolation import Query, Reply
from cgnsview.storage.hdf5.queries import QueriedFile, Stream
from cgnsview.tree.errors import ReadError

_MAX_OPEN_FILES = 4


class _Parent:
    def __init__(self) -> None:
        self._input = os.fdopen(0, "rb")
        self._output = os.fdopen(os.dup(1), "wb")
        # What a filter prints must not mix with the replies.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def send(self, reply: Reply, content: object = None) -> None:
        try:
            pickle.dump((reply, content), self._output, pickle.HIGHEST_PROTOCOL)
            self._output.flush()
        except OSError:
            os._exit(0)

    def receive(self) -> Any:
        try:
            return pickle.load(self._input)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)  # At once, because HDF5 would try to read from its files as it closes them.

    def read(self, offset: int, needed: int, wanted: int) -> bytes:
        self.send(Reply.READ, (offset, needed, wanted))
        raw = self.receive()
        if raw is None:
            raise OSError("the file cannot be read")
        return raw


def serve() -> None:
    parent = _Parent()
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGPROF, signal.SIG_DFL)

    @functools.lru_cache(_MAX_OPEN_FILES)
    def opened(_: int, size: int) -> QueriedFile:
        return QueriedFile(Stream(parent.read, size))

    parent.send(Reply.READY)
    while True:
        query: Query = parent.receive()
        _end_after(query.seconds)
        try:
            parent.send(Reply.RESULT, opened(query.file, query.size).answer(query.method, query.arguments))
        except ReadError as error:
            parent.send(Reply.ERROR, error.cause)
        except MemoryError:
            parent.send(Reply.NO_MEMORY)
        _end_after(0)


def _end_after(seconds: float) -> None:
    """End this process if it is still busy then, even within the library. 0 cancels that."""
    if sys.platform != "win32":
        # Processor time, so that a slow disk or a busy machine cannot make a valid dataset look damaged.
        signal.setitimer(signal.ITIMER_PROF, seconds)
    elif seconds:
        faulthandler.dump_traceback_later(6 * seconds, exit=True, file=2)
    else:
        faulthandler.cancel_dump_traceback_later()
