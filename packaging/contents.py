"""Selects the modules and libraries that go into the frozen folder."""

import importlib
import pkgutil
import re
import sys
from pathlib import Path

from project import ROOT, output

# PyInstaller's entries: the name in the bundle, the source, and the kind.
Entry = tuple[str, str, str]

# Libraries import these modules only in code that cgnsview never runs.
_UNUSED_MODULES = """
    _curses _distutils_hack _hashlib _sqlite3 _ssl _tkinter _uuid certifi curses cyclopts IPython
    matplotlib.backends.backend_qt matplotlib.backends.qt_compat numba.tests numba.np.ufunc.omppool
    numba.np.ufunc.tbbpool numpy.f2py PIL._avif PIL._imagingcms PIL._imagingtk PIL._webp PIL.ImageQt
    pkg_resources pydoc_data readline requests scipy setuptools sqlite3 ssl tkinter urllib3 vtk
""".split()  # noqa: SIM905
# Dask is optional, and its workers need a Python environment. The rest would come in only because of Dask.
_UNUSED_MODULES += ["dask", "distributed", "fsspec", "jinja2", "psutil", "tornado", "yaml"]

_UNUSED_FILES = re.compile(
    r"""
      PySide6/(Qt/)?translations/
    | /plugins/(egldeviceintegrations|generic|networkinformation|tls)/
    | /plugins/imageformats/(?!(lib)?qsvg)
    | /plugins/platforms/(lib)?q(direct2d|eglfs|linuxfb|minimal|vkkhrdisplay|vnc)
    | virtualkeyboard
    | Qt6?(EglFS|EglFs|Network|Pdf|Qml|Quick|VirtualKeyboard)
    | matplotlib/mpl-data/(images|plot_directive|sample_data|fonts/(afm|pdfcorefonts))/
    | matplotlib/mpl-data/fonts/ttf/(?!DejaVuSans\.ttf|LastResort|LICENSE_DEJAVU)
    | qtawesome/fonts/(?!materialdesignicons6)
    | pyvista/examples/
    | \.pyi$
    """,
    re.VERBOSE,
)

# Linux desktops often lack these small helpers of Qt's, and the portable archive cannot install them. The
# others are Python's. All else comes from the system, whose OpenGL drivers need its own libstdc++, libxcb,
# libexpat and so on, and would be handed ours.
_BUNDLED_FROM_SYSTEM = re.compile(
    r"lib(xcb-(cursor|icccm|image|keysyms|render-util|util)|python3[.\d]*|bz2|mpdec)\.so"
)

# They slow every start: a new cache for matplotlib, multiprocessing (unused), and loading Qt.
_UNUSED_HOOKS = {"pyi_rth_mplconfig", "pyi_rth_multiprocessing"}
# Only macOS's bundles need more of Qt's hook than surroundings.py does.
if sys.platform != "darwin":
    _UNUSED_HOOKS.add("pyi_rth_pyside6")


def own_modules() -> list[str]:
    """All modules of cgnsview, since commands, features and rules are imported by name."""
    paths = (path.relative_to(ROOT).with_suffix("") for path in (ROOT / "cgnsview").rglob("*.py"))
    return sorted(".".join(path.parts).removesuffix(".__init__") for path in paths)


def modules() -> tuple[list[str], list[str]]:
    """The modules to include and to exclude.

    Reading pyvista's imports finds either all of VTK or none of it, so see what it really loads.
    """
    loaded = set(output(sys.executable, __file__).split())
    unused = [
        name
        for package, prefix in (("vtkmodules", "vtk"), ("PySide6", "Qt"))
        for module in pkgutil.iter_modules(importlib.import_module(package).__path__)
        if module.name.startswith(prefix) and (name := f"{package}.{module.name}") not in loaded
    ]
    lazy = [name for name in loaded if name.startswith(("vtkmodules.", "pyvista.", "PySide6.Qt"))]
    # qtawesome is never imported, only looked up for its font.
    return [*own_modules(), "qtawesome", *sorted(lazy)], _UNUSED_MODULES + unused


def needed(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if _is_needed(*entry)]


def scripts(entries: list[Entry], main: str) -> list[Entry]:
    """What an executable runs: PyInstaller's hooks, and then `main`."""
    hooks = [entry for entry in entries if entry[0].startswith("pyi") and entry[0] not in _UNUSED_HOOKS]
    return hooks + [entry for entry in entries if entry[0] == main]


def _is_needed(name: str, source: str, kind: str) -> bool:
    if any(_UNUSED_FILES.search(Path(path).as_posix()) for path in (name, source)):
        return False
    if sys.platform == "linux" and kind == "BINARY" and not Path(source).is_relative_to(sys.prefix):
        return bool(_BUNDLED_FROM_SYSTEM.match(name))
    return True


def _print_loaded_modules() -> None:
    sys.path.insert(0, str(ROOT))
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "cgnsview").rglob("*.py"))
    inside_functions = re.findall(r"(?:from|import) ((?:vtkmodules|PySide6)\.\w+)", sources)
    for name in own_modules() + inside_functions:
        if not name.endswith((".kernels", ".intrinsics")):
            importlib.import_module(name)
    # pyvista loads more of VTK as it makes a pane.
    application = sys.modules["PySide6.QtWidgets"].QApplication(["contents", "-platform", "offscreen"])
    sys.modules["cgnsview.gui.viewer.canvas"].Canvas().close()
    application.shutdown()
    print(*sys.modules)


if __name__ == "__main__":
    _print_loaded_modules()
