"""Fails the build if the frozen program lacks a part whose loss would otherwise go unnoticed.

The probe also writes the demo, as HDF5 and as ADF, into the folder that its argument names.
"""

import importlib
import io
import os
import pkgutil
import sys
from pathlib import Path

import surroundings

from cgnsview.__main__ import run


def try_modules() -> None:
    import cgnsview
    from cgnsview.checks.engine.registry import all_rules
    from cgnsview.operations.registry import all_operations
    from cgnsview.storage.hdf5.checksum import CAN_VERIFY

    # Before the loop imports everything, so that the registry has to find the modules itself.
    assert all_operations()["merge_zones"].description, "operations are unexplained"
    for module in pkgutil.walk_packages(cgnsview.__path__, "cgnsview."):
        importlib.import_module(module.name)
    assert "cgnsview.cli.render" in sys.modules, "modules cannot be listed"
    assert all_rules() and all(rule.explanation for rule in all_rules().values()), "rules are unexplained"
    assert CAN_VERIFY, "HDF5's checksum function is missing, so files would be read slowly"


def try_helper_process(folder: Path) -> None:
    import h5py

    import cgnsview

    path = folder / "compressed.h5"
    with h5py.File(path, "w") as file:
        file.create_group("A").attrs["label"] = "DataArray_t"
        file["A"].create_dataset(" data", data=[1, 2, 3], compression="gzip")
    with cgnsview.open(path) as document:
        assert document["/A"].error is None, f"compressed values cannot be read: {document['/A'].error}"
    path.unlink()


def try_kernels() -> None:
    import numpy as np

    from cgnsview.mesh.core import kernels as matching_kernels
    from cgnsview.mesh.zones import kernels

    assert list(kernels.scan_starts(np.array([1, 7, 2, 8, 9]), np.empty(0, np.int64))) == [0, 2, 5]
    cell, marks = np.arange(4).reshape(1, 4), np.zeros(4, np.uint64)
    matching_kernels.mark_corners(cell, 4, np.array([[0, 1, 2, 4]], np.uintp), marks)
    assert list(marks != 0) == [True, True, True, False], "the kernels' own instructions do not work"
    assert any(Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*.nbc")), "kernels are not cached"


def try_pictures() -> None:
    from matplotlib.figure import Figure
    from PIL import ImageFont
    from PySide6.QtWidgets import QApplication

    from cgnsview.gui.common import theme
    from cgnsview.gui.viewer.canvas import Canvas
    from cgnsview.scene.render.annotations import font_file

    ImageFont.truetype(font_file())
    figure = Figure()
    figure.add_subplot(title="Residual").plot([1, 2])
    figure.savefig(io.BytesIO(), format="raw")
    application = QApplication(["probe", "-platform", "offscreen"])
    theme.apply("light")
    assert not theme.logo().pixmap(32).isNull(), "Qt cannot read SVG"
    assert not theme.icon("magnify").pixmap(32).isNull(), "there are no icons"
    Canvas().close()
    application.shutdown()


def try_manual() -> None:
    from PySide6.QtGui import QImage

    from cgnsview.gui.help.pages import Manual, manual_folder

    manual = Manual(manual_folder())
    assert manual.search("Transform"), "the manual has no text"
    assert not manual.broken_links(), f"the manual is incomplete: {manual.broken_links()}"
    assert not QImage(manual.folder / "docs/images/window.png").isNull(), "Qt cannot read PNG"


def write_samples(folder: Path) -> None:
    from cgnsview.demo import demo_tree
    from cgnsview.document import Document

    folder.mkdir(exist_ok=True)
    for container in ("hdf5", "adf"):
        path = folder / f"demo-{container}.cgns"
        path.unlink(missing_ok=True)
        with Document(demo_tree()) as document:
            document.save(path, container)


surroundings.prepare()
if sys.argv[1:] == ["--hdf5-helper"]:
    run()
try_modules()
try_kernels()
try_manual()
try_pictures()
write_samples(Path(sys.argv[1]))
try_helper_process(Path(sys.argv[1]))
