"""Shares work with worker processes, for work in Python code, which threads cannot run side by side.

A worker is this program, started with `WORKER_ARGUMENT`; pickles go to it and back through its standard
streams. A fork is not safe beside the window's threads, and `multiprocessing` would run the user's script
again in each worker. The caller works too, so it loses little if a worker starts slowly, fails or dies.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import IO, Any, Generic, TypeVar

from cgnsview.parallel import WORKER_ARGUMENT
from cgnsview.tree.progress import checkpoint

T = TypeVar("T")
R = TypeVar("R")

_POLL_SECONDS = 0.02
# The frozen program has removed its library path from the environment, so a worker must set it up again.
_WORKER_ENVIRONMENT = {"CGNSVIEW_JOBS": "1", "PYINSTALLER_RESET_ENVIRONMENT": "1"}
_IS_FROZEN = getattr(sys, "frozen", False)


def share(
    prepare: Callable[[], Callable[[T], R]], items: Sequence[T], workers: int
) -> Generator[tuple[T, R | None], None, None]:
    """Yield each item once, in no fixed order: with a worker's result, or with None for the caller to do.

    Each worker calls `prepare` once, and then the function that this returns for each of its items. Close
    the iterator to end the workers.
    """
    shares = _Shares(len(items), workers + 1)
    arrived: queue.SimpleQueue[tuple[int, R | None]] = queue.SimpleQueue()
    with ExitStack() as started:
        preparation = pickle.dumps(prepare)
        for number in range(1, workers + 1):
            if process := _start():
                started.callback(_Worker(process, number, preparation, items, shares, arrived).stop)
        for done in range(len(items)):
            checkpoint(done / len(items))
            own = shares.take(0) if arrived.empty() else None
            index, result = _next_of(arrived) if own is None else (own, None)
            yield items[index], result


class WorkerLostError(Exception):
    """The worker of `in_worker` could not be started, or has died."""


@contextmanager
def in_worker(prepare: Callable[[], Callable[[T], R]]) -> Iterator[Callable[[T], R]]:
    """Gives the function that `prepare` returns, but runs both in a worker: for code that may crash.

    An exception in the worker is raised here. A wait for the worker can be cancelled.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    process = _start()
    if process is None:
        raise WorkerLostError

    def exchange(message: object) -> Any:
        assert process.stdin and process.stdout
        try:
            pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise WorkerLostError from error

    def ask(message: object) -> Any:
        reply = pool.submit(exchange, message)
        while not wait([reply], _POLL_SECONDS).done:
            checkpoint()
        if isinstance(result := reply.result(), Exception):
            raise result
        return result

    pool = ThreadPoolExecutor(1, "worker")
    try:
        ask(_Host)
        ask(prepare)
        yield ask
    finally:
        process.kill()
        pool.shutdown()
        with suppress(OSError), process:
            pass


class _Host:
    """The worker's side of `in_worker`. The first request is `prepare`, and exceptions are replies."""

    def __init__(self) -> None:
        self._function: Callable[[Any], object] | None = None

    def __call__(self, request: Any) -> object:
        try:
            if self._function:
                return self._function(request)
            self._function = request()
        except Exception as error:  # noqa: BLE001 (The caller raises it.)
            return error
        return None


def serve() -> int:
    """The main function of a worker. It ends when its input does, so it never outlives its parent."""
    requests, replies = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    # Anything that a library prints must stay out of the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with suppress(EOFError, BrokenPipeError):
        function = pickle.load(requests)()
        _send(replies, pickle.dumps(None))
        while True:
            _send(replies, pickle.dumps(function(pickle.load(requests)), pickle.HIGHEST_PROTOCOL))
    return 0


class _Shares:
    """Gives each process a run of neighbouring items, since neighbours often need the same data.

    Two processes work on each run from its two ends, so that they meet in one place whatever their speed.
    """

    def __init__(self, count: int, processes: int) -> None:
        ends = [count * min(first, processes) // processes for first in range(0, processes + 2, 2)]
        self._runs = [range(*pair) for pair in pairwise(ends)]
        self._lock = threading.Lock()

    def take(self, process: int) -> int | None:
        """The next item of a process. If its run is done, half of the longest run takes that one's place."""
        pair, from_the_end = divmod(process, 2)
        with self._lock:
            runs = self._runs
            if not runs[pair]:
                longest = max(runs, key=len)
                half = len(longest) // 2
                runs[runs.index(longest)] = longest[:half]
                runs[pair] = longest[half:]
            if not (run := runs[pair]):
                return None
            runs[pair] = run[:-1] if from_the_end else run[1:]
            return run[-1] if from_the_end else run[0]

    def has_plenty(self, process: int) -> bool:
        return len(self._runs[process // 2]) > 4


class _Worker(Generic[T, R]):
    """A worker process, and the thread that feeds it."""

    def __init__(
        self,
        process: subprocess.Popen[bytes],
        number: int,
        preparation: bytes,
        items: Sequence[T],
        shares: _Shares,
        arrived: queue.SimpleQueue[tuple[int, R | None]],
    ) -> None:
        self._process, self._number = process, number
        self._items, self._shares, self._arrived = items, shares, arrived
        self._sent: deque[int] = deque()
        self._thread = threading.Thread(target=self._run, args=[preparation], name="worker", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._process.kill()
        self._thread.join()
        # Leaving the context closes the pipes, and fails if one still holds bytes for the dead worker.
        with suppress(OSError), self._process:
            pass

    def _run(self, preparation: bytes) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                _send(requests, preparation)
                pickle.load(replies)
                while self._send_more(requests):
                    result = pickle.load(replies)
                    self._arrived.put((self._sent.popleft(), result))
        finally:
            # The caller does what a dead worker left. If an item was the cause, the caller meets it too.
            for index in self._sent:
                self._arrived.put((index, None))

    def _send_more(self, requests: IO[bytes]) -> bool:
        """Keep a second item waiting, since this thread is often slow to get Python's lock."""
        while len(self._sent) < (2 if self._shares.has_plenty(self._number) else 1):
            if (index := self._shares.take(self._number)) is None:
                break
            self._sent.append(index)
            _send(requests, pickle.dumps(self._items[index]))
        return bool(self._sent)


def _start() -> subprocess.Popen[bytes] | None:
    """None if no worker can be started, as where Python is embedded in another program."""
    if not _IS_FROZEN and not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    # The worker must import the same cgnsview, and not one that lies in the working folder.
    program = [] if _IS_FROZEN else ["-P", "-m", "cgnsview"]
    package_folder = str(Path(__file__).parents[2])
    paths = {} if _IS_FROZEN else {"PYTHONPATH": os.pathsep.join(filter(None, [package_folder, *sys.path]))}
    options: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        options = {"creationflags": subprocess.CREATE_NO_WINDOW}
    try:
        return subprocess.Popen(
            [sys.executable, *program, WORKER_ARGUMENT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("CGNSVIEW_DEBUG") else subprocess.DEVNULL,
            env=os.environ | paths | _WORKER_ENVIRONMENT,
            **options,
        )
    except OSError:
        return None


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(message)
    stream.flush()


def _next_of(arrived: queue.SimpleQueue[T]) -> T:
    while True:
        with suppress(queue.Empty):
            return arrived.get(timeout=_POLL_SECONDS)
        checkpoint()
