"""The connection to a Dask scheduler. Every failure of the cluster becomes a `CgnsError`."""

import logging
import operator
import pickle
import pkgutil
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cgnsview.cluster import worker
from cgnsview.tree.errors import CgnsError, error_cause
from cgnsview.tree.progress import checkpoint

# Dask is optional, so its classes cannot be imported here.
DaskFuture = Any

_POLL_SECONDS = 0.5
# How long to wait while the cluster has no worker, unless Dask's own setting for that is given.
_NO_WORKERS_SETTING, _NO_WORKERS_TIMEOUT = "distributed.scheduler.no-workers-timeout", "60s"
_NOT_INSTALLED = "cannot import this cgnsview ({}); start the workers from this installation"


class Connection:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        # Kept, so that the command waits only once and not for each file.
        self._without_workers_since: float | None = None

    def threads(self) -> int:
        """The threads of all workers. While there are none, this waits for a limited time."""
        import dask

        timeout = dask.utils.parse_timedelta(dask.config.get(_NO_WORKERS_SETTING) or _NO_WORKERS_TIMEOUT)
        while True:
            with self._watching():
                if threads := sum(self._client.nthreads().values()):
                    self._without_workers_since = None
                    return int(threads)
            self._without_workers_since = self._without_workers_since or time.monotonic()
            if time.monotonic() > self._without_workers_since + timeout:
                raise CgnsError(f"the scheduler at {self._address} has had no worker for {timeout:g} s")
            checkpoint()
            time.sleep(_POLL_SECONDS)

    def require_same_program(self) -> None:
        for name, answer in self._ask_all(pkgutil.resolve_name, f"{worker.__name__}:IDENTITY").items():
            if isinstance(answer, Exception):
                raise CgnsError(f"{name} {_NOT_INSTALLED.format(answer)}")
            if answer != worker.IDENTITY:
                raise CgnsError(f"{name} {worker.other_program(answer, worker.IDENTITY)}")

    def call_on_all(self, function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        """The result of a quick call on each worker, by the name of the worker."""
        answers = self._ask_all(function, *arguments)
        for name, answer in answers.items():
            if isinstance(answer, Exception):
                raise CgnsError(f"{name} failed: {error_cause(answer)}")
        return answers

    def submit(self, name: str, request: worker.Request, *inputs: DaskFuture) -> DaskFuture:
        """`name` is the kind of task that Dask's dashboard shows."""
        from dask.task_spec import Task

        # Found by name on the worker, so that one without cgnsview fails with a plain ImportError.
        entry = Task(None, pkgutil.resolve_name, f"{worker.__name__}:run")
        arguments = (entry, worker.IDENTITY, pickle.dumps(request), *inputs)
        with self._watching():
            return self._client.submit(operator.call, *arguments, key=f"cgnsview-{name}-{uuid.uuid4().hex}")

    def wait_for_any(self, futures: Sequence[DaskFuture]) -> None:
        """Returns when one is done, or after a moment. Raises if the scheduler or all workers are gone."""
        deadline = time.monotonic() + _POLL_SECONDS
        while not any(future.done() for future in futures):
            if time.monotonic() > deadline:
                self.threads()
                return
            time.sleep(_POLL_SECONDS / 20)

    def reply_of(self, future: DaskFuture) -> worker.TaskReply:
        from distributed import KilledWorker

        while True:
            try:
                with self._watching(), suppress(TimeoutError):
                    reply = future.result(_POLL_SECONDS)
                    break
            except KilledWorker as error:
                cause = (
                    f"{error.allowed_failures + 1} workers died on the same task; they may need more memory"
                )
                raise CgnsError(cause) from error
            except ImportError as error:
                raise CgnsError(f"a worker {_NOT_INSTALLED.format(error)}") from error
            # The worker that held the result has died, and Dask computes it again.
            self.threads()
        if isinstance(reply, str):
            raise CgnsError(reply)
        return pickle.loads(reply)

    def _ask_all(self, function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        """A worker that has just died is left out."""
        with self._watching():
            answers = self._client.run(function, *arguments, on_error="return")
        return {f"the worker {at}": each for at, each in answers.items() if not isinstance(each, OSError)}

    @contextmanager
    def _watching(self) -> Iterator[None]:
        lost = CgnsError(f"the scheduler at {self._address} has gone, or has cancelled the check")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError) as error:
            raise lost from error
        except Exception as error:
            # Dask raises several kinds of exception while it closes a client.
            if self._client.status != "running":
                raise lost from error
            raise


@contextmanager
def connect(address: str) -> Iterator[Connection]:
    """`address` may also be the file that `dask scheduler --scheduler-file` writes."""
    try:
        from distributed import Client
    except ImportError as error:
        cause = "--scheduler needs Dask; run cgnsview from a Python environment with 'cgnsview[cluster]'"
        raise CgnsError(cause) from error
    # Without an address, Dask would start a cluster of its own.
    if not address.strip():
        raise CgnsError("--scheduler needs an address, such as tcp://node1:8786")
    is_file = ":" not in address.removeprefix(Path(address).drive)
    if is_file and not Path(address).is_file():
        raise CgnsError(f"--scheduler {address} is neither an address, such as tcp://node1:8786, nor a file")
    with _quiet():
        try:
            client = Client(set_as_default=False, **{"scheduler_file" if is_file else "address": address})
        except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
            raise CgnsError(f"cannot connect to the Dask scheduler at {address}: {error}") from error
        try:
            yield Connection(client, address)
        finally:
            client.close()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each failure that is reported here in one line."""
    level = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        logging.disable(level)
