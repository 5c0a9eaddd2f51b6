"""The names and paths that all build steps share."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RESOURCES = ROOT / "resources"
LOGO = ROOT / "cgnsview" / "resources" / "cgnsview.svg"
DIST = ROOT / "dist"
BUILD = ROOT / "build"
FROZEN = BUILD / "frozen" / "cgnsview"
ICONS = BUILD / "icons"
NOTICES = BUILD / "THIRD-PARTY-NOTICES.txt"
# The demo as HDF5 and as ADF, for the smoke test.
SAMPLES = BUILD / "samples"

# The official CGNS tools have a program named cgnsview.
COMMAND = "cgns-view"
# The project has no domain, and .invalid is reserved for saying so.
IDENTIFIER = "invalid.cgnsview.cgnsview"
VERSION = re.findall(r'__version__ = "(.+)"', (ROOT / "cgnsview" / "__init__.py").read_text("utf-8"))[0]


class BuildError(Exception):
    pass


def program(name: str) -> Path:
    """An executable in the frozen folder."""
    return FROZEN / (f"{name}.exe" if sys.platform == "win32" else name)


def run(*words: object) -> None:
    subprocess.run([str(word) for word in words], check=True)


def output(*words: object) -> str:
    return subprocess.run([str(word) for word in words], check=True, stdout=subprocess.PIPE, text=True).stdout
