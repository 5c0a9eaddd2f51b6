"""Build this system's installers into dist/, with nothing but Python.

  python3 packaging/build.py           Linux: a .deb and a portable archive. Windows: a setup program.
                                       macOS: a .dmg.
  python3 packaging/build.py freeze    only the folder that they all contain, in build/frozen

The tools go into build/venv. Delete that folder to build with the newest libraries.
"""

import importlib
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import bootstrap
from project import BUILD, DIST, FROZEN, ROOT, SAMPLES, BuildError, program, run

VENV = BUILD / "venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# spdx holds the texts of the licences that some wheels only name.
TOOLS = ["pyinstaller>=6.16,<7", "spdx"]
SYSTEMS = {"linux": "linux", "win32": "windows", "darwin": "macos"}


def main(words: list[str]) -> int:
    if words not in ([], ["freeze"]):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        if Path(sys.prefix).resolve() != VENV.resolve():
            install_tools()
            return subprocess.call([PYTHON, __file__, *words])
        system = importlib.import_module(SYSTEMS[sys.platform])
        freeze()
        system.finish()
        probe()
        if not words:
            DIST.mkdir(exist_ok=True)
            for artefact in system.pack():
                print(f"{artefact}: {artefact.stat().st_size / 1e6:.0f} MB")
    except (BuildError, subprocess.CalledProcessError) as error:
        print(f"The build failed: {error}", file=sys.stderr)
        return 2
    return 0


def install_tools() -> None:
    # Debian keeps the shared library, which is what gets bundled, apart from its Python.
    shared = ["libpython{}.{}".format(*sys.version_info)] if sys.base_prefix == "/usr" else []
    bootstrap.install_system_packages(["binutils", "xz-utils", *shared])
    if not PYTHON.with_stem("pip").exists():
        run(sys.executable, "-m", "venv", VENV)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    run(PYTHON, "-m", "pip", "install", "--quiet", *project["dependencies"], *TOOLS)


def freeze() -> None:
    import icons

    icons.write_all()
    folders = ("--distpath", FROZEN.parent, "--workpath", BUILD / "work")
    # Unpacking each module as it is imported would slow every start, and the installers compress anyway.
    os.environ["PYINSTALLER_ZLIB_COMPRESSION_LEVEL"] = "0"
    spec = ROOT / "packaging" / "cgnsview.spec"
    run(PYTHON, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN", *folders, spec)


def probe() -> None:
    """Test the frozen libraries with a probe program, which is not shipped."""
    os.environ["CGNSVIEW_HOME"] = str(BUILD / "work" / "home")
    run(program("probe"), SAMPLES)
    for file in FROZEN.glob("probe*"):
        file.unlink()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
