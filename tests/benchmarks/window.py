"""How quickly the real window answers on each benchmark mesh, as a Markdown table.

On Linux, with a display: python -m tests.benchmarks.window FOLDER, after `compare` has made the meshes.
"""

import gc
import json
import os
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

        load = opengl.load_libraries

        def load_and_watch():
            load()
            from cgnsview.gui.viewer.canvas import Canvas

            paint = Canvas.paintGL

            def watched(canvas):
                self.frame_began = self.frame_began or time.time()
                paint(canvas)

            Canvas.paintGL = watched

        opengl.load_libraries = load_and_watch

    def timed(self, name, act, condition):
        """How long until `condition` holds, with the frames drawn meanwhile left out."""
        start, drawing = time.time(), self.drawing
        act()
        yield condition
        self.results[name] = time.time() - start - (self.drawing - drawing)

    def tree_shows_zones(self):
        view = self.window.docks["tree"].widget().view
        rows = islice(view.top.descendants(), 10) if view else ()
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
        yield from self.timed("cancel", window.activity.cancel, lambda: not window.tasks.shown())

    def reopen(self):
        from PySide6.QtCore import QObject

        for count in range(1, REOPENINGS + 1):
            self.window.open_path(self.path)
            yield lambda: self.idle() and self.window.current and self.window.viewer.drawing
            self.close_file()
            until = time.time() + (1.0 if count in (10, REOPENINGS) else 0.05)
            yield lambda until=until: self.idle() and time.time() > until
            if count in (10, REOPENINGS):
                pages = int(Path("/proc/self/statm").read_text().split()[1])
                files, objects = (
                    len(list(Path("/proc/self/fd").iterdir())),
                    len(self.window.findChildren(QObject)),
                )
                self.results[f"after {count}"] = (
                    f"{pages * 4096 / 1e6:.0f} MB, {files} files, {objects} Qt objects"
                )


def child(task, path, launched):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)
    from cgnsview.gui import app

    def start(window):
        window.script = Script(window, Path(path), float(launched))
        window.script.start(getattr(window.script, task)())

    app.run(start)


def measure(task, path):
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-m", "tests.benchmarks.window", task, path, str(time.time())]
        return json.loads(subprocess.check_output(command, env={**os.environ, "CGNSVIEW_HOME": home}))


def main(folder):
    print("| Mesh |", " | ".join(COLUMNS.values()), "|\n|" + "---|" * (len(COLUMNS) + 1))
    for name in NAMES:
        runs = [measure("respond", Path(folder) / f"{name}.cgns") for _ in range(RUNS)]
        medians = [statistics.median(run[column] for run in runs) for column in COLUMNS]
        cells = [f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.0f} ms" for seconds in medians]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)
    leaks = measure("reopen", Path(folder) / "blocks.cgns")
    for count in (10, REOPENINGS):
        print(f"\nblocks, opened and closed {count} times: {leaks[f'after {count}']}")


if __name__ == "__main__":
    (main if len(sys.argv) == 2 else child)(*sys.argv[1:])
