"""Finds the file that a link names: where the CGNS library looks, and then in a few more places."""

import os
from collections.abc import Iterable
from pathlib import Path

from cgnsview.storage.paths import absolute

_SEARCH_PATHS = ("HDF5_LINK_PATH", "ADF_LINK_PATH", "CGNS_LINK_PATH")


def find_file(name: str, beside: Path | None, container: str) -> Path | None:
    """The file that a link in the file `beside` names. The library's choice wins, as solvers read that."""
    if found := find_as_library(name, beside, container):
        return found
    # Files are often written on one system and moved together to another.
    portable = name.replace("\\", "/")
    names = [name, portable]
    if portable.startswith("/") or portable[1:3] == ":/":
        names.append(portable.rpartition("/")[2])
    folders = [*_own_folders(beside), *_listed_in(*_SEARCH_PATHS)]
    return _first_existing(folder / variant for variant in dict.fromkeys(names) for folder in folders)


def find_as_library(name: str, beside: Path | None, container: str) -> Path | None:
    """The file that the library finds. In an HDF5 file it leaves the search to HDF5, whose rules differ."""
    path, own = Path(name), _own_folders(beside)
    if container == "adf":
        folders = [*own[:1], Path(), *_listed_in("ADF_LINK_PATH", "CGNS_LINK_PATH")]
        return _first_existing(folder / path for folder in folders)
    folders = [*_listed_in("HDF5_EXT_PREFIX"), *own[:1], Path(), *own[1:]]
    if path.is_absolute():
        return _first_existing([path, *(folder / path.name for folder in folders)])
    return _first_existing(folder / path for folder in folders)


def _own_folders(file: Path | None) -> list[Path]:
    return [file.parent, Path(os.path.realpath(file)).parent] if file else [Path()]


def _listed_in(*variables: str) -> list[Path]:
    lists = (os.environ.get(variable, "").split(os.pathsep) for variable in variables)
    return [Path(folder) for folders in lists for folder in folders if folder]


def _first_existing(paths: Iterable[Path]) -> Path | None:
    # Unlike Path.exists, this returns False for a name that is too long or a folder without permission.
    return next((absolute(path) for path in paths if os.path.exists(path)), None)  # noqa: PTH110
