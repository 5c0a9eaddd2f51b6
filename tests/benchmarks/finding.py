"""Time going to a point, beside VTK's cell locator, and print the table as Markdown.

python -m tests.benchmarks.finding FOLDER [--scale S] [--only MESH...]
"""

import argparse
import statistics
import time

import numpy as np

import cgnsview
from cgnsview.gui.go_to.jobs import arrive
from cgnsview.mesh.zones.bounds import joined_bounds, zone_bounds
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.compose.overlays import layer_of
from cgnsview.scene.style.view_options import ViewSettings
from tests.benchmarks import meshes
from tests.benchmarks.compare import heading, row

_POINTS = 5


def timed(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def go_to(drawing, point):
    """Everything that the window does, from the typed text to the buffers of the mark."""
    arrival = arrive(drawing.root, None, ", ".join(map(str, point)), 1, "")
    layer_of(arrival.marker.drawables, drawing)
    return arrival.destination.cell


def ours(path):
    """The file is drawn first, as it is in the window."""
    with cgnsview.open(path) as document:
        drawing = draw(document.root, ViewSettings())
        low, high = drawing.extent
        points = low + (high - low) * np.random.default_rng(0).uniform(0.2, 0.8, (_POINTS + 1, 3))
        seconds, cells = zip(*(timed(go_to, drawing, point) for point in points), strict=True)
        low, high = joined_bounds(zone_bounds(load_zone(place)) for place in zones(document.root))
        outside, _ = timed(go_to, drawing, (low + high) / 2 + (high - low) * [0.1, 0.2, 2])
    return points, cells, (seconds[0], statistics.median(seconds[1:]), outside)


def vtk(path, points):
    """For a mesh of one zone: the cells, and the times with and without building the locator."""
    import pyvista
    from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

    grid = next(pyvista.read(path).recursive_iterator())
    locator = vtkStaticCellLocator()
    locator.SetDataSet(grid)
    building, _ = timed(locator.BuildLocator)
    seconds, cells = zip(*(timed(locator.FindCell, point.tolist()) for point in points), strict=True)
    return cells, (building + seconds[0], statistics.median(seconds[1:]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--only", nargs="+", default=["tetrahedra"], choices=meshes.MESHES)
    arguments = parser.parse_args()
    columns = ("Mesh", "First point", "Next points", "Point outside", "VTK, first", "VTK, next", "Same cells")
    heading("Processor time of going to a point", columns)
    for name in arguments.only:
        path = meshes.write(name, arguments.folder, arguments.scale)
        points, cells, seconds = ours(path)
        peer = ["", "", ""]
        if name == "tetrahedra":
            their_cells, theirs = vtk(path, points)
            same = sum(np.equal(cells, their_cells))
            peer = [f"{theirs[0]:.2f} s", f"{1000 * theirs[1]:.2f} ms", f"{same} of {len(cells)}"]
        row(name, *(f"{each:.2f} s" for each in seconds), *peer)


if __name__ == "__main__":
    main()
