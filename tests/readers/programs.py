"""Runs the real readers, each in a process of its own, and says what arrived."""

import ctypes.util
import functools
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from tests import official_library

READERS = ("cgns3", "cgns4", "paraview", "gmsh", "code_saturne")
_MOST_SECONDS = 120


@dataclass(frozen=True)
class Arrival:
    """`refusal` is the reader's message if it stopped or crashed. `boundaries` counts faces by name."""

    refusal: str = ""
    cells: int = 0
    boundaries: dict[str, int] = field(default_factory=dict)
    bounds: list[list[float]] | None = None
    # Only code_saturne tells these. An open face has one cell.
    open_faces: int | None = None
    misoriented_cells: int = 0


@functools.cache
def _library(reader):
    if reader == "cgns4":
        return str(official_library.library_path())
    name = ctypes.util.find_library("cgns")
    return name if name and name.endswith(".3.4") else None


def _preprocessor():
    folders = [os.environ.get("PATH", ""), "/usr/lib/code_saturne", "/usr/libexec/code_saturne"]
    return shutil.which("cs_preprocess", path=os.pathsep.join(folders))


@functools.cache
def why_absent(reader):
    """What must be installed to run this reader, or an empty string if it is there."""
    if reader == "cgns3" and not _library(reader):
        return "CGNS library 3.4 is not installed (Debian 12: libcgns3.4)"
    if reader == "code_saturne" and not (_preprocessor() and _library("cgns3")):
        return "code_saturne on CGNS library 3.4 is not installed (Debian 12: code-saturne-bin)"
    if reader == "gmsh" and not importlib.util.find_spec("gmsh"):
        return "gmsh is not installed (pip install gmsh)"
    if (
        reader == "gmsh"
        and subprocess.run([sys.executable, "-P", "-c", "import gmsh"], capture_output=True).returncode
    ):
        return "gmsh cannot be imported; it needs the libraries GLU, Xcursor, Xft and Xinerama"
    return ""


def arrival(reader, path):
    path = Path(path).absolute()
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.json"
        if reader == "code_saturne":
            command = [_preprocessor(), "--no-write", "--format", "cgns", path]
        else:
            library = [_library(reader)] if reader.startswith("cgns") else []
            command = [
                sys.executable,
                "-P",
                Path(__file__).with_name("child.py"),
                reader,
                path,
                result,
                *library,
            ]
        try:
            run = subprocess.run(
                command,
                cwd=folder,
                env=os.environ | {"LC_ALL": "C"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=_MOST_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return Arrival("it did not finish")
        if reader == "code_saturne":
            return _from_log(run)
        if not run.returncode:
            return Arrival(**json.loads(result.read_text()))
    if "Traceback (most recent call last)" in run.stderr:
        raise RuntimeError(f"The test's own code failed for {reader} on {path}:\n{run.stderr}")
    return Arrival(f"it crashed with status {run.returncode}")


def _from_log(run):
    """The preprocessor ends with a list of families: sets of groups, each with its number of faces."""
    if run.returncode:
        warnings = re.findall(r"Warning\n=+\n(.*?)\n\n", run.stdout, re.DOTALL)
        words = (run.stderr.partition("Call stack")[0].strip() or " ".join(warnings)).split()
        return Arrival(f"status {run.returncode}: {' '.join(words)[-200:]}")
    summary = run.stdout.partition("Main mesh properties")[2]
    boundaries = Counter()
    for family in re.split(r"\n  Family \d+", summary)[1:]:
        faces = sum(map(int, re.findall(r"Number of \w+ faces *: *(\d+)", family)))
        boundaries.update(dict.fromkeys(re.findall(r'Group "(.*)"', family), faces))

    def total(what):
        found = re.search(rf"Number of {what}: *(\d+)", summary)
        return int(found[1]) if found else 0

    corners = re.findall(r"\[(.*)\]", run.stdout.partition("Domain coordinate extents")[2])[:2]
    bounds = [[float(value) for value in corner.split(",")] for corner in corners]
    misoriented = sum(map(int, re.findall(r"(\d+) elements of type \w+ are mis-oriented", run.stdout)))
    return Arrival("", total("cells"), dict(boundaries), bounds or None, total("boundary faces"), misoriented)
