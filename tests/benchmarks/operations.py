"""Time the operations on the mesh, and print the medians as Markdown.

On Linux: python -m tests.benchmarks.operations FOLDER [--scale S] [--tables ...] [--only OPERATION...]
"""

import argparse
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.compare import OURS, PEERS, Benchmark, heading, row

JOBS = (sys.executable, "-m", "tests.benchmarks.operation_jobs")
TABLES = ("merge", "scale", "growth")
# The larger mesh of the growth table, as a share of the usual benchmark mesh.
GROWTH_SCALE = 0.1


class OperationBenchmark(Benchmark):
    def merge(self):
        columns = ("Mesh", "cgnsview, with the save", "VTK, without a save", "Time ratio", "Memory ratio")
        heading("Merging the zones, against vtkAppendFilter with point merging", columns)
        for name in ("blocks", "many"):
            file, out = self.mesh(name), self.scratch / "merged.cgns"
            ours, peer = self.medians(
                (*OURS, "convert", file, out, "--merge-zones"), (*PEERS, "append", file)
            )
            row(name, ours, peer, *ours.ratios(peer))

    def scale(self):
        heading("Scaling and saving, against saving", ("Mesh", "Scale and save", "Save", "Time ratio"))
        for name in ("blocks", "tetrahedra"):
            file = self.mesh(name)
            scaled = (*JOBS, "scale", file, self.scratch / "scaled.cgns")
            ours, saved = self.medians(scaled, self.save_command(file), times_itself=True)
            row(name, ours, saved, ours.ratios(saved)[0])

    def growth(self):
        columns = ("Operation", "Mesh", "Cells", "Cost", "Time growth", "n log n")
        heading("Processor time of each operation and its save, at ten times the cells", columns)
        for line in subprocess.check_output([*JOBS, "cases"], text=True).splitlines():
            case, operation, mesh = line.split(maxsplit=2)
            if self.arguments.only and operation not in self.arguments.only:
                continue
            files, cells = [], []
            for factor in (GROWTH_SCALE / 10, GROWTH_SCALE):
                # Not directly in the scratch folder, which is emptied after each run.
                files.append(self.scratch / "inputs" / f"{factor}.cgns")
                scale = str(self.arguments.scale * factor)
                cells.append(int(subprocess.check_output([*JOBS, "prepare", case, scale, files[-1]])))
            commands = [(*JOBS, "run", case, file, self.scratch / "out.cgns") for file in files]
            small, large = self.medians(*commands, times_itself=True)
            allowed = cells[1] * math.log(cells[1]) / (cells[0] * math.log(cells[0]))
            row(operation, mesh, f"{cells[1]:,}", large, large.ratios(small)[0], allowed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--only", nargs="+", metavar="OPERATION", help="the rows of the growth table")
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every mesh's cell count")
    arguments = parser.parse_args()
    Path(arguments.folder).mkdir(parents=True, exist_ok=True)
    print(f"Medians of {arguments.runs} runs at scale {arguments.scale:g}.")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as scratch:
        (Path(scratch) / "inputs").mkdir()
        benchmark = OperationBenchmark(arguments, scratch)
        for table in arguments.tables:
            getattr(benchmark, table)()


if __name__ == "__main__":
    main()
