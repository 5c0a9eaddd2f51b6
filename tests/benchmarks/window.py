"""Measures the window's response times on each benchmark mesh, and prints a Markdown table.

On Linux, with a display, after `compare` has made the meshes:
python -m tests.benchmarks.window FOLDER [responses] [slow] [leaks] [huge]
"""

import gc
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

NAMES = ("blocks", "tetrahedra", "polyhedra", "many", "curved")
COLUMNS = {
    "tree": "Tree usable",
    "settled": "Drawn and checked",
    "held": "GUI thread held",
    "highlight": "BC highlighted",
    "recheck": "Renamed BC rechecked",
    "cancel": "Cancel",
}
RUNS = 3
REOPENINGS = 50


class Script:
    """Steps through a generator inside the event loop. Each `yield` gives a condition to wait for."""

    def __init__(self, window, path, launched):
        from PySide6.QtCore import Qt, QTimer

        self.window, self.path, self.launched = window, path, launched
        self.results = {"held": 0.0}
        self.beat = self.frame_began = None
        self.drawing = 0.0
        self.steps, self.condition = None, lambda: True
        self.timer = QTimer(window, interval=10, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self.tick)

    def start(self, steps):
        self.steps = steps
        self.timer.start()

    def tick(self):
        now = time.time()
        if self.beat and "tree" in self.results:
            self.results["held"] = max(self.results["held"], (self.frame_began or now) - self.beat)
        self.drawing += now - (self.frame_began or now)
        self.beat, self.frame_began = now, None
        if self.condition():
            self.condition = next(self.steps, None)
            if self.condition is None:
                self.timer.stop()
                print(json.dumps(self.results))
                self.close_file()
                self.window.close()

    def leave_out_drawing(self):
        """Note when a frame begins. The rest of that turn of the event loop counts as drawing."""
        from cgnsview.gui.viewer import opengl

        require = opengl.require_context

        def require_and_watch():
            require()
            from cgnsview.gui.viewer.canvas import Canvas

            paint = Canvas.paintGL

            def watched(canvas):
                self.frame_began = self.frame_began or time.time()
                paint(canvas)

            Canvas.paintGL = watched

        opengl.require_context = require_and_watch

    def timed(self, name, act, condition):
        """How long until `condition` holds, with the frames drawn meanwhile left out."""
        start, drawing = time.time(), self.drawing
        act()
        yield condition
        self.results[name] = time.time() - start - (self.drawing - drawing)

    def tree_shows_zones(self):
        view = self.window.docks["tree"].widget().view
        rows = islice(view.root_item.descendants(), 10) if view else ()
        return any(item.node.label == "Zone_t" and item.summary for item in rows)

    def close_file(self):
        if self.window.current:
            self.window.remove_file(self.window.current)

    def idle(self):
        return self.window.tasks.idle

    def respond(self):
        from cgnsview.sids.references import rename
        from cgnsview.tree.place import Place

        window = self.window
        self.leave_out_drawing()
        window.open_path(self.path)
        yield self.tree_shows_zones
        self.results["tree"] = time.time() - self.launched
        file = window.current
        yield lambda: self.idle() and file.report and window.viewer.drawing
        self.results["settled"] = time.time() - self.launched
        bc = next(place for place in Place(file.root).walk() if place.node.label == "BC_t")
        before = window.viewer.state.layers.get("selection")
        yield from self.timed(
            "highlight",
            lambda: file.select([bc.path]),
            lambda: window.viewer.state.layers.get("selection") is not before,
        )
        yield self.idle
        root = file.root
        yield from self.timed(
            "recheck",
            lambda: file.apply("Rename", lambda root: rename(root, bc.path, "Renamed")),
            lambda: file.report.root is not root and not file.report.pending,
        )
        yield self.idle
        self.close_file()
        yield self.idle
        window.open_path(self.path)
        opened = time.time()
        yield lambda: time.time() > opened + 0.3
        yield from self.timed("cancel", window.activity.cancel, lambda: not window.tasks.visible_tasks())

    def open_slowly(self):
        """With 5 ms added to each read and open, as over sshfs."""
        from tests.storage.slow_files import slow_files

        with slow_files(0.005) as counts:
            self.window.open_path(self.path)
            yield self.tree_shows_zones
            self.results |= {"tree": time.time() - self.launched, **counts}

    def reopen(self):
        for count in range(1, REOPENINGS + 1):
            self.window.open_path(self.path)
            yield lambda: self.idle() and self.window.current and self.window.viewer.drawing
            self.close_file()
            until = time.time() + (1.0 if count in (10, REOPENINGS) else 0.05)
            yield lambda until=until: self.idle() and time.time() > until
            if count in (10, REOPENINGS):
                self.results[f"after {count}"] = self.held()

    def held(self):
        from PySide6.QtCore import QObject

        pages = int(Path("/proc/self/statm").read_text().split()[1])
        counts = (
            sys.getallocatedblocks(),
            len(self.window.findChildren(QObject)),
            len(list(Path("/proc/self/fd").iterdir())),
        )
        return [f"{pages * 4096 / 1e6:,.0f} MB", *(f"{count:,}" for count in counts)]

    def reopen_without_frames(self):
        """Software OpenGL keeps a pool of buffers, whose filling would hide a leak of ours."""
        from cgnsview.gui.viewer.canvas import Canvas

        Canvas.paintGL = lambda _: None
        yield from self.reopen()

    def browse(self):
        """Colour the mesh by a field and show its table, change a value in its middle, and save."""
        from cgnsview.tree import edits
        from cgnsview.tree.place import Place

        window = self.window
        window.open_path(self.path)
        yield lambda: self.idle() and window.current and window.current.report and window.viewer.drawing
        file = window.current
        array = Place(file.root).at("/Base/Zone/Flow20/Density")
        window.docks["data"].raise_()
        file.select([array.path])
        yield self.idle
        middle = [array.node.data.size // 2]
        file.apply("Set a value", lambda root: edits.set_entries(root, array.path, middle, [7.0]))
        yield self.idle
        start = time.time()
        window.commands["save"].trigger()
        yield lambda: not file.document.modified
        self.results["save"] = time.time() - start
        yield self.idle
        self.results["peak"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def child(task, path, launched):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)
    from cgnsview.gui import process

    process.load()

    def start(window):
        window.script = Script(window, Path(path), float(launched))
        window.script.start(getattr(window.script, task)())

    process.run(start)


def measure(task, path):
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-m", "tests.benchmarks.window", "--child", task, path, str(time.time())]
        return json.loads(subprocess.check_output(command, env={**os.environ, "CGNSVIEW_HOME": home}))


def responses(folder):
    print("| Mesh |", " | ".join(COLUMNS.values()), "|\n|" + "---|" * (len(COLUMNS) + 1))
    for name in NAMES:
        runs = [measure("respond", folder / f"{name}.cgns") for _ in range(RUNS)]
        medians = [statistics.median(run[column] for run in runs) for column in COLUMNS]
        cells = [f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.0f} ms" for seconds in medians]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def slow(folder):
    runs = [measure("open_slowly", folder / "many.cgns") for _ in range(RUNS)]
    seconds, reads, opens = (
        statistics.median(run[key] for run in runs) for key in ("tree", "reads", "opens")
    )
    print(f"With 5 ms added to each of {reads} reads and {opens} opens, the zones show after {seconds:.1f} s")


def leaks(folder):
    print("| Run | Closed | Resident | Python blocks | Qt objects | Open files |\n|" + "---|" * 6)
    for task in ("reopen", "reopen_without_frames"):
        results = measure(task, folder / "blocks.cgns")
        for count in (10, REOPENINGS):
            print(f"| {task} | {count} |", " | ".join(results[f"after {count}"]), "|", flush=True)


def huge(folder):
    path = folder / "huge.cgns"
    subprocess.check_call([sys.executable, "-m", "tests.benchmarks.meshes", folder, "--only", "huge"])
    results = measure("browse", path)
    print(f"Peak memory {results['peak']:,.0f} MB; saved in {results['save']:.0f} s")


def main(folder, *tables):
    for table in (responses, slow, leaks, huge):
        if table.__name__ in (tables or ["responses"]):
            table(Path(folder))


if __name__ == "__main__":
    if sys.argv[1] == "--child":
        child(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
