"""The entry point of every task. Only bytes and text pass through Dask, so its scheduler needs no cgnsview.

The names `IDENTITY` and `run`, and the first argument of `run`, must stay the same in every release.
"""

import gc
import hashlib
import os
import pickle
import socket
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cgnsview
from cgnsview.cluster.sightings import Sighting, sightings_in
from cgnsview.storage.resolver import Files
from cgnsview.storage.unedited import open_unedited
from cgnsview.tree.errors import CgnsError, error_cause, expected_error

# After a task of this many seconds, its arrays are worth the time of a garbage collection.
_LONG_TASK = 1.0


def _identity() -> str:
    """The version and a digest of the source, since many commits share one version."""
    package, digest = Path(cgnsview.__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{cgnsview.__version__} (source {digest.hexdigest()[:12]})"


# Taken on import, so that a worker that was started before an upgrade keeps the identity of its own code.
IDENTITY = _identity()


class Request(NamedTuple):
    """`function` gets the root of the file at `path`, and then the results of the tasks that it waits for."""

    path: Path
    function: Callable[..., Any]


class TaskReply(NamedTuple):
    result: Any
    error: CgnsError | None
    # Each with the first worker that had it. They include those of the tasks that this one waited for.
    sightings: dict[Sighting, str]


def run(identity: str, request: bytes, *inputs: bytes | str) -> bytes | str:
    """A pickled `TaskReply`, or a text that says why this worker or an earlier one must not be used."""
    name = f"the worker with process {os.getpid()} on {socket.gethostname()}"
    if identity != IDENTITY:
        return f"{name} {other_program(IDENTITY, identity)}"
    replies = []
    for each in inputs:
        if isinstance(each, str):
            return each
        replies.append(pickle.loads(each))
    started = time.monotonic()
    reply = pickle.dumps(_reply(name, pickle.loads(request), replies), pickle.HIGHEST_PROTOCOL)
    if time.monotonic() > started + _LONG_TASK:
        gc.collect()
    return reply


def other_program(theirs: str, ours: str) -> str:
    return f"runs cgnsview {theirs}, but this is {ours}; start the workers from this installation"


def _reply(name: str, request: Request, inputs: list[TaskReply]) -> TaskReply:
    sightings = {sighting: worker for each in inputs for sighting, worker in each.sightings.items()}
    if failed := next((each for each in inputs if each.error), None):
        return failed._replace(sightings=sightings)
    files, result, failure = Files(), None, None
    try:
        result = request.function(open_unedited(files, request.path), *(each.result for each in inputs))
    except Exception as error:
        # Another version of a file can cause any exception. Its sighting must still reach the client.
        expected = expected_error(error)
        if not expected and os.environ.get("CGNSVIEW_DEBUG"):
            raise
        cause = expected.cause if expected else error_cause(error)
        failure = CgnsError(f"{cause} (on {name})", path=expected.path if expected else None)
    sightings = dict.fromkeys(sightings_in(files, request.path), name) | sightings
    files.close()
    return TaskReply(result, failure, sightings)
