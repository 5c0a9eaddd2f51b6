"""Files and programs made by others. A test skips, saying why, where one of them is absent."""

import json
import shutil
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = Path(__file__).resolve().parent / "data"
_ONE_OF_EACH_KIND = (
    "cases/cassiopee/cgrid.cgns",
    "cases/cassiopee/families.cgns",
    "cases/cassiopee/ho_hexa_1.cgns",
    "cases/cassiopee/ngon4_signed.cgns",
    "gmsh/cylinder_prism_p2i.cgns",
    "gmsh/disk_tri_p1.cgns",
)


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


def gmsh_files():
    """Parameters for the project's meshes from gmsh, and for the others in ../shared/gmsh if that exists."""
    paths = {path.name: path for folder in (SHARED, DATA) for path in (folder / "gmsh").glob("*.cgns")}
    return [pytest.param(path, id=name) for name, path in sorted(paths.items())]


def gmsh_file(name):
    return DATA / "gmsh" / f"{name}.cgns"


def gmsh_expected(path):
    """What gmsh itself computed for one of its meshes."""
    return json.loads(path.with_name("expected.json").read_text())[path.name]


def real_files():
    """Parameters for files from other writers: a few in the project, and the corpus if it is there."""
    own = [pytest.param(DATA / name, id=name) for name in _ONE_OF_EACH_KIND]
    return [*own, *shared_files("corpus")]


def program(name):
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path
