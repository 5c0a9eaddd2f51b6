"""What the workers do. Each task gets the root of the file, and the results of the tasks before it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, NoReturn

from cgnsview.checks.engine.batches import (
    Batch,
    Distribute,
    Outcomes,
    batch_size,
    in_batches,
    in_this_process,
)
from cgnsview.checks.engine.remote import ZoneJob, ZoneResult
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.report import DetailedFinding, Report, SkippedCheck
from cgnsview.cluster import ranges
from cgnsview.cluster.ranges import ZoneRange
from cgnsview.parallel.threads import one_thread
from cgnsview.readers.checking import for_reader
from cgnsview.readers.registry import profile_named
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node, new_root
from cgnsview.tree.place import Place

# More tasks than threads even out the load, and make the loss of a worker cheap.
_TASKS_PER_THREAD = 4
# Each task lists all zones again. It should have this many vertices and cells to check for each of them.
_WORK_PER_LISTED_ZONE = 5_000
# The largest range, as a multiple of the smallest task. It bounds the memory of a range.
_LARGEST_RANGE = 8


class CheckOptions(NamedTuple):
    ignored: Collection[str]
    reader: str | None
    # The threads of all workers together.
    threads: int
    # Less work than this many vertices and cells is not worth a task.
    smallest_task: int


class ZoneTask(NamedTuple):
    """Neighbouring zones, by their paths. With `ranges`, it is one huge zone."""

    zones: list[str]
    ranges: Sequence[ZoneRange] = ()


class FilePlan(NamedTuple):
    job: ZoneJob
    tasks: list[ZoneTask]


class FileFindings(NamedTuple):
    """A report that can be pickled. Its fixes are described, but cannot be applied."""

    findings: list[DetailedFinding]
    skipped: Sequence[SkippedCheck]

    def report(self) -> Report:
        return Report(new_root([]), self.findings, self.skipped)


class _Planned(Exception):
    """Stops a check at the point where it would turn to the zones."""

    def __init__(self, plan: FilePlan) -> None:
        self.plan = plan


def check_or_plan(options: CheckOptions, root: Node) -> FileFindings | FilePlan:
    """Check a small file, or say how to divide a large one."""

    def distribute(job: ZoneJob, batches: Sequence[Batch]) -> Outcomes:
        tasks = _zone_tasks([zone for batch in batches for zone in batch], options)
        if len(tasks) > 1 or any(task.ranges for task in tasks):
            raise _Planned(FilePlan(job, tasks))
        return in_this_process(batches)

    try:
        with one_thread():
            return _check(options, root, distribute)
    except _Planned as stop:
        return stop.plan


def check_range(zone: str, part: ZoneRange, root: Node) -> Any:
    with one_thread():
        return ranges.result_of(Place(root).at(zone), part)


def check_zones(job: ZoneJob, task: ZoneTask, root: Node, *of_ranges: Any) -> list[ZoneResult]:
    check, zones = job.prepare(root), list(map(Place(root).at, task.zones))
    if task.ranges:
        # What is left of a huge zone is the longest task, so it may use all the cores of its machine.
        ranges.adopt(zones[0], task.ranges, of_ranges)
        return check(task.zones)
    with one_thread():
        return [result for batch in in_batches(zones) for result in check([zone.path for zone in batch])]


def finish(options: CheckOptions, root: Node, *of_zones: list[ZoneResult]) -> FileFindings:
    by_path = {result.zone.path: result for results in of_zones for result in results}

    def distribute(job: ZoneJob, batches: Sequence[Batch]) -> Outcomes:
        return ((batch, [by_path[zone.path] for zone in batch]) for batch in batches)

    return _check(options, root, distribute)


def _check(options: CheckOptions, root: Node, distribute: Distribute) -> FileFindings:
    report = Checker(ignored=options.ignored, keep_meshes=False, distribute=distribute).check(root)
    if options.reader:
        source = root.origin.source
        report = for_reader(report, profile_named(options.reader), source.container, source.path)
    findings = [
        replace(finding, regions=(), fix=finding.fix and replace(finding.fix, edit=_cannot_apply))
        for finding in report.findings
    ]
    return FileFindings(findings, report.skipped)


def _cannot_apply(root: Node) -> NoReturn:
    raise EditError("this fix was found on a cluster; check the file on this machine to apply it")


def _zone_tasks(zones: Sequence[Place], options: CheckOptions) -> list[ZoneTask]:
    sizes = [batch_size([zone]) for zone in zones]
    per_thread = sum(sizes) / options.threads
    worth_listing = min(_WORK_PER_LISTED_ZONE * len(zones), per_thread)
    share = max(per_thread / _TASKS_PER_THREAD, worth_listing, options.smallest_task)
    range_size = int(min(share, _LARGEST_RANGE * options.smallest_task))
    tasks: list[ZoneTask] = []
    filled = math.inf
    for zone, size in zip(zones, sizes, strict=True):
        if size > 2 * share and (parts := ranges.ranges_of(zone, range_size)):
            tasks.append(ZoneTask([zone.path], parts))
            filled = math.inf
        elif filled + size / 2 > share:
            tasks.append(ZoneTask([zone.path]))
            filled = size
        else:
            tasks[-1].zones.append(zone.path)
            filled += size
    return tasks
