"""Time a flat slice against VTK's cutter, and print the table as Markdown.

python -m tests.benchmarks.slicing FOLDER [--scale S] [--only MESH...]

Both start with the mesh in memory, as it is once the window has drawn it. Our time includes the triangles,
their colours and the buffers for the graphics card.
"""

import argparse
import statistics
import time

import numpy as np
import pyvista
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter

import cgnsview
from cgnsview.scene.compose.drawing import draw
from cgnsview.scene.style.view_options import ClipPlane, ViewSettings
from tests.benchmarks import meshes

NORMAL = np.array([0.36, 0.48, 0.8])
DISTANCES = (0.71, 0.82, 0.93)


def timed(work):
    """The result, the wall time and the processor time."""
    wall, processor = time.perf_counter(), time.process_time()
    result = work()
    return result, time.perf_counter() - wall, time.process_time() - processor


def ours(path):
    with cgnsview.open(path) as document:
        whole = draw(document.root, ViewSettings())
        for distance in DISTANCES:
            view = ViewSettings(clip=ClipPlane(tuple(NORMAL), distance, flat=True))
            whole, *times = timed(lambda view=view, previous=whole: draw(document.root, view, previous))
            yield sum(map(area_of, whole.slices.values())), *times


def area_of(cut):
    triangles = np.concatenate(
        [each.points[:, each.cells].reshape(-1, 3, 3) for each in cut.tessellations(1)]
    )
    sides = triangles[:, 1:] - triangles[:, :1]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2


def vtk(path):
    reader = pyvista.CGNSReader(path)
    reader.load_boundary_patch = False
    blocks = list(reader.read().recursive_iterator())

    def cut(block, distance):
        cutter = vtkCutter(cut_function=vtkPlane(normal=tuple(NORMAL), origin=tuple(distance * NORMAL)))
        cutter.SetInputData(block)
        cutter.Update()
        return cutter.GetOutput()

    for distance in DISTANCES:
        slices, *times = timed(lambda distance=distance: [cut(block, distance) for block in blocks])
        yield sum(pyvista.wrap(each).area for each in slices if each.GetNumberOfCells()), *times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--only", nargs="+", choices=meshes.MESHES, default=["tetrahedra"])
    arguments = parser.parse_args()
    print("| Mesh | cgnsview, wall (processor) | vtkCutter, wall (processor) | Difference in area |")
    print("|---|---|---|---|")
    for name in arguments.only:
        path = meshes.write(name, arguments.folder, arguments.scale)
        results = [list(zip(*program(path), strict=True)) for program in (ours, vtk)]
        cells = [
            f"{statistics.median(wall):.2f} s ({statistics.median(cpu):.2f} s)" for _, wall, cpu in results
        ]
        difference = np.abs(np.divide(results[0][0], results[1][0]) - 1).max()
        print(f"| {name} | {cells[0]} | {cells[1]} | {difference:.0e} |", flush=True)


if __name__ == "__main__":
    main()
