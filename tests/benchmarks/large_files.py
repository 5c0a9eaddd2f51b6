"""Saving, drawing and reading at scale: python -m tests.benchmarks.large_files FOLDER [--against CHECKOUT]

On Linux, with a display. The meshes are made in FOLDER if they are not there, and take 4.2 GB.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.compare import Benchmark, heading, row

TABLES = ("save", "render", "reads")
_DELAY_SECONDS = 0.005


def in_checkout(folder, command):
    return ("env", "--chdir", folder, f"PYTHONPATH={folder}", *command)


def compare(benchmark, title, command, **options):
    against = benchmark.arguments.against
    ours, *theirs = benchmark.medians(
        command, *([in_checkout(against, command)] if against else []), **options
    )
    row(title, ours, *((theirs[0], ours.ratios(theirs[0])[0]) if theirs else ("", "")))


def save(benchmark):
    heading("Save after one edit", ("Mesh", "This checkout", "The other", "Time ratio"))
    compare(benchmark, "many", benchmark.save_command(benchmark.mesh("many")), times_itself=True)


def render(benchmark):
    heading("Render", ("Mesh", "This checkout", "The other", "Time ratio"))
    for title, factor in (("64 blocks of 65³", 0.125), ("64 blocks of 129³", 1)):
        compare(benchmark, title, benchmark.render_command(benchmark.mesh("stacked", factor)))


def reads(benchmark):
    heading("Reads and opens", ("Mesh", "Job", "Delay", "Opens", "Reads", "Read", "Time"))
    for name in ("many", "blocks"):
        for delay in (0, _DELAY_SECONDS):
            command = [sys.executable, "-m", __spec__.name, "--child", benchmark.mesh(name), str(delay)]
            for job, counts in json.loads(subprocess.check_output(command)).items():
                amounts = counts["opens"], counts["reads"], f"{counts['bytes'] / 1e6:,.0f} MB"
                row(name, job, f"{delay * 1000:.0f} ms", *amounts, f"{counts['seconds']:.1f} s")


def count_reads(file, delay):
    """The totals from the opening on: until the zones are listed, and until the mesh is ready to be shown."""
    import cgnsview
    from cgnsview.scene.compose.drawing import draw
    from cgnsview.scene.style.view_options import ViewSettings
    from tests.storage.slow_files import slow_files

    totals, start = {}, time.perf_counter()
    with slow_files(float(delay)) as counts, cgnsview.open(file) as document:
        assert document["/Base"].labelled("Zone_t")
        totals["first level"] = {**counts, "seconds": time.perf_counter() - start}
        assert draw(document.root, ViewSettings()).layer.batches
        totals["draw"] = {**counts, "seconds": time.perf_counter() - start}
    print(json.dumps(totals))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).absolute())
    parser.add_argument("--against", type=lambda text: Path(text).absolute(), help="another checkout")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every mesh's cell count")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=arguments.folder) as scratch:
        for table in (save, render, reads):
            if table.__name__ in arguments.tables:
                table(Benchmark(arguments, scratch))


if __name__ == "__main__":
    if sys.argv[1] == "--child":
        count_reads(*sys.argv[2:])
    else:
        main()
