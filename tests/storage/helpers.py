"""Small trees and files for the tests of storage."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

import cgnsview
from cgnsview.sids import build
from cgnsview.storage.hdf5 import patching
from cgnsview.storage.links import set_link
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from tests.external import program

both_containers = pytest.mark.parametrize("container", ["hdf5", "adf"])
needs_proc = pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="open files are listed in /proc")
ZONE, WALL, X = "/Base/Zone", "/Base/Zone/ZoneBC/Wall", "/Base/Zone/GridCoordinates/CoordinateX"


def sample(size=9):
    """One block whose coordinates are too large to arrive with their nodes."""
    points = np.random.default_rng(1).random((size, size + 1, size + 2, 3))
    wall = build.bc("Wall", "BCWall", build.point_range([1, 1, 1], [1, size + 1, size + 2]))
    return build.tree(
        build.base("Base", 3, 3, build.structured_zone("Zone", points, build.zone_bc(wall))), version=3.3
    )


def write(root, path, container="hdf5"):
    cgnsview.Document(root).save(path, container)
    return path


def linked(root, path, target, file="", beside=None):
    parent, _, name = path.rpartition("/")
    return set_link(root, parent or "/", name, Link(file, target), beside)


def group(name, *children):
    return Node(name, "UserDefinedData_t", None, children)


def snapshot(root):
    """All that a file has to keep, in order."""
    return [
        (place.path, node.label, node.link, node.error, node.data_type, node.shape, _raw(node))
        for place in list(Place(root).walk())
        for node in [place.node]
    ]


def _raw(node):
    return node.data.read().tobytes("F") if node.data else None


def reread(path):
    with cgnsview.open(path) as document:
        return snapshot(document.root)


def patch_any_file(monkeypatch):
    """Let a save change a copy of its file, however small the file and however large the edit."""
    for limit, value in (("MIN_NODES", 0), ("MAX_EDITED", 100), ("MAX_FREE", 1), ("MAX_FREED", 10)):
        monkeypatch.setattr(patching, limit, value)


def open_files(folder):
    targets = [str(entry.readlink()) for entry in Path("/proc/self/fd").iterdir() if entry.exists()]
    return [target for target in targets if target.startswith(str(folder))]


def official(name, *words):
    """What one of the CGNS library's tools prints. They exit with 0 whatever they find."""
    result = subprocess.run(
        [program(name), *map(str, words)], capture_output=True, text=True, errors="replace"
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr
