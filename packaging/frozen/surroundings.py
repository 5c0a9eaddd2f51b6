"""Sets up the streams, environment variables and cache folder of the frozen program."""

import atexit
import os
import sys
from pathlib import Path

from cgnsview.storage.user_dirs import folder


def prepare() -> None:
    # A Windows program without a console has no streams.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    cache = _cache()
    os.environ["NUMBA_CACHE_DIR"] = str(cache / "numba")
    os.environ["MPLCONFIGDIR"] = str(cache / "matplotlib")
    # Variables set for another Qt installation would mix its plug-ins with the bundled libraries.
    qt = Path(__file__).parent / ("PySide6" if sys.platform == "win32" else "PySide6/Qt")
    os.environ["QT_PLUGIN_PATH"] = str(qt / "plugins")
    os.environ.pop("QT_QPA_PLATFORM_PLUGIN_PATH", None)
    if sys.platform == "linux":
        # The loader has read it by now, and programs that we start must not get our libraries.
        os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")


def _cache() -> Path:
    """The program's own folder is read-only, and on a cluster's nodes the home folder may be too."""
    try:
        if os.access(cache := folder("cache"), os.W_OK):
            return cache
    except OSError:
        pass
    import shutil
    import tempfile

    temporary = tempfile.mkdtemp(prefix="cgnsview-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)
