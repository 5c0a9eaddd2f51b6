"""Lets another process open the same tree, if that tree is exactly what its file holds."""

from pathlib import Path
from typing import NamedTuple

from cgnsview.storage.handle import FileChangedError, FileVersion
from cgnsview.storage.resolver import Files, Resolver
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node


class StoredFile(NamedTuple):
    path: Path
    version: FileVersion


def open_unedited(files: Files, path: Path) -> Node:
    """The root of the file at the absolute `path`, for which `stored_file` gives that file."""
    root = Resolver(files).root(path)
    # Each edit makes a new root, which has no cached results.
    memo(root, "stored file", (), lambda: StoredFile(path, root.origin.source.handle.file_version))
    return root


def stored_file(root: Node) -> StoredFile | None:
    """None for a tree that has been edited, or was never in a file."""
    return memo(root, "stored file", (), lambda: None)


def reopen(file: StoredFile) -> Node:
    """Raises `ReadError` if the file is missing, or is another version."""
    root = open_unedited(Files(), file.path)
    # Another machine may give the same file another inode number.
    if root.origin.source.handle.file_version[1:] != file.version[1:]:
        raise FileChangedError("the file has changed since it was opened", file=str(file.path))
    return root
