"""Time `check` in this checkout and in another one, in turn, and print the medians as Markdown.

On Linux: python -m tests.benchmarks.against FOLDER CHECKOUT. The meshes are made in FOLDER if need be.
"""

import argparse
import os
import shutil
from pathlib import Path

from tests.benchmarks.compare import OURS, Benchmark, heading, row

# Each case is a benchmark mesh and its scale.
CASES = {
    "small": ("tetrahedra", 1e-4),
    "many": ("many", 1),
    "uneven": ("uneven", 1),
    "shuffled": ("shuffled", 1),
    "shuffled-60M": ("shuffled", 3.75),
    "mixed": ("mixed", 1),
    "tetrahedra": ("tetrahedra", 1),
    "blocks": ("blocks", 1),
    "polyhedra": ("polyhedra", 1),
    "curved": ("curved", 1),
}


def in_checkout(checkout, *words):
    return ("env", "-C", checkout, f"PYTHONPATH={checkout}", *OURS, *words)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=os.path.abspath)
    parser.add_argument("checkout", type=os.path.abspath)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES)[:6])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every mesh's cell count")
    parser.add_argument("--one-job", action="store_true", help="also run this checkout with --jobs 1")
    parser.add_argument("--peer", action="store_true", help="also run cgnscheck, which takes minutes")
    arguments = parser.parse_args()
    if arguments.peer and not shutil.which("cgnscheck"):
        parser.error("cgnscheck is not installed")
    # Both checkouts get compiled bytecode, as an installed package has, and neither is written to.
    caches = Path(arguments.folder, "caches")
    caches.mkdir(parents=True, exist_ok=True)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(PYTHONPYCACHEPREFIX=str(caches / "python"), NUMBA_CACHE_DIR=str(caches / "numba"))
    benchmark, here = Benchmark(arguments, caches), Path(__file__).parents[2]
    extras = ["One job"] * arguments.one_job + ["cgnscheck"] * arguments.peer
    columns = ("Mesh", "This checkout", "Other", "Time ratio", "Memory ratio", "CPU time ratio", *extras)
    heading(f"Check on {len(os.sched_getaffinity(0))} cores, against {arguments.checkout}", columns)
    for case in arguments.only:
        file = benchmark.mesh(*CASES[case])
        commands = [in_checkout(checkout, "check", file) for checkout in (here, arguments.checkout)]
        commands += [(*commands[0], "--jobs", 1)] * arguments.one_job + [("cgnscheck", file)] * arguments.peer
        ours, other, *more = benchmark.medians(*commands)
        row(case, ours, other, *ours.ratios(other), ours.cpu_seconds / other.cpu_seconds, *more)


if __name__ == "__main__":
    main()
