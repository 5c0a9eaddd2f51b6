"""Run cgnsview and its peers in turn, as whole processes, and print the medians as Markdown.

On Linux: python -m tests.benchmarks.compare FOLDER. The meshes are made in FOLDER if they are not there.
"""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import astuple, dataclass
from pathlib import Path

NAMES = ("blocks", "tetrahedra", "shuffled", "mixed", "polyhedra", "many", "curved")
# On the other two, cgnscheck reads no geometry.
CHECKED_BY_PEER = ("tetrahedra", "shuffled", "mixed", "polyhedra", "many")
OURS = (sys.executable, "-m", "cgnsview")
PEERS = (sys.executable, "-m", "tests.benchmarks.peers")
COLUMNS = ("Mesh", "cgnsview", "Peer", "Time ratio", "Memory ratio")


@dataclass(frozen=True)
class Cost:
    seconds: float
    # Of the largest process, where there are several.
    megabytes: float
    cpu_seconds: float = 0.0

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"

    def ratios(self, other):
        return self.seconds / other.seconds, self.megabytes / other.megabytes


def run_once(command, times_itself):
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{process.args} gave {process.returncode}:\n{output.read(2000)}{errors.read(2000)}")
        seconds = float(output.read()) if times_itself else seconds
        return Cost(seconds, usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime)


class Benchmark:
    def __init__(self, arguments, scratch):
        self.arguments, self.scratch = arguments, Path(scratch)

    def mesh(self, name, factor=1):
        # In another process, because a child's peak memory starts from its parent's.
        command = [sys.executable, "-m", "tests.benchmarks.meshes", self.arguments.folder, "--only", name]
        made = subprocess.check_output([*command, "--scale", str(self.arguments.scale * factor)], text=True)
        return made.rpartition(":")[0]

    def medians(self, *commands, times_itself=False):
        """The commands take turns. The first round only warms the caches."""
        rounds = []
        for _ in range(self.arguments.runs + 1):
            rounds.append([run_once(command, times_itself) for command in commands])
            for output in self.scratch.glob("*.cgns"):
                output.unlink()
        return [
            Cost(*map(statistics.median, zip(*map(astuple, costs), strict=True)))
            for costs in zip(*rounds[1:], strict=True)
        ]

    def render_command(self, file):
        return (*OURS, "render", file, "-o", self.scratch / "ours.png", "--size", "1200x800", "--edges")

    def save_command(self, file):
        return (*PEERS, "save", file, self.scratch / "saved.cgns")

    def picture(self):
        heading("Picture, against vtkCGNSReader", COLUMNS)
        ratios = []
        for name in self.arguments.only:
            file = self.mesh(name)
            ours, peer = self.medians(
                self.render_command(file), (*PEERS, "picture", file, self.scratch / "peer.png")
            )
            ratios.append(ours.ratios(peer))
            row(name, ours, peer, *ratios[-1])
        row("geometric mean", "", "", *map(statistics.geometric_mean, zip(*ratios, strict=True)))

    def check(self):
        heading("Check, against cgnscheck", COLUMNS)
        for name in self.arguments.only:
            file = self.mesh(name)
            if name in CHECKED_BY_PEER and shutil.which("cgnscheck"):
                ours, peer = self.medians((*OURS, "check", file), ("cgnscheck", file))
                row(name, ours, peer, *ours.ratios(peer))
            else:
                row(name, *self.medians((*OURS, "check", file)), "", "", "")

    def save(self):
        heading("Save after a small edit, against a flushed copy", COLUMNS[:4])
        for name in self.arguments.only:
            file = self.mesh(name)
            copy = (*PEERS, "copy", file, self.scratch / "copied.cgns")
            ours, peer = self.medians(self.save_command(file), copy, times_itself=True)
            row(name, ours, f"{peer.seconds:.2f} s", ours.ratios(peer)[0])

    def scaling(self):
        factor = self.arguments.factor
        heading(f"At {factor:g} times the cells", ("Mesh", "Job", "Cost", "Time growth", "Memory growth"))
        jobs = {
            "picture": self.render_command,
            "check": lambda file: (*OURS, "check", file),
            "save": self.save_command,
        }
        for name in self.arguments.only:
            files = self.mesh(name), self.mesh(name, factor)
            for job, command in jobs.items():
                usual, scaled = self.medians(*map(command, files), times_itself=job == "save")
                row(name, job, scaled, *scaled.ratios(usual))


def heading(title, columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("|", " | ".join(f"{c:.2f}×" if isinstance(c, float) else str(c) for c in cells), "|", flush=True)


def main():
    tables = ("picture", "check", "save", "scaling")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables[:3])
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every mesh's cell count")
    parser.add_argument(
        "--factor", type=float, default=10.0, help="how much larger the scaling table's meshes are"
    )
    arguments = parser.parse_args()
    Path(arguments.folder).mkdir(parents=True, exist_ok=True)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    machine = f"{len(os.sched_getaffinity(0))} {platform.machine()} cores and {memory:.0f} GB"
    print(f"Medians of {arguments.runs} runs at scale {arguments.scale:g}, on {machine}.")
    # Beside the meshes, so that saves go to the same disk.
    with tempfile.TemporaryDirectory(dir=arguments.folder) as scratch:
        benchmark = Benchmark(arguments, scratch)
        for table in arguments.tables:
            getattr(benchmark, table)()


if __name__ == "__main__":
    main()
