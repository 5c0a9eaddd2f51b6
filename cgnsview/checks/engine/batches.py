"""Groups zones into batches, and shares the batches between this process and worker processes."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from cgnsview.checks.engine.cache_limit import zone_size
from cgnsview.checks.engine.remote import ZoneJob, ZoneResult
from cgnsview.parallel.jobs import job_count
from cgnsview.parallel.threads import one_thread
from cgnsview.sids import views
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps

Batch = Sequence[Place]
# Each batch once, in any order: with its results, or with None if the caller is to check it.
Outcomes = Generator[tuple[Batch, list[ZoneResult] | None], None, None]
Distribute = Callable[[ZoneJob, Sequence[Batch]], Outcomes]

# All sizes count vertices and cells. Checking a zone at all costs as much as this many of them.
_SIZE_PER_ZONE = 10_000
_BATCH_SIZE = 200_000
# A worker takes about as long to start as this takes to check, so each must get more than that.
_SIZE_PER_WORKER = 3_000_000
# A larger zone is checked here, on threads, if the caller needs its geometry.
_LARGEST_TO_RECOMPUTE = 200_000
# A smaller zone is not worth threads.
_SMALLEST_FOR_THREADS = 1_000_000
# Python with numpy and numba, and the cached geometry. Then the bytes for each vertex and cell of a zone.
_WORKER_BYTES, _BYTES_PER_SIZE = 500 << 20, 100


def in_batches(zones: Sequence[Place]) -> list[Batch]:
    """Runs of small zones. Any other zone is a batch of its own."""
    batches: list[list[Place]] = []
    total = 0.0
    for zone in zones:
        size = batch_size([zone])
        if not batches or total + size > _BATCH_SIZE:
            batches.append([])
            total = 0
        batches[-1].append(zone)
        total += size
    return list(batches)


def in_this_process(batches: Sequence[Batch]) -> Outcomes:
    return ((batch, None) for batch in steps(batches))


def on_all_cores(job: ZoneJob, batches: Sequence[Batch], keep_meshes: bool) -> Outcomes:
    """The zones that are too large to share evenly come first. Their own checks run on threads."""
    sizes = list(map(batch_size, batches))
    jobs = job_count() if sum(sizes) > 2 * _SIZE_PER_WORKER else 1
    largest = _LARGEST_TO_RECOMPUTE if keep_meshes else max(sum(sizes) / 2 / jobs, _SMALLEST_FOR_THREADS)
    shared = [batch for batch, size in zip(batches, sizes, strict=True) if size <= largest]
    workers = _worker_count(shared) if jobs > 1 and shared else 0
    if workers < 1:
        yield from in_this_process(batches)
        return
    large = [batch for batch, size in zip(batches, sizes, strict=True) if size > largest]
    for part in steps([large, shared] if large else [shared]):
        yield from in_this_process(large) if part is large else _with_workers(job, shared, workers)


def _with_workers(job: ZoneJob, batches: Sequence[Batch], workers: int) -> Outcomes:
    from cgnsview.parallel.processes import share

    by_paths = {tuple(zone.path for zone in batch): batch for batch in batches}
    with one_thread(), closing(share(job.prepare, list(by_paths), workers)) as outcomes:
        yield from ((by_paths[paths], results) for paths, results in outcomes)


def _worker_count(batches: Sequence[Batch]) -> int:
    """This process is one of the jobs."""
    sizes = list(map(batch_size, batches))
    largest = batches[sizes.index(max(sizes))]
    # A block is read in slabs, and only the state of each cell is kept.
    bytes_per_size = 1 if views.zone_type(largest[0]) == "Structured" else _BYTES_PER_SIZE
    fitting = job_count(_WORKER_BYTES + int(bytes_per_size * max(sizes)))
    return min(fitting, len(batches), int(sum(sizes) / _SIZE_PER_WORKER)) - 1


def batch_size(batch: Batch) -> float:
    return sum(_SIZE_PER_ZONE + zone_size(zone) for zone in batch)
