"""The cost of each kind of task on a cluster: python -m tests.benchmarks.cluster FOLDER [--scale S]

The tasks run one after another in this process, as a cluster of --threads threads would get them. With
--workers, the command also runs on a real cluster on the loopback address. This needs Linux.
"""

import argparse
import pickle
import re
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import defaultdict
from functools import partial
from pathlib import Path

from cgnsview.cluster import client, tasks, worker
from cgnsview.document import Document
from cgnsview.parallel.jobs import limited_to
from tests.benchmarks import meshes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--threads", type=int, default=8)
    parser.add_argument("--workers", type=int, default=0)
    arguments = parser.parse_args()
    folder, scale = arguments.folder.resolve(), arguments.scale
    paths = [
        meshes.write("blocks", folder, scale),
        _one_block(folder, scale),
        meshes.write("tetrahedra", folder, round(2.7 * scale, 6)),
        meshes.write("shuffled", folder, scale),
        meshes.write("polyhedra", folder, scale),
    ]
    # Loads the compiled kernels, which a worker does once.
    for name in ("blocks", "shuffled", "polyhedra"):
        _costs(meshes.write(name, folder, 0.25), arguments.threads)
    print("| Mesh | Task | Count | CPU, all | Read, all | Sent, all | Memory, largest |\n" + "|---" * 7 + "|")
    for path in paths:
        for kind, costs in _costs(path, arguments.threads).items():
            seconds, read, sent, memory = zip(*costs, strict=True)
            sizes = f"{sum(read) / 1e6:,.0f} MB | {sum(sent) / 1e3:,.0f} kB | {max(memory) / 1e6:,.0f} MB"
            print(f"| {path.stem} | {kind} | {len(costs)} | {sum(seconds):.2f} s | {sizes} |", flush=True)
    if arguments.workers:
        _compare_wall_times([*paths, meshes.write("many", folder, scale)], arguments.workers)


def _one_block(folder, scale):
    path = folder / f"block-{scale:g}.cgns"
    if not path.exists():
        with Document(meshes._tree(*meshes._block_grid((1, 1, 1), meshes._edge(256, scale)))) as document:
            document.save(path)
    return path


@limited_to(1)
def _costs(path, threads):
    """For each kind of task, the CPU time, bytes read, bytes sent and added memory of each."""
    costs = defaultdict(list)

    def run(kind, function, *inputs):
        task = partial(worker.run, worker.IDENTITY, pickle.dumps(worker.Request(path, function)), *inputs)
        seconds, read = time.process_time(), _bytes_read()
        reply = task()
        seconds, read = time.process_time() - seconds, _bytes_read() - read
        costs[kind].append((seconds, read, len(reply), _peak_memory(task)))
        if error := pickle.loads(reply).error:
            raise error
        return reply

    options = tasks.CheckOptions((), None, threads, client.SMALLEST_TASK)
    plan = pickle.loads(run("file", partial(tasks.check_or_plan, options))).result
    if isinstance(plan, tasks.FilePlan):
        zones = []
        for task in plan.tasks:
            ranges = [run("range", partial(tasks.check_range, task.zones[0], part)) for part in task.ranges]
            zones.append(run("zones", partial(tasks.check_zones, plan.job, task), *ranges))
        run("report", partial(tasks.finish, options), *zones)
    return costs


def _bytes_read():
    return int(re.search(r"rchar: (\d+)", Path("/proc/self/io").read_text())[1])


def _peak_memory(task):
    """In a run of its own, since tracing is slow. The resident size would hide memory that is used again."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _compare_wall_times(paths, workers):
    from tests.cluster.local_cluster import LoopbackCluster

    def timed(*words):
        start = time.monotonic()
        output = subprocess.check_output([sys.executable, "-m", "cgnsview", "check", "--json", *words])
        return time.monotonic() - start, output

    print(f"\n| Mesh | Without a cluster | On {workers} workers |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, LoopbackCluster(Path(folder)) as cluster:
        cluster.add_workers(workers)
        timed(*paths, "--scheduler", cluster.address)
        for path in paths:
            (local, expected), (spread, found) = timed(path), timed(path, "--scheduler", cluster.address)
            assert found == expected
            print(f"| {path.stem} | {local:.1f} s | {spread:.1f} s |", flush=True)


if __name__ == "__main__":
    main()
