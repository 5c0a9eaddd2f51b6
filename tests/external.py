"""Files and programs from outside the project. A test skips, saying why, where one is absent."""

import shutil
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = Path(__file__).resolve().parent / "data"


def shared_file(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path


def shared_files(folder):
    """Parameters for every CGNS file in ../shared/<folder>."""
    paths = [path for path in sorted((SHARED / folder).rglob("*.*")) if path.is_file()]
    files = [path for path in paths if path.suffix not in (".md", ".tsv", ".json")]
    absent = pytest.param(None, marks=pytest.mark.skip(f"../shared/{folder} is absent"))
    return [pytest.param(path, id=path.relative_to(SHARED / folder).as_posix()) for path in files] or [absent]


def program(name):
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path
