"""Submits the tasks of each file, and accepts a report only if every worker saw the files that we see."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from cgnsview.checks.report import Report
from cgnsview.cluster import tasks
from cgnsview.cluster.connection import Connection, DaskFuture, connect
from cgnsview.cluster.sightings import Sighting, difference, look_for, look_for_each
from cgnsview.cluster.worker import Request
from cgnsview.storage.opening import read_root
from cgnsview.storage.paths import absolute
from cgnsview.storage.resolver import LinkSearch
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint

# In vertices and cells: about a second of work. Each task has to open the file again.
SMALLEST_TASK = 2_000_000


class _FileCheck:
    """The check of one file. It waits for `future` until it has an `outcome`."""

    def __init__(self, connection: Connection, path: Path, options: tasks.CheckOptions) -> None:
        self._connection, self._path, self._options = connection, path, options
        self._seen_here: dict[Path | LinkSearch, Sighting] = {path: look_for(path)}
        self._submitted: list[DaskFuture] = []
        self.outcome: Report | CgnsError | None = None

    @property
    def future(self) -> DaskFuture:
        return self._submitted[-1]

    @property
    def progress(self) -> float:
        return sum(future.done() for future in self._submitted[1:]) / len(self._submitted)

    def start(self, sightings: dict[Sighting, str]) -> None:
        with self._ending_on_error():
            # A file that cannot be opened here gets the same error as without a cluster.
            read_root(self._path).source.close()
            self._compare(sightings)
            self._submit("file", partial(tasks.check_or_plan, self._options))

    def advance(self) -> None:
        """Take the reply of `future`."""
        with self._ending_on_error():
            reply = self._connection.reply_of(self.future)
            self._compare(reply.sightings)
            if reply.error:
                raise reply.error
            if isinstance(reply.result, tasks.FilePlan):
                zones = [self._submit_zones(reply.result, task) for task in reply.result.tasks]
                self._submit("report", partial(tasks.finish, self._options), *zones)
            else:
                self._end(reply.result.report())

    def _submit_zones(self, plan: tasks.FilePlan, task: tasks.ZoneTask) -> DaskFuture:
        zone = task.zones[0]
        ranges = [self._submit("range", partial(tasks.check_range, zone, part)) for part in task.ranges]
        return self._submit("zones", partial(tasks.check_zones, plan.job, task), *ranges)

    def _submit(self, name: str, function: Callable, *inputs: DaskFuture) -> DaskFuture:
        self._submitted.append(self._connection.submit(name, Request(self._path, function), *inputs))
        return self.future

    def _compare(self, sightings: dict[Sighting, str]) -> None:
        for theirs, worker in sightings.items():
            if theirs.sought not in self._seen_here:
                self._seen_here[theirs.sought] = look_for(theirs.sought)
            if cause := difference(theirs, self._seen_here[theirs.sought]):
                raise CgnsError(f"{worker} {cause}")

    def _end(self, outcome: Report | CgnsError) -> None:
        # Dask frees the results of the tasks once nothing refers to them.
        self.outcome, self._submitted = outcome, []

    @contextmanager
    def _ending_on_error(self) -> Iterator[None]:
        try:
            yield
        except CgnsError as error:
            self._end(error)


@contextmanager
def checking_on_cluster(
    address: str, files: Sequence[str], ignored: Collection[str], reader: str | None
) -> Iterator[Callable[[str], Report]]:
    """Start on all `files`, and give the function that waits for the report of one, or raises its error."""
    with connect(address) as connection:
        options = tasks.CheckOptions(ignored, reader, connection.threads(), SMALLEST_TASK)
        checks = _start(connection, list(dict.fromkeys(map(absolute, files))), options)

        def report_of(file: str) -> Report:
            wanted = checks[absolute(file)]
            while wanted.outcome is None:
                checkpoint(wanted.progress)
                running = [check for check in checks.values() if check.outcome is None]
                connection.wait_for_any([check.future for check in running])
                for check in running:
                    if check.future.done():
                        check.advance()
            if isinstance(wanted.outcome, CgnsError):
                raise wanted.outcome
            return wanted.outcome

        yield report_of


def _start(connection: Connection, paths: list[Path], options: tasks.CheckOptions) -> dict[Path, _FileCheck]:
    # Each task is verified too. Asking all workers first finds a bad one even if it would get no task.
    connection.require_same_program()
    checks = {path: _FileCheck(connection, path, options) for path in paths}
    by_worker = connection.call_on_all(look_for_each, paths)
    for position, check in enumerate(checks.values()):
        check.start({sightings[position]: worker for worker, sightings in by_worker.items()})
    return checks
