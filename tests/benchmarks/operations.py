"""Time the operations on the mesh, and print the tables as Markdown.

On Linux: python -m tests.benchmarks.operations FOLDER [--scale S] [--tables ...] [--only OPERATION...]
"""

import argparse
import gc
import math
import sys
import tempfile
import time
from collections import deque
from pathlib import Path

from tests.benchmarks.compare import OURS, PEERS, Benchmark, heading, row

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
            scaled = (*PEERS, "scale", file, self.scratch / "scaled.cgns")
            ours, saved = self.medians(scaled, self.save_command(file), times_itself=True)
            row(name, ours, saved, ours.ratios(saved)[0])

    def growth(self):
        """This runs in our own process, so it comes last: a child's peak memory starts from its parent's."""
        from tests.benchmarks.operation_cases import CASES

        columns = ("Operation", "Mesh", "Cells", "Time", "Time growth", "n log n", "")
        heading("Processor time of each operation, at ten times the cells", columns)
        for case in CASES:
            if self.arguments.only and case.operation not in self.arguments.only:
                continue
            # A mesh of many zones is small, so it is used at its full size.
            scale = self.arguments.scale * (1 if case.mesh.__name__ == "many" else GROWTH_SCALE)
            # The first run only loads modules and compiles kernels.
            self.processor_time(case, scale / 10)
            (few, short), (cells, long) = (
                min(self.processor_time(case, size) for _ in range(self.arguments.runs))
                for size in (scale / 10, scale)
            )
            growth, allowed = long / short, cells * math.log(cells) / (few * math.log(few))
            verdict = "above n log n" if growth > allowed else ""
            row(case.operation, case.mesh.__name__, f"{cells:,}", f"{long:.3f} s", growth, allowed, verdict)

    def processor_time(self, case, scale):
        """The number of cells, and the time to run the operation and to compute all arrays of its result."""
        import cgnsview
        from cgnsview.mesh.zones.loading import zones
        from tests.benchmarks.operation_cases import SAME_MESH

        # The copy has none of the results that the preparation has cached.
        document, arguments = cgnsview.from_lists(cgnsview.to_lists(case.input(scale))), case.arguments
        cells = sum(int(zone.node.value[:, 1].prod()) for zone in zones(document.root))
        if arguments.get("files") == SAME_MESH:
            arguments = {"files": self.scratch / "other.cgns"}
            cgnsview.Document(document.root).save(arguments["files"])
        gc.collect()
        start = time.process_time()
        if not cgnsview.edit_mesh(document, case.operation, drop=True, **arguments).changes:
            sys.exit(f"{case.operation} had nothing to do on {case.mesh.__name__}")
        for _, node in document.walk():
            deque(node.data.chunks() if node.data is not None else (), maxlen=0)
        return cells, time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--only", nargs="+", metavar="OPERATION", help="the rows of the growth table")
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every mesh's cell count")
    arguments = parser.parse_args()
    Path(arguments.folder).mkdir(parents=True, exist_ok=True)
    print(
        f"{arguments.runs} runs at scale {arguments.scale:g}: medians, and for the growth the shortest time."
    )
    with tempfile.TemporaryDirectory(dir=arguments.folder) as scratch:
        benchmark = OperationBenchmark(arguments, scratch)
        for table in sorted(arguments.tables, key=TABLES.index):
            getattr(benchmark, table)()


if __name__ == "__main__":
    main()
