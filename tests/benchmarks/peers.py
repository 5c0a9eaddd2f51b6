"""The benchmark jobs that are not commands: python -m tests.benchmarks.peers JOB FILE [OUT]

The jobs that write a file print the seconds that the writing took, without start-up.
"""

import os
import shutil
import sys
import time
from pathlib import Path


def picture(file, out):
    """ParaView's reader and surface filter, and one frame with edges."""
    import pyvista
    from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
    from vtkmodules.vtkIOCGNSReader import vtkCGNSReader

    reader = vtkCGNSReader(file_name=file)
    reader.UpdateInformation()
    reader.EnableAllBases()
    surface = vtkGeometryFilter(nonlinear_subdivision_level=2 if "curved" in Path(file).name else 1)
    surface.SetInputConnection(reader.GetOutputPort())
    surface.Update()
    plotter = pyvista.Plotter(off_screen=True, window_size=(1200, 800))
    plotter.add_mesh(pyvista.wrap(surface.GetOutputDataObject(0)), show_edges=True)
    plotter.screenshot(out)


def append(file):
    """ParaView's reader, and vtkAppendFilter: one unstructured grid whose equal points are merged."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter
    from vtkmodules.vtkIOCGNSReader import vtkCGNSReader

    reader = vtkCGNSReader(file_name=file)
    reader.UpdateInformation()
    reader.EnableAllBases()
    reader.Update()
    merged, blocks = vtkAppendFilter(merge_points=True), reader.GetOutput().NewIterator()
    while not blocks.IsDoneWithTraversal():
        merged.AddInputData(blocks.GetCurrentDataObject())
        blocks.GoToNextItem()
    merged.Update()
    assert merged.GetOutput().GetNumberOfCells() == reader.GetOutput().GetNumberOfCells() > 0


def copy(file, out):
    """A flushed copy."""
    start = time.perf_counter()
    with Path(file).open("rb") as source, Path(out).open("wb") as target:
        shutil.copyfileobj(source, target, 8 << 20)
        target.flush()
        os.fsync(target.fileno())
    print(time.perf_counter() - start)


def save(file, out):
    """Our save, after changing the type of one BC."""
    import cgnsview

    with cgnsview.open(file) as document:
        zone = document["/Base"].labelled("Zone_t")[0]
        document.set_value(f"/Base/{zone.name}/ZoneBC/Imin", "BCInflowSubsonic")
        start = time.perf_counter()
        document.save(out)
        print(time.perf_counter() - start)


def scale(file, out):
    """Our scaling, and the save that computes its coordinates."""
    import cgnsview
    from cgnsview.operations.registry import all_operations

    all_operations()
    with cgnsview.open(file) as document:
        start = time.perf_counter()
        cgnsview.edit_mesh(document, "scale", factor=0.001)
        document.save(out)
        print(time.perf_counter() - start)


if __name__ == "__main__":
    {"picture": picture, "append": append, "copy": copy, "save": save, "scale": scale}[sys.argv[1]](
        *sys.argv[2:]
    )
