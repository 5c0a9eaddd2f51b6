"""Set up cgnsview from this checkout with nothing but Python, then run it or its tests.

  python3 packaging/bootstrap.py demo            open the window on the demo
  python3 packaging/bootstrap.py run [ARG...]    run cgnsview with these arguments
  python3 packaging/bootstrap.py test [ARG...]   run the tests; the arguments go to pytest

Python packages go into .venv. On Debian and its derivatives the system libraries are installed too. Without
root, the script lists the packages to install.
"""

# This file must parse on an old Python, so that it can report that the version is too old.
from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)

# What Qt's X11 plug-in and VTK load, and a font.
RUNTIME_PACKAGES = [
    "fonts-dejavu-core",
    "libdbus-1-3",
    "libegl1",
    "libfontconfig1",
    "libgl1",
    "libgl1-mesa-dri",
    "libglib2.0-0",
    "libx11-xcb1",
    "libxcb-cursor0",
    "libxcb-icccm4",
    "libxcb-image0",
    "libxcb-keysyms1",
    "libxcb-randr0",
    "libxcb-render-util0",
    "libxcb-shape0",
    "libxcb-xkb1",
    "libxkbcommon-x11-0",
]
# A virtual display, and the official CGNS tools that validate the files we write.
TEST_PACKAGES = ["xvfb", "cgns-convert"]
# Readers against which the profiles are tested, and what gmsh loads. Without them, those tests are skipped.
READER_PACKAGES = ["code-saturne-bin", "libglu1-mesa", "libgomp1", "libxcursor1", "libxft2", "libxinerama1"]
# The version that its profile describes. It has wheels for only some platforms.
GMSH = "gmsh==4.15.2"


def main(words: list[str]) -> int:
    if not words or words[0] not in ("demo", "run", "test"):
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info < OLDEST_PYTHON:
        print("cgnsview needs Python {}.{} or later.".format(*OLDEST_PYTHON), file=sys.stderr)
        return 2
    action, *rest = words
    try:
        install_system_packages(TEST_PACKAGES if action == "test" else [])
        install_python_packages(testing=action == "test")
        if action == "test":
            install_readers()
    except subprocess.CalledProcessError as error:
        print(f"Setting up failed at: {' '.join(map(str, error.cmd))}", file=sys.stderr)
        return 2
    if action == "test":
        # Workers need a display each.
        parallel = (
            ["-n", "auto", "--maxprocesses=4"] if sys.platform == "linux" and shutil.which("Xvfb") else []
        )
        return subprocess.call([PYTHON, "-m", "pytest", "-q", *parallel, *rest], cwd=ROOT)
    return subprocess.call([PYTHON, "-m", "cgnsview", *(["--demo"] if action == "demo" else []), *rest])


def install_system_packages(extra: list[str]) -> None:
    if sys.platform != "linux":
        return
    wanted = RUNTIME_PACKAGES + extra
    if importlib.util.find_spec("ensurepip") is None:
        wanted.append("python3-venv")
    if not shutil.which("apt-get"):
        print(f"If the window does not open, install this system's equivalents of: {' '.join(wanted)}")
        return
    missing = sorted(set(wanted) - installed_packages())
    if not missing:
        return
    install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *missing]
    prefix = as_administrator()
    if prefix is not None:
        print(f"Installing system packages: {' '.join(missing)}", flush=True)
        apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive"]
        # One unreachable source fails the update, but seldom the installation.
        subprocess.call([*apt, "apt-get", "update", "-qq"])
        if subprocess.call([*apt, *install], stdout=subprocess.DEVNULL) == 0:
            return
    print(
        f"These system packages are missing. As root, run:\n  apt-get install {' '.join(missing)}", flush=True
    )
    # The commands may work without a library, but nothing can be installed without this package.
    if "python3-venv" in missing:
        sys.exit(2)


def install_readers() -> None:
    """Each is installed by itself, so that one which this system lacks does not prevent the others."""
    stamp = VENV / f"installed-readers-{GMSH}"
    if stamp.exists():
        return
    failed = []
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", GMSH]):
        failed.append(GMSH)
    if sys.platform == "linux" and shutil.which("apt-get"):
        prefix, missing = as_administrator(), sorted(set(READER_PACKAGES) - installed_packages())
        if prefix is None:
            failed += missing
        elif missing:
            apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
            subprocess.call([*apt, "update"])
            install = [*apt, "install", "-y", "--no-install-recommends"]
            failed += [
                name for name in missing if subprocess.call([*install, name], stdout=subprocess.DEVNULL)
            ]
    if failed:
        print(f"The tests that need these packages will be skipped: {' '.join(failed)}", flush=True)
    else:
        stamp.touch()


def installed_packages() -> set[str]:
    """The installed packages and the names that they provide, as newer releases renamed some libraries."""
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package} ${Provides}\n"]
    lines = subprocess.run(query, capture_output=True, text=True, check=True).stdout.splitlines()
    return {word.rstrip(",") for line in lines if line.startswith("installed ") for word in line.split()[1:]}


def as_administrator() -> list[str] | None:
    """The command prefix for running as root, or None if that is not allowed."""
    if os.geteuid() == 0:
        return []
    if shutil.which("sudo"):
        return ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    return None


def install_python_packages(testing: bool) -> None:
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:16]
    run_stamp, test_stamp = VENV / f"installed-{digest}", VENV / f"installed-{digest}-test"
    if test_stamp.exists() or (run_stamp.exists() and not testing):
        return
    print(f"Installing Python packages into {VENV}", flush=True)
    subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    target = ".[test]" if testing else "."
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT, check=True)
    # Where Python is told not to write bytecode, each start would compile the checkout anew.
    subprocess.run([PYTHON, "-m", "compileall", "-q", ROOT / "cgnsview"], check=True)
    (test_stamp if testing else run_stamp).touch()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
